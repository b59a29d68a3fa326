"""What the incidences of the form p(x) = link(gamma'x) share."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...arrays import Floats
from ...kernels.linalg import combine
from ..data import Covariates, SurvivalData
from ..links import Index, Link
from . import FittedIncidence, Incidence

ROUNDING = 2.0**-26  # the fit rounds each standardised covariate to a multiple of this


@dataclass(frozen=True)
class FittedIndex(FittedIncidence):
    """`gamma` and `link` are on the working scale of `x`."""

    x: Covariates
    gamma: Floats
    link: Link
    is_direction = True

    @property
    def guide(self) -> str:
        if self.link.is_monotone:
            return "a direction of unit norm. A positive coefficient means a lower chance of cure."
        return "a direction of unit norm. This link may rise or fall, so read the signs beside its plot."

    def uncured_probability(self, X: Floats) -> Floats:
        return self.link(combine(self.x.transform(X), self.gamma))

    def index(self) -> Index:
        slopes = self.gamma / self.x.scale
        norm = math.hypot(*slopes.tolist()) if self.is_direction else 1.0
        shift = float(slopes.dot(self.x.centre))
        if self.is_direction and self.x.standardized:
            # The fit saw rounded covariates. Shift the link so that a row that was exactly at a jump stays below it.
            shift += ROUNDING * sum(map(abs, self.gamma.tolist()))
        return Index(slopes / norm, self.link.rescaled(1 / norm, shift / norm))

    def coefficients(self) -> tuple[Sequence[str], Floats]:
        return self.x.names, self.index().gamma

    def compact(self) -> Callable[[Floats], Floats]:
        index = self.index()
        return Index(index.gamma, index.link.compact())


class IndexIncidence(Incidence):
    """A single-index incidence whose link is estimated too.

    Its gamma is only a direction, which cannot show separation. So `separated` asks the logistic `start`.
    """

    gamma: Floats
    link: Link

    def __init__(self, data: SurvivalData, start: Incidence) -> None:
        self._covariates, self._start, self.p = data.x, start, start.p

    def watched(self) -> tuple[Floats, ...]:
        return (self.gamma,)

    def fitted(self, w: Floats) -> FittedIndex:
        return FittedIndex(self._covariates, self.gamma, self.link)

    def separated(self) -> list[str]:
        return self._start.separated()
