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

from ..keys import as_list, check_arguments, section, takes_data
from ..loading import plugins
from .distributions import FAMILIES, scipy_law, unshifted

LOG_REACH = 60.0  # a user's law is inverted between exp(-60) and exp(60)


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


def piecewise(breaks: list[float], rates: list[float]) -> Law:
    """The hazard is rates[0] up to breaks[0], and rates[-1] after breaks[-1]."""
    starts, slopes = np.array([0.0, *breaks]), np.array(rates)
    if len(slopes) != len(starts) or (np.diff(starts) <= 0).any() or slopes.min() < 0 or slopes[-1] == 0:
        raise ValueError("breaks must rise from above 0, with one more of rates: none negative, and the last positive")
    reached = np.append(0.0, np.cumsum(slopes[:-1] * np.diff(starts)))

    def hazard(t: Any) -> Floats:
        k = np.searchsorted(starts, t, side="right") - 1
        return reached[k] + slopes[k] * (t - starts[k])

    def inverse(h: Floats) -> Floats:
        k = np.searchsorted(reached, h, side="right") - 1
        return starts[k] + (h - reached[k]) / slopes[k]

    return Law(hazard, inverse)


NEVER = Law(np.zeros_like, lambda h: np.full_like(h, np.inf))
LAWS: dict[str, Callable[..., Law]] = {
    law.__name__: law for law in (weibull, exponential, gompertz, lognormal, loglogistic, uniform, piecewise)
}


def build_law(spec: dict[str, Any], path: str, config_dir: str | None) -> Law:
    """One of LAWS, or any of scipy.stats. Where both have the name, the parameters' names tell which is meant."""
    if "_target_" in spec:
        return _users_law(dict(spec), path, config_dir)
    options = section(spec, path, ["distribution"])
    name = str(options.pop("distribution"))
    if name not in LAWS or (name in ("gompertz", "uniform") and {"c", "loc", "scale"} & set(options)):
        checks.choice(name, f"{path}.distribution", LAWS | FAMILIES)
        return _from_scipy(scipy_law(spec, path), f"{path}: this {name}")
    check_arguments(LAWS[name], options, path)
    for key, value in options.items():
        if name == "piecewise":
            options[key] = [checks.number(each, f"{path}.{key}") for each in as_list(value, key, may_be_empty=True)]
        else:
            (checks.number if key in ("mu", "low") else checks.positive)(value, f"{path}.{key}")
    try:
        return LAWS[name](**options)
    except ValueError as error:
        raise InputError(f"{path}: {error}.") from None


def _from_scipy(law: Any, what: str) -> Law:
    if law.support()[0] < 0:
        raise InputError(f"{what} has negative values, which cannot be times.")
    hazard = _discrete_hazard(law) if hasattr(law, "pmf") else lambda t: -law.logsf(t)
    return Law(hazard, lambda h: law.isf(np.exp(-h)))


def _discrete_hazard(law: Any) -> Callable[[Any], Floats]:
    """Between their values, some of scipy's discrete laws interpolate or give NaN. So ask only at a value.

    Ask the unshifted law, since adding a fractional `loc` and taking it off again can just miss the value.
    """
    plain, loc = unshifted(law) if hasattr(law, "dist") else (law, 0)
    first = plain.support()[0]

    def hazard(t: Any) -> Floats:
        nearest = first + np.rint(t - loc - first)
        return -plain.logsf(np.where(nearest + loc <= t, nearest, nearest - 1))

    return hazard


def _users_law(options: dict[str, Any], path: str, config_dir: str | None) -> Law:
    """`_target_` is a cumulative hazard H(t, **options), or makes a frozen law of scipy's from the options."""
    target = plugins.load(options.pop("_target_"), f"{path}._target_", config_dir)
    is_hazard = takes_data(target, options)
    check_arguments(target, options, path, skip=int(is_hazard))
    function = partial(target, **plugins.with_objects(options))
    try:
        if is_hazard:
            return _from_hazard(function)
        law = function()
        if not all(hasattr(law, name) for name in ("support", "logsf", "isf")):
            raise InputError("it must be a cumulative hazard H(t), or return a frozen law of scipy.stats.")
        return _from_scipy(law, "this law")
    except Exception as error:
        raise InputError(f"{path}: {plugins.described(error)}") from None


def _from_hazard(function: Callable[[Floats], Any]) -> Law:
    def hazard(t: Any) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(function(np.array(t, dtype=float).ravel()), dtype=float).reshape(np.shape(t))

    def inverse(h: Floats) -> Floats:
        """By bisection of log t, down to its last bit."""
        log_t = np.zeros(np.shape(h))
        for step in LOG_REACH / 2.0 ** np.arange(1, 60):
            log_t += np.where(hazard(np.exp(log_t)) < h, step, -step)
        return np.exp(log_t)

    values = hazard(np.exp(np.linspace(-LOG_REACH, LOG_REACH, 1201)))
    values = values[: np.argmax(values > 20) + 1]  # it may overflow where nobody is left
    if not (abs(values[0]) < 1e-3 and values[-1] > 20 and (np.diff(values) > -1e-9).all()):
        raise InputError("a cumulative hazard must start at 0, never fall, and grow without bound.")
    return Law(hazard, inverse)


def build_baseline(spec: Any, path: str, config_dir: str | None = None) -> Law:
    options = section(spec, path)
    truncate, cap = (_end(options.pop(key, None), f"{path}.{key}") for key in ("truncate_at", "cap_at"))
    law = build_law(options, path, config_dir)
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
    """Random censoring, if any, and then the end of follow-up.

    A law with parameters is fixed. Without any, exponential and uniform censoring have the mean 1 / lambda_c.
    """

    law: Law | None
    uniform: bool
    end_of_follow_up: float

    @classmethod
    def build(cls, options: dict[str, Any], path: str, config_dir: str | None = None) -> Self:
        end = _end(options.pop("end_of_follow_up", None), f"{path}.end_of_follow_up")
        if not options and end < np.inf:
            return cls(NEVER, False, end)
        if len(options) == 1 and options.get("distribution") in ("exponential", "uniform"):
            return cls(None, options["distribution"] == "uniform", end)
        return cls(build_law(options, path, config_dir), False, end)

    def draw(self, rng: np.random.Generator, n: int, risk: Floats | None) -> Callable[[float | None], Floats]:
        """The times at any lambda_c, from one draw. `risk` multiplies each row's hazard of censoring."""
        if self.uniform:
            draws = rng.uniform(0, 2, n)
            return partial(self._at, draws if risk is None else 2 - 2 * (1 - draws / 2) ** (1 / risk))
        draws = rng.standard_exponential(n) / (1.0 if risk is None else risk)
        return partial(self._at, self.law.inverse(draws) if self.law else draws)

    def _at(self, times: Floats, lambda_c: float | None) -> Floats:
        return np.minimum(times if lambda_c is None else times / lambda_c, self.end_of_follow_up)
