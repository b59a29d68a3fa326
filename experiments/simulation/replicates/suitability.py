"""Whether a method can take a sample. A user's method that gets the whole frame takes any."""

from collections.abc import Mapping
from typing import Any

from msic.errors import Doubt, InputError, suggest
from msic.fitters.base import CureFitter

from ..methods.building import FunctionMethod
from ..methods.r_method import RMethod
from ..scenarios.scenario import REFERENCE_ROWS, Scenario
from ..scenarios.standard_form import form_fault, ignored_columns
from ..scenarios.subjects import rows_by_subject
from ..scenarios.terms import UNOBSERVED, Columns, Terms
from .scoring import Scoring


def observed(scenario: Scenario, sample: Columns) -> dict[str, Any]:
    """The columns that a method may see."""
    return {name: values for name, values in sample.items() if name not in UNOBSERVED and name not in scenario.hidden}


def check_sample(method: Any, terms: Mapping[str, Terms], sample: Columns) -> list[Doubt]:
    """Raise InputError if the method needs a form that the sample lacks. Return a doubt for each column it ignores."""
    covariates = [name for each in terms.values() for name in each.covariates]
    needed = method.reads if isinstance(method, FunctionMethod) else covariates
    fault = form_fault(sample, needed)
    ignored = {} if fault else ignored_columns(sample, [*covariates, *needed])
    if not (fault or ignored) or not _needs_standard_form(method):
        return []
    if fault:
        raise InputError(f"{fault} Only a method of your own that takes the whole frame can fit such a sample.")
    return [_doubt(name, meaning) for name, meaning in ignored.items()]


def check_before_run(
    name: str, method: Any, terms: Mapping[str, Terms], scenario: Scenario, scoring: Scoring
) -> list[str]:
    """Raise InputError if the scenario's trial sample shows that the method cannot be run. Return any notices."""
    if isinstance(method, RMethod):  # an edit since an earlier run in this process may have changed its form
        method.unload()
    sample, pair = scenario.reference, f"{scenario.path} with method.{name}"
    seen = observed(scenario, sample)
    try:
        for column in method.reads if isinstance(method, FunctionMethod) else ():
            if column not in seen:
                raise InputError(f"The sample has no column {column!r}. {suggest(column, seen)}")
        if scoring.resamples and not has_own_bootstrap(method):
            rows_by_subject(sample, REFERENCE_ROWS)
        return [f"{pair}: {doubt.message}" for doubt in check_sample(method, terms, sample)]
    except InputError as error:
        raise InputError(f"{pair}: {error}") from None


def _needs_standard_form(method: Any) -> bool:
    if isinstance(method, FunctionMethod):
        return method.is_packaged
    return not hasattr(method, "fit_sample")


def has_own_bootstrap(method: Any) -> bool:
    return callable(getattr(method, "bootstrap", None)) and not isinstance(method, CureFitter)


def _doubt(column: str, meaning: str) -> Doubt:
    heading = f"The column {column!r} is ignored"
    message = (
        f"{heading}. If it stands for {meaning}, the results are wrong: use a method that takes the whole frame. "
        "If it does not, rename it."
    )
    return Doubt("ignored_column", message, heading)
