"""The logistic incidence, which is also every other model's start."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ...arrays import Floats
from ...kernels.linalg import extent, unit
from ...kernels.logistic import fit_logistic
from ..data import SurvivalData
from ..links import LogisticLink
from ..separation import INFLATION, has_large_effect, without_information
from . import Incidence
from .index import FittedIndex


@dataclass(frozen=True)
class FittedLogistic(FittedIndex):
    log_odds: Floats | None = None
    is_direction = False

    @property
    def guide(self) -> str:
        if not self.x.names:
            return "the log odds of being uncured, which are the same for every row."
        return "log odds ratios of being uncured. A ratio above 1 means a lower chance of cure."

    def coefficients(self) -> tuple[Sequence[str], Floats]:
        index = self.index()
        return ["intercept", *self.x.names], np.append(index.link.intercept, index.gamma)

    def ratios(self) -> Sequence[bool]:
        return [False] + [True] * len(self.gamma)


class LogisticIncidence(Incidence):
    """Starts as the logistic regression of `w`, by default the event, on X. `gamma` has the intercept first."""

    def __init__(self, data: SurvivalData, w: Floats | None = None) -> None:
        self._covariates, self._design_matrix = data.x, with_intercept(data.x.values)
        self.gamma = np.zeros(len(self._design_matrix))
        self.update(data.event if w is None else w, data.event)

    def update(self, w: Floats, survival: Floats) -> None:
        self.p = np.empty(len(w))
        self.gamma = fit_logistic(self._design_matrix, w, self.gamma, self.p)

    def watched(self) -> tuple[Floats, ...]:
        return (self.gamma,)

    def fitted(self, w: Floats) -> FittedLogistic:
        # Wald intervals need the maximum likelihood, where the score is 0. A penalised subclass stops elsewhere, so it
        # gets no `log_odds`, and with that no such intervals.
        score = self._design_matrix @ (w - self.p)
        log_odds = self.gamma if score @ score < 1e-6 * len(w) else None
        return FittedLogistic(self._covariates, self.gamma[1:], LogisticLink(float(self.gamma[0])), log_odds)

    def separated(self) -> list[str]:
        x, least_weight = self._covariates, min(p * (1 - p) for p in extent(self.p))
        # A variance is inflated by a factor of at most 0.25 / least_weight, so most fits need no further test.
        if least_weight * INFLATION > 0.25 or not has_large_effect(x, self.gamma[1:]):
            return []
        weight = self.p * (1 - self.p) + 1e-300
        information = np.atleast_2d(np.cov(x.values, aweights=weight, ddof=0)) * weight.sum()
        return without_information(x, information, len(weight) / 4)

    def direction(self) -> Floats:
        """The slopes at unit norm. Balanced data can make them all 0; then every direction is as good."""
        return unit(self.gamma[1:] if np.count_nonzero(self.gamma[1:]) else np.ones(len(self.gamma) - 1))


def with_intercept(x: Floats) -> Floats:
    """The design matrix: a row of ones above the covariates `x`, which have the shape (d, n)."""
    design_matrix = np.empty((1 + len(x), x.shape[1]))
    design_matrix[0], design_matrix[1:] = 1.0, x
    return design_matrix


def level_shift(log_odds: Floats, w: Floats) -> float:
    """The constant to add to the log odds so that the mean probability equals the mean of w.

    It is 0 for a logistic regression with a free intercept.
    """
    from scipy.optimize import brentq  # slow to import, and most fits do without

    mean, reach = np.clip(w.mean(), 1e-6, 1 - 1e-6), np.abs(log_odds).max() + 20
    return brentq(lambda shift: expit(log_odds + shift).mean() - mean, -reach, reach)
