"""This project's own incidence: an average of monotone single-index models, as one such model.

Each link of a fixed family is fitted with shrunken slopes (`kernels/posterior.py`) and weighted by its evidence.
That gives the direction and a first link. mSIC's link along that direction then gets a share of its own.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, ndtr, softmax

from ...arrays import Floats
from ...kernels.linalg import combine
from ...kernels.posterior import NODES, PosteriorProblem, fit_link
from .. import mixture
from ..data import SurvivalData
from ..links import MonotoneLink
from .index import IndexIncidence
from .logistic import LogisticIncidence, level_shift
from .monotone import EPSILON, MonotoneIncidence

# The priors of `family` and these constants were chosen on the development scenarios of scenario=random.
LEVELLING_ODDS = 0.3  # the prior odds of each way for an end of the link to level off inside (0, 1)
MSIC_ODDS = {1.0: 4.0, 0.3: 0.05}  # for each bandwidth factor, the prior odds of mSIC's link against the family's
TEMPER = 0.25  # those odds are multiplied by the two links' likelihood ratio, raised to this power
RELIABILITY_POWER = 3  # mSIC's share is scaled by this power of the reliability, lest its link follow noise


class Family(NamedTuple):
    """The candidate links, one in each row.

    A link rises from `floor` times the uncured share of the sample to 1 minus `headroom` times the cured share.
    """

    shape: Floats  # from 0 to 1, at NODES
    floor: Floats
    headroom: Floats
    prior: Floats


class Fits(NamedTuple):
    """The fit under each link of the family, one in each row. `weights` are the links' posterior probabilities."""

    links: Floats  # p at NODES
    coefficients: Floats  # the intercept, then the slopes
    covariances: Floats
    weights: Floats


class AdaptiveIncidence(IndexIncidence):
    """It is estimated once, with the latency of the logistic fit. EM then refits only the latency."""

    def __init__(self, data: SurvivalData, logistic: LogisticIncidence, survival: Floats) -> None:
        super().__init__(data, logistic)
        problem = likelihood_problem(data, logistic.p, survival)
        fits = fit_family(problem, logistic)
        self.gamma, slopes, reliability = _common_index(fits, data.x.values, logistic.direction())
        index = combine(data.x.values, self.gamma)
        points = _points(index)
        arguments = fits.coefficients[:, :1] + slopes[:, None] * points
        averaged = fits.weights @ [np.interp(at, NODES, link) for at, link in zip(arguments, fits.links, strict=True)]

        p = np.interp(index, points, averaged)
        curves = np.array([averaged, *(link(points) for link in _msic_links(data, logistic, self.gamma, p, survival))])
        fit = [mixture.incidence_log_likelihood(data, np.interp(index, points, curve), survival) for curve in curves]
        stacked = softmax(np.log([1, *MSIC_ODDS.values()]) + TEMPER * np.array(fit)) @ curves
        levels = np.maximum.accumulate(averaged + reliability**RELIABILITY_POWER * (stacked - averaged))
        p = np.interp(index, points, levels)  # smoothing may have moved the mean of p, so shift it back to w's
        levels = expit(logit(levels) + level_shift(logit(p), mixture.e_step(data, p, survival)))
        self.link = MonotoneLink(levels, (points[1:] + points[:-1]) / 2, 1.6 * float(points[1] - points[0]))
        self.p = self.link(index)

    def update(self, w: Floats, survival: Floats) -> None:
        """Do nothing. The incidence was fitted to the observed likelihood, not to w, and the latency changes little."""


@cache
def family() -> Family:
    """The logit, four other standard links that are scaled to rise about as fast, and six that rise in two steps."""
    cloglog = -np.expm1(-np.log(2) * np.exp(NODES / 1.4))
    # Each shape, with the levels at which either end may stop, and its prior when neither does.
    shapes: list[tuple[Floats, list[float], float]] = [
        (expit(NODES), [0, 0.25, 0.5], 30),
        (ndtr(NODES / 1.7), [0], 25),
        (cloglog, [0], 25),
        (1 - cloglog[::-1], [0], 25),
        (0.5 + np.arctan(NODES * np.pi / 4) / np.pi, [0], 6),
    ]
    for first, gap in product((0.3, 0.5, 0.7), (3, 5)):
        twice = first * expit(2 * (NODES + gap * (1 - first))) + (1 - first) * expit(2 * (NODES - gap * first))
        shapes.append((twice, [0, 0.3], 10))
    rows = [
        (shape, *ends, prior * LEVELLING_ODDS ** np.count_nonzero(ends))
        for shape, levels, prior in shapes
        for ends in product(levels, repeat=2)
    ]
    return Family(*map(np.array, zip(*rows, strict=True)))


