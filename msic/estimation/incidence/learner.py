"""Any classifier as the incidence.

In plain form, with the rows split into folds once:

    M-step   for each fold, fit the classifier to w on the other folds, and predict this one
             logit p = a + b * logit(those predictions), with a and b fitted to w
    result   the classifier fitted to the last w on all rows, shifted so that the mean of p is that of w

A flexible classifier's prediction for a training row is nearly that row's own w, so EM would only confirm its start.
Held-out predictions are free of that, but may be too sure, too timid or too low, which would bias w; a and b
correct that.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit

from ...arrays import Floats, Ints
from ...kernels.logistic import fit_logistic
from ..data import SurvivalData
from . import FittedIncidence, Incidence
from .classifier import Classifier, Trained
from .logistic import with_intercept

SUREST = 1e-6  # a tree predicts 0 and 1, which have no log odds
OVERFITTED = 0.5  # a slope b under this: held-out rows bear out less than half of the classifier's log odds


@dataclass(frozen=True)
class FittedLearner(FittedIncidence):
    trained: Trained
    shift: float
    warnings: Sequence[str] = ()

    @property
    def guide(self) -> str:
        return "a classifier, which has no coefficients here. Read it from its effects and predictions."

    def uncured_probability(self, X: Floats) -> Floats:
        return expit(self.shift + _log_odds(self.trained, X))


class LearnerIncidence(Incidence):
    """With one fold, the classifier predicts its own training rows, and b is 1. `p` is the start."""

    def __init__(self, data: SurvivalData, classifier: Classifier, folds: int, p: Floats) -> None:
        self._X, self._classifier, self.p = data.x.original, classifier, p
        # Rows take turns in order of time. A bootstrap's copies of one row stay together, or they would leak.
        self._fold: Ints = np.cumsum(np.diff(data.order, prepend=data.order[0]) != 0) % folds
        self._held_out, self._step, self._settled, self._slope = np.empty(0), np.zeros(data.n), False, 1.0
        classifier.check_weights(self._X, data.event)

    def update(self, w: Floats, survival: Floats) -> None:
        if not self._settled:
            self._learn(w)
        x = self._held_out - self._held_out.mean()
        if self._fold.any() and np.ptp(x) > 1e-9:
            slope = fit_logistic(with_intercept(x[None]), w, np.zeros(2), np.empty(len(w))).item(1)
            self._slope = max(slope, 0.0)  # a reversal is noise
        self.p = expit(self._slope * x + _shift(self._slope * x, w))

    def _learn(self, w: Floats) -> None:
        """EM's steps keep their direction. Once one turns back, only the classifier's own jitter is left."""
        before, self._held_out = self._held_out, np.empty(len(w))
        for fold in np.unique(self._fold):
            held = self._fold == fold
            rest = held if held.all() else ~held
            self._held_out[held] = _log_odds(self._classifier.fit(self._X[rest], w[rest]), self._X[held])
        if len(before):
            step = expit(self._held_out) - expit(before)
            self._settled, self._step = bool(step @ self._step < 0), step

    def fitted(self, w: Floats) -> FittedLearner:
        trained = self._classifier.fit(self._X, w)
        log_odds = _log_odds(trained, self._X)
        return FittedLearner(trained, _shift(log_odds, w), self._doubts())

    def _doubts(self) -> list[str]:
        if self._slope >= OVERFITTED or expit(self._held_out).std() < 0.05:
            return []
        return [
            f"The classifier overfits: held-out rows bear out only {self._slope:.0%} of the spread in its log "
            "odds, so its cure probabilities are too extreme. Give it larger leaves or a stronger penalty."
        ]


def _log_odds(trained: Trained, X: Floats) -> Floats:
    return logit(np.clip(trained(X), SUREST, 1 - SUREST))


def _shift(log_odds: Floats, w: Floats) -> float:
    """What makes the mean probability that of w. It is 0 for a logistic regression with a free intercept."""
    mean = np.clip(w.mean(), SUREST, 1 - SUREST)
    reach = np.abs(log_odds).max() + 20
    return brentq(lambda shift: expit(log_odds + shift).mean() - mean, -reach, reach)
