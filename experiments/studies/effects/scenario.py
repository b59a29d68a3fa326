"""Two arms and a prognostic covariate, with the true standardised differences between the arms."""

from typing import Any

import numpy as np
from scipy.special import expit, gamma, gammainc

from msic import checks
from msic.arrays import Floats
from msic.estimation import mixture

SHAPE = 1.5  # of the uncured's Weibull times
FOLLOW_UP = 14


def _uncured(arm: Any, x: Floats) -> Floats:
    return expit(0.5 - arm + x)


def _rate(arm: Any, x: Floats) -> Floats:
    return 0.35 * np.exp(-0.4 * arm + 0.3 * x)


class TwoArms:
    """`confounding` is the log odds ratio of the second arm for a unit of x, and so 0 in a randomised trial."""

    incidence = latency = ("arm", "x")

    def __init__(self, confounding: float, horizon: float) -> None:
        self.confounding, self.horizon = checks.number(confounding, "confounding"), checks.positive(horizon, "horizon")
        self.truth = {"estimands": {name: mean - self._means(0)[name] for name, mean in self._means(1).items()}}

    def _means(self, arm: int) -> dict[str, float]:
        x, weights = np.polynomial.hermite_e.hermegauss(60)
        p, rate = _uncured(arm, x), _rate(arm, x)
        hazard = rate * self.horizon**SHAPE
        area = gamma(1 + 1 / SHAPE) * rate ** (-1 / SHAPE) * gammainc(1 / SHAPE, hazard)
        by_x = {
            "cure_fraction": 1 - p,
            "survival": mixture.survival(p, np.exp(-hazard)),
            "restricted_mean": mixture.survival(p, area, self.horizon),
        }
        return {f"{name}_difference": float(np.average(each, weights=weights)) for name, each in by_x.items()}

    def sample(self, n: int, rng: np.random.Generator) -> Any:
        import pandas as pd

        x = rng.normal(size=n)
        arm = rng.binomial(1, expit(self.confounding * x))
        cured = rng.random(n) >= _uncured(arm, x)
        time = np.where(cured, np.inf, (rng.exponential(size=n) / _rate(arm, x)) ** (1 / SHAPE))
        end = rng.uniform(0, FOLLOW_UP, n)
        return pd.DataFrame({"time": np.minimum(time, end), "event": time <= end, "arm": arm, "x": x, "cured": cured})
