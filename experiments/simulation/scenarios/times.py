"""Laws of times. A law is its cumulative hazard H, and a time is H's inverse at an exponential draw."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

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
    total: float = np.inf  # the limit of H. If it is finite, the inverse is infinite from there on

    @property
    def levels_off(self) -> bool:
        return self.total < np.inf


def weibull(rate: float, shape: float) -> Law:
    return Law(lambda t: rate * t**shape, lambda h: (h / rate) ** (1 / shape))


def exponential(rate: float) -> Law:
    return Law(lambda t: rate * t, lambda h: h / rate)


def gompertz(rate: float, shape: float) -> Law:
    if shape == 0:
        return exponential(rate)
    return Law(
        lambda t: rate / shape * np.expm1(shape * t),
        lambda h: np.log1p(np.maximum(h * shape / rate, -1)) / shape,
        -rate / shape if shape < 0 else np.inf,
    )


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
    if len(slopes) != len(starts) or (np.diff(starts) <= 0).any() or slopes.min() < 0 or slopes.max() == 0:
        raise ValueError("breaks must rise from above 0, with one more of rates: none negative, and one positive")
    reached = np.append(0.0, np.cumsum(slopes[:-1] * np.diff(starts)))

    def hazard(t: Any) -> Floats:
        k = np.searchsorted(starts, t, side="right") - 1
        return reached[k] + slopes[k] * (t - starts[k])

    def inverse(h: Floats) -> Floats:
        k = np.searchsorted(reached, h, side="right") - 1
        return np.where(slopes[k] > 0, starts[k] + (h - reached[k]) / np.where(slopes[k] > 0, slopes[k], 1), np.inf)

    return Law(hazard, inverse, np.inf if slopes[-1] else reached[-1])


NEVER = Law(np.zeros_like, lambda h: np.full_like(h, np.inf), 0.0)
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
            may_be_negative = key in ("mu", "low") or (name, key) == ("gompertz", "shape")
            (checks.number if may_be_negative else checks.positive)(value, f"{path}.{key}")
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
        return np.where(h < total, np.exp(log_t), np.inf)

    values = hazard(np.exp(np.linspace(-LOG_REACH, LOG_REACH, 1201)))
    if is_unbounded := (values > 20).any():
        values = values[: np.argmax(values > 20) + 1]  # it may overflow where nobody is left
    total = np.inf if is_unbounded else float(values[-1])
    levels_off = total > 0 and abs(values[-1] - values[-100]) < 1e-6
    if not (abs(values[0]) < 1e-3 and (is_unbounded or levels_off) and (np.diff(values) > -1e-9).all()):
        raise InputError("a cumulative hazard must start at 0, never fall, and level off or grow without bound.")
    return Law(hazard, inverse, total)


def build_baseline(spec: Any, path: str, config_dir: str | None = None) -> Law:
    options = section(spec, path)
    truncate_at, cap_at = (options.pop(key, None) for key in ("truncate_at", "cap_at"))
    law = build_law(options, path, config_dir)
    if (truncate := end_time(truncate_at, f"{path}.truncate_at", law)) < np.inf:
        if (tail := float(np.exp(-law.hazard(truncate)))) == 1:
            raise InputError(f"{path}.truncate_at: the baseline has no time before {truncate:g}.")
        law = _truncated(law, tail, truncate)
    if cap_at is not None and law.levels_off:
        raise InputError(f"{path}.cap_at would give the cured an event, since this hazard levels off. Leave it out.")
    return law if cap_at is None else _capped(law, end_time(cap_at, f"{path}.cap_at", law))


def _truncated(law: Law, tail: float, end: float) -> Law:
    """The law given T < end, where `tail` is S(end): its survival is (S - tail) / (1 - tail)."""
    return Law(
        lambda t: -np.log(np.maximum(np.exp(-law.hazard(t)) - tail, 0) / (1 - tail)),
        lambda h: np.minimum(law.inverse(-np.log1p((1 - tail) * np.expm1(-h))), end),
    )


def _capped(law: Law, end: float) -> Law:
    return Law(lambda t: np.where(t < end, law.hazard(t), np.inf), lambda h: np.minimum(law.inverse(h), end))


def end_time(value: Any, path: str, law: Law | None = None) -> float:
    """Infinite for None. With a law, {quantile: 0.99} stands for that quantile of it."""
    if law is None or not isinstance(value, Mapping):
        return np.inf if value is None else checks.positive(value, path)
    share = checks.number(section(value, path, ["quantile"], [])["quantile"], f"{path}.quantile", 0, 1)
    with np.errstate(divide="ignore"):
        end = float(law.inverse(-np.log1p(-np.array([share])))[0])
    if not 0 < end < np.inf:
        raise InputError(f"{path}.quantile: this law has no positive, finite quantile at {share:g}.")
    return end
