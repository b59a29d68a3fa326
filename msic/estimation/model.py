"""A fitted mixture cure model, as functions of arrays in the user's units."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats
from . import mixture
from .data import SurvivalData
from .incidence import FittedIncidence
from .latency import FittedLatency


@dataclass(frozen=True)
class CureModel:
    data: SurvivalData
    incidence: FittedIncidence
    latency: FittedLatency

    def uncured_probability(self, X: Floats) -> Floats:
        """p(x) for rows X, of shape (m, d)."""
        return self.incidence.uncured_probability(X)

    def uncured_survival(self, Z: Floats, times: Floats) -> Floats:
        """S_u for rows Z, of shape (m, q). `times` broadcasts against (m,)."""
        return self.latency.uncured_survival(Z, times)

    def recorded_survival(self, Z: Floats, times: Floats) -> Floats:
        """S_u at times as the data record them, to set beside the data. See `FittedLatency.time_shift`."""
        return self.uncured_survival(Z, times + self.latency.time_shift)

    def mean_survival(self, times: Floats, rows: Bools | None = None) -> Floats:
        """The population's survival at each time, averaged over the training rows, or over those that `rows` marks."""
        p = self.uncured_probability(self.data.x.original)
        weights = p / self.data.n if rows is None else p * rows / rows.sum()
        return mixture.mean_survival(weights, self.latency.weighted_survival(weights, times))

    @property
    def n_parameters(self) -> int | None:
        """The count for the AIC. It is None unless both parts are parametric and fitted by maximum likelihood."""
        baseline = self.latency.baseline()
        return len(self.coefficients()) + len(baseline) if baseline and self.incidence.log_odds is not None else None

    def coefficients(self) -> Floats:
        """The incidence's coefficients, followed by the latency's."""
        return np.concatenate((self.incidence.coefficients()[1], self.latency.coefficients()[1]))
