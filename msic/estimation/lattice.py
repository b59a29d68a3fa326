"""Sums of a smooth function of a row's number plus a time's, in time linear in the rows and the times.

In plain form, with M[i, j] = f(a[i] + b[j]), they are M @ b_weights and a_weights @ M. For a large M, f is evaluated
only on a lattice, and each a[i] and b[j] is interpolated by a cubic through its four nearest points. For a survival
function of a log hazard or a log time, that is right to about 1e-7.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats

STEP = 1 / 32
FAR = 1000.0  # arguments are clipped here, where every survival function is already 0 or 1
FEW = 8  # with so few numbers on one side, the lattice saves nothing
CHUNK = 100_000  # the most values of M that are held in memory at once


def shifted_sums(
    f: Callable[[Floats], Floats], a: Floats, a_weights: Floats, b: Floats, b_weights: Floats
) -> tuple[Floats, Floats]:
    """(M @ b_weights, a_weights @ M), where M[i, j] = f(a[i] + b[j]). `a` must be finite; `b` may be infinite."""
    if min(len(a), len(b)) <= FEW or len(a) * len(b) <= CHUNK:
        return _plain_sums(f, a, a_weights, b, b_weights)
    rows, times = _Stencil(a.clip(-FAR, FAR)), _Stencil(b.clip(-2 * FAR, 2 * FAR))
    by_row, by_time = _plain_sums(f, rows.points, rows.spread(a_weights), times.points, times.spread(b_weights))
    return rows.interpolate(by_row), times.interpolate(by_time)


def _plain_sums(
    f: Callable[[Floats], Floats], a: Floats, a_weights: Floats, b: Floats, b_weights: Floats
) -> tuple[Floats, Floats]:
    by_row, by_time, size = np.empty(len(a)), np.zeros(len(b)), 1 + CHUNK // len(b)
    for start in range(0, len(a), size):
        rows = slice(start, start + size)
        M = f(b[:, None] + a[rows])
        by_row[rows] = b_weights @ M
        by_time += M @ a_weights[rows]
    return by_row, by_time


class _Stencil:
    """Cubic interpolation of some numbers, each from the four nearest of the lattice's `points`."""

    def __init__(self, values: Floats) -> None:
        cell = np.floor(values / STEP)
        t, lowest = values / STEP - cell, cell.min()
        cell = (cell - lowest).astype(int)
        needed = np.convolve(np.bincount(cell), np.ones(4)) > 0
        self.points = (np.flatnonzero(needed) + lowest - 1) * STEP
        self._places = (np.cumsum(needed) - 1)[cell] + np.arange(4)[:, None]
        inner, outer = t * (t - 1) / 6, (t + 1) * (t - 2) / 2
        self._shares = np.array([-inner * (t - 2), outer * (t - 1), -outer * t, inner * (t + 1)])

    def spread(self, weights: Floats) -> Floats:
        """Share each number's weight among its four points, and return the total at each point."""
        return np.bincount(self._places.ravel(), (self._shares * weights).ravel()).astype(float)

    def interpolate(self, at_points: Floats) -> Floats:
        """A function's value at each number, from its values at the points."""
        return (self._shares * at_points[self._places]).sum(axis=0)
