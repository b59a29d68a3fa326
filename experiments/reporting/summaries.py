"""summary.csv, parameters.csv and estimands.csv: the run's numbers in their released, wide forms."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ..simulation.replicates.records import PAPER_METRICS, SHARES
from .results import Result, label_columns, measure_names
from .statistics import Estimate, outliers, present
from .targets import MEASURE, Target

# Columns of summary.csv, with their measure and statistic. The paper's "bias" is the mean of a distance.
QUANTITIES = {
    "mse_mean": ("mse", "mean"),
    "mse_var": ("mse", "var"),
    "gamma_bias": ("gamma_error", "mean"),
    "gamma_var": ("gamma_error", "var"),
    "beta_bias": ("beta_error", "mean"),
    "beta_var": ("beta_error", "var"),
}
_FIRST = ("mean", "bias", "sd", "rmse", "model_sd", "coverage", "width")


def measured(result: Result, measure: str, statistic: str = "mean") -> Estimate:
    target = result.targets.get(MEASURE + measure)
    return target.statistic(statistic) if target else Estimate(np.nan, np.nan)


def summary(results: Sequence[Result]) -> pd.DataFrame:
    """summary.csv. `replicates` counts every fit; the estimates leave out only those that failed."""
    columns, rows = label_columns(results), []
    measures = [name for name in measure_names(results) if name not in PAPER_METRICS]
    for result in results:
        status, labels = result.records["status"].to_numpy(), result.entry.labels
        row = {name: labels.get(name) for name in columns} | {"replicates": len(status)}
        row |= {name: int((status == name).sum()) for name in ("failed", "not_converged")}
        for name, number in QUANTITIES.items():
            row[name], row[f"{name}_se"] = measured(result, *number)
        row["seconds_mean"] = measured(result, "seconds").value
        row |= {name: len(result.texts(name)) for name in ("warnings", "measure_failures")}
        for name in measures:
            row[f"{name}_mean"], row[f"{name}_mean_se"] = measured(result, name)
        rows.append(row | {name: measured(result, name).value for name in SHARES})
    return pd.DataFrame(rows)


def construction(result: Result, each: Target) -> str:
    """How its intervals were made. Those that no step of the run made are the method's own."""
    return (result.construction or "model") if "width" in each.estimates else ""


def parameters(results: Sequence[Result]) -> pd.DataFrame:
    """parameters.csv. `replicates` and `with_interval` count the fits that have an estimate, and an interval."""
    return _frame(results, ((result, each) for result in results for each in result.coefficients), ["part", "term"], [])


def estimands(results: Sequence[Result]) -> pd.DataFrame:
    """estimands.csv. `with_p` and `infinite` count the fits that have a p-value, and an infinite estimate."""
    found = ((result, each) for result in results for each in result.estimands)
    return _frame(results, found, ["estimand"], [*_with_errors("rejection"), "with_p", "infinite"])


def _with_errors(*names: str) -> list[str]:
    return [name + ending for name in names for ending in ("", "_se")]


def _frame(
    results: Sequence[Result], found: Iterable[tuple[Result, Target]], first: list[str], last: list[str]
) -> pd.DataFrame:
    rows = [
        {
            **result.entry.labels,
            **each.names(),
            **{name: estimate.value for name, (estimate, _) in each.estimates.items()},
            **{f"{name}_se": estimate.se for name, (estimate, _) in each.estimates.items()},
            "truth": each.truth,
            "compared": each.compared,
            "replicates": len(present(each.estimate)),
            "with_interval": len(present(each.width())),
            "construction": construction(result, each),
            "outliers": len(outliers(each.estimate)),
            "with_p": len(present(each.get("p"))),
            "infinite": each.infinite(),
        }
        for result, each in found
    ]
    columns = ["truth", *_with_errors(*_FIRST), "compared", "replicates", "with_interval", "construction"]
    columns += [*_with_errors("mse", "median"), "outliers"]
    return pd.DataFrame(rows, columns=[*label_columns(results), *first, *columns, *last])
