"""The approximate posterior of the incidence's coefficients under one given link, and that link's evidence.

p = link(intercept + slopes @ x), where the link is a table of values at NODES. The slopes have independent Student t
priors, which shrink small effects and spare large ones, and the logarithm of their common scale is normal. In plain
form, `fit_link` repeats until the step is short:

    covariance = inverse(information + diag(precision))
    precision  = what each slope's t prior expects, given the slope's mean and variance
    point     += covariance @ (gradient - precision * point), halved until the posterior rises
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .jit import inner, kernel
from .linalg import combine, gram, matvec, moved
from .sums import dot

EDGE, PER_UNIT = 16.0, 16.0
NODES = np.linspace(-EDGE, EDGE, int(2 * EDGE * PER_UNIT) + 1)

INTERCEPT_VARIANCE = 9.0
FREEDOM = 3.0  # of the t priors
SCALE_VARIANCE = 4.0  # of the logarithm of their squared scale, whose median is 1 / (number of slopes)

TOLERANCE = 0.01  # on the squared length of a step, in posterior standard deviations
# After this many steps the prior is held fixed. All later steps then climb the same function, so the search settles.
PRIOR_STEPS = 20
MAX_STEPS = 100


class PosteriorProblem(NamedTuple):
    """Row i's likelihood is proportional to offset[i] + factor[i] * p: p for an event, else 1 - p F_u."""

    design: Floats  # (1 + d, n): ones, then the standardised covariates
    offset: Floats
    factor: Floats
    seen: float  # the share of the uncured whose event is observed


@kernel
def log_likelihood(coefficients: Floats, link: Floats, problem: PosteriorProblem) -> tuple[float, Floats, Floats]:
    """Return the log-likelihood, its gradient and the expected information.

    The information treats each row as a Bernoulli trial, whose event is observed with probability `seen` * p.
    """
    design, offset, factor, seen = problem
    index = combine(design, coefficients)
    score, weight = np.empty(len(index)), np.empty(len(index))
    total, product = 0.0, 1.0
    for i in range(len(index)):
        position = min(max((index[i] + EDGE) * PER_UNIT, 0.0), len(link) - 1.000001)
        node = np.uint32(position)
        rise = link[node + 1] - link[node]
        p = link[node] + (position - node) * rise
        slope = rise * PER_UNIT if abs(index[i]) < EDGE else 0.0
        term = offset[i] + factor[i] * p
        score[i] = factor[i] * slope / term
        weight[i] = slope * slope * seen / (p * (1.0 - p * seen))
        product *= term  # multiply the terms, so that one slow logarithm serves many rows
        if product < 1e-280:
            total, product = total + np.log(product), 1.0
    return total + np.log(product), matvec(design, score), gram(design, weight)


@kernel
def _normal_step(
    point: Floats, gradient: Floats, information: Floats, precision: Floats
) -> tuple[Floats, Floats, float, float]:
    """Return one Newton step towards the posterior's mode, under independent normal priors with this `precision`.

    The result is (step, covariance, the covariance's log determinant, the step's squared length in posterior standard
    deviations).
    """
    size = len(point)
    matrix, pull, log_determinant = information.copy(), np.empty(size), 0.0
    for k in range(size):
        matrix[k, k] += precision[k]
        pull[k] = gradient[k] - precision[k] * point[k]
    for k in range(size):  # Gauss-Jordan inversion in place, which a positive definite matrix allows without pivoting
        pivot, matrix[k, k] = matrix[k, k], 1.0
        log_determinant -= np.log(pivot)
        for column in range(size):
            matrix[k, column] /= pivot
        for row in range(size):
            if row != k:
                multiple, matrix[row, k] = matrix[row, k], 0.0
                for column in range(size):
                    matrix[row, column] -= multiple * matrix[k, column]
    step = matvec(matrix, pull)
    return step, matrix, log_determinant, dot(step, pull)


@inner
def _update_prior(mean: Floats, covariance: Floats, log_scale: float, precision: Floats) -> tuple[float, float]:
    """A t prior is a normal one of unknown precision. This writes each slope's expected precision into `precision`.

    Returns the new logarithm of the squared scale, and the slopes' part of the variational bound on the evidence.
    """
    d = len(mean) - 1
    for _ in range(3):  # Newton steps
        slope, curvature = -(log_scale + np.log(d)) / SCALE_VARIANCE - d / 2, 1 / SCALE_VARIANCE
        spread = FREEDOM * np.exp(log_scale)
        for k in range(1, d + 1):
            share = 1 - spread / (spread + mean[k] ** 2 + covariance[k, k])
            slope += (FREEDOM + 1) / 2 * share
            curvature += (FREEDOM + 1) / 2 * share * (1 - share)
        log_scale += min(max(slope / curvature, -1.0), 1.0)
    spread = FREEDOM * np.exp(log_scale)
    bound = -((log_scale + np.log(d)) ** 2) / (2 * SCALE_VARIANCE) - d * log_scale / 2
    for k in range(1, d + 1):
        moment = mean[k] ** 2 + covariance[k, k]
        bound += precision[k] * covariance[k, k] / 2 - (FREEDOM + 1) / 2 * np.log(1 + moment / spread)
        precision[k] = (FREEDOM + 1) / (spread + moment)
    return log_scale, bound


@kernel
def fit_link(link: Floats, start: Floats, problem: PosteriorProblem) -> tuple[Floats, Floats, float]:
    """The posterior's mode and covariance by Fisher scoring, and the log evidence up to a constant."""
    point, precision = start, np.empty(len(start))
    log_scale = np.log((0.1 + dot(start, start) - start[0] ** 2) / (len(start) - 1))
    for k in range(len(start)):
        precision[k] = 1 / (np.exp(log_scale) if k else INTERCEPT_VARIANCE)
    value, gradient, information = log_likelihood(point, link, problem)
    for count in range(MAX_STEPS):
        for _ in range(3 if count < PRIOR_STEPS else 0):  # these rounds do not touch the rows, so they are cheap
            _, covariance, _, _ = _normal_step(point, gradient, information, precision)
            log_scale, _ = _update_prior(point, covariance, log_scale, precision)
        step, _, _, length = _normal_step(point, gradient, information, precision)
        fraction, before = 1.0, value - _penalty(point, precision)
        # Armijo's rule: a step must gain enough. Steps that only lose nothing could swing across the mode for ever.
        while fraction > 0.01:
            trial = moved(point, fraction, step)
            trial_value, trial_gradient, trial_information = log_likelihood(trial, link, problem)
            if trial_value - _penalty(trial, precision) >= before + fraction * length / 4:
                point, value, gradient, information = trial, trial_value, trial_gradient, trial_information
                break
            fraction /= 2
        if length < TOLERANCE or fraction <= 0.01:
            break
    _, covariance, log_determinant, _ = _normal_step(point, gradient, information, precision)
    _, bound = _update_prior(point, covariance, log_scale, precision)
    return point, covariance, value + bound + (log_determinant - precision[0] * point[0] ** 2) / 2


@inner
def _penalty(point: Floats, precision: Floats) -> float:
    total = 0.0
    for k in range(len(point)):
        total += precision[k] * point[k] ** 2 / 2
    return total
