"""Monte Carlo estimates with their standard errors."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..simulation.methods.infinities import with_infinities, with_stand_ins
from ..simulation.replicates.records import PAPER_METRICS, SHARES
from .results import Result, label_columns, measure_names

# The paper's "bias" is the mean of a norm of errors, and its "variance" is the variance of that norm.
MEANS = {"mse_mean": "mse", "gamma_bias": "gamma_error", "beta_bias": "beta_error"}
VARIANCES = {"mse_var": "mse", "gamma_var": "gamma_error", "beta_var": "beta_error"}
QUANTITIES = [name for pair in zip(MEANS, VARIANCES, strict=True) for name in pair]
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
    s2, m4 = x.var(ddof=1), np.mean((x - x.mean()) ** 4)
    return Estimate(s2, np.sqrt(max(m4 - (r - 3) / (r - 1) * s2**2, 0.0) / r))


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
    return len(x := present(values)) > 0 and bool(np.isin(x, (0, 1)).all())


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


def quantity(records: pd.DataFrame, name: str) -> Estimate:
    return mean(records[MEANS[name]]) if name in MEANS else variance(records[VARIANCES[name]])


def paired(first: Result, second: Result, metric: str) -> tuple[np.ndarray, np.ndarray]:
    """A metric on the replicates where both fits have it."""
    a, b = (each.to_numpy(dtype=float) for each in first.column(metric).align(second.column(metric), join="inner"))
    both = ~np.isnan(a + b)
    return a[both], b[both]


def difference(first: Result, second: Result, metric: str = "mse") -> Estimate:
    a, b = paired(first, second, metric)
    return mean(a - b)


def ratio(first: Result, second: Result, metric: str = "mse") -> Estimate:
    """mean(first) / mean(second) on paired replicates, with the delta method's standard error."""
    a, b = paired(first, second, metric)
    if not b.any():
        return Estimate(np.nan, np.nan)
    value = a.mean() / b.mean()
    return Estimate(value, mean(a - value * b).se / b.mean())


def geometric_mean(ratios: Sequence[Estimate]) -> Estimate:
    """Of ratios from independent cells."""
    values, errors = np.array(ratios).T
    value = np.exp(np.log(values).mean())
    return Estimate(value, value * np.linalg.norm(errors / values) / len(values))


def summary(results: Sequence[Result]) -> pd.DataFrame:
    """summary.csv. `replicates` counts every fit; the estimates leave out only those that failed."""
    columns, rows = label_columns(results), []
    measures = [name for name in measure_names(results) if name not in PAPER_METRICS]
    for result in results:
        status = result.records["status"]
        row = {name: result.entry.labels.get(name) for name in columns} | {"replicates": len(status)}
        row |= {name: int((status == name).sum()) for name in ("failed", "not_converged")}
        for name in QUANTITIES:
            row[name], row[f"{name}_se"] = quantity(result.scored, name)
        row["seconds_mean"] = mean(result.records["seconds"]).value
        row |= {name: len(result.texts(name)) for name in ("warnings", "measure_failures")}
        for name in measures:
            row[f"{name}_mean"], row[f"{name}_mean_se"] = mean(result.column(name))
        rows.append(row | {name: mean(result.share(name)).value for name in SHARES})
    return pd.DataFrame(rows)
