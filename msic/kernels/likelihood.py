"""The E-step, the incidence part of the expected complete-data likelihood, and the observed likelihood."""

import numpy as np

from ..arrays import Floats
from .elementary import log
from .jit import loop
from .sums import total

SMALLEST_PROBABILITY = 1e-12
TINY = float(np.finfo(float).tiny)


@loop
def e_step_into(event: Floats, p: Floats, survival: Floats, w: Floats) -> None:
    for i in range(len(p)):
        at_risk = p[i] * survival[i]
        w[i] = 1.0 if event[i] else at_risk / (1.0 - p[i] + at_risk) if at_risk > 0 else 0.0


def e_step(event: Floats, p: Floats, survival: Floats) -> Floats:
    """w, the chance that each row is uncured: 1 for an event, and else p S_u / (1 - p + p S_u)."""
    w = np.empty(len(p))
    e_step_into(event, p, survival, w)
    return w


@loop
def bernoulli_loss(w: Floats, p: Floats, spare: Floats) -> float:
    """-sum(w log p + (1 - w) log(1 - p)), for p strictly between 0 and 1."""
    for i in range(len(w)):
        spare[i] = w[i] * log(p[i]) + (1.0 - w[i]) * log(1.0 - p[i])
    return -total(spare)


@loop
def observed_likelihoods(event: Floats, deaths: Floats, p: Floats, hazard: Floats, risk: Floats, terms: Floats) -> None:
    """Overwrite `terms`, which holds each row's S_u on entry, with each row's likelihood.

    An event's hazard is its `risk` times the jump of the cumulative baseline `hazard` at its time.
    """
    jump = before = 0.0
    for i in range(len(p)):
        jump = hazard[i] - before if deaths[i] else jump
        before = hazard[i]
        term = p[i] * (jump * risk[i]) * terms[i] if event[i] else 1.0 - p[i] + p[i] * terms[i]
        terms[i] = term if term > TINY else TINY
