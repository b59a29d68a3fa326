"""The weighted Cox model with Breslow's ties.

Rows are in time order. `deaths[i]` is the number of events at row i's time if i is the first row with that
time, and 0 otherwise, so the risk set of those events is rows i and later.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .elementary import exp, log
from .jit import U, kernel, loop
from .linalg import CHUNK, FIRST, add_gram, add_products, combine_into, extent, moved, times
from .optimize import newton
from .sums import dot, total


class Problem(NamedTuple):
    """`w` may stop short of the last rows, if theirs is 0."""

    z: Floats  # (q, n)
    deaths: Floats
    w: Floats
    observed: Floats  # the sum of z over the events
    risk: Floats  # these three are worked in
    inverse: Floats
    hazard: Floats


def cox_problem(z: Floats, event: Floats, deaths: Floats, w: Floats) -> Problem:
    return Problem(z, deaths, w, times(z, event), np.empty(len(w)), np.empty(len(w)), np.empty(len(w)))


@loop
def _shifted_exp(values: Floats, shift: float) -> None:
    for i in range(len(values)):
        power = values[i] - shift  # its floor keeps every risk set's total positive
        values[i] = exp(200.0 if power > 200.0 else power if power > -200.0 else -200.0)


@kernel
def relative_risk(z: Floats, beta: Floats, rows: int, risk: Floats) -> float:
    """Write exp(beta'z - shift) into `risk`. So that nothing overflows, the shift is the largest beta'z of the first
    `rows`, which are those in a risk set: an outlier after them must not push them all to the floor.
    """
    combine_into(z, FIRST, beta, risk)
    shift = extent(risk[:rows])[1]
    _shifted_exp(risk, shift)
    return shift


@loop
def breslow(risk: Floats, deaths: Floats, w: Floats, inverse: Floats, hazard: Floats) -> None:
    """Write 1 over each risk set's total, and the cumulative hazard at each row's time for a relative risk of 1."""
    at_risk = cumulative = 0.0
    for i in range(len(w) - 1, -1, -1):
        at_risk += risk[U(i)] * w[U(i)]
        inverse[U(i)] = 1.0 / at_risk if at_risk > 0 else 0.0
    for i in range(len(w)):
        cumulative += deaths[i] * inverse[i]
        hazard[i] = cumulative


@loop
def _chunk(problem: Problem, begin: int, tails: Floats, means: Floats, expected: Floats, terms: Floats) -> None:
    """The mean of z over each row's risk set, the row's expected number of events, and its part of the likelihood.

    `tails` carries the weighted sums of z over the later chunks.
    """
    z, deaths, w, _, risk, inverse, hazard = problem
    deaths, w, risk, inverse, hazard = deaths[begin:], w[begin:], risk[begin:], inverse[begin:], hazard[begin:]
    for k in range(len(z)):
        row, mean, tail = z[k, begin:], means[k], tails[k]
        for back in range(len(terms)):
            i = U(len(terms) - 1 - back)
            tail += risk[i] * w[i] * row[i]
            mean[i] = tail * inverse[i]
        tails[k] = tail
    for j in range(len(terms)):
        expected[j], terms[j] = risk[j] * w[j] * hazard[j], deaths[j] * log(inverse[j])


@kernel
def cox_loss(beta: Floats, problem: Problem) -> tuple[float, Floats, Floats]:
    """Minus the log partial likelihood with w in the risk sets, its gradient and its Hessian."""
    z, deaths, w, observed, risk, inverse, hazard = problem
    shift = relative_risk(z, beta, len(w), risk)
    breslow(risk, deaths, w, inverse, hazard)
    loss, tails = -dot(beta, observed), np.zeros(len(z))
    gradient, hessian = moved(tails, -1.0, observed), np.zeros((len(z), len(z)))
    for end in range(len(w), 0, -CHUNK):
        begin = end - CHUNK if end > CHUNK else 0
        means, expected, terms = np.empty((len(z), end - begin)), np.empty(end - begin), np.empty(end - begin)
        _chunk(problem, begin, tails, means, expected, terms)
        loss += shift * total(deaths[begin:end]) - total(terms)
        add_products(means, FIRST, deaths[begin:end], gradient)
        add_gram(z, begin, 1.0, expected, hessian, terms)
        add_gram(means, FIRST, -1.0, deaths[begin:end], hessian, terms)
    return loss, gradient, hessian


@loop
def _survival(risk: Floats, hazard: Floats, shift: float, rows: int, survival: Floats, baseline: Floats) -> None:
    at_zero = exp(-shift if shift > -400.0 else 400.0)
    for i in range(len(risk)):
        survival[i] = exp(-hazard[i] * risk[i]) if i < rows else 0.0
        baseline[i] = exp(-hazard[i] * at_zero) if i < rows else 0.0


@kernel
def fit_cox(
    z: Floats, event: Floats, deaths: Floats, w: Floats, plateau: int, start: Floats, by_row: tuple[Floats, ...]
) -> tuple[Floats, float]:
    """beta and the shift. `by_row` gets the cumulative hazard, the relative risk, the survival and the baseline's.

    From the row `plateau` on, w is 0, and so is the survival.
    """
    hazard, risk, survival, baseline = by_row
    beta = newton(cox_loss, start, Problem(z, deaths, w[:plateau], times(z, event), risk[:plateau], survival, hazard))
    shift = relative_risk(z, beta, plateau, risk)
    breslow(risk, deaths, w, survival, hazard)
    _survival(risk, hazard, shift, plateau, survival, baseline)
    return beta, shift
