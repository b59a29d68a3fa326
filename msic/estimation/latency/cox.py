"""The Cox latency, with the zero-tail constraint. Exact times get Breslow's likelihood, and grouped ones their own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from ...arrays import Floats
from ...kernels.cox import breslow, cox_loss, cox_problem, fit_cox
from ...kernels.grouped import fit_grouped, fit_jumps, grouped_loss, grouped_problem
from ...kernels.likelihood import TINY, observed_likelihoods
from .. import mixture
from ..data import SurvivalData, arrange
from ..separation import has_large_effect, without_information
from . import FittedLatency, Latency
from .cox_information import CoxInformation, row_jumps
from .curves import StepCurves, Steps, extreme_value_density, extreme_value_survival

RISK_GROUPS = 64  # how many groups `weighted_survival` pools the rows into
MOST_STEPS = 2000  # the most steps that a compact curve keeps


class CoxLatency(Latency):
    def start(self, data: SurvivalData) -> tuple[Floats, "FittedCox"]:
        return data.event, fit_latency(data, data.event)


def fit_latency(data: SurvivalData, w: Floats, start: Floats | None = None) -> "FittedCox":
    """Maximise the latency's expected complete-data likelihood. With w = event, only uncensored rows count."""
    start = np.zeros(len(data.z.values)) if start is None else start
    if data.grouped:
        return GroupedCox(data, *fit_grouped(data.z.values, data.event, data.event_mass, w, data.tail, start))
    return FittedCox(data, *fit_cox(data.z.values, data.event, data.event_mass, w, data.plateau, start))


