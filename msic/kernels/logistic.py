"""Logistic regression on fractional responses. The first row of `design` is all ones."""

import numpy as np

from ..arrays import Floats
from .elementary import exp, log
from .jit import inlined, kernel
from .linalg import CHUNK, FIRST, add_gram, add_products, combine_into
from .optimize import newton
from .sums import total


@inlined
def logistic_loss(coefficients: Floats, problem: tuple[Floats, Floats]) -> tuple[float, Floats, Floats]:
    """-sum(w log p + (1 - w) log(1 - p)) with logit(p) = coefficients @ design, its gradient and its Hessian.

    Those are sum((p - w) x) and sum(p (1 - p) x x'), for x a row's column of the design.
    """
    design, w = problem
    loss, gradient, hessian = 0.0, np.zeros(len(design)), np.zeros((len(design), len(design)))
    for begin in range(0, len(w), CHUNK):
        responses = w[begin : begin + CHUNK]
        size = len(responses)
        logits, terms, residual, variance = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
        combine_into(design, begin, coefficients, logits)
        for i in range(size):
            logit, response = logits[i], responses[i]
            odds = exp(-abs(logit))  # of the less likely outcome, so it cannot overflow
            likelier = 1.0 / (1.0 + odds)
            terms[i] = (logit if logit > 0 else 0.0) - response * logit - log(likelier)
            residual[i] = (likelier if logit > 0 else odds * likelier) - response
            variance[i] = odds * likelier * likelier
        loss += total(terms)
        add_products(design, begin, residual, gradient)
        add_gram(design, begin, 1.0, variance, hessian, np.empty(size))
    return loss, gradient, hessian


@kernel
def fit_logistic(design: Floats, w: Floats, start: Floats, p: Floats) -> Floats:
    """Return the fitted coefficients, and write each row's fitted probability into `p`."""
    coefficients = newton(logistic_loss, start, (design, w))
    combine_into(design, FIRST, coefficients, p)
    for i in range(len(p)):
        logit = p[i]
        p[i] = 1.0 / (1.0 + exp(-logit if logit > -700.0 else 700.0))
    return coefficients
