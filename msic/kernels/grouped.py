"""Weighted proportional hazards for grouped times: the latency's M-step where times are coarse.

Rows and `deaths` are as in `cox.py`, and among rows with one time the events come last. An uncured row that reaches an
event time has its event there with probability 1 - exp(-jump * risk). Rows censored at that time outlive it, as do all
later rows. In plain form:

    risk[i]   = exp(beta'z[i])
    outliving = sum(w * risk) over the rows that outlive an event time
    loss      = jump * outliving - sum(log(1 - exp(-jump * risk)) over its events), summed over the event times
    beta and the jumps minimise the loss
    hazard[i] = the sum of the jumps up to row i's time

If no uncured row outlives a time, its jump is infinite and adds nothing to the loss. It is left out of `hazard`.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .cox import CoxFit, relative_risk, with_curves
from .elementary import exp, log
from .jit import U, inner, kernel, loop, scalar
from .linalg import add_multiple, gram, matvec
from .optimize import newton
from .sums import dot, total


class GroupedProblem(NamedTuple):
    """The fields from `risk` on are written at each trial beta."""

    z: Floats  # (q, n)
    w: Floats
    outlived: Ints  # how many event times each row outlives
    begin: Ints  # each event time's first event
    end: Ints  # and the row after its last
    risk: Floats
    slope: Floats  # the derivative of an event's log probability in log(jump * risk)
    bend: Floats  # minus its second derivative
    outliving: Floats  # by event time
    jumps: Floats
    cumulative: Floats  # 0, then the running sum of the jumps


@kernel
def grouped_problem(z: Floats, event: Floats, deaths: Floats, w: Floats) -> GroupedProblem:
    n, times, count = len(w), 0, 0
    outlived, begin, end = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    for i in range(n):
        if deaths[i]:
            times, count = times + 1, int(deaths[i])
        if event[i]:
            begin[times - 1], end[times - 1] = i + 1 - count, i + 1
        outlived[i] = times - int(event[i])
    by_row, by_time = (np.empty(n), np.zeros(n), np.zeros(n)), (np.empty(times), np.empty(times), np.zeros(times + 1))
    return GroupedProblem(z, w, outlived, begin[:times], end[:times], *by_row, *by_time)


@scalar
def _failing(x: float) -> float:
    """Return 1 - exp(-x). A small x uses the series, because the subtraction would lose most of its digits."""
    return x * (1.0 - x / 2 * (1.0 - x / 3)) if x < 1e-4 else 1.0 - exp(-x)


@inner
def _sum_outliving(values: Floats, outlived: Ints, sums: Floats) -> None:
    """sums[k] = sum(values[outlived > k])."""
    for k in range(len(sums)):
        sums[k] = 0.0
    for i in range(len(values)):
        if outlived[i]:
            sums[U(outlived[i] - 1)] += values[i]
    for k in range(len(sums) - 2, -1, -1):
        sums[k] += sums[k + 1]


@inner
def _best_jump(outliving: float, risk: Floats, slope: Floats, bend: Floats) -> float:
    """Return the best jump of the baseline hazard at one event time, and write its events' `slope` and `bend`.

    The jump solves sum(slope) / jump = outliving. As a function of 1 / jump, the left side is convex and nearly linear.
    Newton's method in 1 / jump starts above the root and so descends to it, mostly in three steps.
    """
    jump = len(risk) / (outliving + total(risk) / 2)
    for _ in range(500):
        for i in range(len(risk)):
            x = jump * risk[i]
            slope[i] = x * exp(-x) / _failing(x)
            bend[i] = slope[i] * (slope[i] + x - 1.0)
        slopes, bends = total(slope), total(bend)
        factor = (slopes + bends) / (jump * outliving + bends)
        if not factor > 1.0 + 1e-10:
            break
        jump *= factor
    return jump


@loop
def fit_jumps(problem: GroupedProblem, spare: Floats) -> None:
    """Write the baseline hazard that is best for the problem's `risk` and `w` into its `jumps` and `cumulative`."""
    risk, jumps, outliving = problem.risk, problem.jumps, problem.outliving
    for i in range(len(risk)):
        spare[i] = problem.w[i] * risk[i]
    _sum_outliving(spare, problem.outlived, outliving)
    for k in range(len(jumps)):
        a, b = problem.begin[k], problem.end[k]
        jumps[k] = _best_jump(outliving[k], risk[a:b], problem.slope[a:b], problem.bend[a:b]) if outliving[k] else 0.0
        problem.cumulative[k + 1] = problem.cumulative[k] + jumps[k]


@kernel
def grouped_loss(beta: Floats, problem: GroupedProblem) -> tuple[float, Floats, Floats]:
    """The loss at the best jumps for this beta, with its gradient and Hessian.

    With `expected` = w * risk * the jumps that a row outlives, the gradient is sum((expected - slope) z). The Hessian
    at fixed jumps is sum((expected + bend) z z'). Each jump then takes mixed mixed' / own from it, where `own` is the
    loss's second derivative in log(jump), and `mixed` is that in log(jump) and beta.
    """
    z, w, outlived, begin, end, risk, slope, bend, outliving, jumps, cumulative = problem
    weight, spare = np.empty(len(w)), np.empty(len(w))
    relative_risk(z, beta, end[0], risk)  # any rows in a risk set can fix the scale
    fit_jumps(problem, spare)

    loss, inverse_own, mixed = dot(jumps, outliving), np.zeros(len(jumps)), np.empty((len(z), len(jumps)))
    for k in range(len(jumps)):
        if jumps[k]:
            risks, terms = risk[begin[k] : end[k]], spare[begin[k] : end[k]]
            for i in range(len(risks)):
                terms[i] = log(_failing(jumps[k] * risks[i]))
            loss -= total(terms)
            inverse_own[k] = 1.0 / (jumps[k] * outliving[k] + total(bend[begin[k] : end[k]]))
    for j in range(len(z)):
        for i in range(len(w)):
            spare[i] = w[i] * risk[i] * z[j, i]
        _sum_outliving(spare, outlived, mixed[j])
        for k in range(len(jumps)):
            mixed[j, k] = jumps[k] * mixed[j, k] + dot(bend[begin[k] : end[k]], z[j, begin[k] :])

    for i in range(len(w)):
        expected = w[i] * risk[i] * cumulative[U(outlived[i])]
        spare[i], weight[i] = expected - slope[i], expected + bend[i]
    hessian, taken = gram(z, weight), gram(mixed, inverse_own)
    for j in range(len(z)):
        add_multiple(hessian[j], -1.0, taken[j])
    return loss, matvec(z, spare), hessian


@kernel
def fit_grouped(z: Floats, event: Floats, deaths: Floats, w: Floats, tail: int, start: Floats) -> CoxFit:
    """Return the fit for grouped times, found by Newton's method from the coefficients `start`.

    `tail` is the first row at the last event time. From there on a censored row's `w` must be 0, and the fitted
    survival is 0.
    """
    n = len(w)
    problem = grouped_problem(z, event, deaths, w)
    beta = newton(grouped_loss, start, problem)
    shift = relative_risk(z, beta, problem.end[0], problem.risk)
    hazard = np.empty(n)
    fit_jumps(problem, hazard)
    for i in range(n):
        hazard[i] = problem.cumulative[U(problem.outlived[i] + int(event[i]))]
    return with_curves(beta, shift, hazard, problem.risk, tail)
