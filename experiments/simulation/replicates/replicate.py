"""One fit of one sample, as a record."""

import math
import time
import traceback
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, Self

import numpy as np

from ..keys import check_arguments, section
from ..loading import plugins
from ..methods.building import build_method, given_terms, gives_time_ratios
from ..methods.estimates import COLUMN_NAME, FIELDS, estimates_of
from ..methods.fitted import PredictionError, predicted_cure, predicts
from ..scenarios.samples import sample_digest
from ..scenarios.scenario import Scenario
from ..scenarios.terms import Terms
from .intervals import intervals
from .records import PAPER_METRICS, Record, estimand_columns, failed, is_measure
from .scoring import Scoring
from .suitability import check_before_run
from .trial import Draw, Trial
from .warning_kinds import warning_columns

CURVES = 20  # the replicates whose estimated link is kept for the figures
Measure = Callable[[Any, Trial], Any]


@dataclass(frozen=True)
class Procedure:
    """What is done to each sample of a scenario: a method's fit, its intervals, and the measures."""

    make: Callable[[], Any]
    terms: dict[str, Terms]
    time_ratios: bool  # whether its beta holds log time ratios
    measures: dict[str, partial[Any]]
    intervals: str | None
    resamples: int
    labels: Collection[str]  # columns that the run has taken
    notices: Sequence[str] = ()  # what the method would ignore in this scenario's samples

    @classmethod
    def build(
        cls,
        scenario: Scenario,
        method: str,
        options: Mapping[str, Any],
        scoring: Scoring,
        config_dir: str | None,
        labels: Collection[str] = (),
    ) -> Self:
        make = build_method(method, options, config_dir)
        terms = scenario.terms(given_terms(method, options), f"method.{method}._given_")
        return cls(
            make,
            terms,
            gives_time_ratios(make(), options),
            {name: _measure(spec, f"measure.{name}", config_dir) for name, spec in scoring.measures.items()},
            scoring.intervals,
            scoring.resamples,
            labels,
            check_before_run(method, make(), terms, scenario, scoring),
        )


def _measure(spec: Any, path: str, config_dir: str | None) -> partial[Any]:
    options = section(spec, path, ["_target_"])
    function = plugins.load(options.pop("_target_"), f"{path}._target_", config_dir)
    check_arguments(function, options, path, skip=2)
    return partial(function, **plugins.with_objects(options))


def fit_record(draw: Draw, procedure: Procedure) -> tuple[Record, list[str]]:
    """The record, and lines for the log. Whatever the scenario or the method raises makes a `failed` record."""
    started, log = time.process_time(), list[str]()
    blame, facts = "The scenario failed: ", {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            facts, blame = _sample_facts(draw), ""
            del caught[:]  # only a cell's first method would see the scenario's
            record = _fit_and_score(Trial(draw, procedure.terms, procedure.time_ratios), procedure, log)
        except (Exception, SystemExit) as error:
            cause = error.__cause__ if isinstance(error, PredictionError) and error.__cause__ else error
            log += traceback.format_exception(cause)
            record = failed(draw.replicate, f"{blame}{type(cause).__name__}: {cause}")
            record["seconds"] = time.process_time() - started
    return record | warning_columns(caught) | facts, [
        *dict.fromkeys(f"Warning: {each.message}\n" for each in caught),
        *log,
    ]


def _sample_facts(draw: Draw) -> Record:
    """Its shares and, if users' code may have drawn it, a digest by which a report notices that samples repeat."""
    facts: Record = draw.shares | draw.scenario.facts(draw.sample)
    return facts | {"sample_digest": sample_digest(draw.sample)} if draw.foreign else facts


def _fit_and_score(trial: Trial, procedure: Procedure, log: list[str]) -> Record:
    trial.draw.seed_globals("fit")
    fitted = procedure.make()
    fit = trial.fitting(fitted)
    started = time.process_time()
    fit()
    seconds = time.process_time() - started

    converged = bool(getattr(fitted, "converged_", True))
    record: Record = {
        "replicate": trial.draw.replicate,
        "status": "ok" if converged else "not_converged",
        "message": "" if converged else "Stopped before converging; the last iterate is scored.",
        "seconds": seconds,
        **_estimates(fitted, trial, procedure.intervals),
    }
    steps: dict[str, Callable[[], Record]] = {}
    if procedure.intervals:
        steps["intervals"] = partial(intervals, procedure.intervals, procedure.resamples, fitted, procedure.make, trial)
    for name, measure in procedure.measures.items():
        steps[f"measure.{name}"] = partial(_measured, measure, fitted, trial, record, procedure.labels)
    failures = []
    for name, step in steps.items():
        try:
            record.update(step())
        except (PredictionError, MemoryError):
            raise
        except Exception as error:
            log.append(traceback.format_exc())
            failures.append(f"{name}: {plugins.described(error)}"[:300])
    return record | ({"measure_failures": "\n".join(failures)} if failures else {})


def _estimates(fitted: Any, trial: Trial, intervals: str | None) -> Record:
    link = trial.draw.scenario.true_link
    own = trial.coefficients(fitted)
    fields = ("estimate", "p") if intervals else FIELDS  # or else the intervals are a step of their own
    found: Record = own.by_column() | estimand_columns(estimates_of(fitted, with_intervals=False), fields)
    if not found and not predicts(fitted):
        raise ValueError("The method gave no estimate or p-value, and has no predict_cure_probability.")
    has_curve = link and trial.draw.replicate < CURVES and trial.terms["incidence"].names == link.terms
    if link and has_curve and predicts(fitted) and own.gamma is not None and own.gamma.any():
        along = np.outer(link.at, own.gamma / np.linalg.norm(own.gamma))
        found["curve"] = (1 - predicted_cure(fitted, along)).round(4).tolist()
    if bounds := getattr(fitted, "bounds_", None):
        found["constant_link"] = int(bounds[0] == bounds[1])
    for name in ("bandwidth", "log_likelihood", "n_iter"):
        if isinstance(value := getattr(fitted, f"{name}_", None), int | float | np.number):
            found[name] = float(value)
    return found


def _measured(measure: partial[Any], fitted: Any, trial: Trial, record: Record, labels: Collection[str]) -> Record:
    values = measure(fitted, trial)
    if not isinstance(values, Mapping):
        raise TypeError(f"It must return a dict of names and numbers, not {type(values).__name__}.")
    packaged = str(getattr(measure.func, "__module__", "")).startswith("msic.")
    for name, value in values.items():
        if not isinstance(name, str) or not COLUMN_NAME.fullmatch(name):
            raise ValueError(f"{name!r} cannot be a column's name. Use a letter, then letters, digits or _.")
        if not is_measure(name) or name in labels or (name in PAPER_METRICS and not packaged):
            raise ValueError(f"The name {name!r} is reserved for a column of msic's. Choose another.")
        if name in record:
            raise ValueError(f"Another measure has returned {name!r} already. Choose another name.")
        number = value[()] if isinstance(value, np.ndarray) else value
        if not isinstance(number, (float, Real, np.bool_)) or not math.isfinite(number):
            raise ValueError(f"{name!r} must be one finite number, not {value!r}. Leave it out where it has no value.")
    return {name: float(value) for name, value in values.items()}
