"""The true values of estimands, computed from a population so that they follow any change to it."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.integrate import quad

from msic import checks
from msic.arrays import Floats
from msic.errors import InputError
from msic.estimation import mixture

from ..keys import as_list, section, tidied
from .groups import GROUP
from .population import Population, selected
from .terms import Columns

QUANTITIES = ("cure_fraction", "survival", "restricted_mean", "median", "mean")
Curve = Callable[[float], float]


def cure_fraction(population: Population, rows: Columns | None = None) -> float:
    groups = list(population.groups.values())
    if len(groups) == 1 and groups[0].cure.constant is not None and not groups[0].latency.baseline.levels_off:
        return groups[0].cure.constant
    if rows is None:
        of_cure = (g.covariates if g.latency.baseline.levels_off else g.cure.x.terms.covariates for g in groups)
        rows = _rows(population, [name for names in of_cure for name in names])
    p = [group.uncured_probability(own) for group, _, own in population.by_group(rows)]
    return float(1 - np.concatenate(p).mean())


def survival(population: Population, rows: Columns, uncured: bool = False) -> Curve:
    """Averaged over the rows. That of the uncured leaves out background deaths."""
    parts = []
    for group, _, own in population.by_group(rows):
        # Rows that the model cannot tell apart count once, with their number as a weight.
        indices = np.column_stack([group.cure.x.at(own), group.latency.z.at(own)])
        _, first, counts = np.unique(indices, axis=0, return_index=True, return_counts=True)
        distinct = selected(own, first)
        parts.append((counts * group.uncured_probability(distinct), counts.sum(), group.uncured_survival(distinct)))
    share, total = sum(weights.sum() for weights, _, _ in parts), sum(count for _, count, _ in parts)

    def at(t: float) -> float:
        of_uncured = sum(float(curve(np.array([t]))[0] @ weights) for weights, _, curve in parts) / share
        if uncured:
            return of_uncured
        with np.errstate(divide="ignore", over="ignore"):
            others = np.exp(-population.background.hazard(np.array([t])))[0] if population.background else 1.0
        return float(mixture.survival(share / total, of_uncured) * others)

    return at


def curves_by_group(population: Population, points: int = 100) -> tuple[Floats, dict[str, Floats]]:
    """Up to the time by which nearly all of the uncured have had their event."""
    rows = _rows(population, [name for group in population.groups.values() for name in group.covariates])
    rows = selected(rows, np.arange(min(len(rows[next(iter(rows))]), 4096)))  # enough for a picture
    times = np.linspace(0, 1.2 * _quantile(survival(population, rows, uncured=True), 0.02), points)
    curves = {
        name: survival(population, selected(rows, rows[GROUP] == name) if name else rows) for name in population.groups
    }
    return times, {name: np.array([curve(t) for t in times]) for name, curve in curves.items()}


class Quantity:
    """An entry of `estimands` that is a mapping."""

    def __init__(self, written: Mapping[str, Any], path: str, population: Population) -> None:
        spec = section(tidied(written), path, ["quantity"], ["horizon", "uncured", "contrast"])
        self._population, self._name = population, checks.choice(spec["quantity"], f"{path}.quantity", QUANTITIES)
        self._uncured = checks.flag(spec.get("uncured", False), f"{path}.uncured")
        if ("horizon" in spec) != (self._name in ("survival", "restricted_mean")):
            raise InputError(f"{path}: survival and restricted_mean need a horizon, and no other quantity takes one.")
        if self._uncured and self._name == "cure_fraction":
            raise InputError(f"{path}: the uncured have no cure_fraction, so leave out uncured.")
        self._horizon = checks.positive(spec["horizon"], f"{path}.horizon") if "horizon" in spec else np.inf
        self._contrast = self._parsed_contrast(written["contrast"], f"{path}.contrast") if "contrast" in spec else None

    def _parsed_contrast(self, spec: Any, path: str) -> tuple[str, list[Any]]:
        levels = self._population.covariates.levels
        contrast = section(spec, path, [], levels)
        name = next(iter(contrast), "")
        values = as_list(contrast.get(name), path, may_be_empty=True)
        if len(contrast) != 1 or len(values) != 2:
            raise InputError(f"{path} takes one covariate and two of its values, as in {{group: [control, treated]}}.")
        if levels[name]:
            return name, [checks.choice(str(each), f"{path}.{name}", levels[name]) for each in values]
        return name, [checks.number(tidied(each), f"{path}.{name}") for each in values]

    def value(self) -> float:
        """Infinite or NaN if the quantity is infinite, as the mean is where some never have an event."""
        names = [name for group in self._population.groups.values() for name in group.covariates]
        if self._contrast is None:
            return self._of(_rows(self._population, names))
        name, values = self._contrast
        rows, found = _rows(self._population, [*names, name]), []
        for value in values:
            column = rows[name].copy() if isinstance(value, str) else np.empty(len(rows[name]))
            column[:] = value
            found.append(self._of({**rows, name: column}))
        return found[1] - found[0]

    def _of(self, rows: Columns) -> float:
        if self._name == "cure_fraction":
            return cure_fraction(self._population, rows)
        curve = survival(self._population, rows, self._uncured)
        if self._name == "survival":
            return curve(self._horizon)
        return _quantile(curve, 0.5) if self._name == "median" else _area(curve, self._horizon)


def _rows(population: Population, covariates: list[str]) -> Columns:
    return population.covariates.population(covariates if "" in population.groups else [GROUP, *covariates])


def _quantile(curve: Curve, level: float) -> float:
    """The first time at which the curve is at the level or below, by bisection of log t."""
    low, high = -60.0, 60.0
    if curve(np.exp(high)) > level - 1e-9:
        return np.inf
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if curve(np.exp(middle)) > level else (low, middle)
    return float(np.exp(high))


def _area(curve: Curve, horizon: float) -> float:
    """Under the curve, in pieces that grow fourfold, so that no scale of time is missed."""
    floor = curve(np.exp(60.0))
    if horizon == np.inf and floor > 1e-12:
        return np.inf
    start, area = 0.0, 0.0
    end = min(_quantile(curve, (1 + floor) / 2), horizon) / 64
    for _ in range(80):
        piece = quad(curve, start, min(end, horizon), epsabs=1e-7 * area, epsrel=1e-6, limit=100, full_output=1)[0]
        area, start, end = area + piece, end, 4 * end
        if start >= horizon or piece < 1e-7 * area:
            return area
    return np.inf  # the tail is too heavy for a mean
