"""scenario=registry: the covariates of a registry or a trial under a logistic truth, drawn from a design's number.

Designs under 1000 are for developing an estimator. Those from 1001 are for reporting on it.
"""

from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit

from msic import checks

from ...simulation.scenarios.covariates import CovariateLaws
from ...simulation.scenarios.from_yaml import YamlScenario
from ..random.scenario import PILOT_ROWS, log_uniform

PATH = "scenario.registry"
LAWS: dict[str, dict[str, Any]] = {
    "arm": {"distribution": "bernoulli", "p": 0.5},
    "rare flag": {"distribution": "bernoulli", "p": 0.06},
    "stage": {"distribution": "randint", "low": 1, "high": 5},
    "count": {"distribution": "nbinom", "n": 0.4, "p": 0.15},  # 47% are 0
    "marker": {"distribution": "lognorm", "s": 1},
    "age": {"distribution": "poisson", "mu": 144, "loc": -82},  # whole years, 62 on average
    "mistyped": {"distribution": "norm", "loc": 27, "scale": 4.5},
    "opposed": {"distribution": "norm"},
}
KINDS = tuple(LAWS)


class RegistryDesign:
    """The kinds take turns as x1, which has the strongest effect. Up to three covariates of the first six join it.

    In a "mistyped" design the first row of each sample has lost its decimal point. In an "opposed" design x1 makes
    the event likelier but later, so that under the short follow-up its sign is easily mistaken.

    Attributes:
        n: The design's own sample size, from 400 to 1,600.
        kind: The kind of x1, one of KINDS.
        cured: The cure fraction, from 25 to 70%.
    """

    def __init__(self, design: int) -> None:
        self.design = checks.whole(design, "design", 0)
        stream = np.random.RandomState(design)  # RandomState's stream never changes
        self.kind = KINDS[design % len(KINDS)]
        self.n, self.cured = 10 * round(log_uniform(stream, 40, 160)), stream.uniform(0.25, 0.7)
        kinds = [self.kind, *stream.choice(KINDS[:6], stream.randint(4))]
        laws = {f"x{k}": LAWS[kind] for k, kind in enumerate(kinds, 1)}
        self.incidence, self.latency = list(laws), list(laws)[:2]
        pilot = np.column_stack(list(CovariateLaws.build(laws, None, PATH).draw(stream, PILOT_ROWS).values()))

        spread = np.array([1.0 if kind == "rare flag" else sd for kind, sd in zip(kinds, pilot.std(0), strict=True)])
        effects = np.append(stream.uniform(1, 2), stream.uniform(0, 0.8, len(kinds) - 1))
        gamma = stream.choice([-1, 1], len(kinds)) * effects / spread  # per standard deviation, or per flag
        beta = stream.normal(0, 0.2, len(self.latency)) / spread[:2]
        if self.kind == "opposed":
            beta[0] = -np.sign(gamma[0]) * stream.uniform(0.6, 1)
        c = brentq(lambda c: 1 - expit(c + pilot @ gamma).mean() - self.cured, -100, 100)
        rate, shape = np.exp(-pilot[:, :2].mean(axis=0) @ beta), stream.uniform(1, 2)
        keys = {
            "covariates": laws,
            "incidence": self.incidence,
            "link": {"name": "logistic", "c": c},
            "gamma": gamma.tolist(),
            "latency": self.latency,
            "beta": beta.tolist(),
            "baseline": {"distribution": "weibull", "rate": rate, "shape": shape, "cap_at": 3},
            "censoring": {"distribution": "uniform", "high": 5 if self.kind == "opposed" else stream.uniform(6, 12)},
        }
        scenario = YamlScenario("registry", keys)
        self._population, self.truth = scenario.population, scenario.truth(scenario.terms({}, PATH))._asdict()

    def sample(self, n: int, rng: np.random.Generator) -> pd.DataFrame:
        frame = pd.DataFrame(self._population.sample(n, rng))
        if self.kind == "mistyped":  # the outcome stays, and the truth to predict is that at the recorded value
            frame.loc[0, "x1"] *= 10
            frame.loc[0, "cure_probability"] = 1 - self._population.groups[""].cure.susceptible(frame[:1])[0]
        return frame

    def __deepcopy__(self, memo: Any) -> Self:
        return self  # sampling changes nothing in it
