"""A scenario's covariates: scipy distributions, joined by a Gaussian copula."""

import json
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

from msic import checks
from msic.arrays import Floats
from msic.errors import InputError

from ..keys import as_list, section
from .derived import Derived, is_derived
from .distributions import draws, is_discrete, quantiles, scipy_law
from .terms import OUTCOMES, Columns, Terms

TAIL = float(ndtr(-3))  # a default grid spans the quantiles of three standard deviations
POINTS = 101
MAX_COVARIATES = 10_000
QUANTILES = 4096  # of a law, in a mean over the population
POPULATION_ROWS, POPULATION_VALUES = 2**15, 20_000_000
MAX_BLOCK = 2000  # its correlation matrix is factorised
Correlated = tuple[list[str], Floats]  # covariates that are correlated, and the Cholesky factor of their matrix


@dataclass(frozen=True)
class CovariateLaws:
    levels: dict[str, list[str]] = field(default_factory=dict)  # of every covariate, in order. A number has none
    distributions: dict[str, Any] = field(default_factory=dict)  # of those that have a fixed law of scipy's
    derived: dict[str, Derived] = field(default_factory=dict)  # the others, which are drawn after those
    axes: dict[str, Floats] = field(default_factory=dict)  # the values on the MSE grid, of those with a fixed law
    families: dict[str, list[str]] = field(default_factory=dict)  # x with `count: 3` stands for x1, x2 and x3
    blocks: list[Correlated] = field(default_factory=list)
    balanced: set[str] = field(default_factory=set)  # each value of these has a fixed share of the rows
    hidden: set[str] = field(default_factory=set)

    @classmethod
    def build(cls, spec: Any, correlation: Any, path: str) -> Self:
        entries = section(spec, f"{path}.covariates")
        checks.whole(len(entries), f"The number of {path}.covariates", 0, MAX_COVARIATES)
        built = cls()
        for name, entry in entries.items():
            built._add(name, entry, f"{path}.covariates", entries)
        for block in as_list(correlation, f"{path}.correlation", may_be_empty=True):
            built._correlate(block, f"{path}.correlation")
        return built

    @cached_property
    def reference(self) -> Columns:
        """Rows that no seed changes, from which a formula learns its state."""
        return self.draw(np.random.default_rng(0), 2000)

    def terms(self, chosen: Any, path: str) -> Terms:
        numeric = [name for name, levels in self.levels.items() if not levels]
        return Terms(self.expanded(chosen, path), path, numeric, lambda: self.reference, self.levels)

    def expanded(self, chosen: Any, path: str) -> list[Any]:
        """A list of names or terms, with x replaced by x1, x2 and so on where it has a `count`."""
        entries = as_list(chosen, path, may_be_empty=True)
        return [each for entry in entries for each in self.families.get(str(entry), [entry])]

    def draw(self, rng: np.random.Generator | np.random.RandomState, n: int) -> dict[str, Any]:
        correlated = {name for names, _ in self.blocks for name in names}
        values = {
            name: rng.permutation(_evenly(law, n)) if name in self.balanced else draws(law, rng, n)
            for name, law in self.distributions.items()
            if name not in correlated
        }
        for names, cholesky in self.blocks:
            uniform = ndtr(rng.standard_normal((n, len(names))) @ cholesky.T)
            values |= {name: quantiles(self.distributions[name], u) for name, u in zip(names, uniform.T, strict=True)}
        values = {name: each.astype(float) for name, each in values.items()}
        for name, each in self.derived.items():
            values[name] = each.draw(rng, n, values)
        return {name: values[name] for name in self.levels}

    def population(self, wanted: Collection[str]) -> dict[str, Any]:
        """Rows that fill the law of some covariates evenly, so that a mean over them is nearly the population's."""
        wanted = list(dict.fromkeys(wanted))
        for name in wanted:  # grows by the covariates that formulas need
            wanted += [
                each for each in dict.fromkeys(getattr(self.derived.get(name), "needs", ())) if each not in wanted
            ]
        if not wanted:
            return {"": np.zeros(1)}
        blocks = [(names, cholesky) for names, cholesky in self.blocks if set(names) & set(wanted)]
        names = list(dict.fromkeys([*wanted, *(name for block, _ in blocks for name in block)]))
        rows = min(POPULATION_ROWS, POPULATION_VALUES // len(names))
        uniform = dict(zip(names, qmc.Sobol(len(names), seed=0).random_base2(int(np.log2(rows))).T, strict=True))
        for block, cholesky in blocks:
            normal = ndtri(np.clip([uniform[name] for name in block], 1e-12, 1))
            uniform |= zip(block, ndtr(cholesky @ normal), strict=True)
        fixed = {name: self.distributions[name] for name in wanted if name in self.distributions}
        tables = {law: _evenly(law, QUANTILES) for law in set(fixed.values())}
        values = {
            name: tables[law].take((uniform[name] * QUANTILES).astype(int), mode="clip") for name, law in fixed.items()
        }
        for name, each in self.derived.items():
            if name in wanted:
                values[name] = each.at(uniform[name], values)
        return values

    def _add(self, name: Any, spec: Any, path: str, everything: Collection[str]) -> None:
        if not isinstance(name, str) or name in OUTCOMES:
            raise InputError(f"{path}: {name!r} cannot be a covariate's name.")
        options, here = section(spec, f"{path}.{name}", ["distribution"]), f"{path}.{name}"
        if (count := options.pop("count", None)) is not None:
            count = checks.whole(count, f"{here}.count", 1, MAX_COVARIATES - len(self.levels))
            self.families[name] = [f"{name}{k}" for k in range(1, count + 1)]
        members = self.families.get(name, [name])
        if twice := self.levels.keys() & members:
            raise InputError(f"{path} has two covariates called {min(twice)}.")
        if checks.flag(options.pop("hidden", False), f"{here}.hidden"):
            self.hidden.update(members)
        if is_derived(options):
            derived = Derived(options, here, self.levels, everything)
            if derived.per and not self._is_discrete(derived.per):
                raise InputError(f"{here}.per needs a factor or a discrete covariate, and {derived.per} is continuous.")
            self.derived.update(dict.fromkeys(members, derived))
            self.levels.update(dict.fromkeys(members, derived.levels))
        else:
            self._add_fixed(members, options, here)

    def _add_fixed(self, members: list[str], options: dict[str, Any], path: str) -> None:
        grid, balanced = options.pop("grid", None), checks.flag(options.pop("balanced", False), f"{path}.balanced")
        law = scipy_law(options, path)
        if balanced and not is_discrete(law):
            raise InputError(f"{path}.balanced needs a discrete law, such as bernoulli or randint.")
        self.balanced.update(members if balanced else ())
        axis = _default_axis(law) if grid is None else _axis(grid, f"{path}.grid")
        for member in members:
            self.levels[member], self.distributions[member], self.axes[member] = [], law, axis

    def _is_discrete(self, name: str) -> bool:
        return self.derived[name].is_discrete if name in self.derived else is_discrete(self.distributions[name])

    def _correlate(self, spec: Any, path: str) -> None:
        options = section(spec, path, ["covariates"], ["rho", "matrix", "structure", "block_size"])
        where = f"{path}.covariates"
        names = [checks.choice(name, where, self.levels) for name in self.expanded(options["covariates"], where)]
        if both := self.derived.keys() & names:
            raise InputError(
                f"{where}: {min(both)} is a factor, or has a formula or `per`, so it cannot be correlated."
            )
        taken = [*names, *(name for block, _ in self.blocks for name in block)]
        if len(set(taken)) < len(taken):
            raise InputError(f"{where} names a covariate twice.")
        if both := self.balanced & set(names):
            raise InputError(f"{where}: {min(both)} is balanced, so it cannot be correlated too.")
        size = checks.whole(options.get("block_size", len(names)), f"The size of a block of {path}", 1, MAX_BLOCK)
        if len(names) % size:
            raise InputError(f"{path}.block_size: {len(names)} covariates do not divide into blocks of {size}.")
        cholesky: Any = np.linalg.cholesky(_correlation_matrix(options, size, path))
        self.blocks.extend((names[k : k + size], cholesky) for k in range(0, len(names), size))


@lru_cache(maxsize=16)  # every sample of a cell shuffles the same values
def _evenly(law: Any, count: int) -> Floats:
    values = quantiles(law, (np.arange(count) + 0.5) / count)
    values.flags.writeable = False
    return values


def _default_axis(law: Any) -> Floats:
    ends = np.where(np.isfinite(law.support()), law.support(), quantiles(law, [TAIL, 1 - TAIL]))
    axis = np.linspace(ends[0], ends[1], POINTS)
    return np.unique(np.rint(axis - ends[0])) + ends[0] if is_discrete(law) else axis


def _axis(spec: Any, path: str) -> Floats:
    if isinstance(spec, list):
        return np.unique([checks.number(value, path) for value in as_list(spec, path)])
    grid = section(spec, path, ["start", "stop", "points"], [])
    start = checks.number(grid["start"], f"{path}.start")
    stop = checks.number(grid["stop"], f"{path}.stop", start)
    return np.linspace(start, stop, checks.whole(grid["points"], f"{path}.points", 1, 100_000))


def _correlation_matrix(options: dict[str, Any], size: int, path: str) -> Floats:
    if ("rho" in options) == ("matrix" in options) or {"matrix", "structure"} <= set(options):
        raise InputError(f"{path} needs either rho, with an optional structure, or matrix.")
    if "rho" in options:
        structure = checks.choice(options.get("structure", "equal"), f"{path}.structure", ("equal", "ar1"))
        lag = np.abs(np.subtract.outer(np.arange(size), np.arange(size)))
        matrix: Any = checks.number(options["rho"], f"{path}.rho", -1, 1) ** (lag if structure == "ar1" else lag > 0)
    else:
        try:  # a large matrix comes as JSON text, which Hydra passes on as one value
            rows = json.loads(options["matrix"]) if isinstance(options["matrix"], str) else options["matrix"]
            matrix = np.array(rows, dtype=float).reshape(len(rows), -1)
        except (TypeError, ValueError):
            matrix = np.empty(0)
        if matrix.shape != (size, size) or not np.isfinite(matrix).all():
            raise InputError(f"{path}.matrix must be {size} by {size} numbers, like {path}.covariates.")
    if (matrix != matrix.T).any() or (matrix.diagonal() != 1).any() or np.linalg.eigvalsh(matrix)[0] < 1e-10:
        raise InputError(f"{path} must be symmetric and positive definite, with ones on its diagonal.")
    return matrix
