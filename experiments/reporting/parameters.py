"""Each coefficient's bias, spread and coverage, as Morris, White and Crowther (2019) define them and their errors."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from msic.arrays import Floats

from ..simulation.scenarios.truth import INTERCEPT, compares_directions
from .results import Result, label_columns
from .statistics import Estimate, mean, present

STATISTICS = ("mean", "bias", "sd", "rmse", "model_sd", "coverage", "width")


class Parameter(NamedTuple):
    """One coefficient of one method in one cell. The arrays are by replicate, and NaN where a fit has no value."""

    part: str
    term: str
    compared: str  # "coefficient", or "direction" for a coordinate at unit norm
    truth: float
    estimate: Floats
    se: Floats
    lower: Floats
    upper: Floats

    def covered(self) -> Floats:
        known = ~np.isnan(self.lower + self.upper + self.truth)
        return np.where(known, (self.lower <= self.truth) & (self.truth <= self.upper), np.nan)

    def statistics(self) -> dict[str, Estimate]:
        x, covered = present(self.estimate), present(self.covered())
        sd = x.std(ddof=1) if len(x) > 1 else np.nan
        share = covered.mean() if len(covered) else np.nan
        return {
            "mean": mean(x),
            "bias": mean(x - self.truth),
            "sd": Estimate(sd, sd / np.sqrt(2 * max(len(x) - 1, 1))),
            "rmse": _root(mean((x - self.truth) ** 2)),
            "model_sd": _root(mean(self.se**2)),
            "coverage": Estimate(share, np.sqrt(share * (1 - share) / max(len(covered), 1))),
            "width": mean(self.upper - self.lower),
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

    truth, logistic = result.arm.truth, result.column("intercept").notna().any()
    if logistic:
        intercept = truth["incidence"].get(INTERCEPT, np.nan)
        yield Parameter("incidence", INTERCEPT, "coefficient", intercept, values("intercept")[0], *ends("intercept"))
    for part, letter in (("incidence", "gamma"), ("latency", "beta")):
        terms = result.arm.terms[part]
        names = [f"{letter}_{k}" for k in range(1, len(terms) + 1)]
        estimates, true = values(*names), np.array([truth[part].get(term, np.nan) for term in terms])
        if directions := part == "incidence" and compares_directions(truth, logistic):
            with np.errstate(invalid="ignore"):  # zeros have no direction
                estimates, true = (each / np.linalg.norm(each, axis=0) for each in (estimates, true))
        for term, name, value, estimate in zip(terms, names, true, estimates, strict=True):
            if name in result.scored:
                yield Parameter(part, term, "direction" if directions else "coefficient", value, estimate, *ends(name))


def parameters(results: Sequence[Result]) -> pd.DataFrame:
    """parameters.csv. `replicates` and `with_interval` count the fits that have an estimate, and an interval."""
    labels, rows = label_columns(results), []
    for result in results:
        for each in parameters_of(result):
            numbers = [number for estimate in each.statistics().values() for number in estimate]
            counts = len(present(each.estimate)), len(present(each.upper - each.lower))
            rows.append(
                [
                    *map(result.arm.labels.get, labels),
                    each.part,
                    each.term,
                    each.truth,
                    *numbers,
                    each.compared,
                    *counts,
                    result.construction if counts[1] else "",
                ]
            )
    statistics = [name + ending for name in STATISTICS for ending in ("", "_se")]
    return pd.DataFrame(
        rows,
        columns=[
            *labels,
            "part",
            "term",
            "truth",
            *statistics,
            "compared",
            "replicates",
            "with_interval",
            "construction",
        ],
    )
