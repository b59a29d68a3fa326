"""Would another latency do better? Refits with each latency model, and a test of terms that the latency lacks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, exprel

from ..arrays import Floats
from ..estimation import mixture
from ..estimation.data import SurvivalData
from ..estimation.em import run_em
from ..estimation.incidence.logistic import LogisticIncidence
from ..estimation.latency import Latency
from ..estimation.latency.cox import CoxLatency
from ..estimation.latency.parametric import PARAMETRIC
from ..estimation.model import CureModel

MOST_WORK = 3e6  # rows times parameters squared, so that a summary waits for seconds at most
PERIODS = 8  # the test splits time into this many periods, with about equally many events
LEAST_SURVIVAL = 1e-12  # keeps logarithms finite


def refit_with_each_latency(data: SurvivalData) -> list[tuple[str, float, float]]:
    """Fit each latency model with a logistic incidence, Cox first, and return its name, cure fraction and deviance.

    The list is empty if there are no covariates, if there is only one event time, or if the fits would take too long.
    """
    covariates = len(data.x.names) + len(data.z.names)
    if not covariates or data.n * (covariates + 3) ** 2 > MOST_WORK or len(data.event_times) < 2:
        return []
    return [_refit(data, model) for model in (CoxLatency(), *PARAMETRIC.values())]


def _refit(data: SurvivalData, model: Latency) -> tuple[str, float, float]:
    w, latency = model.start(data)
    logistic = LogisticIncidence(data, w)
    latency = run_em(data, logistic, latency, max_iter=1000, tol=1e-7).model.latency
    return latency.name, mixture.cure_fraction(logistic.p), -2 * latency.log_likelihood(logistic.p)


class ScoreTest(NamedTuple):
    statistic: float  # chi-squared, if the model is right
    degrees: int

    @property
    def p(self) -> float:
        return float(chdtrc(self.degrees, self.statistic)) if self.degrees > 0 else 1.0


def latency_score_test(model: CureModel, terms: Floats, only_trend: bool) -> ScoreTest:
    """Test whether `terms`, of shape (n, m), change the hazard of the uncured in a way that the model misses.

    Each term may have a log hazard ratio, and a trend of that ratio over time. With `only_trend` the ratio is allowed,
    and the trend alone is tested. It is Neyman's C(alpha) test on the observed less the expected events: whatever a
    small change in the incidence, the baseline or the latency's slopes could explain is taken out. So it needs no
    refit, and does not mistake a difference in cure for one in timing.
    """
    data = model.data
    x, z = (part.values.T - part.values.mean(axis=1) for part in (data.x, data.z))
    incidence = np.column_stack((np.ones(data.n), x, terms))
    score, information = np.zeros(1), np.zeros((1, 1))
    for observed, expected, cured, by_period in _periods(model):
        constant = by_period.sum(axis=1, keepdims=True)
        trend = by_period @ np.linspace(-1, 1, by_period.shape[1])[:, None]
        # The derivatives of each row's log hazard in the whole population. The tested ones come last.
        slopes = np.hstack((cured[:, None] * incidence, by_period, constant * z, constant * terms, trend * terms))
        score = score + (observed - expected) @ slopes
        information = information + slopes.T @ (slopes * expected[:, None])
    free = len(score) - terms.shape[1] * (1 if only_trend else 2)
    full, nuisance = _quadratic_form(score, information), _quadratic_form(score[:free], information[:free, :free])
    return ScoreTest(full.statistic - nuisance.statistic, full.degrees - nuisance.degrees)


def _periods(model: CureModel) -> Iterator[tuple[Floats, Floats, Floats, Floats]]:
    """For each period of time, four arrays by row.

    They are the observed events, the expected events, the chance of cure given no event so far, and the derivatives of
    the population's log hazard in this period by the log hazard of the uncured in each period.
    """
    data, p = model.data, model.uncured_probability(model.data.x.original)
    ends = np.unique(np.quantile(data.time[data.event == 1], np.arange(1, PERIODS + 1) / PERIODS, method="lower"))

    def uncured_at(times: Floats) -> Floats:
        survival = model.recorded_survival(data.z.original, np.maximum(times, 0))
        return np.where(times < 0, 1.0, np.maximum(survival, LEAST_SURVIVAL))

    def hazard(uncured: Floats) -> Floats:
        return -np.log(mixture.survival(p, uncured))

    # A grouped event came at some time in its interval. So on average its row was spared a part of that hazard.
    spared = np.zeros(data.n)
    if data.grouped:
        previous = np.append(-1.0, data.event_times)[data.event_times.searchsorted(data.time)]
        step = hazard(uncured_at(data.time)) - hazard(uncured_at(previous))
        spared = step - 1 + 1 / exprel(step)
    period, before = ends.searchsorted(data.time), np.ones(data.n)
    accrued = np.zeros((data.n, len(ends)))  # the cumulative hazard of the uncured, by the period that it came in
    for k, end in enumerate(ends):
        observed, after = data.event * (period == k), uncured_at(np.minimum(data.time, end))
        expected = np.maximum(hazard(after) - hazard(before) - observed * spared, 0.0)
        midway = (before + uncured_at(np.array([end]))) / 2
        cured = mixture.cure_given_survival(1 - p, midway)
        accrued[:, k] = np.log(before / midway)
        # A higher hazard leaves fewer uncured among those at risk, which lowers the population's hazard later.
        yield observed, expected, cured, np.eye(len(ends))[k] - cured[:, None] * accrued
        accrued[:, k], before = np.log(before / after), after


def _quadratic_form(score: Floats, information: Floats) -> ScoreTest:
    """score' information^-1 score, over the directions that have information."""
    scale = np.sqrt(np.maximum(np.diag(information), 1e-12))
    values, vectors = np.linalg.eigh(information / np.outer(scale, scale))
    kept = values > 1e-9
    return ScoreTest(float((((score / scale) @ vectors[:, kept]) ** 2 / values[kept]).sum()), int(kept.sum()))
