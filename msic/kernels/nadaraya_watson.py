"""The Nadaraya-Watson link of SIC, in O(n) from running sums.

Positions `s` are increasing and in units of the kernel's reach, so row j has weight 1 - (s[j] - at)**2 at
`at` if that is positive. The weight is quadratic, so three running sums give any window's total.
"""

import math

import numpy as np

from ..arrays import Floats, Ints
from .jit import U, loop, routine, scalar
from .sorting import count_below

REACH = np.sqrt(5.0)  # of the Epanechnikov kernel with unit variance, in bandwidths
EMPTY = 1e-9  # a total weight below this is the rounding error of the running sums


@loop
def _accumulate(s: Floats, w: Floats, sums: Floats) -> None:
    a = b = c = d = e = 0.0
    sums[0, 0] = sums[0, 1] = sums[0, 2] = sums[0, 3] = sums[0, 4] = 0.0
    for i in range(len(s)):
        square, row = s[i] * s[i], sums[U(i + 1)]
        a, b, c, d, e = a + s[i], b + square, c + w[i], d + w[i] * s[i], e + w[i] * square
        row[0], row[1], row[2], row[3], row[4] = a, b, c, d, e


@routine
def running_sums(s: Floats, w: Floats) -> Floats:
    """Row i holds the sums of s, s**2, w, w s and w s**2 over the first i rows."""
    sums = np.empty((len(s) + 1, 5))
    _accumulate(s, w, sums)
    return sums


@scalar
def window_totals(sums: Floats, begin: int, end: int, at: float) -> tuple[float, float]:
    """The estimate's numerator and denominator at `at`, from rows begin to end - 1."""
    own, a, b = 1.0 - at * at, U(begin), U(end)
    top = own * (sums[b, 2] - sums[a, 2]) + 2 * at * (sums[b, 3] - sums[a, 3])
    bottom = own * (end - begin) + 2 * at * (sums[b, 0] - sums[a, 0])
    return top - (sums[b, 4] - sums[a, 4]), bottom - (sums[b, 1] - sums[a, 1])


@loop
def _merge(s: Floats, keys: Ints, bounds: Ints) -> None:
    """Merge s with s + 1, without branches that depend on the data. Row i's place in the merge tells where its
    window begins, and that of s[j] + 1 where row j's ends.

    Each step waits for the last, so the merge runs from both ends at once, and compares whole numbers.
    """
    n, unit = len(s), math.ldexp(1.0, 60 - math.frexp(max(-s[0], s[-1], 1.0))[1])
    for k in range(n):
        keys[k] = int(s[k] * unit)
    reach, i, j, high_i, high_j = max(int(unit), 1), 0, 0, n - 1, n - 1
    for _ in range(n):
        within = int(keys[U(i)] - keys[U(j)] < reach)
        bounds[U(n + j + within * (i - n - j))] = i + within * (j - i)
        i, j = i + within, j + 1 - within
        within = int(keys[U(high_i)] - keys[U(high_j)] < reach)
        bounds[U(high_i + within * (n + high_j - high_i))] = high_j + 1 + within * (high_i - high_j)
        high_i, high_j = high_i - 1 + within, high_j - within


@routine
def windows(s: Floats) -> tuple[Ints, Ints]:
    """For each row, the first row within reach and the first beyond it."""
    bounds = np.zeros(2 * len(s), np.int64)  # so that values which are not finite cannot leave a wild address
    _merge(s, np.empty(len(s), np.int64), bounds)
    return bounds[: len(s)], bounds[len(s) :]


@loop
def _leave_one_out(s: Floats, w: Floats, sums: Floats, begin: Ints, end: Ints, p: Floats, weight: Floats) -> None:
    for i in range(len(s)):
        top, bottom = window_totals(sums, begin[i], end[i], s[i])
        p[i], weight[i] = top, bottom - 1.0
    for i in range(len(s)):
        p[i] = (p[i] - w[i]) / weight[i] if (weight[i] > EMPTY) & (end[i] - begin[i] > 1) else 0.0


@routine
def leave_one_out(s: Floats, w: Floats, sums: Floats, begin: Ints, end: Ints) -> tuple[Floats, Floats]:
    """Each row's estimate from the others, 0 where none is in reach, and their total weight."""
    p, weight = np.empty(len(s)), np.empty(len(s))
    _leave_one_out(s, w, sums, begin, end, p, weight)
    return p, weight


@loop
def estimate_at(s: Floats, sums: Floats, at: float, nearest: bool) -> float:
    """The estimate from all rows. An empty window gives 0, or the estimate at the nearest row."""
    top, bottom = window_totals(sums, count_below(s, at - 1.0), count_below(s, at + 1.0), at)
    if not bottom > EMPTY and nearest:
        after = min(count_below(s, at), len(s) - 1)
        at = s[after - 1] if after > 0 and at - s[after - 1] < s[after] - at else s[after]
        top, bottom = window_totals(sums, count_below(s, at - 1.0), count_below(s, at + 1.0), at)
    return min(max(top / bottom, 0.0), 1.0) if bottom > EMPTY else 0.0


@loop
def estimate_into(s: Floats, sums: Floats, at: Floats, nearest: bool) -> None:
    """Each estimate takes the place of its position."""
    for i in range(len(at)):
        at[i] = estimate_at(s, sums, at[i], nearest)
