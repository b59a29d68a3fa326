"""Any classifier as the incidence.

In plain form, with the rows split into folds once:

    M-step   for each fold, fit the classifier to w on the other folds, and predict this one
             logit p = a + b * logit(those predictions), with a and b fitted to w
    result   logit p = a + b * logit(the classifier fitted to the last w on all rows), with the last b, and with the a
             that makes the mean of p that of w

A flexible classifier's prediction for a training row is nearly that row's own w, so EM would only confirm its start.
Held-out predictions are free of that, but may be too sure, too timid or too low, which would bias w; a and b
correct that.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from ...arrays import Floats, Ints
from ...kernels.logistic import fit_logistic
from ..data import SurvivalData
from . import FittedIncidence, Incidence
from .classifier import Classifier, Trained
from .logistic import level_shift, with_intercept

SUREST = 1e-6  # predictions are kept this far from 0 and 1, which have no finite log odds


@dataclass(frozen=True)
class FittedLearner(FittedIncidence):
    trained: Trained
    shift: float
    slope: float = 1.0  # a pickle of release 0.3 has none, and predicts as it did

    @property
    def guide(self) -> str:
        return "a classifier, which has no coefficients here. Read it from its effects and predictions."

    def uncured_probability(self, X: Floats) -> Floats:
        return expit(self.shift + self.slope * _log_odds(self.trained, X))


class LearnerIncidence(Incidence):
    """`p` is the starting probability. With one fold, the classifier predicts its own training rows, and b is 1."""

    def __init__(self, data: SurvivalData, classifier: Classifier, folds: int, p: Floats) -> None:
        self._X, self._classifier, self._folds, self.p = data.x.original, classifier, folds, p
        # Rows are dealt to the folds in order of time. A bootstrap's copies of one row go to the same fold, or the
        # classifier would be trained on the row that it predicts.
        self._turn: Ints = np.cumsum(np.diff(data.order, prepend=data.order[0]) != 0)
        self._learned, self._step, self._settled = np.empty(0), np.zeros(data.n), False
        classifier.check_weights(self._X, data.event)

    def update(self, w: Floats, survival: Floats) -> None:
        self._w = w
        if not self._settled:
            self._learn(w)
        self._slope = calibration_slope(self._learned, w) if self._folds > 1 else 1.0
        x = self._slope * self._learned
        self.p = expit(x + level_shift(x, w))

    def _learn(self, w: Floats) -> None:
        """Refit the classifier to w, and note whether its predictions have settled.

        While EM makes progress, successive changes in the predictions point the same way. Once a change reverses the
        one before it, only the classifier's own randomness is left, and EM stops refitting it.
        """
        before, self._learned = self._learned, self._cross_fitted(w, self._folds)
        if len(before):
            step = expit(self._learned) - expit(before)
            self._settled, self._step = bool(step @ self._step < 0), step

    def _cross_fitted(self, w: Floats, folds: int) -> Floats:
        """Each row's log odds, from a classifier that was fitted to the other folds."""
        log_odds, fold = np.empty(len(w)), self._turn % folds
        for held in (fold == k for k in np.unique(fold)):
            rest = held if held.all() else ~held
            log_odds[held] = _log_odds(self._classifier.fit(self._X[rest], w[rest]), self._X[held])
        return log_odds

    def fitted(self, w: Floats) -> FittedLearner:
        trained = self._classifier.fit(self._X, w)
        return FittedLearner(trained, level_shift(self._slope * _log_odds(trained, self._X), w), self._slope)

    def held_out(self) -> tuple[Floats, Floats]:
        """With one fold, EM held out no rows, so the classifier is now fitted in five folds."""
        return self._learned if self._folds > 1 else self._cross_fitted(self._w, 5), self._w


def calibration_slope(log_odds: Floats, w: Floats) -> float:
    """The slope of a logistic regression of w on the log odds. A negative slope is taken as 0."""
    if np.ptp(log_odds) < 1e-9:
        return 0.0
    design_matrix = with_intercept((log_odds - log_odds.mean())[None])
    return max(fit_logistic(design_matrix, w, np.zeros(2), np.empty(len(w))).item(1), 0.0)


def _log_odds(trained: Trained, X: Floats) -> Floats:
    return logit(np.clip(trained(X), SUREST, 1 - SUREST))
