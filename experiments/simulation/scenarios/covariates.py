"""A scenario's covariates: scipy distributions, joined by a Gaussian copula."""

import json
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

from msic import checks
from msic.arrays import Floats
from msic.errors import InputError

from ..keys import as_list, section
from .distributions import draws, is_discrete, quantiles, scipy_law
from .terms import OUTCOMES

TAIL = float(ndtr(-3))  # a default grid spans the quantiles of three standard deviations
POINTS = 101
MAX_COVARIATES = 10_000
QUANTILES = 4096  # of a law, in a mean over the population
POPULATION_ROWS, POPULATION_VALUES = 2**15, 20_000_000
MAX_BLOCK = 2000  # its correlation matrix is factorised
Correlated = tuple[list[str], Floats]  # covariates that are correlated, and the Cholesky factor of their matrix


@dataclass(frozen=True)
class CovariateLaws:
    distributions: dict[str, Any]
    axes: dict[str, Floats]  # each covariate's values on the MSE grid
    groups: dict[str, list[str]]  # an entry with `count: 3`, such as x, stands for x1, x2 and x3
    blocks: list[Correlated]
    balanced: set[str]  # each value of these has a fixed share of the rows

    @classmethod
    def build(cls, spec: Any, correlation: Any, path: str) -> Self:
        entries = section(spec, f"{path}.covariates")
        checks.whole(len(entries), f"The number of {path}.covariates", 0, MAX_COVARIATES)
        built = cls({}, {}, {}, [], set())
        for name, entry in entries.items():
            built._add(name, entry, f"{path}.covariates")
        for block in as_list(correlation, f"{path}.correlation", may_be_empty=True):
            built._correlate(block, f"{path}.correlation")
        return built

    def expanded(self, chosen: Any, path: str) -> list[Any]:
        """A list of names or terms, with each group replaced by its members."""
        entries = as_list(chosen, path, may_be_empty=True)
        return [each for entry in entries for each in self.groups.get(str(entry), [entry])]

    def draw(self, rng: np.random.Generator | np.random.RandomState, n: int) -> dict[str, Floats]:
        correlated = {name for names, _ in self.blocks for name in names}
        values = {
            name: rng.permutation(_evenly(law, n)) if name in self.balanced else draws(law, rng, n)
            for name, law in self.distributions.items()
            if name not in correlated
        }
        for names, cholesky in self.blocks:
            uniform = ndtr(rng.standard_normal((n, len(names))) @ cholesky.T)
            values |= {name: quantiles(self.distributions[name], u) for name, u in zip(names, uniform.T, strict=True)}
        return {name: values[name].astype(float) for name in self.distributions}

    def population(self, wanted: Collection[str]) -> dict[str, Floats]:
        """Rows that fill the law of some covariates evenly, so that a mean over them is nearly the population's."""
        blocks = [(names, cholesky) for names, cholesky in self.blocks if set(names) & set(wanted)]
        names = list(dict.fromkeys([*wanted, *(name for block, _ in blocks for name in block)]))
        rows = min(POPULATION_ROWS, POPULATION_VALUES // len(names))
        uniform = dict(zip(names, qmc.Sobol(len(names), seed=0).random_base2(int(np.log2(rows))).T, strict=True))
        for block, cholesky in blocks:
            normal = ndtri(np.clip([uniform[name] for name in block], 1e-12, 1))
            uniform |= zip(block, ndtr(cholesky @ normal), strict=True)
        tables = {law: _evenly(law, QUANTILES) for law in {self.distributions[name] for name in wanted}}
        return {
            name: tables[self.distributions[name]].take((uniform[name] * QUANTILES).astype(int), mode="clip")
            for name in wanted
        }

    def _add(self, name: Any, spec: Any, path: str) -> None:
        if not isinstance(name, str) or name in OUTCOMES:
            raise InputError(f"{path}: {name!r} cannot be a covariate's name.")
        options = section(spec, f"{path}.{name}", ["distribution"])
        count, grid = options.pop("count", None), options.pop("grid", None)
        if count is not None:
            count = checks.whole(count, f"{path}.{name}.count", 1, MAX_COVARIATES - len(self.axes))
            self.groups[name] = [f"{name}{k}" for k in range(1, count + 1)]
        balanced = checks.flag(options.pop("balanced", False), f"{path}.{name}.balanced")
        law = scipy_law(options, f"{path}.{name}")
        if balanced and not is_discrete(law):
            raise InputError(f"{path}.{name}.balanced needs a discrete law, such as bernoulli or randint.")
        self.balanced.update(self.groups.get(name, [name]) if balanced else ())
        axis = _default_axis(law) if grid is None else _axis(grid, f"{path}.{name}.grid")
        for member in self.groups.get(name, [name]):
            if member in self.axes:
                raise InputError(f"{path} has two covariates called {member}.")
            self.distributions[member], self.axes[member] = law, axis

    def _correlate(self, spec: Any, path: str) -> None:
        options = section(spec, path, ["covariates"], ["rho", "matrix", "structure", "block_size"])
        where = f"{path}.covariates"
        names = [checks.choice(name, where, self.axes) for name in self.expanded(options["covariates"], where)]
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


def _evenly(law: Any, count: int) -> Floats:
    return quantiles(law, (np.arange(count) + 0.5) / count)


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
