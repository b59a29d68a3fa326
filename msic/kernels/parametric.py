"""The likelihood of a mixture cure model whose incidence is logistic and whose latency is parametric.

A row has two linear predictors: a, its log odds of being uncured, and s = intercept + beta'z + k log(time).
Then S_u = S(s), for the survival S and the density f of a standard law. A row's likelihood is

    1 - p + p S(s)                  if it is censored,
    p f(s) k / time                 for an event at an exact time, and
    p (S(s - k width) - S(s))       for an event in an interval that ends at `time`, of this width in log time.

Without an incidence p is 1, and the weighted loss is that of the latency's M-step, which is convex.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .jit import Int, inner, kernel, loop
from .linalg import eliminate, moved
from .sums import dot

EXTREME_VALUE, NORMAL, LOGISTIC = range(3)  # the laws of log time


class ParametricProblem(NamedTuple):
    law: int
    design: Floats  # (n, parameters): the columns of a, then those of s with log(time) last
    split: int  # the number of columns of a
    event: Floats
    width: Floats  # 0 for an exact time, and inf for an interval that starts at 0
    weight: Floats


class Maximum(NamedTuple):
    point: Floats
    loss: float
    information: Floats
    converged: bool


class Term(NamedTuple):
    """The log of a row's likelihood if it is uncured, with its derivatives in s and in k at a fixed s."""

    value: float
    s: float
    ss: float
    k: float
    sk: float
    kk: float


@inner
def _censored(law: int, s: float) -> Term:
    """log S(s), whose derivative is minus the hazard."""
    if law == EXTREME_VALUE:
        hazard = math.exp(s if s < 200.0 else 200.0)
        return Term(-hazard, -hazard, -hazard, 0.0, 0.0, 0.0)
    if law == LOGISTIC:
        odds = math.exp(-abs(s))
        hazard = (1.0 if s > 0 else odds) / (1.0 + odds)
        return Term(-(s if s > 0 else 0.0) - math.log1p(odds), -hazard, -odds / (1.0 + odds) ** 2, 0.0, 0.0, 0.0)
    log_density = -0.5 * (s * s + math.log(2 * math.pi))
    if s > 30.0:  # the tail is about to underflow, and its asymptotic series is good to eight digits
        hazard = s + 1.0 / (s + 2.0 / s)
        value = log_density - math.log(hazard)
    else:
        tail = 0.5 * math.erfc(abs(s) / math.sqrt(2.0))
        value = math.log(tail) if s > 0 else math.log1p(-tail)
        hazard = math.exp(log_density - value)
    return Term(value, -hazard, hazard * (s - hazard), 0.0, 0.0, 0.0)


@inner
def _exact(law: int, s: float, k: float, log_k: float) -> Term:
    """log(f(s) k)."""
    if law == NORMAL:
        value, slope, curvature = -0.5 * (s * s + math.log(2 * math.pi)), -s, -1.0
    else:  # f is exp(s) S for the extreme value law, and exp(s) S**2 for the logistic
        log_survival, power = _censored(law, s), 2.0 if law == LOGISTIC else 1.0
        value, slope, curvature = s + power * log_survival.value, 1.0 + power * log_survival.s, power * log_survival.ss
    return Term(value + log_k, slope, curvature, 1.0 / k, 0.0, -1.0 / (k * k))


@inner
def _interval(law: int, s: float, k: float, width: float) -> Term:
    """log S(start) + log(1 - exp(-gap)), where gap = log S(start) - log S(end)."""
    start, end = Term(0.0, 0.0, 0.0, 0.0, 0.0, 0.0), _censored(law, s)
    if width < np.inf:
        at = _censored(law, s - k * width)
        start = Term(at.value, at.s, at.ss, -width * at.s, -width * at.ss, width * width * at.ss)
    failing = -math.expm1(end.value - start.value)
    slope = math.exp(end.value - start.value) / failing  # of the second part, in gap
    curvature, gap_s = -slope / failing, start.s - end.s
    return Term(
        start.value + math.log(failing),
        start.s + slope * gap_s,
        start.ss + slope * (start.ss - end.ss) + curvature * gap_s * gap_s,
        start.k / failing,
        start.sk / failing + curvature * gap_s * start.k,
        start.kk / failing + curvature * start.k * start.k,
    )


