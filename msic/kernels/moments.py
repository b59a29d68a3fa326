"""What a fit needs to know of a sample before it starts."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .jit import kernel, loop
from .likelihood import TINY
from .linalg import CHUNK, FIRST, add_gram, add_products, eliminate, extent


class Moments(NamedTuple):
    """Each covariate's largest absolute value, `size`, and the moments of the covariates divided by it.

    Dividing first keeps the squares from overflowing or underflowing.
    """

    size: Floats
    mean: Floats
    deviation: Floats
    covariance: Floats
    determinant: float  # of the correlations


@loop
def count_deaths(time: Floats, event: Floats, deaths: Floats) -> int:
    """Add each event to the first row that has its time. Returns the first row later than the last event."""
    first = plateau = 0
    for i in range(len(time)):
        first = i if time[i] > time[first] else first
        deaths[first] += event[i]
        plateau = i + 1 if deaths[first] else plateau
    return plateau


@kernel
def describe(x: Floats) -> Moments:
    d, n = x.shape
    size, mean, deviation, covariance = np.empty(d), np.zeros(d), np.empty(d), np.zeros((d, d))
    for k in range(d):
        low, high = extent(x[k])
        size[k] = max(-low, high, TINY)
    for centred in (False, True):  # a pass for the means, and one for the covariance
        for begin in range(0, n, CHUNK):
            rows = min(CHUNK, n - begin)
            shrunk, shares = np.empty((d, rows)), np.full(rows, 1.0 / n)
            for k in range(d):
                covariate, target, unit, centre = x[k, begin:], shrunk[k], size[k], mean[k] if centred else 0.0
                for i in range(rows):
                    target[i] = covariate[i] / unit - centre
            if centred:
                add_gram(shrunk, FIRST, 1.0, shares, covariance, np.empty(rows))
            else:
                add_products(shrunk, FIRST, shares, mean)
    for k in range(d):
        deviation[k] = np.sqrt(covariance[k, k])
    return Moments(size, mean, deviation, covariance, eliminate(covariance, covariance.copy(), np.zeros(d)))


@loop
def standardise(x: Floats, centre: Floats, scale: Floats) -> None:
    """Centre and scale each covariate in place, and round it to a multiple of 2**-26.

    The last bits of a standardised value depend on the covariate's units. They could steer an index model's search,
    because its criterion jumps when two rows swap places. Rounding removes those bits.
    """
    for k in range(len(x)):
        row, mean, deviation = x[k], centre[k], scale[k]
        for i in range(len(row)):
            row[i] = np.rint((row[i] - mean) / deviation * 2.0**26) / 2.0**26
