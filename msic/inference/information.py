"""Wald intervals, for a logistic incidence of maximum likelihood and a latency that knows the observed information."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, block_diag, eigvalsh, inv
from scipy.special import expit, logit, ndtr, ndtri

from ..arrays import Floats
from ..estimation import mixture
from ..estimation.incidence.logistic import with_intercept
from ..estimation.latency import Information
from ..estimation.latency.curves import TimeSum, UncuredCurves
from ..estimation.model import CureModel
from ..inputs.interventions import Intervention
from .effects import EffectBounds, time_sums
from .intervals import CoefficientIntervals, band_times

# The information counts as singular if it is under this in any direction. A typical row's log odds or log hazard would
# then have a standard error over 10.
LEAST_INFORMATION = 0.01


class _Mean(NamedTuple):
    """A mean over rows of their survival, with what the delta method needs for its standard error.

    The mean is that of `rows`. `by_log_odds` is its gradient in the incidence's coefficients. It depends on the latency
    through weights @ S_u(Z).
    """

    rows: Floats
    by_log_odds: Floats
    Z: Floats
    weights: Floats

    def minus(self, other: "_Mean") -> "_Mean":
        Z, weights = np.vstack((self.Z, other.Z)), np.append(self.weights, -other.weights)
        return _Mean(self.rows - other.rows, self.by_log_odds - other.by_log_odds, Z, weights)


@dataclass(frozen=True)
class InformationIntervals:
    """Probabilities get their intervals on the logit scale. Arrays are on the fit's working scale."""

    model: CureModel
    log_odds: Floats
    information: Information
    covariance: Floats  # of theta = (intercept, gamma, beta)

    level = 0.95
    description = "95% Wald intervals, from the observed information"
    has_curves = has_effects = True
    _QUANTILES: ClassVar[Floats] = ndtri([0.025, 0.975])

    @property
    def baseline_errors(self) -> Sequence[float]:
        return self.information.baseline_errors

    def coefficients(self) -> CoefficientIntervals:
        x, z = self.model.data.x, self.model.data.z
        to_user_units = np.diag(np.concatenate(([1.0], 1 / x.scale, 1 / z.scale)))
        to_user_units[0, 1 : 1 + len(x.scale)] = -x.centre / x.scale
        # Each error is computed as a norm, without squaring it, since a variance can overflow in extreme units.
        se = np.hypot.reduce(to_user_units @ np.linalg.cholesky(self.covariance), axis=1, initial=0.0)
        estimate = self.model.coefficients()
        lower, upper = estimate + np.outer(self._QUANTILES, se)
        return CoefficientIntervals(se, lower, upper, 2 * ndtr(-np.abs(estimate / se)))

    def cure_probability(self, X: Floats) -> Floats:
        x = with_intercept(self.model.data.x.transform(X))
        se = np.sqrt((self.covariance[: len(x), : len(x)] @ x * x).sum(axis=0))
        return expit(np.outer(self._QUANTILES, se) - self.log_odds @ x)

    def cure_fraction(self) -> Floats:
        return self._mean_survival(np.array([np.inf]))[:, 0]

    def survival(self) -> Floats:
        return self._mean_survival(band_times(self.model.data))

    def _mean_survival(self, times: Floats) -> Floats:
        data = self.model.data
        mean = self._means(self.model.latency.curves(), data.x.original, data.z.original)
        return np.transpose([self._bounds(mean(over), over) for over in map(TimeSum.at, times)])

    def effects(self, interventions: Sequence[Intervention], horizon: float | None) -> EffectBounds:
        curves = self.model.latency.curves()
        quantities, reference = time_sums(curves, horizon), list[_Mean]()
        bounds = EffectBounds(*np.zeros((2, 2, len(interventions), len(quantities))))
        for i, (X, Z) in enumerate(map(Intervention.matrices, interventions)):
            means = list(map(self._means(curves, X, Z), quantities))
            reference = reference or means
            for k, (over, mean, first) in enumerate(zip(quantities, means, reference, strict=True)):
                bounds.means[:, i, k] = self._bounds(mean, over)
                if not np.array_equal(mean.rows, first.rows):
                    change = mean.minus(first)
                    bounds.differences[:, i, k] = change.rows.mean() + self._QUANTILES * self._error(change, over)
        return bounds

    def _means(self, curves: UncuredCurves, X: Floats, Z: Floats) -> Callable[[TimeSum], _Mean]:
        """A function that takes a sum over times, and returns the mean of that sum of survival over the rows (X, Z)."""
        x = with_intercept(self.model.data.x.transform(X))
        p = expit(self.log_odds @ x)

        def mean(over: TimeSum) -> _Mean:
            if_uncured, if_cured = curves.sums(Z, over), over.mix.sum()
            by_log_odds = -(x @ (p * (1 - p) * (if_cured - if_uncured))) / len(p)
            return _Mean(mixture.survival(p, if_uncured, if_cured), by_log_odds, Z, p / len(p))

        return mean

    def _error(self, mean: _Mean, over: TimeSum) -> float:
        """The standard error: the delta method's, plus the variance from averaging over a sample of covariates."""
        by_theta, variance = self.information.sensitivity(mean.Z, mean.weights, over)
        by_theta[: len(mean.by_log_odds)] += mean.by_log_odds
        return np.sqrt(variance + by_theta @ self.covariance @ by_theta + mean.rows.var() / len(mean.rows))

    def _bounds(self, mean: _Mean, over: TimeSum) -> Floats:
        """The mean's interval. It is made on the logit scale, after dividing by the value if everyone survived."""
        most = over.mix.sum()
        if not 0 < (share := mean.rows.mean() / most) < 1 - 1e-12:  # as before the first event
            return np.full(2, share * most)
        return most * expit(logit(share) + self._QUANTILES * self._error(mean, over) / (most * share * (1 - share)))


def wald_intervals(model: CureModel) -> tuple[InformationIntervals | None, bool]:
    """The intervals, and whether the information is singular. They are None if it is, or if a part has none."""
    data, log_odds = model.data, model.incidence.log_odds
    x, z = with_intercept(data.x.values), data.z.values
    try:
        if log_odds is None or (information := model.latency.information(x, log_odds)) is None:
            return None, False
        if eigvalsh(information.profiled, block_diag(x @ x.T, z @ z.T) / data.n)[0] > LEAST_INFORMATION:
            return InformationIntervals(model, log_odds, information, inv(information.profiled)), False
    except (LinAlgError, ValueError):  # not positive definite, or not finite
        pass
    return None, True
