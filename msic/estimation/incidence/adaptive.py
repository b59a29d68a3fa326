"""This project's own incidence: a posterior average of monotone single-index models, as one such model.

mSIC picks one gamma and one amount of smoothing. Averaging over both, each weighted by its likelihood, lets
the data choose between a flat, a logistic and a sharply bent link. `kernels/posterior.py` has the model.
"""

from functools import lru_cache

import numpy as np
from scipy.special import expit, logit, ndtr

from ...arrays import Floats
from ...kernels.posterior import MIDPOINTS, NODES, SPACING, Problem, metropolis
from ..data import SurvivalData
from ..links import Link, MonotoneLink
from .logistic import LogisticIncidence

BASIS_FUNCTIONS = 8
MSIC_SHARE = 1 / 3  # of the direction; it steadies gamma where the link is nearly flat
# (steps, rate of tuning). The proposal is relearned after each stage, and only the last stage's points are kept.
STAGES = ((1000, 0.05), (1000, 0.05), (2000, 0.03), (2000, 0.02), (18000, 0.0))


class AdaptiveIncidence:
    """Estimated once, at the logistic/Cox fit's latency. EM then refits the latency to it."""

    def __init__(self, data: SurvivalData, logistic: LogisticIncidence, survival: Floats, msic_gamma: Floats) -> None:
        # With every slope made positive, a covariate's sign cannot change the chain's path.
        signs = np.where(logistic.gamma[1:] < 0, -1.0, 1.0)
        x = data.x.values * signs[:, None]
        problem = Problem(x, x @ x.T / data.n, 1 - data.event, np.where(data.event == 1, 1.0, survival - 1), basis())
        coefficients = np.clip([*np.abs(logistic.gamma[1:]), logistic.gamma[0]], -3, 3)  # in case of separation
        points, links = sample_posterior(problem, np.concatenate((coefficients, [0.5], np.zeros(BASIS_FUNCTIONS))))
        draws = _standardized(points[:, : len(x)], problem.covariance)
        candidates = _standardized(np.array([draws.mean(axis=0), msic_gamma * signs]), problem.covariance)
        direction = _standardized(np.array([1 - MSIC_SHARE, MSIC_SHARE]) @ candidates, problem.covariance)
        levels = _mean_link(links, draws @ problem.covariance @ direction, data.n)
        self.gamma, self._link = direction * signs, MonotoneLink(levels, MIDPOINTS, 1.6 * SPACING)
        self.p = self._link(direction @ x)

    def update_gamma(self, w: Floats, survival: Floats) -> None:
        """The posterior uses the observed likelihood, so it needs no E-step."""

    def update_link(self, survival: Floats) -> None:
        """The link hardly depends on the small changes that remain in the latency."""

    def result(self) -> tuple[Floats, Link]:
        return self.gamma, self._link


@lru_cache(maxsize=1)
def basis() -> Floats:
    """Cosines that are densest where the rows are, with variances 1 / k that sum to 1."""
    k = np.arange(1, BASIS_FUNCTIONS + 1)[:, None]
    return np.sqrt(2 / k / (1 / k).sum()) * np.cos(np.pi * k * ndtr(MIDPOINTS / 1.5))


@lru_cache(maxsize=2)
def _random_numbers(dimension: int) -> list[tuple[Floats, Floats]]:
    """The same for every fit, which makes the estimator a function of the data alone."""
    stream = np.random.RandomState(0)  # RandomState's stream never changes
    return [(stream.standard_normal((steps, dimension)), np.log(stream.random_sample(steps))) for steps, _ in STAGES]


def sample_posterior(problem: Problem, start: Floats) -> tuple[Floats, Floats]:
    """Draws of the point and of its link, by Metropolis steps with a proposal learned during the burn-in."""
    (d, n), dimension = problem.x.shape, len(start)
    covariance = np.eye(dimension) * min(0.3, 100 / n)  # a first guess; a row's information is about 1 / 8
    covariance[:d, :d], covariance[d, d] = np.linalg.inv(problem.covariance * n / 8 + np.eye(d)), 8 / n
    history = start[None, :]
    for (_, tuning), (normal, log_uniform) in zip(STAGES, _random_numbers(dimension), strict=True):
        steps = normal @ (np.linalg.cholesky(covariance).T * 2.4 / np.sqrt(dimension))
        points, links, scale = metropolis(history[-1], steps, log_uniform, tuning, problem)
        history = np.vstack((history, points))
        recent = history[len(history) // 3 :]
        trust = len(recent) / (len(recent) + 5 * dimension)
        covariance = trust * np.cov(recent.T) + (1 - trust) * scale**2 * covariance
    return points, links


def _standardized(slopes: Floats, covariance: Floats) -> Floats:
    """Slopes, or rows of them, scaled to give an index of variance 1."""
    return slopes / np.sqrt(((slopes @ covariance) * slopes).sum(axis=-1, keepdims=True))


def _mean_link(links: Floats, correlations: Floats, n: int) -> Floats:
    """The draws' links as functions of the final index u, averaged on the logit scale.

    A draw's own index is expected to be its correlation with u times u. So the link flattens as far as the
    direction is in doubt. n rows cannot tell odds beyond n to 1 apart, so no draw counts for more than that.
    """
    # One interpolation serves all draws: each draw's nodes are laid after those of the one before.
    shift = 2 * np.ptp(NODES) * np.arange(len(links))[:, None]
    own_index = np.clip(correlations, -1, 1)[:, None] * NODES
    logits = np.interp(own_index + shift, (NODES + shift).ravel(), logit(links).ravel())
    return expit(np.maximum.accumulate(np.clip(logits, -np.log(n), np.log(n)).mean(axis=0)))
