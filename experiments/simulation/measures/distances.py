"""Measures of how far a fit's coefficients and predictions are from the truth."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from msic.arrays import Floats
from msic.estimation import mixture
from msic.inference.scores import weighted_auc

from ..methods.fitted import predicted_cure, predicts
from ..replicates.trial import Trial
from ..scenarios.standard_form import check_form
from ..scenarios.truth import INTERCEPT
from .grid import grid_for

TIMES = 50  # points of the midpoint rule that integrates the survival's squared error over time
SURVIVAL_ROWS = 500
# The survival's error is integrated up to this quantile of the event times, because the last event can be far out.
HORIZON = 0.95


def paper(fitted: Any, trial: Trial) -> dict[str, float]:
    """The MSE of the cure probability, and the distances of gamma's direction and of beta from the truth.

    The MSE is over the grid of a scenario in YAML, and over the test sample of one in Python.
    """
    x, z = trial.terms["incidence"], trial.terms["latency"]
    found = {}
    if predicts(fitted) and (grid := grid_for(trial.draw.scenario, x)):
        found["mse"] = float(grid.mse(fitted))
    elif predicts(fitted) and "cure_probability" in (test := trial.draw.test):
        found["mse"] = float(np.mean((predicted_cure(fitted, x.matrix(test)) - test["cure_probability"]) ** 2))
    _, gamma, beta = trial.coefficients(fitted)
    if (pair := _aligned(gamma, x.names, trial.known.incidence)) and all(map(any, pair)):
        found["gamma_error"] = math.dist(*map(_direction, pair))
    if pair := _aligned(beta, z.names, trial.known.latency):
        found["beta_error"] = math.dist(*pair)
    return found


def _aligned(estimate: Floats | None, names: list[str], truth: Mapping[str, float]) -> list[list[float]] | None:
    """Return [estimate, truth] as lists over the same terms. A true term that the method lacks is estimated as 0.

    Returns None if there is no estimate or no term, or if the truth lacks one of the method's terms.
    """
    if estimate is None or not names or not truth.keys() >= set(names):
        return None
    left_out = sorted(truth.keys() - {*names, INTERCEPT})
    return [estimate.tolist() + [0.0] * len(left_out), [truth[name] for name in (*names, *left_out)]]


def _direction(vector: list[float]) -> list[float]:
    norm = math.hypot(*vector)
    return [value / norm for value in vector]


def prediction(fitted: Any, trial: Trial) -> dict[str, float]:
    """Return the AUC for cure, the MSE of the cure probability and the survival's integrated squared errors.

    All are on the test sample. Each is left out unless the scenario knows its truth and the method predicts it.
    """
    if not predicts(fitted):
        return {}
    test, source = trial.draw.test, trial.draw.source
    X = trial.terms["incidence"].matrix(test)
    cure, found = predicted_cure(fitted, X), {}
    if "cured" in test and 0 < test["cured"].sum() < len(X):
        found["auc"] = weighted_auc(1.0 - test["cured"], np.ones(len(cure)), -cure)
    if "cure_probability" not in test:
        return found
    found["test_mse"] = float(np.mean((cure - test["cure_probability"]) ** 2))
    if not (hasattr(source, "uncured_survival") and hasattr(fitted, "predict_survival_function")):
        return found
    check_form(test)
    time, event, X, Z = trial.arrays(test)
    if event.any():
        horizon = float(np.quantile(time[event == 1], HORIZON))
        times, rows = (np.arange(TIMES) + 0.5) * horizon / TIMES, slice(None, None, max(1, len(time) // SURVIVAL_ROWS))
        ours = np.asarray(fitted.predict_survival_function((X[rows], Z[rows]), times, uncured=True), dtype=float)
        true = np.asarray(source.uncured_survival(trial.test.iloc[rows], times), dtype=float)
        if not ours.shape == true.shape == (TIMES, len(X[rows])):
            raise ValueError(
                f"Survival needs a row per time and a column per subject, not {ours.shape} and {true.shape}."
            )
        gap = mixture.survival(1 - cure[rows], ours) - mixture.survival(1 - test["cure_probability"][rows], true)
        found["ise_population"] = horizon * float(np.mean(gap**2))
        found["ise_uncured"] = horizon * float(np.mean((ours - true) ** 2))
    return found
