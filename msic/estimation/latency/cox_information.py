"""The observed information of the logistic/Cox model, with the baseline as a parameter.

Write a for a row's log odds of being uncured, r for its relative risk, H_k for the cumulative baseline hazard at
the k-th event time, and u = r H for the row's own. A row censored before the plateau adds
log(1 + exp(a - u)) - log(1 + exp(a)) to the log-likelihood, and an event adds log(p r (H_k - H_{k-1})) - u.
No row involves more than two neighbouring H_k, so their block of the information is tridiagonal. Eliminating it
takes time and memory linear in n.
"""

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from ...arrays import Floats
from ..data import SurvivalData
from . import Information


class CoxInformation(Information):
    def __init__(self, data: SurvivalData, hazard: Floats, r: Floats, x: Floats, p: Floats, w: Floats) -> None:
        first = np.flatnonzero(data.deaths)  # the rows from one of these up to the next share an H_k
        self._data, self._risk, self._times, self._hazard = data, r, data.time[first], hazard[first]
        z, u = data.z.values, hazard * r
        v = w * (1 - w)  # the variance of the unseen cure status, which is information lost

        mixed = x * (v * u) @ z.T
        theta = np.block([[x * (p * (1 - p) - v) @ x.T, mixed], [mixed.T, z * (w * u - v * u**2) @ z.T]])
        cross = np.add.reduceat(np.vstack((x * (v * r), z * (w * r - v * u * r))), first, axis=1).T
        jumps = data.deaths[first] / np.diff(self._hazard, prepend=0.0) ** 2
        following = np.append(jumps[1:], 0.0)
        self._factor = cholesky_banded([jumps + following - np.add.reduceat(v * r**2, first), -following], lower=True)
        self._slopes = -cho_solve_banded((self._factor, True), cross)  # how the best H moves with theta
        self.profiled = theta + cross.T @ self._slopes

    def sensitivity(self, time: float, weights: Floats) -> tuple[Floats, float]:
        z, k = self._data.z.values, np.searchsorted(self._times, time, side="right") - 1
        slope = -weights * self._risk * np.exp(-self._hazard[k] * self._risk) * (time <= self._times[-1])
        by_hazard = slope.sum() * (np.arange(len(self._times)) == k)
        by_theta = by_hazard @ self._slopes
        by_theta[len(by_theta) - len(z) :] += z @ slope * self._hazard[k]
        return by_theta, by_hazard @ cho_solve_banded((self._factor, True), by_hazard)
