"""exp and log in plain arithmetic, so that a loop that calls them can be vectorised, unlike with the C library's."""

import math

import numpy as np

from .jit import scalar

# log(2) in two parts. The first has few enough bits that its product with the k of `exp` is exact.
LN2_HIGH, LN2_LOW = 0.693147180369123816490, 1.90821492927058770002e-10
ROUNDER = 1.5 * 2.0**52  # adding this rounds to a whole number, which the sum's last bits then hold
ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
EXP_SERIES = tuple(1 / math.factorial(k) for k in range(13, -1, -1))
ATANH_SERIES = tuple(2 / k for k in range(19, 0, -2))


@scalar
def exp(x: float) -> float:
    """Return e**x for x up to 709, or 0 for x below -708, where the result nears the subnormal floats.

    It is computed as 2**k exp(r), with k whole and |r| under 0.35.
    """
    rounded = x * (1 / math.log(2)) + ROUNDER
    k = rounded - ROUNDER
    r, series = x - k * LN2_HIGH - k * LN2_LOW, 0.0
    for coefficient in EXP_SERIES:
        series = series * r + coefficient
    power = np.int64((np.float64(rounded).view(np.int64) + 1023) << 52).view(np.float64)
    return 0.0 if x < -708.0 else series * power


@scalar
def log(x: float) -> float:
    """Return the natural logarithm of x, which must be positive and not subnormal.

    With x = 2**k m, and m within a factor of 1.42 of 1, it is k log(2) + 2 atanh((m - 1) / (m + 1)).
    """
    bits = np.float64(x).view(np.int64)
    k = (bits - ROOT_HALF) >> 52
    m = np.int64(bits - (k << 52)).view(np.float64)
    s, series = (m - 1.0) / (m + 1.0), 0.0
    for coefficient in ATANH_SERIES:
        series = series * (s * s) + coefficient
    return np.int32(k) * math.log(2) + s * series
