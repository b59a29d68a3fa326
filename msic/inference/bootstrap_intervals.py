"""Intervals from a bootstrap's refits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..estimation.model import CureModel
from ..inputs.interventions import Intervention
from .bootstrap import Bootstrap, drawn_rows
from .effects import EffectBounds, standardised_means
from .intervals import CoefficientIntervals

CONSTRUCTIONS = ("corrected", "percentile")
MOST_VALUES = 4_000_000  # the most predictions that are held in memory at once


@dataclass(frozen=True)
class BootstrapIntervals:
    model: CureModel
    bootstrap: Bootstrap
    baseline_errors = ()

    @property
    def level(self) -> float:
        return self.bootstrap.level

    @property
    def has_curves(self) -> bool:
        return bool(self.bootstrap.curves)

    @property
    def has_effects(self) -> bool:
        return self.has_curves and self.bootstrap.curves[0].latency is not None

    @property
    def description(self) -> str:
        kind = "percentile" if self.bootstrap.intervals == "percentile" else "corrected percentile"
        outdated = "" if self.has_curves else "; bootstrap again for those of probabilities"
        return f"{100 * self.level:g}% {kind} intervals, from the bootstrap{outdated}"

    def _bounds(self, draws: Floats) -> Floats:
        return percentiles(draws, self.level, self.bootstrap.intervals)

    def coefficients(self) -> CoefficientIntervals:
        direction = slice(len(self.model.data.x.names)) if self.model.incidence.is_direction else None
        return coefficient_intervals(self.bootstrap, self.model.coefficients(), direction)

    def cure_probability(self, X: Floats) -> Floats:
        """The refits' percentiles, stretched on each side by as far as a sharper fit lies from the estimate.

        Refits share the bias of smoothing, so their scatter alone cannot show it.
        """
        refits = self.bootstrap.curves
        parts = np.array_split(X, 1 + len(X) * len(refits) // MOST_VALUES)
        bounds = np.hstack([self._bounds(1 - np.array([refit.incidence(rows) for refit in refits])) for rows in parts])
        if not self.bootstrap.sharper:
            return bounds
        gaps = self.model.uncured_probability(X) - np.array([fit(X) for fit in self.bootstrap.sharper])
        return np.clip(bounds + np.array([gaps.min(axis=0, initial=0), gaps.max(axis=0, initial=0)]), 0, 1)

    def cure_fraction(self) -> Floats:
        return self.survival()[:, -1]

    def survival(self) -> Floats:
        return self._bounds(np.array([curves.survival for curves in self.bootstrap.curves]))

    def effects(self, interventions: Sequence[Intervention], horizon: float | None) -> EffectBounds:
        """Each refit averages over its own resample."""
        n, draws = self.model.data.n, []
        for refit in self.bootstrap.curves:
            assert refit.latency
            counts = np.bincount(drawn_rows(refit.stream, n), minlength=n).astype(float)
            draws.append(standardised_means(refit.incidence, refit.latency, interventions, horizon, counts))
        means = np.array(draws)
        return EffectBounds(self._bounds(means), self._bounds(means - means[:, :1]))


def percentiles(draws: Floats, level: float = 0.95, construction: str = "percentile") -> Floats:
    """The lower and upper ends of an interval, from draws along the first axis.

    On average a share k / (B + 1) of the distribution lies below the k-th smallest of B draws. The corrected
    construction allows for that, with numpy's method "weibull". Plain percentiles use numpy's default, under which a
    95% interval from 100 draws covers only 93%.
    """
    tail = (1 - level) / 2
    return np.quantile(draws, [tail, 1 - tail], axis=0, method="linear" if construction == "percentile" else "weibull")


def coefficient_intervals(bootstrap: Bootstrap, estimate: Floats, direction: slice | None) -> CoefficientIntervals:
    """Standard errors, intervals and p-values from the bootstrap's estimates.

    `direction` selects the coefficients that form a vector of unit norm, if any do. Their corrected interval spans both
    the percentile interval of the draws and that of the `recentred` draws.
    """
    draws = bootstrap.estimates
    versions = np.stack((draws, draws), axis=1)  # (refits, 2, coefficients)
    if direction and bootstrap.intervals == "corrected":
        versions[:, 1, direction] = recentred(draws[:, direction], estimate[direction])
    lower, upper = percentiles(versions, bootstrap.level, bootstrap.intervals)
    beyond_zero = np.minimum((versions <= 0).sum(axis=0).max(axis=0), (versions >= 0).sum(axis=0).max(axis=0))
    p = np.minimum(2 * (beyond_zero + 1) / (len(draws) + 1), 1.0)
    return CoefficientIntervals(draws.std(axis=0, ddof=1), lower.min(axis=0), upper.max(axis=0), p)


def recentred(draws: Floats, estimate: Floats) -> Floats:
    """The draws, projected on the plane that touches the unit sphere at the estimate, and centred on the estimate.

    A draw at an angle a from the estimate has a component of only cos(a) along it. So the draws' large coordinates are
    biased towards 0, on top of the same bias in the estimate. The projection removes the draws' bias.
    """
    across = draws - np.outer(draws @ estimate, estimate)
    return np.clip(estimate + across - across.mean(axis=0), -1, 1)
