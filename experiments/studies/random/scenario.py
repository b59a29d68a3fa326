"""scenario=random: the keys of a whole scenario with a monotone link, drawn from its number.

Designs under 1000 are for developing an estimator. Those from 1001 are for reporting on it.
"""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit, ndtr

from msic import checks
from msic.arrays import Floats

from ...simulation.scenarios.covariates import CovariateLaws
from ...simulation.scenarios.from_yaml import YamlScenario
from ...simulation.scenarios.times import weibull

Curve = Callable[[Floats], Floats]
PATH = "scenario.random"
PILOT_ROWS = 20_000  # on which the intercept and the censoring are solved for

MARGINS: dict[str, dict[str, Any]] = {
    "normal": {"distribution": "norm"},
    "skewed": {"distribution": "lognorm", "s": 0.6},
    "heavy-tailed": {"distribution": "t", "df": 4, "scale": 0.5**0.5},
    "binary": {"distribution": "bernoulli", "p": 0.5},
    "rare binary": {"distribution": "bernoulli", "p": ndtr(-0.85)},
    "uniform": {"distribution": "uniform", "loc": -1, "scale": 2},
}
CONTINUOUS, LIGHT = list(MARGINS)[:3], ["normal", "uniform", "binary"]
# Each is scaled to rise about as fast as the logit.
STANDARD_LINKS: dict[str, Curve] = {
    "logit": expit,
    "probit": lambda v: ndtr(v / 1.7),
    "cloglog": lambda v: -np.expm1(-np.exp(np.minimum(v / 1.4, 700.0))),
    "loglog": lambda v: np.exp(-np.exp(np.minimum(-v / 1.4, 700.0))),
    "cauchit": lambda v: 0.5 + np.arctan(v * np.pi / 4) / np.pi,
}
LINKS = (*STANDARD_LINKS, "bounded", "ramp", "steps", "random")


