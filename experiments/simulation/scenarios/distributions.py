"""Distributions by their names in scipy.stats, which takes a second to import and is spared where it can be."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from msic import checks
from msic.arrays import Floats
from msic.errors import InputError

from ..keys import section


class Plain(NamedTuple):
    """A normal, uniform or Bernoulli law, with scipy's methods and scipy's random numbers."""

    name: str
    loc: float = 0.0
    scale: float = 1.0
    p: float = 0.5

    def rvs(self, size: int, random_state: np.random.Generator) -> Any:
        if self.name == "bernoulli":
            return random_state.binomial(1, self.p, size) + self.loc
        draws = random_state.random(size) if self.name == "uniform" else random_state.standard_normal(size)
        return draws * self.scale + self.loc

    def ppf(self, q: Any) -> Floats:
        q = np.asarray(q)
        standard = q > 1 - self.p if self.name == "bernoulli" else q if self.name == "uniform" else ndtri(q)
        return standard * self.scale + self.loc

    def support(self) -> tuple[float, float]:
        return (self.loc, self.loc + self.scale) if self.name in ("bernoulli", "uniform") else (-np.inf, np.inf)


def covariate_law(spec: dict[str, Any], path: str) -> Any:
    name, options = spec["distribution"], {key: value for key, value in spec.items() if key != "distribution"}
    if all(type(value) in (int, float) and np.isfinite(value) for value in options.values()):
        if name in ("norm", "normal", "uniform") and set(options) <= {"loc", "scale"} and options.get("scale", 1) > 0:
            return Plain(name, **options)
        if name == "bernoulli" and set(options) == {"p"} and 0 < options["p"] < 1:
            return Plain(name, **options)
    return scipy_law(spec, path)  # which also explains any mistake


def is_discrete(law: Any) -> bool:
    return law.name == "bernoulli" if isinstance(law, Plain) else hasattr(law.dist, "pmf")


@cache
def families() -> dict[str, Any]:
    from scipy import stats

    laws = {
        name: each for name, each in vars(stats).items() if isinstance(each, stats.rv_continuous | stats.rv_discrete)
    }
    return laws | {"normal": stats.norm}


def scipy_law(spec: dict[str, Any], path: str) -> Any:
    """A frozen distribution, from its name and its parameters."""
    options = dict(spec)
    family = families()[checks.choice(options.pop("distribution"), f"{path}.distribution", families())]
    shapes = (family.shapes or "").replace(",", " ").split()
    section(options, path, shapes, ["loc"] if hasattr(family, "pmf") else ["loc", "scale"])
    law = family(**{key: checks.number(value, f"{path}.{key}") for key, value in options.items()})
    with np.errstate(all="ignore"):
        low, high = law.support()
        if not low < high or law.var() == 0:
            raise InputError(f"{path}: {options} is not valid for {family.name}, or leaves nothing random.")
    return law
