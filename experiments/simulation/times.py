"""Event and censoring times."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from scipy.special import ndtri_exp

from msic import checks
from msic.arrays import Floats

from .keys import check_arguments, section

# A baseline is the inverse of its cumulative hazard H.


def weibull(hazard: Floats, rate: float, shape: float) -> Floats:
    """H(t) = rate * t**shape."""
    return (hazard / rate) ** (1 / shape)


def exponential(hazard: Floats, rate: float) -> Floats:
    """H(t) = rate * t."""
    return hazard / rate


def gompertz(hazard: Floats, rate: float, shape: float) -> Floats:
    """H(t) = rate / shape * (exp(shape * t) - 1)."""
    return np.log1p(hazard * shape / rate) / shape


def lognormal(hazard: Floats, mu: float, sigma: float) -> Floats:
    """log T is normal with mean mu and standard deviation sigma."""
    return np.exp(mu - sigma * ndtri_exp(-hazard))


def loglogistic(hazard: Floats, scale: float, shape: float) -> Floats:
    """H(t) = log(1 + (t / scale)**shape)."""
    return scale * np.expm1(hazard) ** (1 / shape)


BASELINES: dict[str, Callable[..., Floats]] = {
    baseline.__name__: baseline for baseline in (weibull, exponential, gompertz, lognormal, loglogistic)
}


def build_baseline(spec: Any, path: str) -> Callable[[Floats], Floats]:
    options = section(spec, path, ["distribution"])
    inverse = BASELINES[checks.choice(options.pop("distribution"), f"{path}.distribution", BASELINES)]
    check_arguments(inverse, options, path, skip=1)
    for key, value in options.items():
        (checks.number if key == "mu" else checks.positive)(value, f"{path}.{key}")
    return partial(inverse, **options)


@dataclass(frozen=True)
class Censoring:
    """Random censoring with mean 1 / lambda_c, or none if that is 0, and then the end of follow-up."""

    uniform: bool
    end_of_follow_up: float

    @classmethod
    def build(cls, spec: Any, path: str) -> Self:
        options = section(spec, path, ["distribution"], ["end_of_follow_up"])
        name = checks.choice(options["distribution"], f"{path}.distribution", ("exponential", "uniform"))
        end = options.get("end_of_follow_up")
        return cls(name == "uniform", np.inf if end is None else checks.positive(end, f"{path}.end_of_follow_up"))

    def draw(self, rng: np.random.Generator, n: int, lambda_c: float) -> Floats:
        if lambda_c == 0:
            return np.full(n, self.end_of_follow_up)
        with_mean_one = rng.uniform(0, 2, n) if self.uniform else rng.standard_exponential(n)
        return np.minimum(with_mean_one / lambda_c, self.end_of_follow_up)
