"""Algorithm 2 of the paper: the EM loop that every estimator shares. The incidence is the part swapped."""

from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np

from ..arrays import Floats
from ..kernels.likelihood import e_step, observed_likelihoods
from ..kernels.sums import squared_distance
from .data import SurvivalData
from .latency import Latency, fit_latency
from .links import Link


class Incidence(Protocol):
    """A model of p(x), the probability of being uncured, during a fit."""

    gamma: Floats  # the coefficients that the stopping rule watches
    p: Floats  # at each row

    def update_gamma(self, w: Floats, survival: Floats) -> None:
        """The incidence's M-step."""

    def update_link(self, survival: Floats) -> None:
        """Refit the link to a new latency, if it depends on one."""

    def result(self) -> tuple[Floats, Link]:
        """The slopes, and the link that maps their index to p."""


@dataclass(frozen=True)
class Solution:
    latency: Latency
    n_iter: int
    converged: bool


def run_em(data: SurvivalData, incidence: Incidence, latency: Latency, max_iter: int, tol: float) -> Solution:
    """Iterate from a start (line 1) until the squared changes in gamma, beta and S_0 sum to less than tol."""
    _keep_freed_memory()
    incidence.update_link(latency.survival)  # lines 2-3
    theta = (incidence.gamma, latency.beta, latency.baseline_survival)
    for m in range(1, max_iter + 1):
        w = e_step(data.event, incidence.p, latency.survival)  # lines 6-8
        incidence.update_gamma(w, latency.survival)  # line 9
        latency = fit_latency(data, w, latency.beta)  # line 10
        incidence.update_link(latency.survival)  # lines 11-12
        before, theta = theta, (incidence.gamma, latency.beta, latency.baseline_survival)
        if sum(map(squared_distance, theta, before)) < tol:  # line 13
            return Solution(latency, m, True)
    return Solution(latency, max_iter, False)


@cache
def _keep_freed_memory() -> None:
    """glibc hands freed memory back to the system above a threshold, which it raises to the largest block freed
    so far, up to 32 MB. Freeing such a block spares a large sample fresh pages at every trial gamma.
    """
    np.empty(4_000_000)


def log_likelihood(data: SurvivalData, p: Floats, latency: Latency) -> float:
    """The observed-data log-likelihood, with the baseline's jump at an event time as its hazard."""
    terms = latency.survival.copy()
    observed_likelihoods(data.event, data.deaths, p, latency.hazard, latency.risk, terms)
    return float(np.log(terms).sum())
