"""A fit's 95% intervals, from the method itself or from a bootstrap, on the scale that the truth is compared on."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from msic.arrays import Floats, Ints
from msic.errors import InputError
from msic.fitters.base import CureFitter
from msic.inference.bootstrap import Refitted, resampled
from msic.inference.bootstrap_intervals import coefficient_intervals

from ..loading.plugins import described
from ..methods.estimates import estimates_of
from ..methods.infinities import HUGE, with_infinities, with_stand_ins
from ..methods.summaries import summary_intervals
from ..scenarios.subjects import rows_by_subject
from .records import Record, estimand_columns
from .resamples import resampler
from .suitability import has_own_bootstrap
from .trial import Trial

ENDS = ("se", "lower", "upper")


def intervals(kind: str, resamples: int, fitted: Any, make: Callable[[], Any], trial: Trial) -> Record:
    """The ENDS of each coefficient and estimand that has them, and their `construction`."""
    own = trial.coefficients(fitted)
    direction, rescaled = None, False
    if own.gamma is not None and trial.known.compares_directions(own.intercept is not None):
        first = int(own.intercept is not None)
        direction, rescaled = slice(first, first + len(own.gamma)), abs(np.linalg.norm(own.gamma) - 1) > 1e-6
    # The method's own intervals for gamma are of no use if its gamma is rescaled for the comparison.
    construction = ("corrected" if direction else "percentile") if kind == "bootstrap" else kind
    seed = int(trial.draw.rng("bootstrap").integers(2**31))
    if kind == "model":
        found = _own(fitted, trial, direction if rescaled else None)
    elif isinstance(fitted, CureFitter) and not rescaled and not rows_by_subject(trial.draw.sample, trial.draw.n):
        # This is the same bootstrap as the last below, but it keeps its curves too.
        found = _own(fitted.bootstrap(resamples, seed, jobs=1, intervals=construction), trial)
    elif kind == "bootstrap" and has_own_bootstrap(fitted) and not rescaled:
        fitted.bootstrap(resamples, seed, jobs=1)
        construction, found = "own bootstrap", _own(fitted, trial)
    else:
        found = _bootstrapped(fitted, make, trial, direction, resamples, seed, construction)
    return found and found | {"construction": construction}


def _own(fitted: Any, trial: Trial, unusable: slice | None = None) -> Record:
    own = trial.coefficients(fitted)
    terms = {part: each.names for part, each in trial.terms.items()}
    table = summary_intervals(fitted, own, terms)
    table[:, unusable or []] = np.nan
    return _columns([f"{name}_" for name in own.by_column()], table) | estimand_columns(estimates_of(fitted), ENDS)


def _bootstrapped(
    fitted: Any,
    make: Callable[[], Any],
    trial: Trial,
    direction: slice | None,
    resamples: int,
    seed: int,
    construction: str,
) -> Record:
    estimands = [name for name, fields in estimates_of(fitted, False).items() if "estimate" in fields]
    prefixes = [*(f"{name}_" for name in trial.coefficients(fitted).by_column()), *(f"{name}:" for name in estimands)]
    if not prefixes:
        return {}
    count, resample = resampler(trial)

    def numbers(fit: Any) -> Floats:
        estimates = estimates_of(fit, False)
        of_estimands = [estimates.get(name, {}).get("estimate", np.nan) for name in estimands]
        values = np.array([*trial.coefficients(fit).by_column().values(), *of_estimands])
        if direction:
            values[direction] /= np.linalg.norm(values[direction])
        return with_stand_ins(values)  # so that a refit with an infinite estimate counts

    def refit(subjects: Ints) -> Refitted:
        try:
            with warnings.catch_warnings(action="ignore"):  # the counted warnings are those of the fit
                trial.fitting(fresh := make(), resample(subjects))()
            return Refitted(numbers(fresh))
        except Exception as error:
            raise InputError(described(error)) from None

    bootstrap = resampled(refit, count, resamples, seed, 1, 0.95, construction)
    if not bootstrap.usable:
        raise InputError(bootstrap.problems()[0])
    se, lower, upper, _ = coefficient_intervals(bootstrap, numbers(fitted), direction)
    se = np.where((np.abs(bootstrap.estimates) == HUGE).any(axis=0), np.inf, se)
    return _columns(prefixes, with_infinities([se, lower, upper]))


def _columns(prefixes: Sequence[str], table: Floats) -> Record:
    return {
        prefix + end: value
        for prefix, values in zip(prefixes, table.T.tolist(), strict=True)
        for end, value in zip(ENDS, values, strict=True)
        if not np.isnan(value)
    }
