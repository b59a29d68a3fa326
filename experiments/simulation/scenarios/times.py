"""Event and censoring times. A law is its cumulative hazard H, and a time is H's inverse at an exponential draw."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from msic import checks
from msic.arrays import Floats
from msic.errors import InputError

from ..keys import check_arguments, section
from .distributions import FAMILIES, scipy_law


class Law(NamedTuple):
    hazard: Callable[[Any], Floats]
    inverse: Callable[[Floats], Floats]


def weibull(rate: float, shape: float) -> Law:
    return Law(lambda t: rate * t**shape, lambda h: (h / rate) ** (1 / shape))


def exponential(rate: float) -> Law:
    return Law(lambda t: rate * t, lambda h: h / rate)


def gompertz(rate: float, shape: float) -> Law:
    return Law(lambda t: rate / shape * np.expm1(shape * t), lambda h: np.log1p(h * shape / rate) / shape)


def lognormal(mu: float, sigma: float) -> Law:
    return Law(lambda t: -log_ndtr((mu - np.log(t)) / sigma), lambda h: np.exp(mu - sigma * ndtri_exp(-h)))


def loglogistic(scale: float, shape: float) -> Law:
    return Law(lambda t: np.log1p((t / scale) ** shape), lambda h: scale * np.expm1(h) ** (1 / shape))


def uniform(high: float, low: float = 0.0) -> Law:
    if not 0 <= low < high:
        raise ValueError("low must be at least 0, and less than high")
    return Law(lambda t: -np.log(np.clip((high - t) / (high - low), 0, 1)), lambda h: low - (high - low) * np.expm1(-h))


LAWS: dict[str, Callable[..., Law]] = {
    law.__name__: law for law in (weibull, exponential, gompertz, lognormal, loglogistic, uniform)
}


def build_law(spec: dict[str, Any], path: str) -> Law:
    """One of LAWS, or any of scipy.stats. Where both have the name, the parameters' names tell which is meant."""
    options = dict(spec)
    name = str(options.pop("distribution"))
    if name not in LAWS or (name in ("gompertz", "uniform") and {"c", "loc", "scale"} & set(options)):
        checks.choice(name, f"{path}.distribution", LAWS | FAMILIES)
        law = scipy_law(spec, path)
        if law.support()[0] < 0:
            raise InputError(f"{path}: this {name} has negative values, which cannot be times.")
        return Law(lambda t: -law.logsf(t), lambda h: law.isf(np.exp(-h)))
    check_arguments(LAWS[name], options, path)
    for key, value in options.items():
        (checks.number if key in ("mu", "low") else checks.positive)(value, f"{path}.{key}")
    try:
        return LAWS[name](**options)
    except ValueError as error:
        raise InputError(f"{path}: {error}.") from None


def build_baseline(spec: Any, path: str) -> Law:
    options = section(spec, path, ["distribution"])
    truncate, cap = (_end(options.pop(key, None), f"{path}.{key}") for key in ("truncate_at", "cap_at"))
    law = build_law(options, path)
    if truncate < np.inf:
        if (tail := float(np.exp(-law.hazard(truncate)))) == 1:
            raise InputError(f"{path}.truncate_at: the baseline has no time before {truncate:g}.")
        law = _truncated(law, tail, truncate)
    return _capped(law, cap) if cap < np.inf else law


def _truncated(law: Law, tail: float, end: float) -> Law:
    """The law given T < end, where `tail` is S(end): its survival is (S - tail) / (1 - tail)."""
    return Law(
        lambda t: -np.log(np.maximum(np.exp(-law.hazard(t)) - tail, 0) / (1 - tail)),
        lambda h: np.minimum(law.inverse(-np.log1p((1 - tail) * np.expm1(-h))), end),
    )


def _capped(law: Law, end: float) -> Law:
    return Law(lambda t: np.where(t < end, law.hazard(t), np.inf), lambda h: np.minimum(law.inverse(h), end))


def _end(value: Any, path: str) -> float:
    return np.inf if value is None else checks.positive(value, path)


@dataclass(frozen=True)
class Censoring:
    """Random censoring, and then the end of follow-up.

    A law with parameters is fixed. Without any, exponential and uniform censoring have the mean 1 / lambda_c.
    """

    law: Law | None
    uniform: bool
    end_of_follow_up: float

    @classmethod
    def build(cls, options: dict[str, Any], path: str) -> Self:
        end = _end(options.pop("end_of_follow_up", None), f"{path}.end_of_follow_up")
        if len(options) == 1 and options["distribution"] in ("exponential", "uniform"):
            return cls(None, options["distribution"] == "uniform", end)
        return cls(build_law(options, path), False, end)

    def draw(self, rng: np.random.Generator, n: int, risk: Floats | None) -> Callable[[float | None], Floats]:
        """The times at any lambda_c, from one draw. `risk` multiplies each row's hazard of censoring."""
        if self.uniform:
            draws = rng.uniform(0, 2, n)
            return partial(self._at, draws if risk is None else 2 - 2 * (1 - draws / 2) ** (1 / risk))
        draws = rng.standard_exponential(n) / (1.0 if risk is None else risk)
        return partial(self._at, self.law.inverse(draws) if self.law else draws)

    def _at(self, times: Floats, lambda_c: float | None) -> Floats:
        return np.minimum(times if lambda_c is None else times / lambda_c, self.end_of_follow_up)
