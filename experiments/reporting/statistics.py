"""Monte Carlo estimates with their standard errors."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..simulation.replicates.records import PAPER_METRICS
from .results import Result, label_columns, measure_names

# The paper's "bias" is the mean of a norm of errors, and its "variance" is the variance of that norm.
MEANS = {"mse_mean": "mse", "gamma_bias": "gamma_error", "beta_bias": "beta_error"}
VARIANCES = {"mse_var": "mse", "gamma_var": "gamma_error", "beta_var": "beta_error"}
QUANTITIES = [name for pair in zip(MEANS, VARIANCES, strict=True) for name in pair]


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
    return Estimate(x.mean(), x.std(ddof=1) / np.sqrt(len(x)))


def variance(values: Any) -> Estimate:
    """The sample variance. Its standard error comes from the fourth moment: errors are far from normal."""
    x = present(values)
    if (r := len(x)) < 2:
        return Estimate(np.nan, np.nan)
    s2, m4 = x.var(ddof=1), np.mean((x - x.mean()) ** 4)
    return Estimate(s2, np.sqrt(max(m4 - (r - 3) / (r - 1) * s2**2, 0.0) / r))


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
        row = {name: result.arm.labels.get(name) for name in columns} | {"replicates": len(status)}
        row |= {name: int((status == name).sum()) for name in ("failed", "not_converged")}
        for name in QUANTITIES:
            row[name], row[f"{name}_se"] = quantity(result.scored, name)
        row["seconds_mean"] = mean(result.records["seconds"]).value
        row |= {name: len(result.texts(name)) for name in ("warnings", "measure_failures")}
        for name in measures:
            row[f"{name}_mean"], row[f"{name}_mean_se"] = mean(result.column(name))
        rows.append(row)
    return pd.DataFrame(rows)
