"""How well a model fits held-out rows. `p` is the probability of being uncured."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..estimation import mixture
from ..estimation.censoring import known_status
from ..estimation.model import CureModel
from ..inputs.matrices import Sample
from ..kernels.likelihood import SMALLEST_PROBABILITY, bernoulli_loss
from .intervals import band_times


def prediction_error(event: Floats, p: Floats, survival: Floats) -> float:
    """-sum(w log p + (1 - w) log(1 - p)), with w the model's own E-step."""
    clipped = np.clip(p, SMALLEST_PROBABILITY, 1 - SMALLEST_PROBABILITY)
    return bernoulli_loss(mixture.e_step(mixture.HeldOut(event), clipped, survival), clipped, np.empty(len(p)))


def epecp(time: Floats, event: Floats, p: Floats, horizon: float) -> float:
    """The expected prediction error for cure probability: a Brier score weighted for censoring."""
    uncured, weight = known_status(time, event, horizon)
    if not weight[uncured == 0].any():
        raise InputError(
            f"No held-out row is followed through the last training event, at time {horizon:g}, without an event. "
            "So none is known to be cured, and a model that cures nobody would score best. Hold out rows with longer "
            "follow-up, or use score()."
        )
    return brier(uncured, weight, p)


def brier(uncured: Floats, weight: Floats, p: Floats) -> float:
    return float(np.mean(weight * (uncured - p) ** 2))


def weighted_auc(uncured: Floats, weight: Floats, p: Floats) -> float:
    """The chance that an uncured row has a higher p than a cured one, with ties as half. NaN without both kinds."""
    rank = np.unique(p, return_inverse=True)[1]
    cases, controls = np.bincount(rank, weight * uncured), np.bincount(rank, weight * (1 - uncured))
    pairs = cases.sum() * controls.sum()
    return float(cases @ (np.cumsum(controls) - controls / 2) / pairs) if pairs else np.nan


def mean_log_likelihood(model: CureModel, test: Sample) -> float:
    p = np.clip(model.uncured_probability(test.X), SMALLEST_PROBABILITY, 1 - SMALLEST_PROBABILITY)
    return model.latency.held_out_log_likelihood(test.time, test.event, test.Z, p) / len(p)


def concordance(model: CureModel, test: Sample) -> float:
    """Harrell's index, of the predicted survival averaged over the training data's event times."""
    from lifelines.utils import concordance_index

    failed = 1 - model.uncured_survival(test.Z, band_times(model.data)[:, None]).mean(axis=0)
    try:
        return float(concordance_index(test.time, -model.uncured_probability(test.X) * failed, test.event))
    except ZeroDivisionError:
        raise InputError("No held-out row outlives another's event, so there is no pair to rank.") from None


SCORES = {"log_likelihood": mean_log_likelihood, "concordance_index": concordance}
