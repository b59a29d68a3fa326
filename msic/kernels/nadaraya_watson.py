"""The Nadaraya-Watson link of SIC, in O(n) from running sums.

Positions `s` are increasing and in units of the kernel's reach, so row j has weight 1 - (s[j] - at)**2 at
`at` if that is positive. The weight is quadratic, so three running sums give any window's total.
"""

import numpy as np

from ..arrays import Floats, Ints
from .jit import U, kernel
from .sorting import count_below

REACH = np.sqrt(5.0)  # of the Epanechnikov kernel with unit variance, in bandwidths
EMPTY = 1e-9  # a total weight below this is the rounding error of the running sums


@kernel
def running_sums(s: Floats, w: Floats) -> Floats:
    """Row i holds the sums of s, s**2, w, w s and w s**2 over the first i rows."""
    sums = np.empty((len(s) + 1, 5))
    a = b = c = d = e = 0.0
    sums[0, 0] = sums[0, 1] = sums[0, 2] = sums[0, 3] = sums[0, 4] = 0.0
    for i in range(len(s)):
        square = s[i] * s[i]
        a, b, c, d, e = a + s[i], b + square, c + w[i], d + w[i] * s[i], e + w[i] * square
        sums[i + 1, 0], sums[i + 1, 1], sums[i + 1, 2], sums[i + 1, 3], sums[i + 1, 4] = a, b, c, d, e
    return sums


@kernel
def window_totals(sums: Floats, begin: int, end: int, at: float) -> tuple[float, float]:
    """The estimate's numerator and denominator at `at`, from rows begin to end - 1."""
    own, a, b = 1.0 - at * at, U(begin), U(end)
    top = own * (sums[b, 2] - sums[a, 2]) + 2 * at * (sums[b, 3] - sums[a, 3])
    bottom = own * (end - begin) + 2 * at * (sums[b, 0] - sums[a, 0])
    return top - (sums[b, 4] - sums[a, 4]), bottom - (sums[b, 1] - sums[a, 1])


@kernel
def windows(s: Floats) -> tuple[Ints, Ints]:
    """For each row, the first row within reach and the first beyond it."""
    n = len(s)
    begin, end = np.empty(n, np.int64), np.empty(n, np.int64)
    i = j = 0
    while i < n:  # a merge of s with s - 1, written without branches that depend on the data
        begin[U(i)], end[U(j)] = j, i
        within = s[U(i)] - s[U(j)] < 1.0
        i, j = i + within, j + 1 - within
    end[j:] = n
    return begin, end


@kernel
def leave_one_out(s: Floats, w: Floats, sums: Floats, begin: Ints, end: Ints) -> tuple[Floats, Floats]:
    """Each row's estimate from the others, 0 where none is in reach, and their total weight."""
    p, weight = np.empty(len(s)), np.empty(len(s))
    for i in range(len(s)):
        top, bottom = window_totals(sums, begin[i], end[i], s[i])
        weight[i] = bottom - 1.0
        p[i] = (top - w[i]) / weight[i] if weight[i] > EMPTY and end[i] - begin[i] > 1 else 0.0
    return p, weight


@kernel
def estimate_at(s: Floats, sums: Floats, at: float, nearest: bool) -> float:
    """The estimate from all rows. An empty window gives 0, or the estimate at the nearest row."""
    top, bottom = window_totals(sums, count_below(s, at - 1.0), count_below(s, at + 1.0), at)
    if not bottom > EMPTY and nearest:
        after = min(count_below(s, at), len(s) - 1)
        at = s[after - 1] if after > 0 and at - s[after - 1] < s[after] - at else s[after]
        top, bottom = window_totals(sums, count_below(s, at - 1.0), count_below(s, at + 1.0), at)
    return min(max(top / bottom, 0.0), 1.0) if bottom > EMPTY else 0.0


@kernel
def estimate(s: Floats, sums: Floats, at: Floats, nearest: bool) -> Floats:
    p = np.empty(len(at))
    for i in range(len(at)):
        p[i] = estimate_at(s, sums, at[i], nearest)
    return p
