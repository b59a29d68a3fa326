"""The monotone single-index incidence of Musta and Yuen (Section 3 of the paper)."""

from functools import lru_cache

import numpy as np

from ...arrays import Floats, Ints
from ...kernels.isotonic import space_for
from ...kernels.linalg import combine
from ...kernels.monotone_search import hold, maximize_likelihood, problem_for, profile, solve_score
from ...kernels.smoothing import place_jumps, smooth_link
from ...kernels.sorting import reorder, scatter_into, sort
from ...kernels.truncation import cross_validated_bounds
from .. import mixture
from ..censoring import known_status
from ..data import SurvivalData
from ..links import BlendedLink, MonotoneLink
from .index import IndexIncidence
from .logistic import LogisticIncidence

EPSILON = 1e-6
FOLDS = 10


class MonotoneIncidence(IndexIncidence):
    """p(x) = link(gamma'x), with a non-decreasing link in `bounds` and gamma on the unit sphere.

    The bandwidth is `bandwidth_scale` * range(index) * n**-0.2. A scale of 0 keeps the step link, and estimates gamma
    from the score. The paper's step link jumps just after a row; with `midway` it jumps halfway to the next row.
    """

    link: MonotoneLink | BlendedLink

    def __init__(
        self,
        data: SurvivalData,
        start: LogisticIncidence,
        bounds: tuple[float, float],
        bandwidth_scale: float,
        midway: bool = False,
    ) -> None:
        super().__init__(data, start)
        self._data, self._bandwidth_factor = data, bandwidth_scale * data.n**-0.2
        self._problem = problem_for(data.x.values, *bounds, 0.5 if midway else 0.0)
        self.gamma = start.direction()

    def update(self, w: Floats, survival: Floats) -> None:
        if len(self.gamma) > 1 and self._problem.lower < self._problem.upper:
            hold(self._problem, self._data.event, w, survival)
            if self._bandwidth_factor:
                self.gamma = maximize_likelihood(self.gamma, self._problem, self.link.bandwidth)
            else:
                self.gamma = solve_score(self.gamma, self._problem)

    def update_link(self, survival: Floats) -> None:
        """Algorithm 1 from the current probabilities, then the smoothing step."""
        step, index = self.step_link(survival), self._problem.sorted_index
        h = self._bandwidth_factor * (index.item(-1) - index.item(0))
        self.link, self.p = MonotoneLink(step.levels, step.jumps, h), np.empty(len(index))
        scatter_into(smooth_link(index, step.levels, step.jumps, h) if h else step(index), self._problem.places, self.p)

    def step_link(self, survival: Floats) -> MonotoneLink:
        """The step link of Algorithm 1. As a side effect, it sorts the rows of `_problem` by the index."""
        problem = self._problem
        hold(problem, self._data.event, mixture.e_step(self._data, self.p, survival), survival)
        levels, jump_rows = profile(self.gamma, problem)
        place_jumps(problem.sorted_index, jump_rows, problem.offset, jumps := np.empty(len(jump_rows)))
        problem.places[:] = problem.places[problem.order]
        reorder(problem.x, problem.order, problem.spare)
        return MonotoneLink(levels, jumps, 0.0)


@lru_cache(maxsize=2)
def _default_folds(n: int) -> Ints:
    """A fixed shuffle of the sorted rows, so the input's order cannot matter."""
    return np.random.RandomState(0).permutation(n) % FOLDS  # RandomState's stream never changes


def select_bounds(
    data: SurvivalData, start: LogisticIncidence, survival: Floats, folds: Ints | None = None
) -> tuple[float, float]:
    """The link's bounds by ten-fold cross-validation at the starting gamma."""
    folds = _default_folds(data.n) if folds is None else folds
    w = mixture.e_step(data, start.p, survival)
    uncured, weight = known_status(data.time, data.event, data.last_event_time)
    index, order = sort(combine(data.x.values, start.direction()))
    columns = index, w[order], uncured[order], weight[order], folds[order]
    bounds = cross_validated_bounds(*columns, FOLDS, space_for(data.n))
    lower, upper = np.clip(bounds, EPSILON, 1 - EPSILON).tolist()
    return lower, upper
