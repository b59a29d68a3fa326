"""The observed information of the logistic/Cox model, with the baseline as a parameter.

Write a for a row's log odds of being uncured, r for its relative risk, H_k for the cumulative baseline hazard at
the k-th event time, and u = r H for the row's own. A row censored before the plateau adds
log(1 + exp(a - u)) - log(1 + exp(a)) to the log-likelihood. An event adds log(p) - u + f(y), where
y = r (H_k - H_{k-1}):

    exact times     f(y) = log(y)
    grouped times   f(y) = log(exp(y) - 1); but the last H_k is infinite, and its events add log(p) - r H_{k-1}

No row involves more than two neighbouring H_k, so their block of the information is tridiagonal. Eliminating it
takes time and memory linear in n.
"""

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from ...arrays import Floats
from ..data import SurvivalData
from . import Information
from .curves import ShiftedCurves, TimeSum


def row_jumps(data: SurvivalData, hazard: Floats) -> Floats:
    """The baseline's jump at the latest event time up to each row's."""
    steps = data.tied_events > 0
    return np.diff(hazard[steps], prepend=[0.0, 0.0])[np.cumsum(steps)]


def _curvatures(data: SurvivalData, hazard: Floats, r: Floats) -> tuple[Floats, Floats]:
    """By row, -y**2 f''(y) and y f'(y), or 0 where there is no f."""
    if not data.grouped:
        return data.event, data.event
    y = data.event * r * row_jumps(data, hazard)
    slope = np.divide(y, -np.expm1(-y), out=np.zeros(data.n), where=y > 0)
    return slope * np.exp(-y) * slope, slope


class CoxInformation(Information):
    def __init__(
        self, data: SurvivalData, curves: ShiftedCurves, hazard: Floats, r: Floats, x: Floats, p: Floats, w: Floats
    ) -> None:
        first = np.flatnonzero(data.tied_events[: data.tail])  # the rows from one of these up to the next share an H_k
        self._data, self._curves, self._times, self._hazard = data, curves, data.time[first], hazard[first]
        z, u = data.z.values, hazard * r
        v = w * (1 - w)  # the variance of the unseen cure status, which is information lost
        bend, slope = _curvatures(data, hazard, r)

        mixed = x * (v * u) @ z.T
        by_beta = z * (w * u - v * u**2 + (bend - slope)) @ z.T
        self.profiled = theta = np.block([[x * (p * (1 - p) - v) @ x.T, mixed], [mixed.T, by_beta]])
        if not len(first):  # all events are in one interval, so the baseline has no parameter
            return
        sizes = np.diff(self._hazard, prepend=0.0)
        cross = np.add.reduceat(np.vstack((x * (v * r), z * (w * r - v * u * r))), first, axis=1).T
        by_jump = np.add.reduceat(z * (bend - slope), first, axis=1) / sizes
        cross[:, len(x) :] -= np.diff(by_jump, append=0.0).T  # H_k ends the k-th jump and begins the next
        jumps = np.add.reduceat(bend, first) / sizes**2
        following = np.append(jumps[1:], 0.0)
        self._factor = cholesky_banded([jumps + following - np.add.reduceat(v * r**2, first), -following], lower=True)
        self._slopes = -cho_solve_banded((self._factor, True), cross)  # how the best H moves with theta
        self.profiled = theta + cross.T @ self._slopes

    def sensitivity(self, Z: Floats, weights: Floats, over: TimeSum) -> tuple[Floats, float]:
        k = np.searchsorted(self._times, over.times, side="right") - 1
        free = (k >= 0) & (over.times < self._data.cured_from)  # elsewhere S_u is 1 or 0, whatever the parameters
        if not free.any():
            return np.zeros(len(self.profiled)), 0.0
        by_row, by_time = self._curves.gradients(Z, weights, over)
        by_hazard = np.bincount(k[free], by_time[free], len(self._times)) / self._hazard
        by_theta = by_hazard @ self._slopes
        by_theta[len(by_theta) - Z.shape[1] :] += self._data.z.transform(Z) @ by_row
        return by_theta, by_hazard @ cho_solve_banded((self._factor, True), by_hazard)
