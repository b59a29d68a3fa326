"""One fit of one sample, as a record."""

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from msic.arrays import Floats

from .scenario import Sample, Scenario

Record = dict[str, Any]
CURVES = 20  # the replicates whose estimated link is kept for the figures


def fit_record(scenario: Scenario, sample: Sample, make: Callable[[], Any], replicate: int) -> Record:
    """Fit and score. Whatever the estimator raises becomes a `failed` record."""
    started = time.process_time()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return fit_and_score(scenario, sample, make, replicate)
    except (Exception, SystemExit) as error:
        failure = {"status": "failed", "message": f"{type(error).__name__}: {error}"[:500]}
        return {"replicate": replicate, **failure, **sample.shares(), "seconds": time.process_time() - started}


def fit_and_score(scenario: Scenario, sample: Sample, make: Callable[[], Any], replicate: int) -> Record:
    np.random.seed(replicate)  # for estimators that use numpy's global generator
    X, Z = sample.covariates[:, scenario.incidence], sample.covariates[:, scenario.latency]
    fitted = make()
    started = time.process_time()
    fitted.fit_arrays(sample.time.copy(), sample.event.copy(), X, Z)
    seconds = time.process_time() - started

    converged = bool(getattr(fitted, "converged_", True))
    record: Record = {
        "replicate": replicate,
        "status": "ok" if converged else "not_converged",
        "message": "" if converged else "Stopped before converging; the last iterate is scored.",
        "mse": scenario.grid.mse(fitted),
        **sample.shares(),
        "seconds": seconds,
    }
    if (gamma := _estimate(fitted, "gamma", len(scenario.gamma), record)) is not None and gamma.any():
        direction = gamma / np.linalg.norm(gamma)
        record["gamma_error"] = float(np.linalg.norm(direction - scenario.direction))
        if replicate < CURVES:
            cure = fitted.predict_cure_probability(np.outer(scenario.curve_index, direction))
            record["curve"] = (1 - np.ravel(cure)).round(4).tolist()
    if (beta := _estimate(fitted, "beta", len(scenario.beta), record)) is not None and beta.size:
        record["beta_error"] = float(np.linalg.norm(beta - scenario.beta))
    if bounds := getattr(fitted, "bounds_", None):
        record["constant_link"] = int(bounds[0] == bounds[1])
    for name in ("intercept", "bandwidth", "log_likelihood", "n_iter"):
        if isinstance(value := getattr(fitted, f"{name}_", None), int | float | np.number):
            record[name] = float(value)
    if not np.isfinite(record["mse"]):
        raise ValueError("The estimated probabilities are not finite.")
    return record


def _estimate(fitted: Any, name: str, size: int, record: Record) -> Floats | None:
    """The estimator's `gamma_` or `beta_`, if it has one, which is also written into the record."""
    if getattr(fitted, f"{name}_", None) is None:
        return None
    values = np.asarray(getattr(fitted, f"{name}_"), dtype=float).ravel()
    if len(values) != size or not np.isfinite(values).all():
        raise ValueError(f"{name}_ must have {size} finite values, not {values}.")
    record.update({f"{name}_{k}": value for k, value in enumerate(values.tolist(), 1)})
    return values
