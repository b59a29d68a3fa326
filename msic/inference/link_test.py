"""A test of the logistic link against a monotone one, by the parametric bootstrap."""

from dataclasses import replace

import numpy as np

from .. import checks
from ..arrays import Floats
from ..errors import InputError
from ..estimation.data import SurvivalData
from ..estimation.em import preliminary_fit, run_em
from ..estimation.incidence.logistic import LogisticIncidence
from ..estimation.incidence.monotone import EPSILON, MonotoneIncidence
from ..estimation.kaplan_meier import uncensored_curve
from ..estimation.latency import Latency
from ..estimation.model import CureModel
from ..inputs.validation import Names, prepare
from .bootstrap import MAX_SAMPLES, MOST_FAILED
from .repeating import repeat

FEWEST_SAMPLES = 19  # with fewer, p cannot reach 0.05
BANDWIDTH_SCALE = 0.5  # the default smooths away much of a steep link, and with it some of the power


def gain(data: SurvivalData, latency_model: Latency) -> float:
    """The statistic: how much higher mSIC's log-likelihood is than that of the logistic model."""
    w, latency = latency_model.start(data)
    start = LogisticIncidence(data, w)
    monotone = MonotoneIncidence(data, start, (EPSILON, 1 - EPSILON), BANDWIDTH_SCALE)
    with_monotone = run_em(data, monotone, latency).model.latency
    logistic, with_logistic = preliminary_fit(data, start, latency)
    return with_monotone.log_likelihood(monotone.p) - with_logistic.log_likelihood(logistic.p)


def link_p_value(model: CureModel, latency_model: Latency, n_samples: int, seed: int, jobs: int) -> float:
    """The share of samples from the fitted logistic `model` whose `gain` is at least that of the data.

    It is NaN if too many samples fail, or if the model already has a parameter for each distinct row of covariates.
    """
    n_samples = checks.whole(n_samples, "The number of bootstrap samples", FEWEST_SAMPLES, MAX_SAMPLES)
    seed = checks.whole(seed, "seed", 0)
    data = model.data
    if len(np.unique(data.x.original, axis=0)) <= 1 + len(data.x.names):
        return np.nan

    def resample(number: int) -> float:
        time, event = simulate_outcomes(model, np.random.default_rng([seed, number]))
        try:
            simulated = prepare(time, event, data.x.original, data.z.original, True, Names())
            return gain(replace(simulated, grouped=data.grouped), latency_model)
        except InputError:  # no events, or no censoring
            return np.nan

    gains = np.array(repeat(resample, n_samples, jobs, "Link test", rows=data.n))
    if np.isnan(gains).mean() > MOST_FAILED:
        return np.nan
    return float((1 + (gains >= gain(data, latency_model)).sum()) / (1 + (~np.isnan(gains)).sum()))


def simulate_outcomes(model: CureModel, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """New times and statuses for the training rows, from the model.

    A censored row keeps its censoring time. An event's is drawn from the Kaplan-Meier curve of censoring, given
    that it came no earlier than the event.
    """
    data = model.data
    uncured = rng.random(data.n) < model.uncured_probability(data.x.original)
    event_time = np.where(uncured, model.latency.draw(rng), np.inf)

    uncensored = uncensored_curve(data.time, data.event)
    level = rng.random(data.n) * uncensored[np.searchsorted(data.time, data.time)]
    drawn = data.time[np.minimum(np.searchsorted(-uncensored[1:], -level), data.n - 1)]
    censoring_time = np.where(data.event == 1, drawn, data.time)
    return np.minimum(event_time, censoring_time), (event_time <= censoring_time).astype(float)
