"""Finding where a noisy, monotone curve meets a goal.

The search starts on a grid. Each later round puts most of its replicates at the present estimate, and the rest a step
to either side, which gives the slope. A parabola is fitted to the points within that step, and the interval is
Fieller's: the places where the parabola is within 1.96 standard errors of the goal. The step shrinks with the interval,
so the parabola's own error stays small. All this is on a scale from 0 to 1, which is logarithmic over a wide range.
"""

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import ndtri

from msic.arrays import Floats

from ..reporting.contrasts import weighted_error
from ..reporting.targets import Series
from .precision import guarded_error

GRID = 9  # points
TOLERANCE = 0.04  # of the estimate, on either side
Z = float(ndtri(0.975))
SEARCHING, SOLVED, OUT_OF_BUDGET = "searching", "solved", "budget"
NOT_BRACKETED, NOT_MONOTONE, NO_VALUE = "not bracketed", "not monotone", "no value"


class Scale(NamedTuple):
    low: float
    high: float
    is_whole: bool

    @property
    def is_log(self) -> bool:
        return self.low > 0 and self.high >= 4 * self.low

    def position(self, x: Floats) -> Floats:
        if self.is_log:
            return np.log(x / self.low) / math.log(self.high / self.low)
        return (x - self.low) / (self.high - self.low)

    def value(self, position: float) -> float:
        return (
            self.low * (self.high / self.low) ** position
            if self.is_log
            else self.low + position * (self.high - self.low)
        )

    def point(self, position: float) -> float:
        """A value to try, with few digits."""
        x = self.value(min(max(position, 0.0), 1.0))
        return round(x) if self.is_whole else min(max(float(f"{x:.5g}"), self.low), self.high)


