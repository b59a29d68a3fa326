"""The logistic incidence, which is also every other model's start."""

import numpy as np

from ...arrays import Floats
from ...kernels.linalg import unit
from ...kernels.logistic import fit_logistic
from ..data import SurvivalData
from ..links import Link, LogisticLink


class LogisticIncidence:
    """Starts as the logistic regression of the event on X. `gamma` has the intercept first."""

    p: Floats

    def __init__(self, data: SurvivalData) -> None:
        self._design = np.empty((1 + len(data.x.names), data.n))
        self._design[0], self._design[1:] = 1.0, data.x.values
        self.gamma = np.zeros(len(self._design))
        self.update_gamma(data.event, data.event)

    def update_gamma(self, w: Floats, survival: Floats) -> None:
        self.p = np.empty(len(w))
        self.gamma = fit_logistic(self._design, w, self.gamma, self.p)

    def update_link(self, survival: Floats) -> None:
        """The link is known."""

    def result(self) -> tuple[Floats, Link]:
        return self.gamma[1:], LogisticLink(float(self.gamma[0]))

    def direction(self) -> Floats:
        """The slopes at unit norm. Balanced data can make them all 0; then every direction is as good."""
        return unit(self.gamma[1:] if np.count_nonzero(self.gamma[1:]) else np.ones(len(self.gamma) - 1))
