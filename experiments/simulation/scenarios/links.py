"""True links: the probability of being uncured as a function of the index u. `c` is the intercept."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.special import expit, ndtr

from msic import checks
from msic.arrays import Floats
from msic.errors import InputError

from ..keys import check_arguments, section, tidied
from ..loading import plugins


def logistic(u: Floats, c: float = 0.0, slope: float = 1.0) -> Floats:
    """The paper's A."""
    return expit(c + slope * u)


def flat(u: Floats, c: float = 0.0) -> Floats:
    """The paper's B."""
    return expit(0.75 * ndtr(c + u + 0.5) + 0.25 * ndtr(0.5 * (c + u) ** 3))


def steep(u: Floats, c: float = 0.0) -> Floats:
    """The paper's C."""
    return (1 + np.tanh(c + u**3)) / 2


def non_monotone(u: Floats, c: float = 0.0) -> Floats:
    """The paper's D."""
    x = u - c
    return expit(0.5 * x**3 - 0.1 * x**2 - 0.8 * x + 1)


def probit(u: Floats, c: float = 0.0, slope: float = 1.0) -> Floats:
    return ndtr(c + slope * u)


def cloglog(u: Floats, c: float = 0.0, slope: float = 1.0) -> Floats:
    return -np.expm1(-np.exp(np.minimum(c + slope * u, 700.0)))


def piecewise_linear(u: Floats, index: list[float], probability: list[float]) -> Floats:
    """Straight lines through the given points, and constant outside them."""
    if len(index) != len(probability) or (np.diff(index) <= 0).any():
        raise ValueError("index must increase, and have as many values as probability")
    return np.interp(u, index, probability)


LINKS: dict[str, Callable[..., Floats]] = {
    link.__name__: link for link in (logistic, flat, steep, non_monotone, probit, cloglog, piecewise_linear)
}


def build_link(spec: Any, path: str, config_dir: str | None) -> Callable[[Floats], Floats]:
    """The link of a scenario, wrapped so that every value it returns is checked."""
    options = section(spec, path)
    if "_target_" in options:
        options.pop("name", None)
        function = plugins.load(options.pop("_target_"), f"{path}._target_", config_dir)
    else:
        options = section(tidied(options), path, ["name"])
        function = LINKS[checks.choice(options.pop("name"), f"{path}.name", LINKS)]
        for key in {"c", "slope"} & set(options):
            checks.number(options[key], f"{path}.{key}")
    check_arguments(function, options, path, skip=1)
    return partial(_evaluate, partial(function, **plugins.with_objects(options)), path)


def _evaluate(link: Callable[[Floats], Floats], path: str, u: Floats) -> Floats:
    try:
        p = np.asarray(link(u.ravel().copy()), dtype=float)
        if p.shape != (u.size,):  # a constant link may return one number
            p = np.broadcast_to(p, (u.size,))
    except Exception as error:
        raise InputError(f"{path} failed on an array of index values: {type(error).__name__}: {error}") from None
    if (outside := ~((p >= 0) & (p <= 1))).any():
        k = outside.argmax()
        raise InputError(f"{path} must stay within [0, 1], but is {p[k]:.4g} at the index {u.flat[k]:.4g}.")
    return p.reshape(u.shape).copy()
