"""Logistic regression on fractional responses. The first row of `design` is all ones."""

import numpy as np

from ..arrays import Floats
from .jit import kernel
from .linalg import combine, gram, times
from .optimize import newton


@kernel
def logistic_loss(coefficients: Floats, problem: tuple[Floats, Floats]) -> tuple[float, Floats, Floats]:
    """-sum(w log p + (1 - w) log(1 - p)) with logit(p) = coefficients @ design, its gradient and Hessian."""
    design, w = problem
    eta = combine(design, coefficients)
    residual, variance = np.empty(len(w)), np.empty(len(w))
    loss, product = 0.0, 1.0
    for i in range(len(w)):
        odds = np.exp(-abs(eta[i]))  # of the less likely outcome, so it cannot overflow
        likelier = 1.0 / (1.0 + odds)
        residual[i] = (likelier if eta[i] > 0 else odds * likelier) - w[i]
        variance[i] = odds * likelier * likelier
        loss += max(eta[i], 0.0) - w[i] * eta[i]
        product *= 1.0 + odds
        if product > 1e300:
            loss, product = loss + np.log(product), 1.0
    return loss + np.log(product), times(design, residual), gram(design, variance)


@kernel
def fit_logistic(design: Floats, w: Floats, start: Floats) -> Floats:
    return newton(logistic_loss, start, (design, w))
