"""Intervals for the logistic/Cox model from its observed information, with the baseline as a parameter.

Write a for a row's log odds of being uncured, r for its relative risk, H_k for the cumulative baseline hazard at
the k-th event time, and u = r H for the row's own. A row censored before the plateau adds
log(1 + exp(a - u)) - log(1 + exp(a)) to the log-likelihood, and an event adds log(p r (H_k - H_{k-1})) - u.
No row involves more than two neighbouring H_k, so their block of the information is tridiagonal. Eliminating it
takes time and memory linear in n.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.linalg import LinAlgError, block_diag, cho_solve_banded, cholesky_banded, eigvalsh
from scipy.special import expit, logit, ndtr, ndtri

from ..arrays import Floats
from ..estimation.links import LogisticLink
from ..estimation.model import CureModel
from ..kernels.likelihood import e_step
from .intervals import Coefficients, band_times

# Less than this, in some direction, is a standard error over 10 in the log odds or log hazard of a typical row.
LEAST_INFORMATION = 0.01
SINGULAR = (
    "The information matrix is singular, so there are no standard errors or intervals. The usual causes are "
    "separation and too little follow-up. Merge rare levels, or remove terms."
)


@dataclass(frozen=True)
class InformationIntervals:
    """Wald intervals, with probabilities on the logit scale. Matrices are on the fit's working scale."""

    model: CureModel
    covariance: Floats  # of theta = (intercept, gamma, beta)
    baseline_factor: Floats  # the banded Cholesky factor of H's own block
    baseline_slopes: Floats  # (event times, len(theta)): how the best H moves with theta

    level = 0.95
    description = "95% Wald intervals, from the observed information"
    has_curves = True
    _QUANTILES: ClassVar[Floats] = ndtri([0.025, 0.975])

    def coefficients(self) -> Coefficients:
        x, z = self.model.data.x, self.model.data.z
        to_user_units = np.diag(np.concatenate(([1.0], 1 / x.scale, 1 / z.scale)))
        to_user_units[0, 1 : 1 + len(x.scale)] = -x.centre / x.scale
        # A norm, since a variance can overflow in extreme units.
        se = np.hypot.reduce(to_user_units @ np.linalg.cholesky(self.covariance), axis=1, initial=0.0)
        estimate = self.model.coefficients()
        lower, upper = estimate + np.outer(self._QUANTILES, se)
        return Coefficients(se, lower, upper, 2 * ndtr(-np.abs(estimate / se)))

    def cure_probability(self, X: Floats) -> Floats:
        x = _with_intercept(self.model.data.x.transform(X))
        se = np.sqrt((self.covariance[: len(x), : len(x)] @ x * x).sum(axis=0))
        return expit(np.outer(self._QUANTILES, se) - _log_odds(self.model, x))

    def cure_fraction(self) -> Floats:
        return self._mean_survival(np.array([np.inf]))[:, 0]

    def survival(self) -> Floats:
        return self._mean_survival(band_times(self.model.data))

    def _mean_survival(self, times: Floats) -> Floats:
        """The delta method, plus the variance that comes from averaging over a sample of covariates."""
        data, latency = self.model.data, self.model.latency
        x, first = _with_intercept(data.x.values), np.flatnonzero(data.deaths)
        p, bounds = expit(_log_odds(self.model, x)), []
        for time in times:
            k = np.searchsorted(data.time[first], time, side="right") - 1
            hazard = latency.hazard[first[k]]
            uncured = np.exp(-hazard * latency.risk) * (time <= self.model.last_event_time)
            rows, slope = 1 - p + p * uncured, -p * uncured * latency.risk / data.n
            by_hazard = slope.sum() * (np.arange(len(first)) == k)
            by_theta = np.concatenate((x @ (p * (1 - p) * (uncured - 1)) / data.n, data.z.values @ slope * hazard))
            by_theta += by_hazard @ self.baseline_slopes
            variance = by_theta @ self.covariance @ by_theta + rows.var() / data.n
            variance += by_hazard @ cho_solve_banded((self.baseline_factor, True), by_hazard)
            mean = rows.mean()
            bounds.append(expit(logit(mean) + self._QUANTILES * np.sqrt(variance) / (mean * (1 - mean))))
        return np.transpose(bounds)


def observed_information(model: CureModel) -> InformationIntervals | None:
    """None if the information is singular."""
    data, latency = model.data, model.latency
    x, z, r = _with_intercept(data.x.values), data.z.values, latency.risk
    p, u = expit(_log_odds(model, x)), latency.hazard * r
    w = e_step(data.event, p, latency.survival)
    v = w * (1 - w)  # the variance of the unseen cure status, which is information lost

    mixed = x * (v * u) @ z.T
    theta = np.block([[x * (p * (1 - p) - v) @ x.T, mixed], [mixed.T, z * (w * u - v * u**2) @ z.T]])
    first = np.flatnonzero(data.deaths)  # the rows from one of these up to the next share an H_k
    cross = np.add.reduceat(np.vstack((x * (v * r), z * (w * r - v * u * r))), first, axis=1).T
    jumps = data.deaths[first] / np.diff(latency.hazard[first], prepend=0.0) ** 2
    following = np.append(jumps[1:], 0.0)
    try:
        factor = cholesky_banded([jumps + following - np.add.reduceat(v * r**2, first), -following], lower=True)
        slopes = -cho_solve_banded((factor, True), cross)
        profiled = theta + cross.T @ slopes
        least = eigvalsh(profiled, block_diag(x @ x.T, z @ z.T) / data.n)[0]
    except (LinAlgError, ValueError):  # not positive definite, or not finite
        return None
    return InformationIntervals(model, np.linalg.inv(profiled), factor, slopes) if least > LEAST_INFORMATION else None


def _with_intercept(x: Floats) -> Floats:
    return np.vstack((np.ones(x.shape[1]), x))


def _log_odds(model: CureModel, x: Floats) -> Floats:
    assert isinstance(model.link, LogisticLink)
    return np.append(model.link.intercept, model.gamma) @ x
