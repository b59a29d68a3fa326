"""A latency's survival curves without its training rows, for sums over many rows and many times."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..lattice import shifted_sums

Function = Callable[[Floats], Floats]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_PANELS = np.append(0.0, np.exp(np.r_[-30:-10:0.5, -10:0.1:0.125]))  # split (0, 1), finest near 0


class TimeSum(NamedTuple):
    """A weighted sum of a curve's values, mix @ S(times). One value and an area under the curve are both such sums."""

    times: Floats
    mix: Floats

    @classmethod
    def at(cls, time: float) -> "TimeSum":
        return cls(np.array([time]), np.ones(1))


class UncuredCurves:
    """The curves of any latency, computed from its `uncured_survival`."""

    def __init__(self, survival: Callable[[Floats, Floats], Floats]) -> None:
        self._survival = survival

    def sums(self, Z: Floats, over: TimeSum) -> Floats:
        """mix @ S_u(times | z) for rows Z, of shape (m, q), in the user's units."""
        terms = (mix * self._survival(Z, time) for time, mix in zip(over.times[:, None], over.mix, strict=True))
        return sum(terms, np.zeros(len(Z)))

    def area(self, horizon: float) -> TimeSum:
        """The integral of a smooth curve from 0 to `horizon`, as a sum by Gauss-Legendre quadrature."""
        start, half = horizon * _PANELS[:-1, None], horizon * np.diff(_PANELS)[:, None] / 2
        return TimeSum((start + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel())


@dataclass(frozen=True)
class ShiftedCurves(UncuredCurves):
    """S_u(t | z) = law(slopes'z + offset + clock(t))."""

    slopes: Floats
    offset: float
    law: Function
    density: Function  # minus the law's derivative
    clock: Function

    def sums(self, Z: Floats, over: TimeSum) -> Floats:
        return shifted_sums(self.law, Z @ self.slopes + self.offset, np.zeros(len(Z)), *self._on_clock(over))[0]

    def gradients(self, Z: Floats, weights: Floats, over: TimeSum) -> tuple[Floats, Floats]:
        """The derivatives of weights @ sums(Z, over) with respect to each row's slopes'z and each time's clock(t)."""
        by_row, by_time = shifted_sums(self.density, Z @ self.slopes + self.offset, weights, *self._on_clock(over))
        return -weights * by_row, -over.mix * by_time

    def _on_clock(self, over: TimeSum) -> tuple[Floats, Floats]:
        return self.clock(over.times), over.mix


@dataclass(frozen=True)
class Steps:
    """A step function of time, which is `levels[k]` from `times[k]` on. The first time is 0."""

    times: Floats
    levels: Floats

    def __call__(self, times: Floats) -> Floats:
        return self.levels[self.times.searchsorted(times, side="right") - 1]


class StepCurves(ShiftedCurves):
    clock: Steps

    def area(self, horizon: float) -> TimeSum:
        starts = self.clock.times[self.clock.times < horizon]
        return TimeSum(starts, np.diff(starts, append=horizon))


def extreme_value_survival(s: Floats) -> Floats:
    return np.exp(-np.exp(np.minimum(s, 700.0)))


def extreme_value_density(s: Floats) -> Floats:
    hazard = np.exp(np.minimum(s, 700.0))
    return hazard * np.exp(-hazard)