def likelihood_problem(data: SurvivalData, p: Floats, survival: Floats) -> PosteriorProblem:
    design_matrix, seen = np.vstack((np.ones(data.n), data.x.values)), min(float(data.event.mean() / p.mean()), 1.0)
    return PosteriorProblem(design_matrix, *mixture.likelihood_in_p(data, survival), seen)


def fit_family(problem: PosteriorProblem, logistic: LogisticIncidence) -> Fits:
    shape, floor, headroom, prior = family()
    uncured = float(np.clip(logistic.p.mean(), 0.001, 0.999))
    low, high = np.maximum(floor * uncured, EPSILON), 1 - np.maximum(headroom * (1 - uncured), EPSILON)
    links = low[:, None] + (high - low)[:, None] * shape
    # Each link starts near the shrunken logistic fit's probabilities. The clip undoes separation.
    shrunken = fit_link(links[0], np.clip(logistic.gamma, -3, 3), problem)[0]
    starts = shrunken / (high - low)[:, None]
    starts[:, 0] = shrunken[0] - logit(uncured) + logit((uncured - low) / (high - low))
    fitted = [fit_link(link, start, problem) for link, start in zip(links, starts, strict=True)]
    coefficients, covariances, evidence = map(np.array, zip(*fitted, strict=True))
    return Fits(links, coefficients, covariances, softmax(np.log(prior) + evidence))


def _common_index(fits: Fits, x: Floats, fallback: Floats) -> tuple[Floats, Floats, float]:
    """Reduce the family's fits to one index. It returns three things.

    The first is their mean direction, scaled so that the index has variance 1. The second is the slope of each fit's
    own index on that one. The third is the reliability: the posterior share of the true index's variance that it
    explains.
    """
    covariance = x @ x.T / x.shape[1]
    slopes = fits.coefficients[:, 1:] + 1e-12 * fallback  # balanced data can make every slope 0
    variances = ((slopes @ covariance) * slopes).sum(axis=1)
    direction = (fits.weights / np.sqrt(variances)) @ slopes
    direction /= np.sqrt(direction @ covariance @ direction)
    along = np.maximum(slopes @ covariance @ direction, 0.0)
    doubt = (fits.covariances[:, 1:, 1:] * covariance).sum(axis=(1, 2))
    return direction, along, float(fits.weights @ (along**2 / (variances + doubt)))


def _msic_links(
    data: SurvivalData, logistic: LogisticIncidence, gamma: Floats, p: Floats, survival: Floats
) -> list[MonotoneLink]:
    """Algorithm 1 along `gamma`, started from `p`, and smoothed at each bandwidth factor."""
    monotone = MonotoneIncidence(data, logistic, (EPSILON, 1 - EPSILON), 1.0, midway=True)
    monotone.gamma, monotone.p = gamma, p
    step, h = monotone.step_link(survival), float(np.ptp(combine(data.x.values, gamma))) * data.n**-0.2
    return [MonotoneLink(step.levels, step.jumps, factor * h) for factor in MSIC_ODDS]


def _points(index: Floats) -> Floats:
    """The even grid on which the link is tabulated. It covers every row, and at least six standard deviations.

    Its spacing follows the interquartile range, so that outliers cannot make it too coarse for the other rows.
    """
    reach, ordered = max(6.0, float(np.abs(index).max())), np.sort(index)
    middle_half = ordered[3 * len(index) // 4] - ordered[len(index) // 4]
    return np.linspace(-reach, reach, round(2 * reach / max(min(middle_half / 16, 1 / 12), reach / 500)))
