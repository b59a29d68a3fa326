"""The Nadaraya-Watson link of SIC, in O(n) from running sums.

Positions `s` are increasing and in units of the kernel's reach, so row j has weight 1 - (s[j] - at)**2 at
`at` if that is positive. The weight is quadratic, so three running sums give any window's total.
"""

import math

import numpy as np

from ..arrays import Floats, Ints
from .jit import U, loop, scalar
from .sorting import count_below

REACH = np.sqrt(5.0)  # of the Epanechnikov kernel with unit variance, in bandwidths
EMPTY = 1e-9  # a total weight below this is the rounding error of the running sums


@loop
def accumulate(s: Floats, w: Floats, sums: Floats) -> None:
    """Row i gets the sums of s, s**2, w, w s and w s**2 over the first i rows."""
    a = b = c = d = e = 0.0
    sums[0, 0] = sums[0, 1] = sums[0, 2] = sums[0, 3] = sums[0, 4] = 0.0
    for i in range(len(s)):
        square, row = s[i] * s[i], sums[U(i + 1)]
        a, b, c, d, e = a + s[i], b + square, c + w[i], d + w[i] * s[i], e + w[i] * square
        row[0], row[1], row[2], row[3], row[4] = a, b, c, d, e


def running_sums(s: Floats, w: Floats) -> Floats:
    sums = np.empty((len(s) + 1, 5))
    accumulate(s, w, sums)
    return sums


@scalar
def window_totals(sums: Floats, begin: int, end: int, at: float) -> tuple[float, float]:
    """The estimate's numerator and denominator at `at`, from rows begin to end - 1."""
    own, a, b = 1.0 - at * at, U(begin), U(end)
    top = own * (sums[b, 2] - sums[a, 2]) + 2 * at * (sums[b, 3] - sums[a, 3])
    bottom = own * (end - begin) + 2 * at * (sums[b, 0] - sums[a, 0])
    return top - (sums[b, 4] - sums[a, 4]), bottom - (sums[b, 1] - sums[a, 1])


@loop
def find_windows(s: Floats, keys: Ints, windows: Ints) -> None:
    """Write the first row within reach of each row into windows[0], and the first beyond it into windows[1].

    That is a merge of s with s + 1, here without branches that depend on the data. Each step waits for the last, so
    it runs from both ends at once, and compares whole numbers.
    """
    n, unit = len(s), math.ldexp(1.0, 60 - math.frexp(max(-s[0], s[-1], 1.0))[1])
    for k in range(n):
        keys[k] = int(s[k] * unit)
    reach, i, j, high_i, high_j = max(int(unit), 1), 0, 0, n - 1, n - 1
    for _ in range(n):
        within = int(keys[U(i)] - keys[U(j)] < reach)
        windows[U(1 - within), U(j + within * (i - j))] = i + within * (j - i)
        i, j = i + within, j + 1 - within
        within = int(keys[U(high_i)] - keys[U(high_j)] < reach)
        windows[U(within), U(high_i + within * (high_j - high_i))] = high_j + 1 + within * (high_i - high_j)
        high_i, high_j = high_i - 1 + within, high_j - within


@loop
def leave_one_out(s: Floats, w: Floats, sums: Floats, windows: Ints, p: Floats, weight: Floats) -> None:
    """Write each row's estimate from the others, 0 where none is in reach, and their total weight."""
    for i in range(len(s)):
        top, bottom = window_totals(sums, windows[0, i], windows[1, i], s[i])
        p[i], weight[i] = top - w[i], bottom - 1.0 if windows[1, i] - windows[0, i] > 1 else 0.0
    for i in range(len(s)):
        p[i] = p[i] / weight[i] if weight[i] > EMPTY else 0.0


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
