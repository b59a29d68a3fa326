"""What a source of intervals provides. The observed information is one, and the bootstrap is the other."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Floats
from ..estimation.data import SurvivalData
from ..inputs.interventions import Intervention
from .effects import EffectBounds

BAND_TIMES = 80


class CoefficientIntervals(NamedTuple):
    """Each has a value per coefficient. p is two-sided, for the hypothesis that the coefficient is 0."""

    se: Floats
    lower: Floats
    upper: Floats
    p: Floats


class Intervals(Protocol):
    """The bounds of probabilities come as an array whose first axis is (lower, upper). They are pointwise."""

    @property
    def level(self) -> float: ...

    @property
    def description(self) -> str: ...

    @property
    def has_curves(self) -> bool:
        """Whether there are bounds for probabilities and survival. If not, only `coefficients` can be called."""

    @property
    def has_effects(self) -> bool:
        """Whether `effects` can be called."""

    @property
    def baseline_errors(self) -> Sequence[float]:
        """The standard errors of a parametric latency's baseline, if they are known."""

    def coefficients(self) -> CoefficientIntervals: ...

    def cure_probability(self, X: Floats) -> Floats:
        """Bounds for rows X, of shape (m, d), in the user's units."""

    def cure_fraction(self) -> Floats:
        """Bounds for the population that the training rows were drawn from."""

    def survival(self) -> Floats:
        """Bounds for that population's survival at `band_times`."""

    def effects(self, interventions: Sequence[Intervention], horizon: float | None) -> EffectBounds:
        """Bounds for that population's standardised means."""


def band_times(data: SurvivalData) -> Floats:
    """The times at which a survival band is computed: up to 80 event times, and infinity for the cure fraction."""
    events = data.event_times
    return np.append(events[:: 1 + len(events) // BAND_TIMES], np.inf)