class RandomDesign:
    """The links take turns, so any nine consecutive designs have one of each. All else is drawn independently.

    There are 2 to 20 covariates, and in half the designs most have no effect. With `light_tailed` there are 2 to 10,
    which are normal, uniform or binary, and all matter.

    Attributes:
        n: The design's own sample size, from 200 to 1,000.
        link: The kind of link, one of LINKS.
        signal: The standard deviation of the link's argument, from 0.5 to 3.
        cured: The cure fraction, from 15 to 80%.
        censored: The share of the uncured who are censored at random, from 5 to 40%.
        tied: Whether times are rounded up, to a tenth of the median event time.
    """

    def __init__(self, design: int, light_tailed: bool = False) -> None:
        self.design, self.light_tailed = checks.whole(design, "design", 0), checks.flag(light_tailed, "light_tailed")
        stream = np.random.RandomState(design)  # RandomState's stream never changes
        self.n = 10 * round(log_uniform(stream, 20, 100))
        self.link = LINKS[design % len(LINKS)]
        self.signal = log_uniform(stream, 0.5, 3)
        self.cured, self.censored = stream.uniform(0.15, 0.8), stream.uniform(0.05, 0.4)
        self.tied, self.sparse = (stream.random_sample(2) < (0.3, 0.5)).tolist()
        self.correlation = stream.uniform(0.2, 0.7) * (stream.random_sample() < 0.5)  # of neighbouring covariates

        most, first, others = (10, LIGHT[:2], LIGHT) if light_tailed else (20, CONTINUOUS, list(MARGINS)[:5])
        d = round(log_uniform(stream, 2, most))
        self.margins = [stream.choice(first), *stream.choice(others, d - 1)]
        self.incidence = [f"x{k}" for k in range(1, d + 1)]
        in_latency = np.sort(stream.permutation(d)[: stream.randint(1, 5)])
        self.latency = [self.incidence[k] for k in in_latency]
        laws = {name: MARGINS[margin] for name, margin in zip(self.incidence, self.margins, strict=True)}
        joint = {"covariates": self.incidence, "rho": self.correlation, "structure": "ar1"}
        pilot = np.column_stack(list(CovariateLaws.build(laws, joint, PATH).draw(stream, PILOT_ROWS).values()))
        incidence, p = self._draw_incidence(stream, pilot)
        times = self._draw_times(stream, pilot[:, in_latency], p)
        scenario = YamlScenario("random", {"covariates": laws, "correlation": joint} | incidence | times)
        self._population, self.truth = scenario.population, scenario.truth(scenario.terms({}, PATH))._asdict()

    def sample(self, n: int, rng: np.random.Generator) -> pd.DataFrame:
        return pd.DataFrame(self._population.sample(n, rng))

    def __deepcopy__(self, memo: Any) -> Self:
        return self  # sampling changes nothing in it, and a copy for each replicate would take as long as a fit

    def _draw_incidence(self, stream: np.random.RandomState, X: Floats) -> tuple[dict[str, Any], Floats]:
        """The incidence's keys, and each pilot row's chance of being uncured."""
        effects = np.asarray(stream.standard_normal(X.shape[1]))
        effects[0] += np.copysign(0.5, effects[0])  # a continuous covariate must matter, to identify the index
        if self.light_tailed:
            effects[1:] += np.copysign(0.5, effects[1:])
        elif self.sparse:
            effects[1:] *= stream.random_sample(len(effects) - 1) < 0.25
        slopes = effects / X.std(axis=0)
        gamma = slopes * self.signal / (X @ slopes).std()
        curve, index = _draw_link(stream, self.link, 1 - self.cured), X @ gamma
        c = brentq(lambda c: 1 - curve(c + index).mean() - self.cured, -50, 50)
        link = {"name": "logistic", "c": c} if self.link == "logit" else {"_target_": lambda u: curve(c + u)}
        return {"incidence": self.incidence, "gamma": gamma.tolist(), "link": link}, curve(c + index)

    def _draw_times(self, stream: np.random.RandomState, Z: Floats, p: Floats) -> dict[str, Any]:
        shape, beta = stream.uniform(0.8, 2.5), stream.normal(0, 0.35, Z.shape[1]) / Z.std(axis=0)
        uncured = Z[stream.random_sample(PILOT_ROWS) < p]
        times = weibull(1, shape).inverse(stream.standard_exponential(len(uncured)) * np.exp(-uncured @ beta))
        rate = brentq(lambda rate: 1 - np.exp(-rate * times).mean() - self.censored, 0, 1e6)
        return {
            "latency": self.latency,
            "beta": beta.tolist(),
            "baseline": {"distribution": "weibull", "rate": 1, "shape": shape},
            "censoring": {
                "distribution": "exponential",
                "rate": rate,
                "end_of_follow_up": 1.5 * np.quantile(times, 0.99),
            },
            "round_times": np.median(times) / 10 if self.tied else None,
        }


def log_uniform(stream: np.random.RandomState, low: float, high: float) -> float:
    return float(low * (high / low) ** stream.random_sample())


def _draw_link(stream: np.random.RandomState, kind: str, uncured: float) -> Curve:
    """The links that are not standard run from a floor to a ceiling, which lie on either side of `uncured`."""
    if kind in STANDARD_LINKS:
        return STANDARD_LINKS[kind]
    below, above = stream.uniform(*((0.2, 0.6) if kind == "bounded" else (0.0, 0.5)), 2)
    floor, rise = below * uncured, 1 - above * (1 - uncured) - below * uncured
    shape = _draw_shape(stream, kind)
    return lambda v: floor + rise * shape(v)


def _draw_shape(stream: np.random.RandomState, kind: str) -> Curve:
    if kind == "bounded":
        return lambda v: expit(2 * v)
    if kind == "ramp":
        return lambda v: np.interp(v, [-1.5, 1.5], [0.0, 1.0])
    if kind == "steps":
        count = stream.randint(1, 5)
        jumps, levels = np.sort(stream.uniform(-2, 2, count)), _rising(stream, count, 3.0)
        return lambda v: levels[np.searchsorted(jumps, v)]
    levels = _rising(stream, 8, 0.7)
    return lambda v: np.interp(v, np.linspace(-3, 3, 9), levels)


def _rising(stream: np.random.RandomState, count: int, evenness: float) -> Floats:
    """From 0 to 1 by `count` Dirichlet increments."""
    return np.minimum(np.cumsum([0.0, *stream.dirichlet(np.full(count, evenness))]), 1.0)
