"""What a run has numbers about, and each number as one value per replicate.

Bias, coverage and the rest are as Morris, White and Crowther (2019) define them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from msic.arrays import Floats, Ints

from ..running.entry import Entry
from ..simulation.replicates.records import SHARES, is_measure
from ..simulation.scenarios.truth import INTERCEPT, LOGIT
from .statistics import MEAN, MEDIAN, RATE, ROOT_MEAN, SD, VARIANCE, Estimate, Summary, tamed

MEASURE = "measure."  # begins the full name of every target that is not an estimand or a coefficient
RATES = ("coverage", "rejection")
LEVEL = 0.95  # of every interval


class Series(NamedTuple):
    """One number of one entry, before it is reduced. It has only the replicates with a value."""

    replicates: Ints
    values: Floats
    summary: Summary
    stream: tuple[object, ...]  # equal where replicates with one number were drawn from the same random numbers

    def estimate(self) -> Estimate:
        return self.summary.estimate(self.values)


@dataclass(frozen=True, eq=False)
class Target:
    """A measure, an estimand or a coefficient, of one entry. The arrays are by replicate, with NaN for no value."""

    part: str  # "incidence" or "latency" for a coefficient, and else empty
    term: str
    compared: str  # "measure", "estimand", "coefficient", or "direction" for a coordinate at unit norm
    replicates: Ints
    stream: tuple[object, ...]
    estimate: Floats
    truth: float = np.nan
    fields: Mapping[str, Floats] = field(default_factory=dict)  # those of se, lower, upper and p that it has
    alpha: float = np.nan

    @property
    def name(self) -> str:
        return MEASURE + self.term if self.compared == "measure" else ".".join(filter(None, (self.part, self.term)))

    def names(self) -> dict[str, str]:
        """As parameters.csv or estimands.csv names it."""
        return {"part": self.part, "term": self.term} if self.part else {"estimand": self.term}

    def get(self, name: str) -> Floats:
        return self.fields[name] if name in self.fields else np.full(len(self.estimate), np.nan)

    def error(self) -> Floats:
        return self.estimate - self.truth

    def covered(self) -> Floats:
        lower, upper = self.get("lower"), self.get("upper")
        known = ~(np.isnan(lower) | np.isnan(upper) | np.isnan(self.truth))
        return np.where(known, (lower <= self.truth) & (self.truth <= upper), np.nan)

    def width(self) -> Floats:
        """An interval from infinity to infinity counts as infinitely wide, and not as missing."""
        lower, upper = self.get("lower"), self.get("upper")
        with np.errstate(invalid="ignore"):
            return np.where(np.isinf(lower) & np.isinf(upper), np.inf, upper - lower)

    def rejected(self) -> Floats:
        return np.where(np.isnan(p := self.get("p")), np.nan, p <= self.alpha)

    def infinite(self) -> int:
        return int(np.isinf(self.estimate).sum())

    def tamed(self) -> Self:
        """Without the few wildest estimates, standard errors and intervals."""
        upper = np.where(np.isnan(tamed(self.width())), np.nan, self.get("upper"))
        fields = {**self.fields, "se": tamed(self.get("se")), "upper": upper}
        return replace(self, estimate=tamed(self.estimate), fields=fields)

    def series(self, statistic: str) -> Series:
        by_replicate, summary = STATISTICS[statistic]
        values = by_replicate(self)
        known = ~np.isnan(values)
        return Series(self.replicates[known], values[known], summary, self.stream)

    def statistic(self, name: str) -> Estimate:
        return self.estimates[name][0] if name in self.estimates else Estimate(np.nan, np.nan)

    @cached_property
    def estimates(self) -> dict[str, tuple[Estimate, int]]:
        """Each statistic that exists, with the number of replicates that it is from."""
        wanted = list(STATISTICS)[:4] if self.compared == "measure" else STATISTICS
        found = {name: self.series(name) for name in wanted}
        return {name: (each.estimate(), len(each.values)) for name, each in found.items() if len(each.values)}


STATISTICS = {  # each replicate's value, and how those are reduced. A measure has only the first four
    "mean": (lambda target: target.estimate, MEAN),
    "sd": (lambda target: target.estimate, SD),
    "var": (lambda target: target.estimate, VARIANCE),
    "median": (lambda target: target.estimate, MEDIAN),
    "bias": (Target.error, MEAN),
    "relative_bias": (lambda target: target.error() / (target.truth or np.nan), MEAN),
    "mse": (lambda target: target.error() ** 2, MEAN),
    "rmse": (lambda target: target.error() ** 2, ROOT_MEAN),
    "model_sd": (lambda target: target.get("se") ** 2, ROOT_MEAN),
    "coverage": (Target.covered, RATE),
    "width": (Target.width, MEAN),
    "rejection": (Target.rejected, RATE),
}


def targets_of(entry: Entry, replicates: Ints, columns: Mapping[str, Floats]) -> Iterator[Target]:
    """From an entry's columns of numbers: its measures, its estimands and then its coefficients."""

    def fields(prefix: str) -> dict[str, Floats]:
        return {key: columns[prefix + key] for key in ("se", "lower", "upper", "p") if prefix + key in columns}

    def target(part: str, term: str, compared: str, values: Floats, truth: float = np.nan, prefix: str = "") -> Target:
        own = fields(prefix) if prefix else {}
        return Target(part, term, compared, replicates, entry.stream, values, truth, own, entry.alpha)

    truth, missing = entry.truth, np.full(len(replicates), np.nan)
    for name in (*filter(is_measure, columns), *SHARES, "seconds", "failed", "not_converged"):
        if name in columns and not np.isnan(columns[name]).all():
            yield target("", name, "measure", columns[name])
    for name in dict.fromkeys(column.partition(":")[0] for column in columns if ":" in column):
        estimate = columns.get(f"{name}:estimate", missing)
        yield target("", name, "estimand", estimate, truth.estimands.get(name, np.nan), f"{name}:")
    if logistic := "intercept" in columns:
        intercept = truth.incidence.get(INTERCEPT, np.nan) if truth.scale == LOGIT else np.nan
        yield target("incidence", INTERCEPT, "coefficient", columns["intercept"], intercept, "intercept_")
    for part, letter in (("incidence", "gamma"), ("latency", "beta")):
        if f"{letter}_1" not in columns:
            continue
        names = {term: f"{letter}_{k}" for k, term in enumerate(entry.terms[part], 1)}
        estimates = np.array([columns.get(name, missing) for name in names.values()])
        true = np.array([truth.of_part(part).get(term, np.nan) for term in names])
        compared = "direction" if part == "incidence" and truth.compares_directions(logistic) else "coefficient"
        if compared == "direction":
            with np.errstate(invalid="ignore"):  # zeros have no direction
                estimates, true = (each / np.linalg.norm(each, axis=0) for each in (estimates, true))
        for (term, name), value, estimate in zip(names.items(), true, estimates, strict=True):
            yield target(part, term, compared, estimate, value, f"{name}_")
