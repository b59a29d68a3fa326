"""A fitted mixture cure model, as functions of arrays in the user's units."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..kernels.linalg import combine
from .data import SurvivalData
from .latency import Latency
from .links import Link, LogisticLink


@dataclass(frozen=True)
class CureModel:
    """`gamma`, `link` and `latency` are on the working scale of `data`."""

    data: SurvivalData
    gamma: Floats
    link: Link
    latency: Latency

    @property
    def is_logistic(self) -> bool:
        """Whether the link is known, so that the slopes have a scale and an intercept. Else they are a direction."""
        return isinstance(self.link, LogisticLink)

    @property
    def last_event_time(self) -> float:
        return float(self.data.time[self.data.plateau - 1])

    def uncured_probability(self, X: Floats) -> Floats:
        """p(x) for rows X, of shape (m, d)."""
        return self.link(combine(self.data.x.transform(X), self.gamma))

    def cumulative_hazard(self, times: Floats) -> Floats:
        """Of an uncured row whose relative risk is 1."""
        return np.concatenate(([0.0], self.latency.hazard))[np.searchsorted(self.data.time, times, side="right")]

    def relative_risk(self, Z: Floats) -> Floats:
        """For rows Z, of shape (m, q)."""
        return np.exp(np.minimum(self.latency.beta @ self.data.z.transform(Z) - self.latency.shift, 400.0))

    def uncured_survival(self, Z: Floats, times: Floats) -> Floats:
        """S_u for rows Z, of shape (m, q). `times` broadcasts against (m,)."""
        survival = np.exp(-self.cumulative_hazard(times) * self.relative_risk(Z))
        return np.where(times > self.last_event_time, 0.0, survival)

    def incidence_in_user_units(self) -> tuple[Floats, Link]:
        """Slopes for the original covariates, and the link that maps their index to p."""
        slopes = self.gamma / self.data.x.scale
        norm = 1.0 if self.is_logistic else math.hypot(*slopes.tolist())
        return slopes / norm, self.link.rescaled(1 / norm, float(slopes.dot(self.data.x.centre)) / norm)

    def coefficients(self) -> Floats:
        """In the user's units: the intercept if the link is logistic, then gamma, then beta."""
        gamma, link = self.incidence_in_user_units()
        intercept = [link.intercept] if isinstance(link, LogisticLink) else []
        return np.concatenate((intercept, gamma, self.latency.beta / self.data.z.scale))
