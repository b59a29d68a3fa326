"""The weighted Cox model with Breslow's ties.

Rows are in time order. `deaths[i]` is the number of events at row i's time if i is the first row with that
time, and 0 otherwise, so the risk set of those events is rows i and later.
"""

import numpy as np

from ..arrays import Floats
from .jit import inner, kernel
from .linalg import combine, dot, gram, moved, times
from .optimize import newton


@kernel
def relative_risk(z: Floats, beta: Floats) -> tuple[Floats, float]:
    """exp(beta'z - shift) and the shift, which is the largest beta'z so that nothing overflows."""
    risk = combine(z, beta)
    shift = risk[0]
    for value in risk:
        shift = max(shift, value)
    for i in range(len(risk)):
        risk[i] = np.exp(max(risk[i] - shift, -200.0))  # the floor keeps every risk set's total positive
    return risk, shift


@inner
def _tail_sums(values: Floats, weight: Floats) -> Floats:
    sums, total = np.empty(len(values)), 0.0
    for i in range(len(values) - 1, -1, -1):
        total += values[i] * weight[i]
        sums[i] = total
    return sums


@kernel
def cox_loss(beta: Floats, problem: tuple[Floats, Floats, Floats, Floats]) -> tuple[float, Floats, Floats]:
    """Minus the log partial likelihood with w in the risk sets, its gradient and its Hessian."""
    z, event, deaths, w = problem
    q, n = z.shape
    risk, shift = relative_risk(z, beta)
    at_risk = _tail_sums(risk, w)
    loss, hazard, events, product = -dot(beta, times(z, event)), 0.0, 0.0, 1.0
    expected, inverse = np.empty(n), np.zeros(n)
    for i in range(n):
        if deaths[i] > 0:
            events += deaths[i]
            if deaths[i] > 1:
                loss += (deaths[i] - 1) * np.log(at_risk[i])
            product *= at_risk[i]  # many risk sets share one logarithm
            if not 1e-200 < product < 1e200:
                loss, product = loss + np.log(product), 1.0
            inverse[i] = 1.0 / at_risk[i]
            hazard += deaths[i] * inverse[i]
        risk[i] *= w[i]
        expected[i] = risk[i] * hazard
    means = np.empty((q, n))  # of z over each risk set
    for k in range(q):
        sums = _tail_sums(z[k], risk)
        for i in range(n):
            means[k, i] = sums[i] * inverse[i]
    hessian, between = gram(z, expected), gram(means, deaths)
    for k in range(q):
        for m in range(q):
            hessian[k, m] -= between[k, m]
    return loss + np.log(product) + events * shift, times(z, moved(expected, -1.0, event)), hessian


@kernel
def fit_cox(z: Floats, event: Floats, deaths: Floats, w: Floats, start: Floats) -> Floats:
    return newton(cox_loss, start, (z, event, deaths, w))


@kernel
def breslow(risk: Floats, deaths: Floats, w: Floats) -> Floats:
    """The cumulative hazard at each row's time, for a relative risk of 1."""
    at_risk = _tail_sums(risk, w)
    cumulative, total = np.empty(len(risk)), 0.0
    for i in range(len(risk)):
        if deaths[i] > 0:
            total += deaths[i] / at_risk[i]
        cumulative[i] = total
    return cumulative
