"""How well a model fits held-out rows. `p` is the probability of being uncured."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..estimation.censoring import known_status
from ..estimation.data import arrange
from ..estimation.em import log_likelihood
from ..estimation.model import CureModel
from ..inputs.matrices import Sample
from ..kernels.cox import breslow
from ..kernels.likelihood import SMALLEST_PROBABILITY, bernoulli_loss, e_step
from .intervals import band_times


def prediction_error(event: Floats, p: Floats, survival: Floats) -> float:
    """-sum(w log p + (1 - w) log(1 - p)), with w the model's own E-step."""
    clipped = np.clip(p, SMALLEST_PROBABILITY, 1 - SMALLEST_PROBABILITY)
    return bernoulli_loss(e_step(event, clipped, survival), clipped, np.empty(len(p)))


def epecp(time: Floats, event: Floats, p: Floats, horizon: float) -> float:
    """The expected prediction error for cure probability: a Brier score weighted for censoring."""
    return brier(*known_status(time, event, horizon), p)


def brier(uncured: Floats, weight: Floats, p: Floats) -> float:
    return float(np.mean(weight * (uncured - p) ** 2))


def weighted_auc(uncured: Floats, weight: Floats, p: Floats) -> float:
    """The chance that an uncured row has a higher p than a cured one, with ties as half. NaN without both kinds."""
    rank = np.unique(p, return_inverse=True)[1]
    cases, controls = np.bincount(rank, weight * uncured), np.bincount(rank, weight * (1 - uncured))
    pairs = cases.sum() * controls.sum()
    return float(cases @ (np.cumsum(controls) - controls / 2) / pairs) if pairs else np.nan


def profile_log_likelihood(model: CureModel, test: Sample) -> float:
    """The mean log-likelihood at the baseline that suits these rows best, as Cox's partial likelihood is.

    The model's own baseline would not do, since it has no mass at new event times.
    """
    none = test.X[:, :0]
    data = arrange(test.time, test.event, none, none, [], [], False)
    p = np.clip(model.uncured_probability(test.X)[data.order], SMALLEST_PROBABILITY, 1 - SMALLEST_PROBABILITY)
    risk = np.maximum(model.relative_risk(test.Z)[data.order], np.exp(-200.0))
    before_plateau = data.time <= max(model.last_event_time, data.time[data.plateau - 1])
    w, hazard = data.event, np.empty(data.n)
    for _ in range(1000):
        breslow(risk, data.deaths, w, np.empty(data.n), hazard)
        survival = np.exp(-hazard * risk) * before_plateau
        before, w = w, e_step(data.event, p, survival)
        if np.abs(w - before).max() < 1e-9:
            break
    return log_likelihood(data, p, replace(model.latency, hazard=hazard, risk=risk, survival=survival)) / data.n


def concordance(model: CureModel, test: Sample) -> float:
    """Harrell's index, of the predicted survival averaged over the training data's event times."""
    from lifelines.utils import concordance_index

    failed = 1 - model.uncured_survival(test.Z, band_times(model.data)[:, None]).mean(axis=0)
    try:
        return float(concordance_index(test.time, -model.uncured_probability(test.X) * failed, test.event))
    except ZeroDivisionError:
        raise InputError("No held-out row outlives another's event, so there is no pair to rank.") from None


SCORES = {"log_likelihood": profile_log_likelihood, "concordance_index": concordance}
