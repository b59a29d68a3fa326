"""The E-step and the incidence part of the expected complete-data likelihood."""

import numpy as np

from ..arrays import Floats
from .jit import U, kernel

SMALLEST_PROBABILITY = 1e-12  # sixteen of these can be multiplied without underflow


@kernel
def uncured_weight(p: float, survival: float) -> float:
    """The chance that a censored row is uncured: p S_u / (1 - p + p S_u)."""
    at_risk = p * survival
    return at_risk / (1.0 - p + at_risk) if at_risk > 0 else 0.0


@kernel
def e_step(event: Floats, p: Floats, survival: Floats) -> Floats:
    """w: the expected uncured status of each row."""
    w = np.empty(len(p))
    for i in range(len(p)):
        w[i] = max(event[i], uncured_weight(p[i], survival[i]))
    return w


@kernel
def bernoulli_loss(w: Floats, p: Floats) -> float:
    """-sum(w log p + (1 - w) log(1 - p)), for p at least SMALLEST_PROBABILITY from 0 and 1.

    Most rows have w = 1 (events) or w = 0 (the plateau). Their factors are multiplied, and share a logarithm.
    """
    n = len(w)
    total, product = 0.0, 1.0
    partial, count = np.empty(n, np.int64), 0
    for i in range(n):
        product *= p[i] if w[i] == 1 else 1.0 - p[i]
        partial[U(count)] = i
        count += (w[i] > 0) & (w[i] < 1)
        if i & 15 == 15:
            total, product = total + np.log(product), 1.0
    for k in range(count):
        row = U(partial[k])
        total += w[row] * np.log(p[row] / (1.0 - p[row]))
    return -total - np.log(product)
