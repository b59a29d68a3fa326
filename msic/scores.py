"""How well predicted cure probabilities fit held-out rows. `p` is the probability of being uncured."""

import numpy as np

from .arrays import Floats
from .kernels.likelihood import SMALLEST_PROBABILITY, bernoulli_loss, e_step


def prediction_error(event: Floats, p: Floats, survival: Floats) -> float:
    """-sum(w log p + (1 - w) log(1 - p)), with w the model's own E-step."""
    clipped = np.clip(p, SMALLEST_PROBABILITY, 1 - SMALLEST_PROBABILITY)
    return bernoulli_loss(e_step(event, clipped, survival), clipped)


def epecp(time: Floats, event: Floats, p: Floats, horizon: float) -> float:
    """The expected prediction error for cure probability: a Brier score weighted for censoring."""
    uncured, weight = known_status(time, event, horizon)
    return float(np.mean(weight * (uncured - p) ** 2))


def known_status(time: Floats, event: Floats, horizon: float) -> tuple[Floats, Floats]:
    """Each row's uncured status, and a weight that is 0 where the status is unknown.

    An event is uncured, and a row censored at or after `horizon` is cured. Both have weight
    1 / G(min(time, horizon)), where G(t) is the Kaplan-Meier chance of not being censored before t.
    """
    order = np.lexsort((-event, time))  # at a tie, events leave the risk set before anyone is censored
    factors = 1 - (1 - event[order]) / np.arange(len(time), 0, -1)
    uncensored = np.concatenate(([1.0], np.cumprod(factors)))
    G = uncensored[np.searchsorted(time[order], np.minimum(time, horizon))]
    return event, ((event == 1) | (time >= horizon)) / G
