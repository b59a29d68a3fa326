"""What the summaries and plots are made from."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..diagnostics.follow_up import CODE as NO_PLATEAU
from ..diagnostics.follow_up import LEVEL_CODE
from ..errors import Doubt
from ..estimation.model import CureModel
from ..inference.bootstrap import Bootstrap
from ..inference.follow_up import FollowUp
from ..inference.intervals import Intervals
from ..inputs.interventions import Level


@dataclass(frozen=True)
class Findings:
    """A fitted model, with what its fit and its bootstrap found."""

    model: CureModel
    title: str
    estimator: str  # which of several estimators with this title it is; empty if there is only one
    colour: str
    time_name: str
    statuses: Mapping[str, Mapping[str, int]] | None  # the rows of each value taken as an event, or as censored
    cure_fraction: float
    log_likelihood: float
    converged: bool
    n_iter: int
    doubts: Sequence[Doubt]
    bootstrap: Bootstrap | None
    intervals: Intervals | None
    levels: Callable[[], Iterable[Level]] = tuple  # returns the levels of the model's factors and flags

    @cached_property
    def follow_up(self) -> FollowUp:
        return FollowUp(self.model, self.levels)

    @property
    def other_warnings(self) -> list[str]:
        """The doubts' messages, except the one on follow-up, which a summary shows as its opening verdict."""
        return [doubt.message for doubt in self.doubts if doubt.code not in (NO_PLATEAU, LEVEL_CODE)]

    @property
    def curve_intervals(self) -> Intervals | None:
        """`intervals` if they cover probabilities and survival curves, and None if they cover only coefficients."""
        return self.intervals if self.intervals and self.intervals.has_curves else None
