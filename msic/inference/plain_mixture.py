"""A parametric mixture cure model without covariates, by which `follow_up.py` judges the length of follow-up."""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit

from ..arrays import Floats
from ..estimation import mixture
from ..estimation.latency.log_times import LogTimes
from ..estimation.latency.parametric import PARAMETRIC, ParametricLatency
from ..estimation.latency.parametric_search import best_maximum, parametric_problem
from ..kernels.likelihood import TINY

LEAST_CURE, MOST_RATIO = 0.025, 0.05  # the limits of the RECeUS rule


class Mixture(NamedTuple):
    """S_u(t) = family.survival(intercept + k * axis(t))."""

    family: ParametricLatency
    axis: LogTimes
    intercept: float
    k: float
    cure_fraction: float
    aic: float  # without a constant that all families share
    uncured_left: float  # S_u at the end of follow-up
    ratio: float  # S_u / S at the end of follow-up

    @classmethod
    def fit(cls, latency_model: str, axis: LogTimes, time: Floats, event: Floats, end: float) -> Self:
        """The maximum likelihood fit to rows that are sorted by time, and whose follow-up ends at `end`."""
        family, constant = PARAMETRIC[latency_model], np.ones((1, len(time)))
        maximum = best_maximum(parametric_problem(family.law, axis, time, event, constant, constant[:0]))
        log_odds, intercept, k = maximum.point.tolist()
        cure, left = float(expit(-log_odds)), family.survival(intercept + k * axis(np.array([end]))).item()
        ratio = left / max(float(mixture.survival(1 - cure, left)), TINY)
        return cls(family, axis, intercept, k, cure, 2 * maximum.loss, left, ratio)

    @property
    def name(self) -> str:
        return self.family.name

    def survival(self, times: Floats) -> Floats:
        """S, the survival of the cured and the uncured together."""
        uncured = self.family.survival(self.intercept + self.k * self.axis(times))
        return mixture.survival(1 - self.cure_fraction, uncured)

    def shows_cure(self, most: float = MOST_RATIO) -> bool:
        return self.cure_fraction > LEAST_CURE and self.ratio < most
