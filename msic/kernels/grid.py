"""A link's summed squared error over a product grid, without a search per point.

The grid is a set of parallel lines: on line i the index is offsets[i] + step * j, with step >= 0, and the
true probability is truth[i, j]. Along a line the index only grows, so the link's pieces come in order.
"""

import numpy as np

from ..arrays import Floats
from .jit import kernel, vectorized
from .nadaraya_watson import EMPTY, estimate_at, window_totals
from .sorting import count_below, sort


@kernel
def polynomial_pieces(levels: Floats, jumps: Floats, h: float) -> tuple[Floats, Floats]:
    """A monotone link as breakpoints, and the polynomial in (u - breaks[k - 1]) / h that holds on piece k."""
    m = len(jumps)
    if h == 0:
        steps = np.zeros((m + 1, 8))
        for k in range(m + 1):
            steps[k, 0] = levels[k]
        return jumps, steps
    ends = np.empty(2 * m)
    for j in range(m):
        ends[j], ends[m + j] = jumps[j] - h, jumps[j] + h
    breaks, order = sort(ends)
    coefficients = np.zeros((2 * m + 1, 8))
    coefficients[0, 0] = levels[0]
    passed = reached = 0
    for k in range(2 * m):
        reached, passed = reached + (order[k] < m), passed + (order[k] >= m)
        coefficients[k + 1, 0] = levels[passed]
        for j in range(passed, reached):
            term = np.array((0.5, 35 / 32, 0.0, -35 / 32, 0.0, 21 / 32, 0.0, -5 / 32))
            for low in range(7):  # Horner's shift of the integrated kernel to this piece's origin
                for power in range(6, low - 1, -1):
                    term[power] += (breaks[k] - jumps[j]) / h * term[power + 1]
            for power in range(8):
                coefficients[k + 1, power] += (levels[j + 1] - levels[j]) * term[power]
    return breaks, coefficients


@vectorized
def polynomial_error(
    breaks: Floats, coefficients: Floats, h: float, offsets: Floats, step: float, truth: Floats
) -> float:
    total, points = 0.0, truth.shape[1]
    scale = 1.0 / h if h > 0 else 0.0
    for i in range(len(offsets)):
        k, begin = count_below(breaks, offsets[i]), 0
        while begin < points:
            end = points
            if k < len(breaks) and breaks[k] < offsets[i] + step * (points - 1):
                end = max(int((breaks[k] - offsets[i]) / step) + 1, begin)
            c = coefficients[k]
            c0, c1, c2, c3, c4, c5, c6, c7 = c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]
            first, stride = (offsets[i] + step * begin - breaks[max(k - 1, 0)]) * scale, step * scale
            run = truth[i, begin:end]
            for j in range(len(run)):
                t = first + stride * j
                p = c0 + t * (c1 + t * (c2 + t * (c3 + t * (c4 + t * (c5 + t * (c6 + t * c7))))))
                total += (p - run[j]) ** 2
            k, begin = k + 1, end
    return total


@kernel
def kernel_error(s: Floats, sums: Floats, nearest: bool, offsets: Floats, step: float, truth: Floats) -> float:
    """For the Nadaraya-Watson link, with `offsets` and `step` on the scale of `s`."""
    total, n = 0.0, len(s)
    for i in range(len(offsets)):
        begin, end = count_below(s, offsets[i] - 1.0), count_below(s, offsets[i] + 1.0)
        for j in range(truth.shape[1]):
            at = offsets[i] + step * j
            while begin < n and s[begin] < at - 1.0:
                begin += 1
            while end < n and s[end] < at + 1.0:
                end += 1
            top, bottom = window_totals(sums, begin, end, at)
            if bottom > EMPTY:
                p = min(max(top / bottom, 0.0), 1.0)
            else:
                p = estimate_at(s, sums, at, nearest) if nearest else 0.0
            total += (p - truth[i, j]) ** 2
    return total
