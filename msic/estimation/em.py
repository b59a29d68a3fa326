"""Algorithm 2 of the paper: the EM loop that every estimator shares. It takes any incidence and any latency."""

from copy import copy
from typing import NamedTuple

from ..kernels.sums import squared_distance
from . import mixture
from .data import SurvivalData
from .incidence import Incidence
from .incidence.logistic import LogisticIncidence
from .latency import FittedLatency
from .model import CureModel


class Solution(NamedTuple):
    model: CureModel
    n_iter: int
    converged: bool


def run_em(
    data: SurvivalData, incidence: Incidence, latency: FittedLatency, max_iter: int = 50, tol: float = 1e-5
) -> Solution:
    """Iterate from a start (line 1) until the squared changes in gamma, beta and S_0 sum to less than tol."""
    incidence.update_link(latency.survival)  # lines 2-3
    theta, m, converged = incidence.watched() + latency.watched(), 0, False
    while m < max_iter and not converged:
        w = mixture.e_step(data, incidence.p, latency.survival)  # lines 6-8
        incidence.update(w, latency.survival)  # line 9
        latency = latency.refit(w)  # line 10
        incidence.update_link(latency.survival)  # lines 11-12
        before, theta, m = theta, incidence.watched() + latency.watched(), m + 1
        converged = sum(map(squared_distance, theta, before)) < tol  # line 13
    return Solution(CureModel(data, incidence.fitted(w), latency), m, converged)


def preliminary_fit(
    data: SurvivalData, start: LogisticIncidence, latency: FittedLatency, max_iter: int = 50
) -> tuple[LogisticIncidence, FittedLatency]:
    """Fit the logistic model, for other estimators to start from or be compared with. `start` is not changed."""
    logistic = copy(start)
    return logistic, run_em(data, logistic, latency, max_iter).model.latency
