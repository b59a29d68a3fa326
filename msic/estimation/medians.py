"""The medians of survival curves of any shape."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats


def first_times(reached: Callable[[Floats], np.ndarray], start: Floats) -> Floats:
    """For each row, the earliest time from `start` on at which `reached` is true, or infinity if it never is.

    `reached` must stay true at all later times. The search bisects the integers that have the same bits as the floats,
    since both have the same order. So it finds the exact time at which a step function falls.
    """
    low, high = np.abs(start).view(np.int64) - 1, np.full(len(start), np.inf).view(np.int64)
    while (open_rows := high - low > 1).any():
        middle = np.where(open_rows, low + (high - low) // 2, high)
        there = reached(middle.view(float))
        low, high = np.where(there | ~open_rows, low, middle), np.where(there, middle, high)
    return high.view(float)
