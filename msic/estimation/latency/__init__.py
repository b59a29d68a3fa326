"""The latency: a model of S_u(t | z), the survival of the uncured. Subclass these, to inherit their defaults.

Arrays follow the rows of the sorted training data, and `p` is each row's probability of being uncured.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ..data import SurvivalData
from .curves import TimeSum, UncuredCurves
from .log_times import LogTimes
from .parametric_search import Search


class Information(Protocol):
    """The observed information of a logistic incidence and a latency, on the working scale."""

    profiled: Floats  # of theta = (intercept, gamma, beta), with the baseline's parameters eliminated
    baseline_errors: Sequence[float] = ()  # the standard errors of `FittedLatency.baseline`

    def sensitivity(self, Z: Floats, weights: Floats, over: TimeSum) -> tuple[Floats, float]:
        """What the delta method needs for the quantity weights @ sums(Z, over).

        It returns the gradient in theta, with the baseline refitted as theta moves; and the variance that comes from
        the baseline when theta is fixed.
        """


class FittedLatency(Protocol):
    """A fitted latency.

    A subclass must have `data`, `survival`, `uncured_survival`, `refit` and `log_likelihood`. The rest is optional.
    """

    data: SurvivalData
    survival: Floats  # S_u at each row's own time
    name: str = "custom"  # in a summary's title
    warnings: Sequence[str] = ()  # a user's own latency may give reasons not to trust it
    search: Search | None = None  # how the maximum likelihood was found, if it was sought from several starts

    def uncured_survival(self, Z: Floats, times: Floats) -> Floats:
        """S_u for rows Z, of shape (m, q), in the user's units. `times` broadcasts against (m,), and may be inf."""

    def refit(self, w: Floats) -> "FittedLatency":
        """The M-step, as a new object. `w` is each row's chance of being uncured."""

    def log_likelihood(self, p: Floats) -> float:
        """The observed log-likelihood of the whole model, incidence included. See `mixture.log_likelihood`."""

    @property
    def zero_after(self) -> float:
        """The time after which S_u is 0."""
        return np.inf

    @property
    def time_shift(self) -> float:
        """What to add to a recorded time before S_u is compared with the data there.

        It is one step if S_u is a curve of exact times and the recorded ones were rounded down: a row that is recorded
        as later than 2 has outlived 3. Predictions never add it.
        """
        return 0.0

    @property
    def guide(self) -> str:
        """How to read the coefficients."""
        return ""

    def facts(self) -> dict[str, str]:
        """Lines for a summary."""
        return {}

    def baseline(self) -> dict[str, float]:
        """The baseline's parameters by name, if the latency is parametric."""
        return {}

    def watched(self) -> tuple[Floats, ...]:
        """The arrays that the stopping rule watches: EM stops when their squared changes are small."""
        return (self.survival,)

    def coefficients(self) -> tuple[Sequence[str], Floats]:
        """The names of the log ratios, and their values in the user's units."""
        return [], np.empty(0)

    def weighted_survival(self, weights: Floats, times: Floats) -> Floats:
        """weights @ S_u(t) for each of `times`."""
        return np.array([weights @ self.uncured_survival(self.data.z.original, time) for time in times[:, None]])

    def curves(self, compact: bool = False) -> UncuredCurves:
        """S_u in a form that is fast to sum, for areas and effects. A bootstrap keeps the coarser `compact` form."""
        return UncuredCurves(self.uncured_survival)

    def separated(self, w: Floats) -> list[str]:
        """The covariates whose effects the data do not bound."""
        return []

    def log_times(self) -> LogTimes | None:
        """How recorded times are read, if the latency depends on their values and not only on their order."""
        return None

    def effects_by_rounding(self) -> tuple[Floats, Floats] | None:
        """beta if times were rounded down, and beta if to the nearest. None unless the data leave that open."""
        return None

    def information(self, design_matrix: Floats, log_odds: Floats) -> Information | None:
        """The observed information of this latency together with the incidence logit(p) = log_odds @ design_matrix.

        It may raise LinAlgError if that is singular.
        """
        return None

    def held_out_log_likelihood(self, time: Floats, event: Floats, Z: Floats, p: Floats) -> float:
        raise InputError("This latency has no likelihood for new rows. Use the concordance index.")

    def draw(self, rng: np.random.Generator) -> Floats:
        """A new event time for each row."""
        raise InputError("This latency cannot be simulated from.")


class Latency(Protocol):
    """A latency before it has seen data."""

    def start(self, data: SurvivalData) -> tuple[Floats, FittedLatency]:
        """A first guess at each row's chance of being uncured, such as the event, and the fit with those weights."""
