"""Quantiles of values that may be infinite. numpy gives NaN next to an infinity, so a huge number stands in for it."""

from typing import Any

import numpy as np

from msic.arrays import Floats

HUGE = 1e150  # its square is still finite


def with_stand_ins(values: Any) -> Floats:
    return np.clip(values, -HUGE, HUGE)


def with_infinities(values: Any) -> Floats:
    """Infinite again wherever a stand-in had a part in the value, however small its weight."""
    return np.where(np.abs(values) > HUGE * 1e-20, np.copysign(np.inf, values), values)
