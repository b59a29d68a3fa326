"""A scenario's covariates: scipy distributions, joined by a Gaussian copula."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import stats
from scipy.special import ndtr

from msic import checks
from msic.arrays import Floats
from msic.errors import InputError
from msic.inputs.validation import MAX_COLUMNS

from .keys import as_list, section

TAIL = float(ndtr(-3))  # a default grid spans the quantiles of three standard deviations
POINTS = 101


@dataclass(frozen=True)
class Covariates:
    names: list[str]
    distributions: list[Any]
    axes: list[Floats]  # each covariate's values on the MSE grid
    correlated: list[int]
    cholesky: Floats

    @classmethod
    def build(cls, spec: Any, correlation: Any, path: str) -> Self:
        entries = section(spec, f"{path}.covariates")
        checks.whole(len(entries), f"The number of {path}.covariates", 1, MAX_COLUMNS)
        for name in entries:
            if not isinstance(name, str) or name in ("time", "event"):
                raise InputError(f"{path}.covariates: {name!r} cannot be a covariate's name.")
        built = [_marginal(entry, f"{path}.covariates.{name}") for name, entry in entries.items()]
        copula = _copula(correlation, list(entries), f"{path}.correlation")
        return cls(list(entries), [each[0] for each in built], [each[1] for each in built], *copula)

    def draw(self, rng: np.random.Generator, n: int) -> Floats:
        values = np.empty((n, len(self.names)))
        for k, distribution in enumerate(self.distributions):
            if k not in self.correlated:
                values[:, k] = distribution.rvs(size=n, random_state=rng)
        if self.correlated:
            uniform = ndtr(rng.standard_normal((n, len(self.correlated))) @ self.cholesky.T)
            for k, quantiles in zip(self.correlated, uniform.T, strict=True):
                values[:, k] = self.distributions[k].ppf(quantiles)
        return values


def positions(chosen: Any, names: list[str], path: str, may_be_empty: bool = False) -> list[int]:
    """Where the chosen covariates stand among `names`."""
    found = [names.index(checks.choice(name, path, names)) for name in as_list(chosen, path, may_be_empty)]
    if len(set(found)) < len(found):
        raise InputError(f"{path} names a covariate twice.")
    return found


def _marginal(spec: Any, path: str) -> tuple[Any, Floats]:
    options = section(spec, path, ["distribution"])
    families = {
        name: each for name, each in vars(stats).items() if isinstance(each, stats.rv_continuous | stats.rv_discrete)
    }
    families["normal"] = stats.norm
    family = families[checks.choice(options.pop("distribution"), f"{path}.distribution", families)]
    discrete = isinstance(family, stats.rv_discrete)
    shapes = (family.shapes or "").replace(",", " ").split()
    section(options, path, shapes, ["grid", "loc"] if discrete else ["grid", "loc", "scale"])
    grid = options.pop("grid", None)
    distribution = family(**{key: checks.number(value, f"{path}.{key}") for key, value in options.items()})
    with np.errstate(all="ignore"):
        ends = np.where(np.isfinite(distribution.support()), distribution.support(), distribution.ppf([TAIL, 1 - TAIL]))
        if not ends[0] < ends[1] or distribution.var() == 0:
            raise InputError(f"{path}: {options} is not valid for {family.name}, or leaves nothing random.")
    if grid is not None:
        return distribution, _axis(grid, f"{path}.grid")
    axis = np.linspace(ends[0], ends[1], POINTS)
    return distribution, np.unique(np.rint(axis - ends[0])) + ends[0] if discrete else axis


def _axis(spec: Any, path: str) -> Floats:
    if isinstance(spec, list):
        return np.unique([checks.number(value, path) for value in as_list(spec, path)])
    grid = section(spec, path, ["start", "stop", "points"], [])
    start = checks.number(grid["start"], f"{path}.start")
    stop = checks.number(grid["stop"], f"{path}.stop", start)
    return np.linspace(start, stop, checks.whole(grid["points"], f"{path}.points", 1, 100_000))


def _copula(spec: Any, names: list[str], path: str) -> tuple[list[int], Floats]:
    if spec is None:
        return [], np.empty((0, 0))
    options = section(spec, path, ["covariates"], ["rho", "matrix"])
    chosen = positions(options["covariates"], names, f"{path}.covariates")
    size = len(chosen)
    if ("rho" in options) == ("matrix" in options):
        raise InputError(f"{path} needs either rho or matrix.")
    if "rho" in options:
        matrix = np.where(np.eye(size), 1.0, checks.number(options["rho"], f"{path}.rho", -1, 1))
    else:
        rows = [as_list(row, f"{path}.matrix") for row in as_list(options["matrix"], f"{path}.matrix")]
        if [len(row) for row in rows] != [size] * size:
            raise InputError(f"{path}.matrix must be {size} by {size}, like {path}.covariates.")
        matrix = np.array([[checks.number(value, f"{path}.matrix") for value in row] for row in rows])
    if (matrix != matrix.T).any() or (matrix.diagonal() != 1).any() or np.linalg.eigvalsh(matrix)[0] < 1e-10:
        raise InputError(f"{path} must be symmetric and positive definite, with ones on its diagonal.")
    return chosen, np.linalg.cholesky(matrix)
