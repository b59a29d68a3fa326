"""The weighted Cox model with Breslow's ties (Algorithm 2, line 10).

Rows are in time order. `deaths[i]` is the number of events at row i's time if i is the first row with that
time, and 0 otherwise, so the risk set of those events is rows i and later. In plain form:

    risk[i]    = exp(beta'z[i])
    at_risk[i] = sum(w[j] * risk[j] for j >= i)
    beta       minimises sum(deaths * log(at_risk)) - sum(event * beta'z)
    hazard[i]  = sum(deaths[j] / at_risk[j] for j <= i)
    S_u[i]     = exp(-hazard[i] * risk[i])
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .elementary import exp, log
from .jit import U, inlined, kernel, loop
from .linalg import CHUNK, FIRST, add_gram, add_products, combine_into, extent, matvec, moved
from .optimize import newton
from .sums import dot, total


class CoxProblem(NamedTuple):
    """The data of `cox_loss`, and the arrays `risk`, `inverse` and `hazard`, which it overwrites at each trial beta.

    `w` may be shorter than the data, if the rows left off at the end have weight 0.
    """

    z: Floats  # (q, n)
    deaths: Floats
    w: Floats
    observed: Floats  # the sum of z over the events
    risk: Floats
    inverse: Floats  # 1 / at_risk
    hazard: Floats


class CoxFit(NamedTuple):
    beta: Floats
    shift: float  # subtracted from every beta'z before exp() gives `risk`, to avoid overflow
    hazard: Floats
    risk: Floats
    survival: Floats
    baseline_survival: Floats


def cox_problem(z: Floats, event: Floats, deaths: Floats, w: Floats) -> CoxProblem:
    return CoxProblem(z, deaths, w, matvec(z, event), np.empty(len(w)), np.empty(len(w)), np.empty(len(w)))


@inlined
def relative_risk(z: Floats, beta: Floats, rows: int, risk: Floats) -> float:
    """Write exp(beta'z - shift) into `risk`, and return the shift, which prevents overflow.

    The shift is the largest beta'z among the first `rows` rows, which must be in a risk set. Later rows are ignored,
    because an outlier among them would push the risks that matter down to the floor of exp(-200).
    """
    combine_into(z, FIRST, beta, risk)
    _, shift = extent(risk[:rows])
    for i in range(len(risk)):
        power = risk[i] - shift  # the floor of -200 on the next line keeps every risk set's total positive
        risk[i] = exp(200.0 if power > 200.0 else power if power > -200.0 else -200.0)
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


@inlined
def cox_loss(beta: Floats, problem: CoxProblem) -> tuple[float, Floats, Floats]:
    """Minus the log partial likelihood, its gradient and its Hessian.

    With `means` the mean of z over each risk set, and `expected` = w * risk * hazard, the gradient is
    sum(deaths * means) - observed, and the Hessian is sum(expected * z z') - sum(deaths * means means').
    """
    z, q = problem.z, len(beta)
    shift = relative_risk(z, beta, len(problem.w), problem.risk)
    breslow(problem.risk, problem.deaths, problem.w, problem.inverse, problem.hazard)
    loss, gradient, hessian = -dot(beta, problem.observed), moved(np.zeros(q), -1.0, problem.observed), np.zeros((q, q))
    tails = np.zeros(q)  # the sum of risk * w * z over the later chunks
    for end in range(len(problem.w), 0, -CHUNK):
        begin = end - CHUNK if end > CHUNK else 0
        deaths, w, risk = problem.deaths[begin:end], problem.w[begin:], problem.risk[begin:]
        inverse, hazard, size = problem.inverse[begin:], problem.hazard[begin:], end - begin
        means, expected, terms, spare = np.empty((q, size)), np.empty(size), np.empty(size), np.empty(size)
        for k in range(q):
            covariate, mean, tail = z[k, begin:], means[k], tails[k]
            for back in range(size):
                i = U(size - 1 - back)
                tail += risk[i] * w[i] * covariate[i]
                mean[i] = tail * inverse[i]
            tails[k] = tail
        for j in range(size):
            expected[j] = risk[j] * w[j] * hazard[j]
            terms[j] = deaths[j] * log(inverse[j])
        loss += shift * total(deaths) - total(terms)
        add_products(means, FIRST, deaths, gradient)
        add_gram(z, begin, 1.0, expected, hessian, spare)
        add_gram(means, FIRST, -1.0, deaths, hessian, spare)
    return loss, gradient, hessian


@kernel
def fit_cox(z: Floats, event: Floats, deaths: Floats, w: Floats, plateau: int, start: Floats) -> CoxFit:
    """Return the weighted Cox fit, found by Newton's method from the coefficients `start`.

    `plateau` is the first row later than the last event. From there on `w` must be 0, and the fitted survival is 0.
    """
    n = len(w)
    risk, inverse, hazard = np.empty(n), np.empty(n), np.empty(n)
    problem = CoxProblem(z, deaths, w[:plateau], matvec(z, event), risk[:plateau], inverse, hazard)
    beta = newton(cox_loss, start, problem)
    shift = relative_risk(z, beta, plateau, risk)
    breslow(risk, deaths, w, inverse, hazard)
    return with_curves(beta, shift, hazard, risk, plateau)


@inlined
def with_curves(beta: Floats, shift: float, hazard: Floats, risk: Floats, plateau: int) -> CoxFit:
    survival, baseline = np.empty(len(risk)), np.empty(len(risk))
    risk_at_zero = exp(-shift if shift > -400.0 else 400.0)
    for i in range(len(risk)):
        survival[i] = exp(-hazard[i] * risk[i]) if i < plateau else 0.0
        baseline[i] = exp(-hazard[i] * risk_at_zero) if i < plateau else 0.0
    return CoxFit(beta, shift, hazard, risk, survival, baseline)
