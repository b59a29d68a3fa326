"""Monte Carlo estimates with their standard errors, each from one value per replicate."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from msic.arrays import Floats

from ..simulation.methods.infinities import with_infinities, with_stand_ins

FENCE = 5.0  # interquartile ranges from the median, or 6.7 standard deviations of a normal law
FEW_OUTLIERS = 20  # more than these are the law's tail, and enough to give it a standard error


class Estimate(NamedTuple):
    value: float
    se: float

    @property
    def z(self) -> float:
        return self.value / self.se if self.se > 0 else np.nan


def present(values: Any) -> np.ndarray:
    array = np.asarray(values, dtype=float)
    return array[~np.isnan(array)]


def mean(values: Any) -> Estimate:
    x = present(values)
    if len(x) < 2:
        return Estimate(x[0] if len(x) else np.nan, np.nan)
    with np.errstate(invalid="ignore"):  # an estimate or an interval's width may be infinite
        return Estimate(x.mean(), x.std(ddof=1) / np.sqrt(len(x)))


def variance(values: Any) -> Estimate:
    """The sample variance. Its standard error comes from the fourth moment: errors are far from normal."""
    x = present(values)
    if (r := len(x)) < 2:
        return Estimate(np.nan, np.nan)
    if np.isinf(x).any():
        return Estimate(np.nan, np.nan)
    s2, m4 = x.var(ddof=1), np.mean(np.square(np.square(x - x.mean())))
    return Estimate(s2, np.sqrt(max(m4 - (r - 3) / (r - 1) * s2**2, 0.0) / r))


def sd(values: Any) -> Estimate:
    """Its standard error is that of normal values, as Morris, White and Crowther (2019) give it."""
    if len(x := present(values)) < 2 or np.isinf(x).any():
        return Estimate(np.nan, np.nan)
    value = x.std(ddof=1)
    return Estimate(value, value / np.sqrt(2 * (len(x) - 1)))


def root_mean(squares: Any) -> Estimate:
    """With the delta method's standard error."""
    square = mean(squares)
    root = np.sqrt(square.value)
    return Estimate(root, square.se / (2 * root) if root > 0 else square.se)


def median(values: Any) -> Estimate:
    """Its standard error is half the gap between the quantiles one binomial standard error to either side."""
    if len(x := present(values)) < 2:
        return mean(x)
    shares = 0.5 + np.array([-0.5, 0, 0.5]) / np.sqrt(len(x))
    low, middle, high = with_infinities(np.quantile(with_stand_ins(x), shares))
    return Estimate(middle, (high - low) / 2 if np.isfinite(middle) else np.nan)


def rate(values: Any) -> Estimate:
    """The share of ones."""
    if not len(x := present(values)):
        return Estimate(np.nan, np.nan)
    return Estimate(x.mean(), np.sqrt(x.mean() * (1 - x.mean()) / len(x)))


def is_binary(values: Any) -> bool:
    return len(x := present(values)) > 0 and bool(((x == 0) | (x == 1)).all())


def outliers(values: Any) -> np.ndarray:
    """The positions of the values past the FENCE, the farthest first. Infinities are counted apart from these."""
    values = np.where(np.isinf(values := np.asarray(values, dtype=float)), np.nan, values)
    if len(x := present(values)) < 4 or is_binary(x):
        return np.empty(0, int)
    low, middle, high = np.quantile(x, [0.25, 0.5, 0.75], method="nearest")
    distance = np.nan_to_num(np.abs(values - middle))
    spread = high - low or np.median(np.abs(np.unique(x) - middle))  # most values are tied, as at a boundary
    return np.argsort(-distance)[: np.count_nonzero(distance > FENCE * spread)]


def tamed(values: Any) -> np.ndarray:
    """With NaN for the few farthest outliers. It shows what they do to a number, and is never reported in its place."""
    x = np.array(values, dtype=float)
    x[outliers(x)[:FEW_OUTLIERS]] = np.nan
    return x


def is_swayed(estimate: Estimate, tame: Estimate) -> bool:
    """Whether a few fits make up so much of the spread that the standard error says nothing."""
    return bool(estimate.se > 2 * tame.se)


class Summary(NamedTuple):
    """A way to reduce the replicates to one number."""

    estimate: Callable[[Floats], Estimate]
    # What each replicate adds to the number's error, to first order. Paired comparisons are built from it.
    influence: Callable[[Floats], Floats]


def _centred(x: Floats) -> Floats:
    return x - x.mean()


def _of_root(influence: Floats, root: float) -> Floats:
    return influence / (2 * root) if root > 0 else influence


MEAN, RATE = Summary(mean, _centred), Summary(rate, _centred)
VARIANCE = Summary(variance, lambda x: _centred(_centred(x) ** 2))
SD = Summary(sd, lambda x: _of_root(VARIANCE.influence(x), x.std()))
ROOT_MEAN = Summary(root_mean, lambda x: _of_root(_centred(x), np.sqrt(x.mean())))
MEDIAN = Summary(median, lambda x: _centred(np.sign(x - median(x).value)) * median(x).se * np.sqrt(len(x)))
