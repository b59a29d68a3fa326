"""The bandwidth and gamma steps of SIC. Both minimise the leave-one-out Bernoulli loss."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .jit import U, kernel, loop
from .likelihood import bernoulli_loss
from .linalg import FIRST, combine_into, moved, times
from .nadaraya_watson import REACH, accumulate, find_windows, leave_one_out, window_totals
from .optimize import bfgs, brent
from .sorting import gather_into, scatter_into, sort_into

CLIP = 1.5e-8


class Problem(NamedTuple):
    """What the searches hold fixed, and the arrays that they work in."""

    x: Floats  # (d, n)
    w: Floats
    rows: Floats  # (6, n), at the latest gamma and h, in index order: the index, w, s, p, its weight, and one to spare
    order: Ints  # the row of each of those
    sums: Floats  # (2, n + 1, 5): the link's running sums, and the gradient's
    windows: Ints
    spare: Ints


def workspace(n: int) -> tuple[Floats, Ints, Floats, Ints, Ints]:
    """The last fields of a `Problem`."""
    order, windows, spare = np.empty(n, np.int64), np.zeros((2, n), np.int64), np.empty(2 * n + 1, np.int64)
    return np.empty((6, n)), order, np.empty((2, n + 1, 5)), windows, spare


@kernel
def order_by(gamma: Floats, problem: Problem) -> None:
    combine_into(problem.x, FIRST, gamma, problem.rows[5])
    sort_into(problem.rows[5], problem.rows[0], problem.order, problem.spare)
    gather_into(problem.w, problem.order, problem.rows[1])


@loop
def bandwidth_loss(h: float, problem: Problem) -> float:
    """At the gamma that `order_by` had last."""
    index, w, s, p, weight = problem.rows[0], problem.rows[1], problem.rows[2], problem.rows[3], problem.rows[4]
    centre, scale = index[len(index) // 2], 1.0 / (REACH * h)
    for i in range(len(s)):
        s[i] = (index[i] - centre) * scale  # centred, to keep the running sums small
    accumulate(s, w, problem.sums[0])
    find_windows(s, problem.spare, problem.windows)
    leave_one_out(s, w, problem.sums[0], problem.windows, p, weight)
    for i in range(len(p)):
        p[i] = CLIP if p[i] < CLIP else 1.0 - CLIP if p[i] > 1.0 - CLIP else p[i]
    return bernoulli_loss(w, p, problem.rows[5])


@kernel
def select_bandwidth(gamma: Floats, problem: Problem, low: float, high: float) -> float:
    order_by(gamma, problem)
    return brent(bandwidth_loss, low, high, problem, 1e-4 * low)


@kernel
def gamma_loss(gamma: Floats, fixed: tuple[Problem, float]) -> tuple[float, float]:
    order_by(gamma, fixed[0])
    return bandwidth_loss(fixed[1], fixed[0]), fixed[1]


@loop
def _slopes(problem: Problem) -> None:
    """Write half the loss's derivative in each s over that row's weight.

    With c[i] the loss's derivative in p[i] over row i's total weight, each pair in reach adds
    c[i] (s[j] - s[i]) (w[j] - p[i]) to the slope in s[i], and takes the same from the slope in s[j].
    """
    w, s, p, c = problem.rows[1], problem.rows[2], problem.rows[3], problem.rows[4]
    sums, tally, begin, end = problem.sums[0], problem.sums[1], problem.windows[0], problem.windows[1]
    for i in range(len(s)):
        c[i] = (p[i] - w[i]) / (p[i] * (1.0 - p[i]) * c[i]) if (p[i] > CLIP) & (p[i] < 1.0 - CLIP) else 0.0
    t0 = t1 = t2 = t3 = 0.0
    tally[0, 0] = tally[0, 1] = tally[0, 2] = tally[0, 3] = 0.0
    for i in range(len(s)):  # running sums of c, c s, c p and c p s
        t0, t1, t2, t3, row = t0 + c[i], t1 + c[i] * s[i], t2 + c[i] * p[i], t3 + c[i] * p[i] * s[i], tally[U(i + 1)]
        row[0], row[1], row[2], row[3] = t0, t1, t2, t3
    for i in range(len(s)):
        a, b = U(begin[i]), U(end[i])
        as_centre = sums[b, 3] - sums[a, 3] - s[i] * (sums[b, 2] - sums[a, 2])
        as_centre -= p[i] * (sums[b, 0] - sums[a, 0] - s[i] * (end[i] - begin[i]))
        as_neighbour = w[i] * (s[i] * (tally[b, 0] - tally[a, 0]) - (tally[b, 1] - tally[a, 1]))
        as_neighbour -= s[i] * (tally[b, 2] - tally[a, 2]) - (tally[b, 3] - tally[a, 3])
        c[i] = c[i] * as_centre - as_neighbour


@kernel
def gamma_gradient(h: float, fixed: tuple[Problem, float]) -> Floats:
    """At the gamma that `gamma_loss` had last, with 0 for the first coefficient, which is fixed."""
    problem = fixed[0]
    _slopes(problem)
    scatter_into(problem.rows[4], problem.order, problem.rows[5])
    gradient = moved(np.zeros(len(problem.x)), 2.0 / (REACH * h), times(problem.x, problem.rows[5]))
    gradient[0] = 0.0
    return gradient


@loop
def fitted_values(problem: Problem, rows: Ints, p: Floats) -> None:
    """The estimate from all rows, at the latest gamma and h. `rows` gives each one's place in `p`."""
    s, windows = problem.rows[2], problem.windows
    for i in range(len(s)):
        top, bottom = window_totals(problem.sums[0], windows[0, i], windows[1, i], s[i])
        p[U(rows[i])] = 1.0 if top > bottom else top / bottom if top > 0 else 0.0


@kernel
def maximize_likelihood(start: Floats, problem: Problem, h: float) -> Floats:
    """It leaves the problem's arrays at the gamma that it returns."""
    gamma = bfgs(gamma_loss, gamma_gradient, start, (problem, h), len(problem.w), False)
    gamma_loss(gamma, (problem, h))
    return gamma
