"""When the susceptible have their event: a baseline law, on which covariates act as hazard ratios or time ratios."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from msic import checks
from msic.arrays import Floats

from ..covariates import CovariateLaws
from ..predictor import Predictor
from ..times import build_baseline


class EventTimes:
    """In the methods, `index` is beta'z, and `theta` is that of the promotion-time model, or None in a mixture.

    There the latency's law F is that of each latent cause, and a susceptible row's event is the first of at least one.
    """

    def __init__(self, spec: Mapping[str, Any], path: str, covariates: CovariateLaws, config_dir: str | None) -> None:
        self.z = Predictor.build(spec, path, "latency", "beta", covariates)
        self.model = checks.choice(spec.get("latency_model", "ph"), f"{path}.latency_model", ("ph", "aft"))
        self.baseline = build_baseline(spec["baseline"], f"{path}.baseline", config_dir)
        self.weibull_shape = _weibull_shape(spec["baseline"])

    def times(self, exponential: Floats, index: Floats, theta: Floats | None) -> Floats:
        """From standard exponential draws. Under a hazard that levels off, some are infinite."""
        with np.errstate(over="ignore", divide="ignore"):
            hazard = exponential
            if theta is not None:  # solve survival(t) = exp(-exponential) for -log(1 - F(t))
                remaining = np.logaddexp(0, theta + np.log(-np.expm1(-theta)) - exponential) / theta
                hazard = np.maximum(-np.log(remaining), 1e-300)
            if self.model == "aft":
                return self.baseline.inverse(hazard) * np.exp(index)
            return self.baseline.inverse(hazard * np.exp(-index))

    def survival(self, times: Floats, index: Floats, theta: Floats | None) -> Floats:
        """Of the susceptible, with a row per time and a column per subject."""
        with np.errstate(divide="ignore", over="ignore"):
            effect = np.exp(index)
            if self.model == "aft":
                remaining = np.exp(-self.baseline.hazard(np.outer(times, 1 / effect)))
            else:
                remaining = np.exp(-np.outer(self.baseline.hazard(times), effect))
        if theta is None:
            return remaining
        return np.exp(-theta * (1 - remaining)) * np.expm1(-theta * remaining) / np.expm1(-theta)

    def never(self, index: Floats) -> Floats | float:
        """The share of the susceptible who never have the event, and so are cured too."""
        if not self.baseline.levels_off:
            return 0.0
        return np.exp(-self.baseline.total * (np.exp(index) if self.model == "ph" else np.ones_like(index)))


def _weibull_shape(baseline: Mapping[str, Any]) -> float | None:
    if {"truncate_at", "cap_at"} & baseline.keys():
        return None
    return {"weibull": baseline.get("shape"), "exponential": 1.0}.get(baseline.get("distribution", ""))
