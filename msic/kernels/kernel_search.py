"""The bandwidth and gamma steps of SIC. Both minimise the leave-one-out Bernoulli loss."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .jit import U, loop, routine
from .likelihood import bernoulli_loss
from .linalg import combine, moved, rescale, times
from .nadaraya_watson import REACH, leave_one_out, running_sums, windows
from .optimize import bfgs, brent
from .sorting import gather, scatter_into, sort

CLIP = 1.5e-8


class Estimate(NamedTuple):
    """The leave-one-out link at one gamma and h, in index order."""

    s: Floats
    w: Floats
    sums: Floats
    begin: Ints
    end: Ints
    p: Floats
    weight: Floats


@loop
def _clip(p: Floats) -> None:
    for i in range(len(p)):
        p[i] = CLIP if p[i] < CLIP else 1.0 - CLIP if p[i] > 1.0 - CLIP else p[i]


@routine
def _estimate(index: Floats, w: Floats, h: float) -> Estimate:
    s = np.empty(len(index))
    rescale(index, index[len(index) // 2], REACH * h, s)  # centred, to keep the running sums small
    sums = running_sums(s, w)
    begin, end = windows(s)
    p, weight = leave_one_out(s, w, sums, begin, end)
    _clip(p)
    return Estimate(s, w, sums, begin, end, p, weight)


@routine
def bandwidth_loss(h: float, problem: tuple[Floats, Floats]) -> float:
    index, w = problem
    return bernoulli_loss(w, _estimate(index, w, h).p, np.empty(len(w)))


@routine
def select_bandwidth(x: Floats, w: Floats, gamma: Floats, low: float, high: float) -> float:
    index, order = sort(combine(x, gamma))
    return brent(bandwidth_loss, low, high, (index, gather(w, order)), 1e-4 * low)


@routine
def gamma_loss(gamma: Floats, problem: tuple[Floats, Floats, float]) -> tuple[float, tuple[Estimate, Ints]]:
    x, w, h = problem
    index, order = sort(combine(x, gamma))
    fit = _estimate(index, gather(w, order), h)
    return bernoulli_loss(fit.w, fit.p, index), (fit, order)


@loop
def _slopes(fit: Estimate, c: Floats, tally: Floats, slopes: Floats) -> None:
    """Half the loss's derivative in each s.

    With c[i] the loss's derivative in p[i] over row i's total weight, each pair in reach adds
    c[i] (s[j] - s[i]) (w[j] - p[i]) to the slope in s[i], and takes the same from the slope in s[j].
    """
    s, w, sums, begin, end, p, weight = fit
    n = len(s)
    t0 = t1 = t2 = t3 = 0.0
    tally[0, 0] = tally[0, 1] = tally[0, 2] = tally[0, 3] = 0.0
    for i in range(n):  # running sums of c, c s, c p and c p s
        c[i] = (p[i] - w[i]) / (p[i] * (1.0 - p[i]) * weight[i]) if CLIP < p[i] < 1.0 - CLIP else 0.0
        t0, t1, t2, t3 = t0 + c[i], t1 + c[i] * s[i], t2 + c[i] * p[i], t3 + c[i] * p[i] * s[i]
        tally[i + 1, 0], tally[i + 1, 1], tally[i + 1, 2], tally[i + 1, 3] = t0, t1, t2, t3
    for i in range(n):
        a, b = U(begin[i]), U(end[i])
        as_centre = sums[b, 3] - sums[a, 3] - s[i] * (sums[b, 2] - sums[a, 2])
        as_centre -= p[i] * (sums[b, 0] - sums[a, 0] - s[i] * (end[i] - begin[i]))
        as_neighbour = w[i] * (s[i] * (tally[b, 0] - tally[a, 0]) - (tally[b, 1] - tally[a, 1]))
        as_neighbour -= s[i] * (tally[b, 2] - tally[a, 2]) - (tally[b, 3] - tally[a, 3])
        slopes[i] = c[i] * as_centre - as_neighbour


@routine
def gamma_gradient(state: tuple[Estimate, Ints], problem: tuple[Floats, Floats, float]) -> Floats:
    """The gradient of `gamma_loss`, with 0 for the first coefficient, which is fixed."""
    (fit, order), (x, w, h) = state, problem
    by_row, slopes = np.empty(len(w)), np.empty(len(w))
    _slopes(fit, by_row, np.empty((len(w) + 1, 4)), slopes)
    scatter_into(slopes, order, by_row)
    gradient = moved(np.zeros(len(x)), 2.0 / (REACH * h), times(x, by_row))
    gradient[0] = 0.0
    return gradient


@routine
def maximize_likelihood(x: Floats, w: Floats, start: Floats, h: float) -> Floats:
    return bfgs(gamma_loss, gamma_gradient, start, (x, w, h), len(w), False)
