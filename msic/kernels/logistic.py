"""Logistic regression on fractional responses. The first row of `design` is all ones."""

import numpy as np

from ..arrays import Floats
from .elementary import exp, log
from .jit import kernel, loop
from .linalg import CHUNK, FIRST, add_gram, add_products, combine_into
from .optimize import newton
from .sums import total


@loop
def _terms(eta: Floats, w: Floats, residual: Floats, variance: Floats) -> None:
    """Each row's loss takes the place of its linear predictor."""
    for i in range(len(eta)):
        logit, response = eta[i], w[i]
        odds = exp(-abs(logit))  # of the less likely outcome, so it cannot overflow
        likelier = 1.0 / (1.0 + odds)
        residual[i] = (likelier if logit > 0 else odds * likelier) - response
        variance[i] = odds * likelier * likelier
        eta[i] = (logit if logit > 0 else 0.0) - response * logit - log(likelier)


@kernel
def logistic_loss(coefficients: Floats, problem: tuple[Floats, Floats]) -> tuple[float, Floats, Floats]:
    """-sum(w log p + (1 - w) log(1 - p)) with logit(p) = coefficients @ design, its gradient and Hessian."""
    design, w = problem
    loss, gradient, hessian = 0.0, np.zeros(len(design)), np.zeros((len(design), len(design)))
    for begin in range(0, len(w), CHUNK):
        part = w[begin : begin + CHUNK]
        eta, residual, variance = np.empty(len(part)), np.empty(len(part)), np.empty(len(part))
        combine_into(design, begin, coefficients, eta)
        _terms(eta, part, residual, variance)
        loss += total(eta)
        add_products(design, begin, residual, gradient)
        add_gram(design, begin, 1.0, variance, hessian, eta)
    return loss, gradient, hessian


@loop
def _expit(values: Floats) -> None:
    for i in range(len(values)):
        values[i] = 1.0 / (1.0 + exp(-values[i] if values[i] > -700.0 else 700.0))


@kernel
def fit_logistic(design: Floats, w: Floats, start: Floats, p: Floats) -> Floats:
    """The coefficients. Their probabilities are written into `p`."""
    coefficients = newton(logistic_loss, start, (design, w))
    combine_into(design, FIRST, coefficients, p)
    _expit(p)
    return coefficients