@dataclass(frozen=True)
class FittedCox(FittedLatency):
    """S_u(t | z) = exp(-hazard(t) * exp(beta'z - shift)), and 0 from `data.cured_from` on. Arrays are by row."""

    data: SurvivalData
    beta: Floats
    shift: float
    hazard: Floats
    risk: Floats
    survival: Floats
    baseline_survival: Floats
    name = "Cox"
    guide = "log hazard ratios among the uncured. A ratio above 1 means an earlier event."

    @property
    def zero_after(self) -> float:
        return math.nextafter(self.data.cured_from, -math.inf)

    def uncured_survival(self, Z: Floats, times: Floats) -> Floats:
        return self._survival_at(self._relative_risk(Z), times)

    def _relative_risk(self, Z: Floats) -> Floats:
        return np.exp(np.minimum(self.beta @ self.data.z.transform(Z) - self.shift, 400.0))

    def _survival_at(self, risk: Floats, times: Floats) -> Floats:
        hazard = np.concatenate(([0.0], self.hazard))[self.data.time.searchsorted(times, "right")]
        return np.where(times > self.zero_after, 0.0, np.exp(-hazard * risk))

    def refit(self, w: Floats) -> "FittedCox":
        return fit_latency(self.data, w, self.beta)

    def log_likelihood(self, p: Floats) -> float:
        """Breslow's likelihood, in which an event's hazard is the baseline's jump at its time."""
        terms = self.survival.copy()
        observed_likelihoods(self.data.event, self.data.event_mass, p, self.hazard, self.risk, terms)
        return float(np.log(terms).sum())

    def watched(self) -> tuple[Floats, ...]:
        return self.beta, self.baseline_survival

    def coefficients(self) -> tuple[Sequence[str], Floats]:
        return self.data.z.names, self.beta / self.data.z.scale

    def weighted_survival(self, weights: Floats, times: Floats) -> Floats:
        """weights @ S_u(t). Rows of nearly equal risk are pooled, to save an exponential for every row and time."""
        log_risk = np.log(self.risk)
        group = ((log_risk - log_risk.min()) * (RISK_GROUPS / (np.ptp(log_risk) + 1e-9))).astype(int)
        totals = np.bincount(group, weights)
        pooled = np.bincount(group, weights * self.risk) / np.maximum(totals, np.finfo(float).tiny)
        return self._survival_at(pooled, times[:, None]) @ totals

    def curves(self, compact: bool = False) -> StepCurves:
        data, slopes = self.data, self.coefficients()[1]
        steps = np.flatnonzero(data.tied_events[: data.tail])
        # A compact curve merges each `stride` steps into one, which takes the level of the middle one.
        stride = 1 + len(steps) // MOST_STEPS if compact else 1
        middles = steps.take(np.arange(stride // 2, len(steps) + stride // 2, stride), mode="clip")
        levels = np.concatenate(([-np.inf], np.log(np.maximum(self.hazard[middles], TINY)), [np.inf]))
        clock = Steps(np.concatenate(([0.0], data.time[steps[::stride]], [data.cured_from])), levels)
        offset = -self.shift - float(slopes @ data.z.centre)
        return StepCurves(slopes, offset, extreme_value_survival, extreme_value_density, clock)

    def separated(self, w: Floats) -> list[str]:
        data = self.data
        if not has_large_effect(data.z, self.beta):
            return []
        information = cox_loss(self.beta, cox_problem(data.z.values, data.event, data.event_mass, w[: data.plateau]))[2]
        return without_information(data.z, information, data.event.sum())

    def information(self, design_matrix: Floats, log_odds: Floats) -> CoxInformation:
        p = expit(log_odds @ design_matrix)
        w = mixture.e_step(self.data, p, self.survival)
        return CoxInformation(self.data, self.curves(), self.hazard, self.risk, design_matrix, p, w)

    def held_out_log_likelihood(self, time: Floats, event: Floats, Z: Floats, p: Floats) -> float:
        """The log-likelihood of new rows at the fitted beta, with the baseline refitted to those rows by EM.

        Cox's partial likelihood treats the baseline in the same way. The fitted baseline cannot be used, since it gives
        probability 0 to an event at any new time.
        """
        data = arrange(time, event, Z[:, :0], Z[:, :0], [], [], False)
        data = replace(data, grouped=self.data.grouped)
        p, risk = p[data.order], np.maximum(self._relative_risk(Z)[data.order], np.exp(-200.0))
        before_plateau = data.time < max(self.data.cured_from, data.cured_from)
        w = data.event
        if data.grouped:  # started from w = event, the baseline's last jump would be infinite and stay so
            w = np.maximum(data.event, p * before_plateau)
        for _ in range(1000):
            hazard = self._best_hazard(data, risk, w)
            survival = np.exp(-hazard * risk) * before_plateau
            before, w = w, mixture.e_step(data, p, survival)
            if np.abs(w - before).max() < 1e-9:
                break
        return replace(self, data=data, hazard=hazard, risk=risk, survival=survival).log_likelihood(p)

    @staticmethod
    def _best_hazard(data: SurvivalData, risk: Floats, w: Floats) -> Floats:
        hazard = np.empty(data.n)
        breslow(risk, data.event_mass, w, np.empty(data.n), hazard)
        return hazard

    def draw(self, rng: np.random.Generator) -> Floats:
        reached = np.searchsorted(self.hazard, rng.standard_exponential(self.data.n) / self.risk)
        return self.data.time[np.minimum(reached, self.data.plateau - 1)]


class GroupedCox(FittedCox):
    """A time stands for an interval. The last one with an event has an infinite jump, which `hazard` leaves out."""

    def facts(self) -> dict[str, str]:
        return {"Ties": f"grouped proportional hazards, over {len(self.data.event_times)} event time(s)"}

    def log_likelihood(self, p: Floats) -> float:
        """An event contributes the probability of reaching its interval and failing in it."""
        jump = row_jumps(self.data, self.hazard)
        reaching = np.exp(-(self.hazard - jump) * self.risk)
        failing = np.where(jump > 0, -np.expm1(-jump * self.risk), 1.0)
        return mixture.log_likelihood(self.data, p, self.survival, reaching, failing)

    def separated(self, w: Floats) -> list[str]:
        """It does not skip small effects, as `FittedCox` does.

        With grouped times even a modest estimate may be unbounded, if all events of a level fall in the first interval.
        """
        data = self.data
        if not data.z.names:
            return []
        information = grouped_loss(self.beta, grouped_problem(data.z.values, data.event, data.event_mass, w))[2]
        return without_information(data.z, information, data.event.sum())

    @staticmethod
    def _best_hazard(data: SurvivalData, risk: Floats, w: Floats) -> Floats:
        problem = grouped_problem(data.z.values, data.event, data.event_mass, w)._replace(risk=risk)
        fit_jumps(problem, np.empty(data.n))
        return problem.cumulative[np.cumsum(data.tied_events > 0)]
