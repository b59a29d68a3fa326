"""The medians of survival curves of any shape."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats


def first_times(reached: Callable[[Floats], np.ndarray], start: Floats) -> Floats:
    """By row, the least time from `start` on at which `reached` holds, or infinity. Once it holds, it must go on to.

    It bisects the floats themselves, which are ordered as their bits are, and so lands exactly on a step.
    """
    low, high = np.abs(start).view(np.int64) - 1, np.full(len(start), np.inf).view(np.int64)
    while (open_rows := high - low > 1).any():
        middle = np.where(open_rows, low + (high - low) // 2, high)
        there = reached(middle.view(float))
        low, high = np.where(there | ~open_rows, low, middle), np.where(there, middle, high)
    return high.view(float)
