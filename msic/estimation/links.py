"""Fitted links: callables from the index to the probability of being uncured."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..kernels import nadaraya_watson
from ..kernels.smoothing import smooth_link
from ..kernels.sorting import scatter_into, sort

KNOTS = 1000


class Link(ABC):
    is_monotone = True

    def __call__(self, index: ArrayLike) -> Floats:
        u = np.asarray(index, dtype=float)
        if not np.isfinite(u).all():
            raise ValueError("The index has missing or infinite values.")
        return self._values(u.ravel()).reshape(u.shape) if u.size else np.empty(u.shape)

    @abstractmethod
    def _values(self, u: Floats) -> Floats: ...

    @abstractmethod
    def rescaled(self, factor: float, shift: float) -> Self:
        """The same link as a function of factor * index + shift, for a positive factor."""

    def compact(self) -> Callable[[Floats], Floats]:
        """The same function in a form that does not hold the training rows, for a bootstrap to keep."""
        return self


@dataclass(frozen=True)
class Index:
    """p as a function of rows X, of shape (m, d)."""

    gamma: Floats
    link: Any  # a Link, or its compact form

    def __call__(self, X: Floats) -> Floats:
        return self.link(X @ self.gamma)


@dataclass(frozen=True)
class LogisticLink(Link):
    intercept: float
    slope: float = 1.0

    def _values(self, u: Floats) -> Floats:
        return 1 / (1 + np.exp(np.minimum(-self.intercept - self.slope * u, 700.0)))

    def rescaled(self, factor: float, shift: float) -> Self:
        return type(self)(self.intercept - self.slope * shift / factor, self.slope / factor)


@dataclass(frozen=True)
class MonotoneLink(Link):
    """A left-continuous step function, smoothed by the triweight kernel unless the bandwidth is 0."""

    levels: Floats
    jumps: Floats
    bandwidth: float

    def _values(self, u: Floats) -> Floats:
        if self.bandwidth == 0:
            return self.levels[np.searchsorted(self.jumps, u)]
        ordered, order = sort(p := np.array(u))
        scatter_into(smooth_link(ordered, self.levels, self.jumps, self.bandwidth), order, p)
        return p

    def rescaled(self, factor: float, shift: float) -> Self:
        jumps = factor * self.jumps + shift
        if self.bandwidth == 0:
            # The paper's step jumps exactly at a row's index. Move each jump up a little, so that rounding cannot
            # put that row on its other side.
            jumps = jumps + 1e-11 * (np.abs(factor * self.jumps).max(initial=factor) + abs(shift))
        return type(self)(self.levels, jumps, factor * self.bandwidth)


@dataclass(frozen=True)
class BlendedLink(Link):
    """logit p = a + b * (share * logit(smooth) + (1 - share) * (intercept + slope * index)), within the bounds."""

    smooth: MonotoneLink
    intercept: float
    slope: float
    share: float
    bounds: tuple[float, float]
    a: float = 0.0
    b: float = 1.0

    @property
    def bandwidth(self) -> float:
        return self.smooth.bandwidth

    def logits(self, u: Floats) -> Floats:
        """The blend of the smooth link's log odds and the line's, before a and b are applied.

        The line is clipped to the bounds too, so that an outlying row cannot dominate the fit of a and b.
        """
        p, (low, high) = self.smooth(u), (math.log(bound / (1 - bound)) for bound in self.bounds)
        return self.share * np.log(p / (1 - p)) + (1 - self.share) * (self.intercept + self.slope * u).clip(low, high)

    def probabilities(self, logits: Floats) -> Floats:
        return LogisticLink(self.a, self.b)(logits).clip(*self.bounds)

    def _values(self, u: Floats) -> Floats:
        return self.probabilities(self.logits(u))

    def rescaled(self, factor: float, shift: float) -> Self:
        line = LogisticLink(self.intercept, self.slope).rescaled(factor, shift)
        return replace(self, smooth=self.smooth.rescaled(factor, shift), intercept=line.intercept, slope=line.slope)


@dataclass(frozen=True)
class KernelLink(Link):
    """The Nadaraya-Watson regression of w on the index, with the unit-variance Epanechnikov kernel."""

    index: Floats  # increasing
    w: Floats
    bandwidth: float
    nearest: bool  # where no row is within the kernel's reach, use the nearest row's estimate if True, and else 0
    is_monotone = False

    def positions(self, u: Floats) -> Floats:
        return (u - self.index[len(self.index) // 2]) / (nadaraya_watson.REACH * self.bandwidth)

    def _values(self, u: Floats) -> Floats:
        s, p = self.positions(self.index), self.positions(u)
        nadaraya_watson.estimate_into(s, nadaraya_watson.running_sums(s, self.w), p, self.nearest)
        return p

    def rescaled(self, factor: float, shift: float) -> Self:
        return type(self)(factor * self.index + shift, self.w, factor * self.bandwidth, self.nearest)

    def compact(self) -> Callable[[Floats], Floats]:
        """With many training rows, interpolate in a table. Its knots are an even grid plus quantiles of the index."""
        if len(self.index) <= 2 * KNOTS:
            return self
        reach = 1.001 * nadaraya_watson.REACH * self.bandwidth
        even = np.linspace(self.index[0] - reach, self.index[-1] + reach, KNOTS)
        knots = np.union1d(even, self.index[:: 1 + len(self.index) // KNOTS])
        return partial[Any](np.interp, xp=knots, fp=self(knots))