class Search:
    """`wanted` has the replicates that each value should have. Fit those, and pass their series to `update`."""

    def __init__(self, scale: Scale, goal: float, replicates: int) -> None:
        self.scale, self.goal, self.status = scale, goal, SEARCHING
        self.wanted = {scale.point(k / (GRID - 1)): replicates for k in range(GRID)}
        self.root = self.lower = self.upper = math.nan  # as positions
        self.curve: list[tuple[float, float]] = []  # the parabola, for the picture
        self._centre, self._step, self._replicates = math.nan, 1 / (GRID - 1), replicates

    def update(self, series: Mapping[float, Series]) -> None:
        """Judge what has been fitted, and either end the search or want more."""
        points = _Points(self.scale, self.goal, series)
        self.root = self.lower = self.upper = math.nan
        self.curve, self.status = [], points.obstacle() or SEARCHING
        if self.status != SEARCHING:
            return
        if not math.isnan(self._centre):
            self._fit_parabola(points)
        excess = self._excess()
        if excess <= 1 and abs(self.root - self._centre) <= self._step / 2:
            self.status = SOLVED
        elif math.isnan(self._centre):
            self._want(points.crossing(), 2)
        else:
            if math.isfinite(half_width := (self.upper - self.lower) / 2):
                self._step = min(max(2.5 * half_width, self._step / 3), 1.5 * self._step, 0.25)
            self._want(points.crossing() if math.isnan(self.root) else self.root, min(max(1.1 * excess**2, 1.3), 3))

    def answer(self) -> tuple[float, float, float]:
        """The estimate and its interval. An end that the search has not bounded is that of the range."""
        if math.isnan(self.root):
            return math.nan, math.nan, math.nan
        estimate, lower, upper = (
            self.scale.value(min(max(each, 0), 1)) for each in (self.root, self.lower, self.upper)
        )
        return (
            (round(estimate), math.floor(lower), math.ceil(upper)) if self.scale.is_whole else (estimate, lower, upper)
        )

    def _excess(self) -> float:
        """The interval's longer side over the tolerance. Whole numbers can do no better than 1 apart."""
        if not math.isfinite(self.lower + self.upper):
            return math.inf
        estimate, lower, upper = map(self.scale.value, (self.root, self.lower, self.upper))
        allowed = max(TOLERANCE * abs(estimate) - 1.5, 0.5) if self.scale.is_whole else TOLERANCE * abs(estimate)
        return max(estimate - lower, upper - estimate) / allowed if allowed else math.inf

    def _want(self, centre: float, growth: float) -> None:
        self._centre, self._replicates = centre, math.ceil(growth * self._replicates)
        if self.scale.is_whole:  # the sides must be other numbers
            x = self.scale.point(centre)
            self._step = max(self._step, float(np.ptp(self.scale.position(np.array([x, x + 1.0])))))
        sides = (centre - self._step, centre + self._step)
        for position, count in ((centre, self._replicates), *((side, self._replicates // 2) for side in sides)):
            x = self.scale.point(position)
            self.wanted[x] = max(self.wanted.get(x, 0), count)

    def _fit_parabola(self, points: "_Points") -> None:
        reach = 1.5 * self._step
        near = np.flatnonzero(np.abs(points.at - self._centre) <= reach)
        if len(near) < 2:
            return
        terms = min(len(near), 3)
        design = np.vander((points.at[near] - self._centre) / self._step, terms)
        roots = np.sqrt(points.counts[near])  # weights that do not depend on the values, which would bias them
        weights = np.linalg.pinv(design * roots[:, None]) * roots  # coefficients = weights @ values
        covariance = weights @ points.covariance(near) @ weights.T

        at = np.linspace(max(self._centre - reach, 0), min(self._centre + reach, 1), 1201)
        basis = np.vander((at - self._centre) / self._step, terms)
        gap, se = (
            basis @ weights @ points.gaps[near],
            np.sqrt(np.maximum(((basis @ covariance) * basis).sum(axis=1), 0)),
        )
        crossings = np.flatnonzero((gap[:-1] <= 0) & (gap[1:] > 0))
        if not len(crossings):
            return
        k = int(crossings[np.abs(at[crossings] - self._centre).argmin()])
        self.root = float(np.interp(0, gap[k : k + 2], at[k : k + 2]))
        below, above = np.flatnonzero(gap[: k + 1] < -Z * se[: k + 1]), k + np.flatnonzero(gap[k:] > Z * se[k:])
        self.lower = at[below[-1]] if len(below) else -math.inf
        self.upper = at[above[0]] if len(above) else math.inf
        # Over a step that is wide beside the interval, the curve need not be a parabola. So the interval reaches the
        # centre, where the value was measured, and is widened by any misfit there beyond noise.
        if self._step > 3 * (self.upper - self.lower):
            nearest = np.abs(points.at[near] - self._centre).argmin()
            residual = abs(points.gaps[near] - design @ weights @ points.gaps[near])[nearest]
            misfit = max(residual - points.errors[near][nearest], 0) * (at[1] - at[0]) / (gap[k + 1] - gap[k])
            allowance = abs(self.root - points.at[near][nearest]) + misfit
            self.lower, self.upper = self.lower - allowance, self.upper + allowance
        shown = zip(at[::40], self.goal + points.sign * gap[::40], strict=True)
        self.curve = [(self.scale.value(float(position)), float(value)) for position, value in shown]


class _Points:
    """What has been fitted, in order. `gaps` are the values less the goal, with the sign that makes them rise."""

    def __init__(self, scale: Scale, goal: float, series: Mapping[float, Series]) -> None:
        known = {x: each for x, each in sorted(series.items()) if math.isfinite(sum(each.estimate()))}
        self.series, self.at = list(known.values()), scale.position(np.array(list(known), dtype=float))
        self.counts = np.array([len(each.values) for each in self.series], dtype=float)
        self.errors = np.array([guarded_error(each) for each in self.series])
        values = np.array([each.estimate().value for each in self.series])
        rises = len(values) < 2 or np.cov(self.at, values, aweights=self.counts)[0, 1] >= 0
        self.sign = 1 if rises else -1
        self.gaps = self.sign * (values - goal)

    def obstacle(self) -> str | None:
        """Why no root can be given, if that is clear by now."""
        if len(self.gaps) < 3:
            return NO_VALUE
        first, later = np.triu_indices(len(self.gaps), 1)
        limit = ndtri(1 - 0.001 / len(first)) * np.hypot(self.errors[first], self.errors[later])
        limit += 1e-9 * np.abs(self.gaps).max()
        changes = self.gaps[later] - self.gaps[first]
        if (changes > limit).any() and (changes < -limit).any():
            return NOT_MONOTONE
        ends, margins = self.gaps[[0, -1]], 3.5 * self.errors[[0, -1]]
        return NOT_BRACKETED if (ends > margins).all() or (ends < -margins).all() else None

    def crossing(self) -> float:
        """Where the rising curve that fits best meets the goal, or else the end that comes nearest."""
        fitted = isotonic_regression(self.gaps, weights=self.counts).x
        return float(np.interp(0, fitted + 1e-9 * np.abs(fitted).max() * self.at, self.at))

    def covariance(self, chosen: np.ndarray) -> Floats:
        """Of the values. Those at two values of a parameter share their random numbers, and so are correlated."""
        series, matrix = [self.series[k] for k in chosen], np.diag(self.errors[chosen] ** 2)
        variances = [weighted_error([(1, each)]) ** 2 for each in series]
        for i, j in itertools.combinations(range(len(series)), 2):
            if series[i].stream == series[j].stream:
                of_sum = weighted_error([(1, series[i]), (1, series[j])]) ** 2
                matrix[i, j] = matrix[j, i] = (of_sum - variances[i] - variances[j]) / 2
        return matrix + np.diag(np.maximum(variances - matrix.diagonal(), 0))
