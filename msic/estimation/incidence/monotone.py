"""The monotone single-index incidence of Musta and Yuen (Section 3 of the paper)."""

from functools import lru_cache

import numpy as np

from ...arrays import Floats, Ints
from ...kernels.likelihood import e_step
from ...kernels.linalg import combine
from ...kernels.monotone_search import Problem, maximize_likelihood, profile, solve_score, workspace
from ...kernels.smoothing import smooth_link
from ...kernels.sorting import reorder, scatter_into, sort
from ...kernels.truncation import cross_validated_bounds
from ..censoring import known_status
from ..data import SurvivalData
from ..links import Link, MonotoneLink
from .logistic import LogisticIncidence

EPSILON = 1e-6
FOLDS = 10


class MonotoneIncidence:
    """p(x) = link(gamma'x), with a non-decreasing link in `bounds` and gamma on the unit sphere.

    The bandwidth is `bandwidth_scale` * range(index) * n**-0.2. A scale of 0 keeps the step link, and
    estimates gamma from the score.
    """

    def __init__(
        self, data: SurvivalData, start: LogisticIncidence, bounds: tuple[float, float], bandwidth_scale: float
    ) -> None:
        self._data, self._bounds, self._bandwidth_scale = data, bounds, bandwidth_scale
        self.gamma, self.p = start.direction(), start.p
        self._link = MonotoneLink(np.array(bounds[:1]), np.empty(0), 0.0)
        self._marks = 2 * data.event  # taken from S_u, they make an event's negative
        # Rows are kept in the order of the latest index: nearby gammas then read memory almost in sequence.
        self._order, self._x, self._workspace = np.arange(data.n), data.x.values.copy(), workspace(data.n)

    def _problem(self, w: Floats, survival: Floats) -> Problem:
        marked = (survival - self._marks).take(self._order)
        (lower, upper), h = self._bounds, self._link.bandwidth
        return Problem(self._x, w.take(self._order), marked, lower, upper, h, *self._workspace)

    def update_gamma(self, w: Floats, survival: Floats) -> None:
        if len(self.gamma) > 1 and self._bounds[0] < self._bounds[1]:
            search = maximize_likelihood if self._bandwidth_scale else solve_score
            self.gamma = search(self.gamma, self._problem(w, survival))

    def update_link(self, survival: Floats) -> None:
        """Algorithm 1 from the current probabilities, then the smoothing step."""
        problem = self._problem(e_step(self._data.event, self.p, survival), survival)
        levels, jump_rows = profile(self.gamma, problem)
        index = problem.rows[0]
        h = float(self._bandwidth_scale * (index[-1] - index[0]) * len(index) ** -0.2)
        self._link = MonotoneLink(levels, index.take(jump_rows), h)
        self._order, self.p = self._order.take(problem.order), np.empty(len(index))
        reorder(self._x, problem.order, self.p)
        scatter_into(smooth_link(index, levels, self._link.jumps, h) if h else self._link(index), self._order, self.p)

    def result(self) -> tuple[Floats, Link]:
        return self.gamma, self._link


@lru_cache(maxsize=2)
def _default_folds(n: int) -> Ints:
    """A fixed shuffle of the sorted rows, so the input's order cannot matter."""
    return np.random.RandomState(0).permutation(n) % FOLDS  # RandomState's stream never changes


def select_bounds(
    data: SurvivalData, start: LogisticIncidence, survival: Floats, folds: Ints | None = None
) -> tuple[float, float]:
    """The link's bounds by ten-fold cross-validation at the starting gamma."""
    folds = _default_folds(data.n) if folds is None else folds
    w = e_step(data.event, start.p, survival)
    uncured, weight = known_status(data.time, data.event, data.time[data.plateau - 1])
    index, order = sort(combine(data.x.values, start.direction()))
    bounds = cross_validated_bounds(index, w[order], uncured[order], weight[order], folds[order], FOLDS)
    lower, upper = np.clip(bounds, EPSILON, 1 - EPSILON).tolist()
    return lower, upper
