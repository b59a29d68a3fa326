"""A fit's 95% intervals, from the method itself or from a bootstrap, on the scale that the truth is compared on."""

import warnings
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np

from msic.arrays import Floats, Ints
from msic.errors import InputError
from msic.fitters.base import CureFitter
from msic.inference.bootstrap import Refitted, resampled
from msic.inference.bootstrap_intervals import coefficient_intervals

from ..loading.plugins import described
from ..scenarios.truth import compares_directions
from .records import Record
from .trial import Trial

Z = NormalDist().inv_cdf(0.975)


def intervals(kind: str, resamples: int, fitted: Any, make: Callable[[], Any], trial: Trial) -> Record:
    """NAME_se, NAME_lower and NAME_upper for each coefficient that has them, and their `construction`."""
    own = trial.coefficients(fitted)
    names, estimate = list(own.by_column()), np.array(list(own.by_column().values()))
    direction, rescaled = None, False
    if own.gamma is not None and compares_directions(trial.truth, own.intercept is not None):
        first = int(own.intercept is not None)
        direction, rescaled = slice(first, first + len(own.gamma)), abs(np.linalg.norm(own.gamma) - 1) > 1e-6
    # The method's own intervals for gamma are of no use if its gamma is rescaled for the comparison.
    construction = ("corrected" if direction else "percentile") if kind == "bootstrap" else kind
    seed = int(trial.draw.rng("bootstrap").integers(2**31))
    if kind == "model":
        table = _from_summary(getattr(fitted, "summary", None), estimate)
        table[:, direction if rescaled else []] = np.nan
    elif isinstance(fitted, CureFitter) and not rescaled:  # the same bootstrap as below, which keeps its curves too
        table = _from_summary(fitted.bootstrap(resamples, seed, jobs=1, intervals=construction).summary, estimate)
    elif kind == "bootstrap" and callable(getattr(fitted, "bootstrap", None)) and not rescaled:
        fitted.bootstrap(resamples, seed, jobs=1)
        construction, table = "own bootstrap", _from_summary(getattr(fitted, "summary", None), estimate)
    else:
        bootstrap = resampled(_refitter(make, trial, direction), trial.draw.n, resamples, seed, 1, 0.95, construction)
        if not bootstrap.usable:
            raise InputError(bootstrap.problems()[0])
        table = np.array(coefficient_intervals(bootstrap, _at_unit_norm(estimate, direction), direction)[:3])
    found: Record = {
        f"{name}_{end}": value
        for name, values in zip(names, table.T.tolist(), strict=True)
        for end, value in zip(("se", "lower", "upper"), values, strict=True)
        if np.isfinite(value)
    }
    return found and found | {"construction": construction}


def _from_summary(summary: Any, estimate: Floats) -> Floats:
    """Rows of se, lower and upper. An se without the others gives Wald's interval."""
    columns = getattr(summary, "columns", summary if isinstance(summary, dict) else ())
    found = {name: np.asarray(summary[name], dtype=float) for name in ("se", "lower", "upper") if name in columns}
    if any(values.shape != estimate.shape for values in found.values()):
        raise ValueError(f"summary must have {len(estimate)} rows: intercept_ if there is one, gamma_, then beta_.")
    se = found.get("se", np.full(len(estimate), np.nan))
    table = np.array([se, found.get("lower", estimate - Z * se), found.get("upper", estimate + Z * se)])
    if (se < 0).any() or (table[1] > table[2]).any():
        raise ValueError("summary has a negative se, or a lower end above its upper end.")
    return table


def _refitter(make: Callable[[], Any], trial: Trial, direction: slice | None) -> Callable[[Ints], Refitted]:
    time, event, X, Z = arrays = trial.arrays(trial.draw.sample)
    order = np.lexsort((*Z.T, *X.T, event, time))  # that of msic's fitters, so that all methods get the same resamples

    def refit(rows: Ints) -> Refitted:
        try:
            with warnings.catch_warnings(action="ignore"):  # the counted warnings are those of the fit
                (fitted := make()).fit_arrays(*(each[order[rows]] for each in arrays))
            return Refitted(_at_unit_norm(np.array(list(trial.coefficients(fitted).by_column().values())), direction))
        except Exception as error:
            raise InputError(described(error)) from None

    return refit


def _at_unit_norm(values: Floats, direction: slice | None) -> Floats:
    if direction:
        values[direction] /= np.linalg.norm(values[direction])
    return values
