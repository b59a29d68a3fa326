"""What a fit needs to know of a sample before it starts."""

import numpy as np

from ..arrays import Floats
from .jit import kernel, loop
from .likelihood import TINY
from .linalg import CHUNK, FIRST, add_gram, add_products, eliminate, extent


@loop
def count_deaths(time: Floats, event: Floats, deaths: Floats) -> int:
    """Add each event to the first row that has its time. Returns the first row later than the last event."""
    first = plateau = 0
    for i in range(len(time)):
        first = i if time[i] > time[first] else first
        deaths[first] += event[i]
        plateau = i + 1 if deaths[first] else plateau
    return plateau


@loop
def _shrink(x: Floats, begin: int, size: Floats, centre: Floats, result: Floats) -> None:
    for k in range(len(x)):
        row, target, unit, mean = x[k, begin:], result[k], size[k], centre[k]
        for i in range(len(target)):
            target[i] = row[i] / unit - mean


@kernel
def describe(x: Floats, moments: Floats, covariance: Floats) -> float:
    """Add to zeros: in `moments` each covariate's largest size, and in units of that, where no square overflows or
    underflows, its mean and standard deviation; and the `covariance`. Returns the determinant of the correlations.
    """
    (d, n), size, mean, deviation = x.shape, moments[0], moments[1], moments[2]
    for k in range(d):
        low, high = extent(x[k])
        size[k] = max(-low, high, TINY)
    for centred in (False, True):
        for begin in range(0, n, CHUNK):
            rows = min(CHUNK, n - begin)
            shrunk, shares = np.empty((d, rows)), np.full(rows, 1.0 / n)
            _shrink(x, begin, size, mean if centred else np.zeros(d), shrunk)
            if centred:
                add_gram(shrunk, FIRST, 1.0, shares, covariance, np.empty(rows))
            else:
                add_products(shrunk, FIRST, shares, mean)
    for k in range(d):
        deviation[k] = np.sqrt(covariance[k, k])
    return eliminate(covariance, covariance.copy(), np.zeros(d))


@loop
def standardise(x: Floats, centre: Floats, scale: Floats) -> None:
    """The index models' criteria jump when two rows swap, so the last bits, which depend on the units, could steer
    their searches. Rounding to 2**-26 standard deviations removes those bits.
    """
    for k in range(len(x)):
        row, mean, deviation = x[k], centre[k], scale[k]
        for i in range(len(row)):
            row[i] = np.rint((row[i] - mean) / deviation * 2.0**26) / 2.0**26
