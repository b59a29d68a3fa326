"""The Nadaraya-Watson link of SIC, in O(n) from running sums.

Positions `s` are increasing and in units of the kernel's reach, so row j has weight 1 - (s[j] - at)**2 at
`at` if that is positive. The estimate is sum(weight * w) / sum(weight). The weight is quadratic in s, so both sums
over any window of rows follow from the running sums at its two ends.
"""

import math

import numpy as np

from ..arrays import Floats, Ints
from .jit import Records, U, loop, record, scalar
from .sorting import count_below

REACH = np.sqrt(5.0)  # of the Epanechnikov kernel with unit variance, in bandwidths
EMPTY = 1e-9  # a total weight below this is the rounding error of the running sums
SUMS = record(s=float, ss=float, w=float, ws=float, wss=float)  # element i sums these products over the first i rows
BEGIN, END = 0, 1  # the rows of `windows`: the first row within reach of each row, and the first beyond it


@loop
def accumulate(s: Floats, w: Floats, sums: Records) -> None:
    """Write the running sums into sums[1:]. sums[0] must already hold zeros."""
    sum_s = sum_ss = sum_w = sum_ws = sum_wss = 0.0
    for i in range(len(s)):
        square, after = s[i] * s[i], sums[U(i + 1)]
        sum_s, sum_ss = sum_s + s[i], sum_ss + square
        sum_w, sum_ws, sum_wss = sum_w + w[i], sum_ws + w[i] * s[i], sum_wss + w[i] * square
        after.s, after.ss, after.w, after.ws, after.wss = sum_s, sum_ss, sum_w, sum_ws, sum_wss


def running_sums(s: Floats, w: Floats) -> Records:
    sums = np.zeros(len(s) + 1, SUMS)
    accumulate(s, w, sums)
    return sums


@scalar
def window_totals(sums: Records, begin: int, end: int, at: float) -> tuple[float, float]:
    """The estimate's numerator and denominator at `at`, from rows begin to end - 1."""
    constant, a, b = 1.0 - at * at, sums[U(begin)], sums[U(end)]
    top = constant * (b.w - a.w) + 2 * at * (b.ws - a.ws) - (b.wss - a.wss)
    bottom = constant * (end - begin) + 2 * at * (b.s - a.s) - (b.ss - a.ss)
    return top, bottom


@loop
def find_windows(s: Floats, keys: Ints, windows: Ints) -> None:
    """Write the windows by merging s with s + 1. From i = j = 0, each step is in plain form:

        if s[i] - s[j] < 1:  windows[BEGIN, i] = j, and i moves on
        else:                windows[END, j] = i, and j moves on

    For speed, arithmetic takes the place of that branch. Each step depends on the one before, so two merges run at
    once, one from each end, for the processor to overlap. They compare `keys`, which is s scaled to whole numbers.
    """
    n = len(s)
    _, exponent = math.frexp(max(-s[0], s[-1], 1.0))
    unit = math.ldexp(1.0, 60 - exponent)
    for k in range(n):
        keys[k] = int(s[k] * unit)
    reach, i, j, high_i, high_j = max(int(unit), 1), 0, 0, n - 1, n - 1
    for _ in range(n):
        within = int(keys[U(i)] - keys[U(j)] < reach)
        side, row = END - within, j + within * (i - j)
        windows[U(side), U(row)] = i + within * (j - i)
        i, j = i + within, j + 1 - within

        within = int(keys[U(high_i)] - keys[U(high_j)] < reach)
        side, row = BEGIN + within, high_i + within * (high_j - high_i)
        windows[U(side), U(row)] = high_j + 1 + within * (high_i - high_j)
        high_i, high_j = high_i - 1 + within, high_j - within


@loop
def leave_one_out(s: Floats, w: Floats, sums: Records, windows: Ints, p: Floats, weight: Floats) -> None:
    """Write into `p` each row's estimate from the other rows, and into `weight` those rows' total kernel weight.

    The estimate is 0 if no other row is within reach.
    """
    for i in range(len(s)):
        begin, end = windows[BEGIN, i], windows[END, i]
        top, bottom = window_totals(sums, begin, end, s[i])
        p[i] = top - w[i]
        weight[i] = bottom - 1.0 if end - begin > 1 else 0.0
    for i in range(len(s)):
        p[i] = p[i] / weight[i] if weight[i] > EMPTY else 0.0


@loop
def estimate_at(s: Floats, sums: Records, at: float, nearest: bool) -> float:
    """Return the estimate at the position `at`, from all rows.

    If no row is within reach, return the estimate at the nearest row if `nearest` is true, and else 0.
    """
    top, bottom = window_totals(sums, count_below(s, at - 1.0), count_below(s, at + 1.0), at)
    if not bottom > EMPTY and nearest:
        after = min(count_below(s, at), len(s) - 1)
        at = s[after - 1] if after > 0 and at - s[after - 1] < s[after] - at else s[after]
        top, bottom = window_totals(sums, count_below(s, at - 1.0), count_below(s, at + 1.0), at)
    return min(max(top / bottom, 0.0), 1.0) if bottom > EMPTY else 0.0


@loop
def estimate_into(s: Floats, sums: Records, at: Floats, nearest: bool) -> None:
    """Overwrite each position in `at` with the estimate there."""
    for i in range(len(at)):
        at[i] = estimate_at(s, sums, at[i], nearest)
