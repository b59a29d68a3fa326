"""The single-index incidence of Amico, Van Keilegom and Legrand (2019), whose link is unconstrained."""

import numpy as np

from ..arrays import Floats
from ..data import SurvivalData
from ..kernels.kernel_search import maximize_likelihood, select_bandwidth
from ..kernels.linalg import combine
from ..kernels.sorting import scatter, sort
from ..links import KernelLink, Link
from .logistic import LogisticIncidence


class KernelIncidence:
    """p(x) is the Nadaraya-Watson regression of w on gamma'x, with gamma[0] fixed at `sign`."""

    def __init__(
        self,
        data: SurvivalData,
        start: LogisticIncidence,
        sign: float,
        bandwidth_range: tuple[float, float],
        nearest: bool,
    ) -> None:
        self._x, self._sign, self._range, self._nearest = data.x.values, sign, bandwidth_range, nearest
        self.gamma, self.p = start.gamma[1:], start.p
        self._order = np.arange(data.n)  # by the latest index, as in the monotone incidence

    def update_gamma(self, w: Floats, survival: Floats) -> None:
        x, weights = self._x.take(self._order, axis=1), w[self._order]
        h = select_bandwidth(x, weights, self.gamma, *self._range)
        self.gamma = maximize_likelihood(x, weights, np.concatenate(([self._sign], self.gamma[1:])), h)
        index, order = sort(combine(x, self.gamma))
        self._order = self._order[order]
        self._link = KernelLink(index, w[self._order], h, self._nearest)
        self.p = scatter(self._link(index), self._order)

    def update_link(self, survival: Floats) -> None:
        """The link depends on the latency only through w."""

    def result(self) -> tuple[Floats, Link]:
        return self.gamma, self._link