@loop
def parametric_loss(point: Floats, problem: ParametricProblem, gradient: Floats, hessian: Floats) -> float:
    """Minus the log-likelihood, without the factors 1 / time. Its derivatives are added to the last two arguments."""
    law, split, last = problem.law, problem.split, len(point) - 1
    loss, k, log_k = 0.0, point[last], math.log(point[last])
    previous_a, p, q, log_p = np.nan, 1.0, 0.0, 0.0
    for i in range(len(problem.event)):
        row, weight = problem.design[i], problem.weight[i]
        a = s = 0.0
        for j in range(split):
            a += point[j] * row[j]
        for j in range(split, last + 1):
            s += point[j] * row[j]
        if split and a != previous_a:
            previous_a, log_p = a, _censored(Int(LOGISTIC), -a).value
            p, q = math.exp(log_p), math.exp(log_p - a)

        w = 1.0  # the chance that the row is uncured
        if problem.event[i]:
            term = _interval(law, s, k, problem.width[i]) if problem.width[i] else _exact(law, s, k, log_k)
            loss -= weight * (log_p + term.value)
        else:
            term = _censored(law, s)
            if split:
                uncured = p * math.exp(term.value)
                w = uncured / (q + uncured)
            loss -= weight * (math.log(q + uncured) if split else term.value)

        v = w * (1.0 - w)  # the variance of the unseen cure status, which is information lost
        by_aa, by_as, by_ss = p * q - v, -v * term.s, -w * term.ss - v * term.s * term.s
        for j in range(last + 1):
            entry = weight * row[j]
            gradient[j] -= entry * (w - p if j < split else w * term.s)
            for m in range(j + 1):
                hessian[j, m] += entry * row[m] * (by_aa if j < split else by_as if m < split else by_ss)
            if j >= split:
                hessian[last, j] -= entry * term.sk * (2.0 if j == last else 1.0)
        gradient[last] -= weight * term.k
        hessian[last, last] -= weight * term.kk
    for j in range(last + 1):
        for m in range(j):
            hessian[m, j] = hessian[j, m]
    return loss


@loop
def _damped_step(hessian: Floats, damping: float, scales: Floats, damped: Floats, spare: Floats, step: Floats) -> bool:
    """Overwrite the gradient in `step` with Marquardt's step.

    Returns whether the damped Hessian is positive definite. If it is not, `step` must not be used.
    """
    for j in range(len(step)):
        for m in range(len(step)):
            damped[j, m] = spare[j, m] = hessian[j, m] + (damping * scales[j] if j == m else 0.0)
    eliminate(damped, spare, step)
    definite = True
    for j in range(len(step)):
        definite = definite and spare[j, j] < np.inf
    return definite


@kernel
def fit_parametric(problem: ParametricProblem, start: Floats, scales: Floats) -> Maximum:
    """Return a local maximum of the likelihood, found by Newton's method with Marquardt's damping.

    `damping` * `scales` is added to the Hessian's diagonal, and `damping` grows until a step lowers the loss. The
    search has converged when the step times the gradient is under 1e-11 with little damping. That rule also stops a
    coefficient whose optimum is infinite.
    """
    d = len(start)
    point = trial = start
    loss, gradient, hessian, damping = np.inf, np.zeros(d), np.zeros((d, d)), 0.0
    for _ in range(300):
        new_gradient, new_hessian = np.zeros(d), np.zeros((d, d))
        new_loss = parametric_loss(trial, problem, new_gradient, new_hessian)
        if new_loss <= loss + 1e-13 * abs(loss):  # over a million rows, rounding can hide a small gain
            point, loss, gradient, hessian, damping = trial, new_loss, new_gradient, new_hessian, damping / 10
        else:
            damping = 10 * damping + 1e-7
        step = gradient.copy()
        while damping < 1e9 and not _damped_step(hessian, damping, scales, np.empty((d, d)), np.empty((d, d)), step):
            step, damping = gradient.copy(), 4 * damping + 1e-16
        if not damping < 1e9 or not loss < np.inf:
            break
        if dot(step, gradient) < 1e-11 and damping < 1e-3:
            return Maximum(point, loss, hessian, True)
        trial = moved(point, -1.0, step)
    return Maximum(point, loss, hessian, False)
