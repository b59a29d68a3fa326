"""Weibull, log-normal and log-logistic latencies. They have no zero tail, so they extrapolate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import expit, ndtr

from ...arrays import Floats
from ...errors import InputError
from ...kernels.parametric import EXTREME_VALUE, LOGISTIC, NORMAL, ParametricProblem, parametric_loss
from .. import mixture
from ..data import SurvivalData
from ..incidence.logistic import with_intercept
from ..separation import has_large_effect, without_information
from . import FittedLatency, Latency
from .curves import ShiftedCurves, TimeSum, extreme_value_density, extreme_value_survival
from .log_times import LogTimes
from .parametric_information import ParametricInformation, reported
from .parametric_search import Search, best_maximum, maximize, parametric_problem


@dataclass(frozen=True)
class ParametricLatency(Latency):
    """S_u(t | z) = S(beta'z + intercept + k log t), where S is the survival function of a standard law."""

    name: str
    law: int

    def start(self, data: SurvivalData) -> tuple[Floats, "FittedParametric"]:
        """Find the maximum likelihood with a logistic incidence directly, since EM would be slow or stop short."""
        if len(data.event_times) < 2:
            raise InputError(
                f"Every event is at time {data.last_event_time:g}, so a {self.name} latency has no shape to fit. "
                "Use the Cox latency."
            )
        axis, x = LogTimes.of(data), with_intercept(data.x.values)
        problem = parametric_problem(self.law, axis, data.time, data.event, x, data.z.values)
        best = best_maximum(problem)
        gamma, point = np.split(best.point, [len(x)])
        survival = self.survival(point[:-2] @ data.z.values + point[-2] + point[-1] * axis(data.time))
        fitted = FittedParametric(data, self, axis, point, survival, best, self.name)
        return mixture.e_step(data, expit(gamma @ x), survival), fitted

    def survival(self, s: Floats) -> Floats:
        if self.law == EXTREME_VALUE:
            return extreme_value_survival(s)
        return ndtr(-s) if self.law == NORMAL else expit(-s)

    def density(self, s: Floats) -> Floats:
        if self.law == EXTREME_VALUE:
            return extreme_value_density(s)
        return np.exp(-s * s / 2) / math.sqrt(2 * math.pi) if self.law == NORMAL else expit(s) * expit(-s)

    def draw(self, rng: np.random.Generator, n: int) -> Floats:
        if self.law == EXTREME_VALUE:
            return -rng.gumbel(size=n)
        return rng.normal(size=n) if self.law == NORMAL else rng.logistic(size=n)


PARAMETRIC = {
    "weibull": ParametricLatency("Weibull", EXTREME_VALUE),
    "lognormal": ParametricLatency("log-normal", NORMAL),
    "loglogistic": ParametricLatency("log-logistic", LOGISTIC),
}


@dataclass(frozen=True)
class FittedParametric(FittedLatency):
    data: SurvivalData
    family: ParametricLatency
    axis: LogTimes
    point: Floats  # (beta, intercept, k), on the working scale
    survival: Floats
    search: Search | None = None  # a pickle of release 0.3 has none
    name: str = ""

    @property
    def _proportional(self) -> bool:
        return self.family.law == EXTREME_VALUE

    @property
    def guide(self) -> str:
        if self._proportional:
            return "log hazard ratios among the uncured. A ratio above 1 means an earlier event."
        return "log time ratios among the uncured. A ratio above 1 means a later event."

    def facts(self) -> dict[str, str]:
        laws = {EXTREME_VALUE: "exp(-λ t^k)", NORMAL: "Φ((μ - log t) / σ)", LOGISTIC: "1 / (1 + exp((log t - μ) / σ))"}
        formula = f"S_u(t) = {laws[self.family.law]}{' where all covariates are 0' if self.data.z.names else ''}"
        return {"Latency": f"{formula}; extrapolated after {self.data.time[-1]:g}"} | self.axis.facts(self.data)

    @property
    def time_shift(self) -> float:
        return self.axis.shift

    def uncured_survival(self, Z: Floats, times: Floats) -> Floats:
        return self.family.survival(self._predictor(self.data.z.transform(Z), times))

    def _predictor(self, z: Floats, times: Floats) -> Floats:
        return self.point[:-2] @ z + self.point[-2] + self.point[-1] * self.axis.exact(times)

    def _problem(self, x: Floats | None = None) -> ParametricProblem:
        data = self.data
        x = np.empty((0, data.n)) if x is None else x
        return parametric_problem(self.family.law, self.axis, data.time, data.event, x, data.z.values)

    def _weighted(self, w: Floats) -> ParametricProblem:
        problem = self._problem()
        return problem._replace(weight=problem.weight * w)

    def refit(self, w: Floats) -> "FittedParametric":
        moved = replace(self, point=maximize(self._weighted(w), self.point).point)
        return replace(moved, survival=moved.uncured_survival(self.data.z.original, self.data.time + self.time_shift))

    def log_likelihood(self, p: Floats) -> float:
        return self.held_out_log_likelihood(self.data.time, self.data.event, self.data.z.original, p)

    def held_out_log_likelihood(self, time: Floats, event: Floats, Z: Floats, p: Floats) -> float:
        """An exact time adds its log density, and a coarse one the log probability of its interval."""
        died, z = event == 1, self.data.z.transform(Z)
        events = parametric_problem(self.family.law, self.axis, time[died], event[died], z[:0, died], z[:, died])
        exact = events.design[events.width == 0, -1] + self.axis.centre
        without_densities = mixture.log_likelihood(
            mixture.HeldOut(event), p, self.family.survival(self._predictor(z, time + self.time_shift))
        )
        return float(without_densities - _derivatives(events, self.point)[0] - exact.sum())

    def watched(self) -> tuple[Floats, ...]:
        return (self.point,)

    def coefficients(self) -> tuple[Sequence[str], Floats]:
        return self.data.z.names, self._reported()[:-2] / self.data.z.scale

    def baseline(self) -> dict[str, float]:
        names = ("log_lambda", "log_k") if self._proportional else ("mu", "log_sigma")
        return dict(zip(names, self._reported()[-2:].tolist(), strict=True))

    def _reported(self) -> Floats:
        return reported(self.point, self.data.z, self.axis.centre, self._proportional)[0]

    def separated(self, w: Floats) -> list[str]:
        z = self.data.z
        if not has_large_effect(z, self.point[:-2]):
            return []
        hessian = _derivatives(self._weighted(w), self.point)[1]
        profiled = hessian[:-2, :-2] - hessian[:-2, -2:] @ np.linalg.pinv(hessian[-2:, -2:]) @ hessian[-2:, :-2]
        return without_information(z, profiled, self.data.event.sum())

    def log_times(self) -> LogTimes:
        return self.axis

    def effects_by_rounding(self) -> tuple[Floats, Floats] | None:
        """Both are those of the maximum likelihood beside a logistic incidence, whatever the fit's own incidence."""
        data = self.data
        if not self.axis.shift or not data.z.names or self.search is None:
            return None
        x, start = with_intercept(data.x.values), self.search.point
        problem = parametric_problem(self.family.law, self.axis.to_nearest(), data.time, data.event, x, data.z.values)
        down, nearest = (
            reported(point[len(x) :], data.z, self.axis.centre, self._proportional)[0][:-2]
            for point in (start, maximize(problem, start).point)
        )
        return down, nearest

    def information(self, design_matrix: Floats, log_odds: Floats) -> ParametricInformation:
        hessian = _derivatives(self._problem(design_matrix), np.concatenate((log_odds, self.point)))[1]
        jacobian = reported(self.point, self.data.z, self.axis.centre, self._proportional)[1]
        return ParametricInformation(hessian, jacobian, self._gradient)

    def _gradient(self, Z: Floats, weights: Floats, over: TimeSum) -> Floats:
        """The gradient of weights @ sums(Z, over) with respect to `point`."""
        by_row, by_time = self.curves().gradients(Z, weights, over)
        # S_u is fixed at time 0 and at infinity.
        log_times = np.nan_to_num(self.axis.exact(over.times), posinf=0.0, neginf=0.0)
        return np.append(self.data.z.transform(Z) @ by_row, [by_row.sum(), by_time @ log_times])

    def curves(self, compact: bool = False) -> ShiftedCurves:
        slopes = self.point[:-2] / self.data.z.scale
        offset, clock = self.point[-2] - slopes @ self.data.z.centre, partial(_log_clock, self.axis, self.point[-1])
        return ShiftedCurves(slopes, offset, self.family.survival, self.family.density, clock)

    def draw(self, rng: np.random.Generator) -> Floats:
        offset = self.point[:-2] @ self.data.z.values + self.point[-2]
        return self.axis.recorded((self.family.draw(rng, self.data.n) - offset) / self.point[-1])


def _log_clock(axis: LogTimes, k: float, times: Floats) -> Floats:
    return k * axis.exact(times)


def _derivatives(problem: ParametricProblem, point: Floats) -> tuple[float, Floats]:
    """The loss and its Hessian."""
    hessian = np.zeros((len(point), len(point)))
    return parametric_loss(point, problem, np.zeros(len(point)), hessian), hessian
