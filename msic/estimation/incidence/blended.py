"""The default mSIC: the paper's incidence, with a link that stays right on tied, skewed and mistyped covariates.

In plain form, from a logistic fit with log odds L(u) along its direction:

    step     = Algorithm 1's link, jumping midway between rows
    smooth   = that step, smoothed at the bandwidth that a penalised likelihood chose at the start
    logit p  = a + b * (share * logit(smooth) + (1 - share) * L), with a and b fitted to w
    gamma    = share * the paper's gamma step + (1 - share) * the logistic direction

Fitting a and b undoes the flattening that smoothing causes, and makes the mean of p that of w. The share is near 1
unless the covariates say so little that a free link would follow noise.

A strong flag beside weak covariates splits the index into clusters. The flag's effect then rests on the link at their
edges, where few rows lie and a free link is biased. There the share must also be earned against the logistic fit.
"""

import math
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...kernels.linalg import unit
from ...kernels.logistic import fit_logistic
from ...kernels.monotone_search import hold, maximize_likelihood
from .. import mixture
from ..data import SurvivalData
from ..links import BlendedLink, MonotoneLink
from .logistic import LogisticIncidence, with_intercept
from .monotone import MonotoneIncidence

# These were chosen on the development scenarios of scenario=registry and scenario=random, and on A to C.
MULTIPLES = (2, 1, 1 / 2, 1 / 4, 1 / 8, 1 / 16)  # of the unit bandwidth
# A bandwidth's log-likelihood is penalised by PENALTY / sqrt(multiple), about what a narrower one gains by chance.
PENALTY = 4
# The share is 0 if the covariates' likelihood-ratio statistic is under NOISE for each free coordinate of gamma.
NOISE = 4
FEW = 5  # a covariate with at most this many values is discrete
# The index counts as clustered from not at all to fully as discrete covariates explain these shares of its variance.
CLUSTERED = (0.5, 0.8)


class BlendedIncidence(MonotoneIncidence):
    """`bandwidth_scale` multiplies the chosen bandwidth. `logistic` and `survival` are a converged fit's."""

    def __init__(
        self,
        data: SurvivalData,
        logistic: LogisticIncidence,
        survival: Floats,
        bounds: tuple[float, float],
        bandwidth_scale: float,
    ) -> None:
        super().__init__(data, logistic, bounds, bandwidth_scale, midway=True)
        self._bounds, self._line = bounds, (logistic.gamma.item(0), math.hypot(*logistic.gamma[1:].tolist()))
        self._logistic_gamma = self._searched_gamma = self.gamma
        w, step = mixture.e_step(data, self.p, survival), self.step_link(survival)

        def log_likelihood(p: Floats | float) -> float:
            return mixture.incidence_log_likelihood(data, p, survival)

        fits = np.array([log_likelihood(self._blend(step, multiple, 1.0, w)[1]) for multiple in MULTIPLES])
        by_chance = PENALTY / np.sqrt(MULTIPLES)
        best = int(np.argmax(fits - by_chance))
        chi_squared = 2 * (fits.item(best) - log_likelihood(np.clip(w.mean(), *bounds)))
        self._multiple = bandwidth_scale * MULTIPLES[best]
        self._share = max(0.0, 1 - NOISE * (len(self.gamma) - 1) / max(chi_squared, 1e-9))
        if clustered := float(np.interp(_discrete_part(data.x.values, self.gamma), CLUSTERED, (0, 1))):
            gain = fits.item(best) - log_likelihood(self._blend(step, 1.0, 0.0, w)[1])  # over the logistic link
            earned = max(0.0, 1 - by_chance.item(best) / max(gain, 1e-9))
            self._share *= 1 - clustered * (1 - earned)

    def update(self, w: Floats, survival: Floats) -> None:
        if len(self.gamma) > 1 and self._share and self._problem.lower < self._problem.upper:
            h = self._unit_bandwidth()
            hold(self._problem, self._data.event, w, survival)
            self._searched_gamma = maximize_likelihood(self._searched_gamma, self._problem, h)
            self.gamma = unit(self._share * self._searched_gamma + (1 - self._share) * self._logistic_gamma)

    def update_link(self, survival: Floats) -> None:
        w = mixture.e_step(self._data, self.p, survival)
        self.link, self.p = self._blend(self.step_link(survival), self._multiple, self._share, w)

    def _unit_bandwidth(self) -> float:
        """The paper's bandwidth, range * n**-0.2, with the range of the middle 95% of the index unless that is 0."""
        index = self._problem.sorted_index
        outer = len(index) // 40
        return (index.item(-1 - outer) - index.item(outer) or index.item(-1) - index.item(0)) * len(index) ** -0.2

    def _blend(self, step: MonotoneLink, multiple: float, share: float, w: Floats) -> tuple[BlendedLink, Floats]:
        """The link with a and b fitted, and its p at each row."""
        places, p = self._problem.places, np.empty(len(w))
        smooth = replace(step, bandwidth=multiple * self._unit_bandwidth())
        link = BlendedLink(smooth, *self._line, share, self._bounds)
        logits = link.logits(self._problem.sorted_index)
        a, b = fit_logistic(with_intercept(logits[None]), w[places], np.array([0.0, 1.0]), np.empty(len(w))).tolist()
        if b < 0 or logits[-1] - logits[0] < 1e-9:  # nothing rises along this index
            mean = float(np.clip(w.mean(), *self._bounds))
            a, b = math.log(mean / (1 - mean)), 0.0
        link = replace(link, a=a, b=b)
        p[places] = link.probabilities(logits)
        return link, p


def _discrete_part(x: Floats, gamma: Floats) -> float:
    """The share of the index's variance that its regression on the discrete covariates explains."""
    discrete = [k for k, values in enumerate(x) if len(np.unique(values)) <= FEW]
    if not discrete:
        return 0.0
    covariance = np.atleast_2d(np.cov(x))
    with_index = covariance[discrete] @ gamma
    explained = with_index @ np.linalg.solve(covariance[np.ix_(discrete, discrete)], with_index)
    return float(explained / (gamma @ covariance @ gamma))
