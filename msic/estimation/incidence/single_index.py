"""The single-index incidence of Amico, Van Keilegom and Legrand (2019), whose link is unconstrained."""

import math

import numpy as np

from ...arrays import Floats
from ...kernels.kernel_search import fitted_values, kernel_problem, maximize_likelihood, select_bandwidth
from ...kernels.sorting import gather_into, reorder
from ..data import SurvivalData
from ..links import KernelLink
from .index import FittedIndex, IndexIncidence
from .logistic import LogisticIncidence


class KernelIncidence(IndexIncidence):
    """p(x) is the Nadaraya-Watson regression of w on gamma'x, with one coefficient fixed at 1 or -1.

    `slopes` are those of the logistic/Cox fit, and give that coefficient its sign. The authors fix the first
    covariate's, which gives it too much weight if its effect is weak. If the covariates are standardised, their slopes
    can be compared, and the strongest is fixed instead.
    """

    def __init__(
        self,
        data: SurvivalData,
        start: LogisticIncidence,
        slopes: Floats,
        bandwidth_range: tuple[float, float],
        nearest: bool,
    ) -> None:
        super().__init__(data, start)
        self._range, self._nearest = bandwidth_range, nearest
        self._columns, self.gamma = np.arange(len(slopes)), start.gamma[1:]
        if data.x.standardized and slopes.any():
            self._columns = np.argsort(-np.abs(slopes), kind="stable")
            self.gamma = slopes[self._columns] / np.abs(slopes).max()
        self._sign = math.copysign(1.0, slopes[self._columns[0]])
        self._order = np.arange(data.n)  # the data's row numbers in `_problem`, which is sorted by the latest index
        self._problem = kernel_problem(data.x.values[self._columns], np.empty(data.n))

    def update(self, w: Floats, survival: Floats) -> None:
        problem, start = self._problem, self.gamma.copy()
        gather_into(w, self._order, problem.w)
        h = select_bandwidth(start, problem, *self._range)
        start[0] = self._sign
        self.gamma = maximize_likelihood(start, problem, h)
        self._order = self._order.take(problem.order)
        reorder(problem.x, problem.order, np.empty(len(w)))
        index, weights = problem.sorted_index.copy(), problem.sorted_w.copy()
        self.link, self.p = KernelLink(index, weights, h, self._nearest), np.empty(len(w))
        fitted_values(problem, self._order, self.p)

    def fitted(self, w: Floats) -> FittedIndex:
        return FittedIndex(self._covariates, self.gamma[self._columns.argsort()], self.link)
