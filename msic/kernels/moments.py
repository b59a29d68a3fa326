"""What a fit needs to know of a sample before it starts."""

import numpy as np

from ..arrays import Floats
from .jit import loop, routine
from .likelihood import TINY
from .linalg import eliminate, extent, gram, rescale
from .sums import total


@loop
def count_deaths(time: Floats, event: Floats, deaths: Floats) -> int:
    """Add each event to the first row that has its time. Returns the first row later than the last event."""
    first = plateau = 0
    for i in range(len(time)):
        first = i if time[i] > time[first] else first
        deaths[first] += event[i]
        plateau = i + 1 if deaths[first] else plateau
    return plateau


@routine
def describe(x: Floats, spare: Floats, moments: Floats) -> float:
    """Write each covariate's largest size into `moments`, then its mean and standard deviation in units of that.

    In those units no square overflows or underflows. `spare` gets the centred covariates in them. Returns the
    determinant of the correlation matrix.
    """
    d, n = x.shape
    for k in range(d):
        low, high = extent(x[k])
        moments[0, k] = max(-low, high, TINY)
        rescale(x[k], 0.0, moments[0, k], spare[k])
        moments[1, k] = total(spare[k]) / n
        rescale(spare[k], moments[1, k], 1.0, spare[k])
    covariance = gram(spare, np.ones(n))
    for k in range(d):
        moments[2, k] = np.sqrt(covariance[k, k] / n)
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
