"""How well predicted cure probabilities fit held-out rows. `p` is the probability of being uncured."""

import numpy as np

from ..arrays import Floats
from ..estimation.censoring import known_status
from ..kernels.likelihood import SMALLEST_PROBABILITY, bernoulli_loss, e_step


def prediction_error(event: Floats, p: Floats, survival: Floats) -> float:
    """-sum(w log p + (1 - w) log(1 - p)), with w the model's own E-step."""
    clipped = np.clip(p, SMALLEST_PROBABILITY, 1 - SMALLEST_PROBABILITY)
    return bernoulli_loss(e_step(event, clipped, survival), clipped)


def epecp(time: Floats, event: Floats, p: Floats, horizon: float) -> float:
    """The expected prediction error for cure probability: a Brier score weighted for censoring."""
    uncured, weight = known_status(time, event, horizon)
    return float(np.mean(weight * (uncured - p) ** 2))
