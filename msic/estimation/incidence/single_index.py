"""The single-index incidence of Amico, Van Keilegom and Legrand (2019), whose link is unconstrained."""

import math

import numpy as np

from ...arrays import Floats
from ...kernels.kernel_search import maximize_likelihood, select_bandwidth
from ...kernels.linalg import combine
from ...kernels.sorting import scatter_into, sort
from ..data import SurvivalData
from ..links import KernelLink, Link
from .logistic import LogisticIncidence


class KernelIncidence:
    """p(x) is the Nadaraya-Watson regression of w on gamma'x, with one coefficient fixed at 1 or -1.

    The authors fix the first, with its sign in the logistic/Cox fit, whose `slopes` these are. A weak first
    covariate then keeps too much weight. Standardised covariates can be compared, so there the strongest is fixed.
    """

    def __init__(
        self,
        data: SurvivalData,
        start: LogisticIncidence,
        slopes: Floats,
        bandwidth_range: tuple[float, float],
        nearest: bool,
    ) -> None:
        self._range, self._nearest = bandwidth_range, nearest
        self._columns, self.gamma, self.p = np.arange(len(slopes)), start.gamma[1:], start.p
        if data.x.standardized and slopes.any():
            self._columns = np.argsort(-np.abs(slopes), kind="stable")
            self.gamma = slopes[self._columns] / np.abs(slopes).max()
        self._x, self._sign = data.x.values[self._columns], math.copysign(1.0, slopes[self._columns[0]])
        self._order = np.arange(data.n)  # by the latest index, as in the monotone incidence

    def update_gamma(self, w: Floats, survival: Floats) -> None:
        weights = w.take(self._order)
        h = select_bandwidth(self._x, weights, self.gamma, *self._range)
        self.gamma = maximize_likelihood(self._x, weights, np.concatenate(([self._sign], self.gamma[1:])), h)
        index, order = sort(combine(self._x, self.gamma))
        self._order, self._x = self._order.take(order), self._x.take(order, axis=1)
        self._link, self.p = KernelLink(index, weights.take(order), h, self._nearest), np.empty(len(w))
        scatter_into(self._link(index), self._order, self.p)

    def update_link(self, survival: Floats) -> None:
        """The link depends on the latency only through w."""

    def result(self) -> tuple[Floats, Link]:
        return self.gamma[self._columns.argsort()], self._link
