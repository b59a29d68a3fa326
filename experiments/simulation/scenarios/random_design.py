"""scenario=random: a whole design with a monotone link, drawn from its number.

Designs under 1000 are for developing an estimator. Those from 1001 are for reporting on it.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit, ndtr, stdtrit

from msic import checks
from msic.arrays import Floats

Curve = Callable[[Floats], Floats]
PILOT_ROWS = 20_000  # on which the intercept and the censoring are solved for

# Each turns a standard normal variable into a covariate.
MARGINS: dict[str, Curve] = {
    "normal": lambda z: z,
    "skewed": lambda z: np.exp(0.6 * z),
    "heavy-tailed": lambda z: stdtrit(4, ndtr(z)) / np.sqrt(2),
    "binary": lambda z: (z > 0).astype(float),
    "rare binary": lambda z: (z > 0.85).astype(float),
}
CONTINUOUS = list(MARGINS)[:3]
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

    Attributes:
        n: The design's own sample size, from 200 to 1,000.
        link: The kind of link, one of LINKS.
        signal: The standard deviation of the link's argument, from 0.5 to 3.
        cured: The cure fraction, from 15 to 80%.
        censored: The share of the uncured who are censored at random, from 5 to 40%.
        tied: Whether times are rounded up, to a tenth of the median event time.
    """

    def __init__(self, design: int) -> None:
        self.design = checks.whole(design, "design", 0)
        stream = np.random.RandomState(design)  # RandomState's stream never changes
        self.n = 10 * round(_log_uniform(stream, 20, 100))
        self.link = LINKS[design % len(LINKS)]
        self.signal = _log_uniform(stream, 0.5, 3)
        self.cured, self.censored = stream.uniform(0.15, 0.8), stream.uniform(0.05, 0.4)
        self.tied, self.sparse = (stream.random_sample(2) < (0.3, 0.5)).tolist()
        self.correlation = stream.uniform(0.2, 0.7) * (stream.random_sample() < 0.5)  # of neighbouring covariates

        d = round(_log_uniform(stream, 2, 20))
        self.margins = [stream.choice(CONTINUOUS), *stream.choice(list(MARGINS), d - 1)]
        self.incidence = [f"x{k}" for k in range(1, d + 1)]
        self._in_latency = np.sort(stream.permutation(d)[: stream.randint(1, 5)])
        self.latency = [self.incidence[k] for k in self._in_latency]
        pilot = self._covariates(stream.standard_normal((PILOT_ROWS, d)))
        self._draw_incidence(stream, pilot)
        self._draw_times(stream, pilot)

    def _draw_incidence(self, stream: np.random.RandomState, pilot: Floats) -> None:
        effects = np.asarray(stream.standard_normal(pilot.shape[1]))
        effects[0] += np.copysign(0.5, effects[0])  # a continuous covariate must matter, to identify the index
        if self.sparse:
            effects[1:] *= stream.random_sample(len(effects) - 1) < 0.25
        slopes = effects / pilot.std(axis=0)
        self._gamma = slopes * self.signal / (pilot @ slopes).std()
        self._curve = _draw_link(stream, self.link, 1 - self.cured)
        index = pilot @ self._gamma
        self._intercept = brentq(lambda c: 1 - self._curve(c + index).mean() - self.cured, -50, 50)

    def _draw_times(self, stream: np.random.RandomState, pilot: Floats) -> None:
        self._shape = stream.uniform(0.8, 2.5)
        self._beta = stream.normal(0, 0.35, len(self.latency)) / pilot[:, self._in_latency].std(axis=0)
        uncured = pilot[stream.random_sample(PILOT_ROWS) < self.uncured_probability(pilot)]
        times = self._event_times(uncured, stream.standard_exponential(len(uncured)))
        self._rate = brentq(lambda rate: 1 - np.exp(-rate * times).mean() - self.censored, 0, 1e6)
        self._end, self._step = 1.5 * np.quantile(times, 0.99), np.median(times) / 10

    @property
    def truth(self) -> dict[str, dict[str, float]]:
        intercept = {"Intercept": self._intercept} if self.link == "logit" else {}
        return {
            "incidence": intercept | dict(zip(self.incidence, self._gamma.tolist(), strict=True)),
            "latency": dict(zip(self.latency, self._beta.tolist(), strict=True)),
        }

    def uncured_probability(self, X: Floats) -> Floats:
        return self._curve(self._intercept + X @ self._gamma)

    def sample(self, n: int, rng: np.random.Generator) -> pd.DataFrame:
        X = self._covariates(rng.standard_normal((n, len(self.incidence))))
        p = self.uncured_probability(X)
        cured = rng.random(n) >= p
        event_time = np.where(cured, np.inf, self._event_times(X, rng.standard_exponential(n)))
        censoring_time = np.minimum(rng.standard_exponential(n) / self._rate, self._end)
        time = np.minimum(event_time, censoring_time)
        outcome = {
            "time": np.ceil(time / self._step) * self._step if self.tied else time,
            "event": (event_time <= censoring_time).astype(int),
        }
        covariates = dict(zip(self.incidence, X.T, strict=True))
        return pd.DataFrame(outcome | covariates | {"cured": cured, "cure_probability": 1 - p})

    def _covariates(self, noise: Floats) -> Floats:
        """A Gaussian copula with first-order autoregressive correlation."""
        z = noise.T.copy()
        for k in range(1, len(z)):
            z[k] = self.correlation * z[k - 1] + np.sqrt(1 - self.correlation**2) * z[k]
        return np.column_stack([MARGINS[margin](column) for margin, column in zip(self.margins, z, strict=True)])

    def _event_times(self, X: Floats, hazard: Floats) -> Floats:
        """Weibull, with proportional hazards."""
        return (hazard * np.exp(-X[:, self._in_latency] @ self._beta)) ** (1 / self._shape)


def _log_uniform(stream: np.random.RandomState, low: float, high: float) -> float:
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
