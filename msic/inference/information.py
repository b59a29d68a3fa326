"""Wald intervals, for a logistic incidence of maximum likelihood and a latency that knows the observed information."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.linalg import LinAlgError, block_diag, eigvalsh, inv
from scipy.special import expit, logit, ndtr, ndtri

from ..arrays import Floats
from ..estimation.incidence.logistic import with_intercept
from ..estimation.latency import Information
from ..estimation.model import CureModel
from .intervals import CoefficientIntervals, band_times

# Less than this, in some direction, is a standard error over 10 in the log odds or log hazard of a typical row.
LEAST_INFORMATION = 0.01
SINGULAR = (
    "The information matrix is singular, so there are no standard errors or intervals. The usual causes are "
    "separation and too little follow-up. Merge rare levels, or remove terms."
)


@dataclass(frozen=True)
class InformationIntervals:
    """Probabilities get their intervals on the logit scale. Arrays are on the fit's working scale."""

    model: CureModel
    log_odds: Floats
    information: Information
    covariance: Floats  # of theta = (intercept, gamma, beta)

    level = 0.95
    description = "95% Wald intervals, from the observed information"
    has_curves = True
    _QUANTILES: ClassVar[Floats] = ndtri([0.025, 0.975])

    @property
    def baseline_errors(self) -> Sequence[float]:
        return self.information.baseline_errors

    def coefficients(self) -> CoefficientIntervals:
        x, z = self.model.data.x, self.model.data.z
        to_user_units = np.diag(np.concatenate(([1.0], 1 / x.scale, 1 / z.scale)))
        to_user_units[0, 1 : 1 + len(x.scale)] = -x.centre / x.scale
        # A norm, since a variance can overflow in extreme units.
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
        """The delta method, plus the variance that comes from averaging over a sample of covariates."""
        data, x = self.model.data, with_intercept(self.model.data.x.values)
        p, bounds = expit(self.log_odds @ x), []
        for time in times:
            uncured = self.model.uncured_survival(data.z.original, np.array([time]))
            by_theta, variance = self.information.sensitivity(time, p / data.n)
            by_theta[: len(x)] += x @ (p * (1 - p) * (uncured - 1)) / data.n
            rows = 1 - p + p * uncured
            variance += by_theta @ self.covariance @ by_theta + rows.var() / data.n
            mean = rows.mean()
            bounds.append(expit(logit(mean) + self._QUANTILES * np.sqrt(variance) / (mean * (1 - mean))))
        return np.transpose(bounds)


def wald_intervals(model: CureModel) -> tuple[InformationIntervals | None, list[str]]:
    """None if a part has no such intervals; and also, with a warning, if the information is singular."""
    data, log_odds = model.data, model.incidence.log_odds
    x, z = with_intercept(data.x.values), data.z.values
    try:
        if log_odds is None or (information := model.latency.information(x, log_odds)) is None:
            return None, []
        if eigvalsh(information.profiled, block_diag(x @ x.T, z @ z.T) / data.n)[0] > LEAST_INFORMATION:
            return InformationIntervals(model, log_odds, information, inv(information.profiled)), []
    except (LinAlgError, ValueError):  # not positive definite, or not finite
        pass
    return None, [SINGULAR]
