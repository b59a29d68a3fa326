"""Bias, spread, coverage and rejection, as Morris, White and Crowther (2019) define them and their errors."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from msic.arrays import Floats

from ..simulation.methods.estimates import FIELDS
from ..simulation.scenarios.truth import INTERCEPT, LOGIT
from .results import Result, label_columns
from .statistics import Estimate, mean, median, outliers, present, rate, tamed

_FIRST = ("mean", "bias", "sd", "rmse", "model_sd", "coverage", "width")
STATISTICS = (*_FIRST, "mse", "median", "rejection")
RATES = ("coverage", "rejection")


class Parameter(NamedTuple):
    """A coefficient or an estimand, of one method in one cell. The arrays are by replicate, with NaN for no value."""

    part: str  # empty for an estimand
    term: str
    compared: str  # "coefficient", "direction" for a coordinate at unit norm, or "estimand"
    truth: float
    estimate: Floats
    se: Floats
    lower: Floats
    upper: Floats
    p: Floats = np.empty(0)
    alpha: float = np.nan

    def names(self) -> dict[str, str]:
        return {"part": self.part, "term": self.term} if self.part else {"estimand": self.term}

    def covered(self) -> Floats:
        known = ~(np.isnan(self.lower) | np.isnan(self.upper) | np.isnan(self.truth))
        return np.where(known, (self.lower <= self.truth) & (self.truth <= self.upper), np.nan)

    def width(self) -> Floats:
        """An interval from infinity to infinity counts as infinitely wide, and not as missing."""
        with np.errstate(invalid="ignore"):
            return np.where(np.isinf(self.lower) & np.isinf(self.upper), np.inf, self.upper - self.lower)

    def infinite(self) -> int:
        return int(np.isinf(self.estimate).sum())

    def rejected(self) -> Floats:
        return np.where(np.isnan(self.p), np.nan, self.p <= self.alpha)

    def tamed(self) -> "Parameter":
        upper = np.where(np.isnan(tamed(self.width())), np.nan, self.upper)
        return self._replace(estimate=tamed(self.estimate), se=tamed(self.se), upper=upper)

    def statistics(self) -> dict[str, Estimate]:
        x = present(self.estimate)
        sd, mse = x.std(ddof=1) if len(x) > 1 and not self.infinite() else np.nan, mean((x - self.truth) ** 2)
        return {
            "mean": mean(x),
            "bias": mean(x - self.truth),
            "sd": Estimate(sd, sd / np.sqrt(2 * max(len(x) - 1, 1))),
            "rmse": _root(mse),
            "model_sd": _root(mean(self.se**2)),
            "coverage": rate(self.covered()),
            "width": mean(self.width()),
            "mse": mse,
            "median": median(x),
            "rejection": rate(self.rejected()),
        }


def _root(square: Estimate) -> Estimate:
    """With the delta method's standard error."""
    root = np.sqrt(square.value)
    return Estimate(root, square.se / (2 * root) if root > 0 else square.se)


def parameters_of(result: Result) -> Iterator[Parameter]:
    def values(*names: str) -> Floats:
        return result.scored.reindex(columns=names).to_numpy(dtype=float).T

    def ends(name: str) -> Floats:
        return values(f"{name}_se", f"{name}_lower", f"{name}_upper")

    truth, logistic = result.entry.truth, result.column("intercept").notna().any()
    if logistic:
        intercept = truth.incidence.get(INTERCEPT, np.nan) if truth.scale == LOGIT else np.nan
        yield Parameter("incidence", INTERCEPT, "coefficient", intercept, values("intercept")[0], *ends("intercept"))
    for part, letter in (("incidence", "gamma"), ("latency", "beta")):
        terms = result.entry.terms[part]
        names = [f"{letter}_{k}" for k in range(1, len(terms) + 1)]
        estimates, true = values(*names), np.array([truth.of_part(part).get(term, np.nan) for term in terms])
        if directions := part == "incidence" and truth.compares_directions(logistic):
            with np.errstate(invalid="ignore"):  # zeros have no direction
                estimates, true = (each / np.linalg.norm(each, axis=0) for each in (estimates, true))
        for term, name, value, estimate in zip(terms, names, true, estimates, strict=True):
            if name in result.scored:
                yield Parameter(part, term, "direction" if directions else "coefficient", value, estimate, *ends(name))


def estimands_of(result: Result) -> Iterator[Parameter]:
    truth = result.entry.truth.estimands
    for name in dict.fromkeys(column.partition(":")[0] for column in result.scored if ":" in column):
        fields = result.scored.reindex(columns=[f"{name}:{field}" for field in FIELDS]).to_numpy(dtype=float).T
        estimate, se, lower, upper, p = fields
        yield Parameter(
            "", name, "estimand", truth.get(name, np.nan), estimate, se, lower, upper, p, result.entry.alpha
        )


def construction(result: Result, each: Parameter) -> str:
    """Intervals that no step of the run made are the method's own."""
    return (result.construction or "model") if len(present(each.width())) else ""


def parameters(results: Sequence[Result]) -> pd.DataFrame:
    """parameters.csv. `replicates` and `with_interval` count the fits that have an estimate, and an interval."""
    return _frame(results, parameters_of, ["part", "term"], [])


def estimands(results: Sequence[Result]) -> pd.DataFrame:
    """estimands.csv. `with_p` and `infinite` count the fits that have a p-value, and an infinite estimate."""
    return _frame(results, estimands_of, ["estimand"], [*_with_errors("rejection"), "with_p", "infinite"])


def _with_errors(*names: str) -> list[str]:
    return [name + ending for name in names for ending in ("", "_se")]


def _frame(
    results: Sequence[Result], listed: Callable[[Result], Iterable[Parameter]], first: list[str], last: list[str]
) -> pd.DataFrame:
    rows = [
        {
            **result.entry.labels,
            **each.names(),
            **dict(zip(_with_errors(*STATISTICS), np.ravel([*each.statistics().values()]), strict=True)),
            "truth": each.truth,
            "compared": each.compared,
            "replicates": len(present(each.estimate)),
            "with_interval": len(present(each.width())),
            "construction": construction(result, each),
            "outliers": len(outliers(each.estimate)),
            "with_p": len(present(each.p)),
            "infinite": each.infinite(),
        }
        for result in results
        for each in listed(result)
    ]
    columns = ["truth", *_with_errors(*_FIRST), "compared", "replicates", "with_interval", "construction"]
    columns += [*_with_errors("mse", "median"), "outliers"]
    return pd.DataFrame(rows, columns=[*label_columns(results), *first, *columns, *last])
