"""The posterior of the adaptive model's incidence, and a random-walk Metropolis chain on it.

A point is (b, alpha, tau, f). With u the index b'x in units of its standard deviation,

    logit p = alpha + sd(b'x) * G(u),    G'(u) proportional to exp(FLEXIBILITY * |tau| * sum(f[k] * basis[k](u))),

where G has mean 0 and mean slope 1 for a standard normal u. So every link is increasing, tau = 0 is logistic
regression with slopes b, and b = 0 is a constant. p is computed at NODES and interpolated between them.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .jit import kernel

NODES = np.linspace(-5.0, 5.0, 41)
MIDPOINTS = (NODES[1:] + NODES[:-1]) / 2
SPACING = NODES[1] - NODES[0]
_NORMAL_WEIGHTS = np.exp(-(MIDPOINTS**2) / 2) / np.exp(-(MIDPOINTS**2) / 2).sum()

# The prior. tau and f are standard normal. b is Laplace, with a scale that is itself uncertain: its density
# is proportional to (1 + sum(|b|) / SLOPE_SCALE) ** -(d + SLOPE_TAIL).
FLEXIBILITY = 1.5
INTERCEPT_SD = 2.5
SLOPE_SCALE = 1.0
SLOPE_TAIL = 2.0

EPSILON = 1e-6
FACTORS = 48  # this many likelihood terms, each at least EPSILON, can be multiplied without underflow
ACCEPTANCE = 0.25
THINNING = 20


class Problem(NamedTuple):
    """Row i's likelihood is proportional to offset[i] + factor[i] * p: p for an event, else 1 - p F_u."""

    x: Floats  # (d, n), centred
    covariance: Floats
    offset: Floats
    factor: Floats
    basis: Floats  # (functions, MIDPOINTS)


@kernel
def log_posterior(point: Floats, problem: Problem, link: Floats, terms: Floats) -> float:
    """Up to a constant. Writes p at the NODES into `link`; `terms` is scratch space for n values."""
    x, covariance, offset, factor, basis = problem
    d, n = x.shape
    cells = len(MIDPOINTS)
    variance = size = 0.0
    for k in range(d):
        size += abs(point[k])
        for m in range(d):
            variance += point[k] * covariance[k, m] * point[m]
    sd, alpha, tau = np.sqrt(variance) + 1e-12, point[d], point[d + 1]
    total = -(d + SLOPE_TAIL) * np.log(1 + size / SLOPE_SCALE) - ((alpha / INTERCEPT_SD) ** 2 + tau**2) / 2

    for j in range(cells + 1):  # the link: first log G' by cell, then G', then G, then p
        link[j] = 0.0
    for k in range(len(basis)):
        f = point[d + 2 + k]
        total -= f * f / 2
        for j in range(cells):
            link[j + 1] += f * basis[k, j]
    mean_slope = centre = 0.0
    for j in range(cells):
        link[j + 1] = np.exp(FLEXIBILITY * abs(tau) * link[j + 1])
        mean_slope += _NORMAL_WEIGHTS[j] * link[j + 1]
    rise = sd * SPACING / mean_slope
    for j in range(cells):
        link[j + 1] = link[j] + rise * link[j + 1]
        centre += _NORMAL_WEIGHTS[j] * (link[j] + link[j + 1]) / 2
    for j in range(cells + 1):
        link[j] = EPSILON + (1 - 2 * EPSILON) / (1 + np.exp(min(centre - alpha - link[j], 40.0)))

    for i in range(n):  # the likelihood: first each row's position among the nodes, then its term
        terms[i] = cells / 2
    for k in range(d):
        slope = point[k] / (sd * SPACING)
        for i in range(n):
            terms[i] += slope * x[k, i]
    for i in range(n):
        position = min(max(terms[i], 0.0), cells - 1e-9)
        node = np.uint32(position)
        terms[i] = offset[i] + factor[i] * (link[node] + (position - node) * (link[node + 1] - link[node]))
    for begin in range(0, n, FACTORS):
        product, block = 1.0, terms[begin : begin + FACTORS]
        for i in range(len(block)):
            product *= block[i]
        total += np.log(product)
    return total


@kernel
def metropolis(
    start: Floats, steps: Floats, log_uniform: Floats, tuning: float, problem: Problem
) -> tuple[Floats, Floats, float]:
    """Every THINNING-th point and its link, and the factor on `steps` that the chain ended with.

    The factor moves at the rate `tuning` towards accepting a quarter of the steps.
    """
    point, trial, scale = start.copy(), start.copy(), 1.0
    link, trial_link, terms = np.empty(len(NODES)), np.empty(len(NODES)), np.empty(len(problem.offset))
    points, links = np.empty((len(steps) // THINNING, len(start))), np.empty((len(steps) // THINNING, len(NODES)))
    value = log_posterior(point, problem, link, terms)
    grow, shrink = np.exp(tuning * (1 - ACCEPTANCE)), np.exp(-tuning * ACCEPTANCE)
    for s in range(len(steps)):
        for k in range(len(point)):
            trial[k] = point[k] + scale * steps[s, k]
        trial_value = log_posterior(trial, problem, trial_link, terms)
        if trial_value - value > log_uniform[s]:
            point, trial, link, trial_link, value = trial, point, trial_link, link, trial_value
            scale *= grow
        else:
            scale *= shrink
        if (s + 1) % THINNING == 0:
            for k in range(len(point)):
                points[s // THINNING, k] = point[k]
            for j in range(len(link)):
                links[s // THINNING, j] = link[j]
    return points, links, scale
