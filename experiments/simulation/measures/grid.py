"""The mean squared error of an estimated cure probability over a grid of covariate values."""

import math
import warnings
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy.stats import qmc

from msic.arrays import Floats
from msic.estimation.links import KernelLink, Link, MonotoneLink
from msic.fitters.base import CureFitter
from msic.kernels.nadaraya_watson import REACH, running_sums
from msic.kernels.smoothing import pieces_of

from ..methods.fitted import predicted_cure
from ..scenarios.scenario import Scenario
from ..scenarios.terms import Columns, Terms
from .grid_kernels import kernel_error, polynomial_error

# A grid of more than MAX_POINTS is replaced by QUASI_RANDOM_POINTS of its points, chosen by a Sobol' sequence.
MAX_POINTS = 500_000
QUASI_RANDOM_POINTS = 2**14
# `kernel_error` is used only if the lines' offsets span fewer than this many steps. Its lattice has a cell for each
# step, and so becomes very long when the index hardly changes along a line.
MAX_LATTICE = 50_000


class Grid:
    def __init__(self, values: dict[str, Floats], given: Terms, true_probability: Callable[[Columns], Floats]) -> None:
        """Build the product grid of `values`, which maps each covariate to the values on its axis.

        `self.points` holds the terms that the method is `given` at each point, and `self.truth` the true probability of
        being uncured there.
        """
        axes = list(values.values()) or [np.zeros(1)]
        self._axes = axes
        self._along = int(np.argmax([len(axis) for axis in axes]))
        line = axes[self._along]
        if math.prod(map(len, axes)) <= MAX_POINTS:
            order = [*(k for k in range(len(axes)) if k != self._along), self._along]  # the longest axis runs fastest
            mesh = np.meshgrid(*(axes[k] for k in order), indexing="ij")
            columns = [mesh[order.index(k)].ravel() for k in range(len(axes))]
            self._regular = (
                given.names == list(values) and len(line) > 1 and np.ptp(np.diff(line)) <= 1e-12 * np.ptp(line)
            )
        else:
            uniform = qmc.Sobol(len(axes), scramble=False).random(QUASI_RANDOM_POINTS) + 0.5 / QUASI_RANDOM_POINTS
            columns = [a[(u * len(a)).astype(int)] for a, u in zip(axes, uniform.T, strict=True)]
            self._regular = False
        at = dict(zip(values or [""], columns, strict=True))
        self.points, self.truth = np.ascontiguousarray(given.matrix(at)), true_probability(at)
        self.points.flags.writeable = False  # it is passed to users' estimators, which must not change it

    def mse(self, fitted: Any) -> float:
        ours = type(fitted).predict_cure_probability is CureFitter.predict_cure_probability
        if self._regular and ours and hasattr(fitted, "link_"):
            return self._error_along_lines(fitted.gamma_, fitted.link_) / len(self.truth)
        return self.plain_mse(fitted)

    def plain_mse(self, fitted: Any) -> float:
        return float(np.mean((1 - predicted_cure(fitted, self.points) - self.truth) ** 2))

    @cached_property
    def _truth_by_line(self) -> dict[bool, Floats]:
        lines = self.truth.reshape(-1, len(self._axes[self._along]))
        return {True: lines, False: np.ascontiguousarray(lines[:, ::-1])}

    @cached_property
    def _ends(self) -> dict[bool, Floats]:
        """The point with the lowest index on each line of the grid, keyed by whether the index rises along the lines.

        That is a line's first point under True, and its last under False.
        """
        lines = self.points.reshape(-1, len(self._axes[self._along]), len(self._axes))
        return {True: lines[:, 0].copy(), False: lines[:, -1].copy()}

    def _error_along_lines(self, gamma: Floats, link: Link) -> float:
        line = self._axes[self._along]
        step = float(gamma[self._along] * (line[-1] - line[0])) / (len(line) - 1)
        truth, offsets, step = self._truth_by_line[step >= 0], self._ends[step >= 0].dot(gamma), abs(step)
        if isinstance(link, MonotoneLink) and len(link.jumps):
            breaks, coefficients, _, _ = pieces_of(link.levels, link.jumps, link.bandwidth)
            return polynomial_error(breaks[1:-1], coefficients, link.bandwidth, offsets, step, truth).sum()
        if isinstance(link, MonotoneLink):
            return float(np.square(truth - link.levels[0]).sum())
        if isinstance(link, KernelLink) and np.ptp(offsets) < step * MAX_LATTICE:
            s, step = link.positions(link.index), step / (REACH * link.bandwidth)
            return kernel_error(s, running_sums(s, link.w), link.nearest, link.positions(offsets), step, truth).sum()
        return float(np.square(link(offsets[:, None] + step * np.arange(len(line))) - truth).sum())


@lru_cache(maxsize=16)
def grid_for(scenario: Scenario, given: Terms) -> Grid | None:
    """The grid over the covariates of the true incidence and of a method's terms. None if the scenario has none."""
    if (surface := scenario.surface(given.covariates)) is None:
        return None
    with warnings.catch_warnings(action="ignore"):  # or they would count against a worker's first fit
        return Grid(surface.axes, given, surface.probability)
