"""Differences and ratios of numbers. Their errors are paired wherever the numbers share their random numbers."""

from collections.abc import Iterable, Sequence

import numpy as np

from msic.arrays import Floats

from .results import Result
from .statistics import MEAN, Estimate, mean
from .targets import MEASURE, Series


def weighted_error(terms: Iterable[tuple[float, Series]]) -> float:
    """The standard error of a weighted sum of numbers."""
    streams: dict[object, Floats] = {}  # what each replicate of a stream adds to the sum's error
    for weight, series in terms:
        if (count := len(series.values)) < 2 or np.isinf(series.values).all():
            return np.nan
        with np.errstate(invalid="ignore"):  # an infinite value
            shares = weight * series.summary.influence(series.values) / np.sqrt(count * (count - 1))
        before = streams.get(series.stream, np.empty(0))
        added = np.bincount(series.replicates, shares, minlength=len(before)).astype(float)
        added[: len(before)] += before
        streams[series.stream] = added
    return float(np.sqrt(sum(each @ each for each in streams.values())))


def on_shared_replicates(first: Series, second: Series) -> tuple[Series, Series]:
    """Both, on the replicates where both have a value. Numbers from different random numbers stay whole."""
    if first.stream != second.stream or np.array_equal(first.replicates, second.replicates):
        return first, second
    shared, own, other = np.intersect1d(first.replicates, second.replicates, return_indices=True)
    return (
        first._replace(replicates=shared, values=first.values[own]),
        second._replace(replicates=shared, values=second.values[other]),
    )


def difference_of(first: Series, second: Series) -> Estimate:
    a, b = on_shared_replicates(first, second)
    with np.errstate(invalid="ignore"):
        return Estimate(a.estimate().value - b.estimate().value, weighted_error([(1, a), (-1, b)]))


def ratio_of(first: Series, second: Series) -> Estimate:
    """With the delta method's standard error."""
    a, b = on_shared_replicates(first, second)
    if not np.isfinite(below := b.estimate().value) or below == 0:
        return Estimate(np.nan, np.nan)
    value = a.estimate().value / below
    return Estimate(value, weighted_error([(1 / below, a), (-value / below, b)]))


# The same for the mean of a measure, which is what the packaged studies compare.


def mean_of(result: Result, measure: str) -> Series:
    target = result.targets.get(MEASURE + measure)
    return target.series("mean") if target else Series(np.empty(0, int), np.empty(0), MEAN, ())


def pairs(first: Result, second: Result, measure: str = "mse") -> int:
    return min(len(each.values) for each in on_shared_replicates(mean_of(first, measure), mean_of(second, measure)))


def difference(first: Result, second: Result, measure: str = "mse") -> Estimate:
    return difference_of(mean_of(first, measure), mean_of(second, measure))


def ratio(first: Result, second: Result, measure: str = "mse") -> Estimate:
    return ratio_of(mean_of(first, measure), mean_of(second, measure))


def geometric_mean(ratios: Sequence[Estimate], between: bool = False) -> Estimate:
    """Of ratios from independent cells. Its error is Monte Carlo error, or else that `between` randomly drawn cells."""
    values, errors = np.array(ratios).T
    logarithm = mean(np.log(values))
    relative_error = logarithm.se if between else np.linalg.norm(errors / values) / len(values)
    return Estimate(np.exp(logarithm.value), np.exp(logarithm.value) * relative_error)
