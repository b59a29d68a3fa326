"""A link's summed squared error over a product grid, without a search per point.

The grid is a set of parallel lines: on line i the index is offsets[i] + step * j, with step >= 0, and the
true probability is truth[i, j]. Along a line the index only grows, so the link's pieces come in order.
"""

import numpy as np

from ..arrays import Floats
from .jit import kernel, vectorized
from .nadaraya_watson import EMPTY, estimate_at
from .sorting import count_below, sort

BUCKETS = 2**14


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
def _rational_pieces(s: Floats, sums: Floats) -> tuple[Floats, Floats]:
    """Where the Nadaraya-Watson window changes, and between them its numerator and denominator as quadratics."""
    n = len(s)
    breaks, coefficients = np.full(2 * n + 1, np.inf), np.zeros((2 * n + 1, 6))
    begin = end = 0
    for k in range(2 * n):
        if end < n and (begin == end or s[end] - 1.0 < s[begin] + 1.0):
            breaks[k], end = s[end] - 1.0, end + 1
        else:
            breaks[k], begin = s[begin] + 1.0, begin + 1
        c, count, weight = coefficients[k + 1], end - begin, sums[end, 2] - sums[begin, 2]
        c[0], c[1], c[2] = weight - (sums[end, 4] - sums[begin, 4]), 2 * (sums[end, 3] - sums[begin, 3]), -weight
        c[3], c[4], c[5] = count - (sums[end, 1] - sums[begin, 1]), 2 * (sums[end, 0] - sums[begin, 0]), -count
    return breaks, coefficients


@vectorized
def kernel_error(s: Floats, sums: Floats, nearest: bool, offsets: Floats, step: float, truth: Floats) -> float:
    """For the Nadaraya-Watson link, with `offsets` and `step` on the scale of `s`.

    It has about as many pieces as a line has points, so a table of equal-width buckets finds them.
    """
    breaks, c = _rational_pieces(s, sums)
    scale = (BUCKETS - 1) / (breaks[-2] - breaks[0])
    first_piece, k = np.empty(BUCKETS, np.uint32), 0
    for bucket in range(BUCKETS):
        while (breaks[k] - breaks[0]) * scale < bucket - 1e-6:
            k += 1
        first_piece[bucket] = k
    total, low = 0.0, breaks[0]
    for i in range(len(offsets)):
        for j in range(truth.shape[1]):
            at = offsets[i] + step * j
            piece = np.uint64(first_piece[np.uint64(min(max((at - low) * scale, 0.0), BUCKETS - 1.0))])
            while breaks[piece] < at:
                piece += np.uint64(1)
            top = c[piece, 0] + at * (c[piece, 1] + at * c[piece, 2])
            bottom = c[piece, 3] + at * (c[piece, 4] + at * c[piece, 5])
            if bottom > EMPTY:
                p = top / bottom
            elif nearest:
                p = estimate_at(s, sums, at, nearest)
            else:
                p = 0.0
            total += (p - truth[i, j]) ** 2
    return total
