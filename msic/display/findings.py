"""What the summaries and plots are made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..estimation.model import CureModel
from ..inference.bootstrap import Bootstrap
from ..inference.follow_up import NO_PLATEAU, FollowUp
from ..inference.intervals import Intervals


@dataclass(frozen=True)
class Findings:
    """A fitted model, with what its fit and its bootstrap found."""

    model: CureModel
    title: str
    colour: str
    time_name: str
    statuses: Mapping[str, Mapping[str, int]] | None  # the rows of each value taken as an event, or as censored
    cure_fraction: float
    log_likelihood: float
    converged: bool
    n_iter: int
    warnings: Sequence[str]
    bootstrap: Bootstrap | None
    intervals: Intervals | None

    @cached_property
    def follow_up(self) -> FollowUp:
        return FollowUp(self.model)

    @property
    def other_warnings(self) -> list[str]:
        """Those that the verdict on follow-up does not repeat."""
        return [message for message in self.warnings if not message.startswith(NO_PLATEAU)]

    @property
    def curve_intervals(self) -> Intervals | None:
        """`intervals` if they cover probabilities and survival curves, and None if they cover only coefficients."""
        return self.intervals if self.intervals and self.intervals.has_curves else None
