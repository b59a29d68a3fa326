"""The Kaplan-Meier estimator, of survival and of the chance of not being censored.

Where an event and a censoring share a time, the event comes first.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from ..arrays import Floats, Ints
from ..kernels.by_group import product_limits
from .data import SurvivalData

Z_95 = float(ndtri(0.975))


def product_limit(leaving: Floats, at_risk: Floats | Ints) -> Floats:
    """The curve: 1, and then its value after each step, at which `leaving` of those `at_risk` have the event."""
    return np.concatenate(([1.0], np.cumprod(1 - leaving / at_risk)))


@dataclass(frozen=True)
class KaplanMeier:
    """A sample's survival curve. Each array has an entry for each distinct event time."""

    times: Floats
    events: Floats
    at_risk: Floats
    end: float  # the last time in the sample

    @classmethod
    def of(cls, time: Floats, event: Floats) -> Self:
        """The rows may be in any order."""
        times, events = np.unique(time[event == 1], return_counts=True)
        at_risk = len(time) - np.searchsorted(np.sort(time), times)
        return cls(times, events.astype(float), at_risk.astype(float), float(time.max()))

    @property
    def plateau(self) -> float:
        """The height at which the curve ends."""
        return product_limit(self.events, self.at_risk).item(-1)

    @property
    def plateau_error(self) -> float:
        """Greenwood's standard error of the plateau."""
        return self.plateau * float(np.sqrt(self.greenwood_terms().sum()))

    def plateau_interval(self, z: float = Z_95) -> Floats:
        """The lower and the upper end, `z` standard errors away on the log-log scale."""
        return _log_log_interval(np.array([self.plateau]), self.greenwood_terms().sum(keepdims=True), z)[:, 0]

    def steps(self) -> tuple[Floats, Floats]:
        """For drawing: the times 0, each event time and `end`, and the survival from each of them on."""
        survival = product_limit(self.events, self.at_risk)
        return np.concatenate(([0.0], self.times, [self.end])), np.append(survival, survival[-1])

    def band(self) -> Floats:
        """The pointwise 95% interval at each time of `steps`, as a row of lower ends and a row of upper ends."""
        variance = np.cumsum(np.concatenate(([0.0], self.greenwood_terms(), [0.0])))
        return _log_log_interval(self.steps()[1], variance, Z_95)

    def greenwood_terms(self) -> Floats:
        """What each time adds to the variance of log S. A time that takes the curve to 0 adds nothing."""
        pairs = self.at_risk * (self.at_risk - self.events)
        return np.divide(self.events, pairs, out=np.zeros(len(pairs)), where=pairs > 0)


def _log_log_interval(survival: Floats, variance_of_log: Floats, z: float) -> Floats:
    """This scale keeps the interval within [0, 1]. Where the curve is 0 or 1, both ends are that value."""
    bounds, inside = np.array([survival, survival]), (survival > 0) & (survival < 1)
    margins = np.outer([-z, z], np.sqrt(variance_of_log[inside]))
    bounds[:, inside] = survival[inside] ** np.exp(margins / np.log(survival[inside]))
    return bounds


def uncensored_curve(time: Floats, event: Floats) -> Floats:
    """The chance of not being censored: 1, and then its value after each row, in order of time."""
    order = np.lexsort((-event, time))
    return product_limit(1 - event[order], np.arange(len(time), 0, -1))


def survival_by_group(data: SurvivalData, group: Ints, at: float) -> tuple[Floats, Floats]:
    """Each group's survival to the time `at`, and its effective size. Groups are numbered from 0.

    The effective size is Peto's: the group's rows times its chance of not being censored before `at`.
    """
    sizes = np.bincount(group)
    survival, uncensored = np.ones((2, len(sizes)))
    product_limits(data.time, data.event, group, at, sizes.copy(), survival, uncensored)
    return survival, sizes * uncensored
