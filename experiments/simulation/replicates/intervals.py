"""A fit's 95% intervals, from the method itself or from a bootstrap, on the scale that the truth is compared on."""

import warnings
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np

from msic.arrays import Floats

from ..methods.fitted import Coefficients
from ..scenarios.truth import compares_directions
from .trial import Trial

Z = NormalDist().inv_cdf(0.975)


def intervals(kind: str, resamples: int, fitted: Any, make: Callable[[], Any], trial: Trial) -> dict[str, float]:
    """NAME_se, NAME_lower and NAME_upper for each coefficient that has them."""
    sizes = [len(trial.terms[part].names) for part in ("incidence", "latency")]
    own = Coefficients.of(fitted, *sizes)
    names, estimate = list(own.by_column()), np.array(list(own.by_column().values()))
    # The method's own intervals for gamma are of no use if its gamma is rescaled for the comparison.
    rescaled = (
        own.gamma is not None
        and compares_directions(trial.truth, own.intercept is not None)
        and abs(np.linalg.norm(own.gamma) - 1) > 1e-6
    )
    slopes = np.array([rescaled and name.startswith("gamma") for name in names], dtype=bool)
    rng = trial.draw.rng("bootstrap")
    if kind == "bootstrap" and (rescaled or not callable(getattr(fitted, "bootstrap", None))):
        table = _percentiles(make, trial, sizes, slopes, resamples, rng)
    else:
        if kind == "bootstrap":
            fitted.bootstrap(resamples, int(rng.integers(2**31)), jobs=1)
        table = _from_summary(getattr(fitted, "summary", None), estimate)
        table[:, slopes] = np.nan
    return {
        f"{name}_{end}": value
        for name, values in zip(names, table.T.tolist(), strict=True)
        for end, value in zip(("se", "lower", "upper"), values, strict=True)
        if np.isfinite(value)
    }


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


def _percentiles(
    make: Callable[[], Any], trial: Trial, sizes: list[int], slopes: Any, resamples: int, rng: np.random.Generator
) -> Floats:
    from msic.inference.bootstrap import MOST_FAILED  # with numba, which a worker may not need otherwise

    arrays, refits, failures = trial.arrays(trial.draw.sample), [], []
    for _ in range(resamples):
        rows, refit = rng.integers(trial.draw.n, size=trial.draw.n), make()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # the counted warnings are those of the fit
                refit.fit_arrays(*(each[rows] for each in arrays))
            refits.append(list(Coefficients.of(refit, *sizes).by_column().values()))
        except Exception as error:
            failures.append(error)
    if len(failures) > MOST_FAILED * resamples:
        raise ValueError(f"{len(failures)} of {resamples} resamples failed. The first: {failures[0]}")
    values = np.array(refits)
    values[:, slopes] /= np.linalg.norm(values[:, slopes], axis=1, keepdims=True)
    return np.vstack((values.std(axis=0, ddof=1), np.quantile(values, [0.025, 0.975], axis=0)))
