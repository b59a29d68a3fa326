"""A measure of the link alone, apart from the direction that it is applied to."""

from typing import Any

import numpy as np

from ..methods.fitted import predicted_cure, predicts
from ..replicates.trial import Trial
from ..scenarios.truth import INTERCEPT


def link_error(fitted: Any, trial: Trial) -> dict[str, float]:
    """The root mean square of the fitted link less the true one, at the test rows' true index.

    Both are functions of an index whose gamma has unit norm. There is no value unless the method estimates gamma
    and gets the true terms.
    """
    x, test, truth = trial.terms["incidence"], trial.draw.test, trial.known.incidence
    gamma = trial.coefficients(fitted).gamma
    if gamma is None or "cure_probability" not in test or truth.keys() - {INTERCEPT} != set(x.names):
        return {}
    true_gamma = np.array([truth[name] for name in x.names])
    if not (predicts(fitted) and gamma.any() and true_gamma.any()):
        return {}
    index = x.matrix(test) @ true_gamma / np.linalg.norm(true_gamma)
    cure = predicted_cure(fitted, np.outer(index, gamma / np.linalg.norm(gamma)))
    return {"link_error": float(np.sqrt(np.mean((cure - test["cure_probability"]) ** 2)))}
