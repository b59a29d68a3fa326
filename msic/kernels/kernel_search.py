"""The bandwidth and gamma steps of SIC. Both minimise the leave-one-out Bernoulli loss. In plain form:

    s       = gamma'x / (REACH * h)
    k[i, j] = max(1 - (s[j] - s[i])**2, 0), and 0 for j = i
    p[i]    = sum(k[i] * w) / sum(k[i]), kept CLIP away from 0 and 1
    loss    = -sum(w log p + (1 - w) log(1 - p))

The rows are sorted by index first, so that `nadaraya_watson.py` gives every p in O(n).
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .jit import Records, U, inlined, kernel, loop, record
from .likelihood import bernoulli_loss
from .linalg import FIRST, combine_into, matvec, moved
from .nadaraya_watson import BEGIN, END, REACH, SUMS, accumulate, find_windows, leave_one_out, window_totals
from .optimize import bfgs, brent
from .sorting import gather_into, sort_into

CLIP = 1.5e-8
_PULLS = record(c=float, cs=float, cp=float, cps=float)  # running sums of these products; see `gamma_gradient`


class KernelProblem(NamedTuple):
    """x and w are held fixed. The rest is written at each trial gamma and h, in index order."""

    x: Floats  # (d, n)
    w: Floats
    order: Ints  # the row of x at each place
    sorted_index: Floats
    sorted_w: Floats
    s: Floats
    p: Floats
    weight: Floats  # sum(k[i])
    windows: Ints
    sums: Records
    pulls: Records
    spare: Floats
    spare_ints: Ints


def kernel_problem(x: Floats, w: Floats) -> KernelProblem:
    n = len(w)
    by_index: dict[str, Any] = {name: np.empty(n) for name in ("sorted_index", "sorted_w", "s", "p", "weight", "spare")}
    by_index |= {"order": np.empty(n, np.int64), "windows": np.zeros((2, n), np.int64)}
    by_index |= {"sums": np.zeros(n + 1, SUMS), "pulls": np.zeros(n + 1, _PULLS)}
    return KernelProblem(x, w, **by_index, spare_ints=np.empty(2 * n + 1, np.int64))


@inlined
def order_by(gamma: Floats, problem: KernelProblem) -> None:
    combine_into(problem.x, FIRST, gamma, problem.spare)
    sort_into(problem.spare, problem.sorted_index, problem.order, problem.spare_ints)
    gather_into(problem.w, problem.order, problem.sorted_w)


@loop
def bandwidth_loss(h: float, problem: KernelProblem) -> float:
    """Return the leave-one-out loss at bandwidth h, for the gamma of the latest call of `order_by`."""
    index, w, s, p = problem.sorted_index, problem.sorted_w, problem.s, problem.p
    centre, scale = index[len(index) // 2], 1.0 / (REACH * h)
    for i in range(len(s)):
        s[i] = (index[i] - centre) * scale  # centred, to keep the running sums small
    accumulate(s, w, problem.sums)
    find_windows(s, problem.spare_ints, problem.windows)
    leave_one_out(s, w, problem.sums, problem.windows, p, problem.weight)
    for i in range(len(p)):
        p[i] = CLIP if p[i] < CLIP else 1.0 - CLIP if p[i] > 1.0 - CLIP else p[i]
    return bernoulli_loss(w, p, problem.spare)


@kernel
def select_bandwidth(gamma: Floats, problem: KernelProblem, low: float, high: float) -> float:
    order_by(gamma, problem)
    return brent(bandwidth_loss, low, high, problem, 1e-4 * low)


@inlined
def gamma_loss(gamma: Floats, fixed: tuple[KernelProblem, float]) -> tuple[float, float]:
    problem, h = fixed
    order_by(gamma, problem)
    return bandwidth_loss(h, problem), h


@kernel
def gamma_gradient(h: float, fixed: tuple[KernelProblem, float]) -> Floats:
    """Return the loss's gradient at the gamma of the latest call of `gamma_loss`.

    Its first element is 0, because the first coefficient is held fixed.

    Let c[i] be the loss's derivative in p[i], divided by weight[i]. Each pair of rows within the kernel's reach adds 2
    c[i] (s[j] - s[i]) (w[j] - p[i]) to the derivative in s[i], and subtracts the same from that in s[j].
    """
    problem, _ = fixed
    w, s, p, sums, pulls = problem.sorted_w, problem.s, problem.p, problem.sums, problem.pulls
    c, half_slopes = problem.weight, problem.spare  # c takes the place of the weights
    for i in range(len(s)):
        c[i] = (p[i] - w[i]) / (p[i] * (1.0 - p[i]) * c[i]) if (p[i] > CLIP) & (p[i] < 1.0 - CLIP) else 0.0
    for i in range(len(s)):
        before, after = pulls[i], pulls[U(i + 1)]
        after.c = before.c + c[i]
        after.cs = before.cs + c[i] * s[i]
        after.cp = before.cp + c[i] * p[i]
        after.cps = before.cps + c[i] * p[i] * s[i]
    for i in range(len(s)):
        begin, end = problem.windows[BEGIN, i], problem.windows[END, i]
        a, b = sums[U(begin)], sums[U(end)]
        as_centre = b.ws - a.ws - s[i] * (b.w - a.w)
        as_centre -= p[i] * (b.s - a.s - s[i] * (end - begin))
        low, high = pulls[U(begin)], pulls[U(end)]
        as_neighbour = w[i] * (s[i] * (high.c - low.c) - (high.cs - low.cs))
        as_neighbour -= s[i] * (high.cp - low.cp) - (high.cps - low.cps)
        half_slopes[U(problem.order[i])] = c[i] * as_centre - as_neighbour
    gradient = moved(np.zeros(len(problem.x)), 2.0 / (REACH * h), matvec(problem.x, half_slopes))
    gradient[0] = 0.0
    return gradient


@loop
def fitted_values(problem: KernelProblem, rows: Ints, p: Floats) -> None:
    """Write each row's estimate at the latest gamma and h into `p`, without leaving the row itself out.

    The i-th row in index order goes to p[rows[i]].
    """
    s, windows = problem.s, problem.windows
    for i in range(len(s)):
        top, bottom = window_totals(problem.sums, windows[BEGIN, i], windows[END, i], s[i])
        p[U(rows[i])] = 1.0 if top > bottom else top / bottom if top > 0 else 0.0


@kernel
def maximize_likelihood(start: Floats, problem: KernelProblem, h: float) -> Floats:
    """Return the gamma that BFGS finds from `start` at bandwidth h. The problem's arrays are left at that gamma."""
    gamma = bfgs(gamma_loss, gamma_gradient, start, (problem, h), len(problem.w), False)
    gamma_loss(gamma, (problem, h))
    return gamma
