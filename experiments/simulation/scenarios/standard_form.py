"""The standard form of a sample: a row a subject, with `time`, an `event` of 0 or 1, and complete covariates."""

from collections.abc import Collection

import numpy as np

from msic.errors import InputError

from .samples import COLUMN_RULES, FreeSample, is_missing, is_numeric
from .subjects import id_column, subject_numbers
from .terms import Columns

ENTRIES = ("entry", "start", "tstart")
ENDS = ("stop", "tstop")


def form_fault(columns: Columns, covariates: Collection[str] = ()) -> str | None:
    """A sentence on why the outcome and these covariates are not in the standard form, or None if they are."""
    if not isinstance(columns, FreeSample):
        return None
    for name in ("time", "event", *covariates):
        if name not in columns:
            return f"The sample has no column {name!r}."
        if is_missing(columns[name]).any():
            return f"The sample's {name!r} has missing or infinite values."
    for name in ("time", "event"):
        _, holds, rule = COLUMN_RULES[name]
        if not is_numeric(columns[name]) or not holds(columns[name]).all():
            return f"The sample's {name!r} must be {rule}."
    if "cured" in columns and (columns["cured"] & columns["event"]).any():
        return "The sample has cured rows with an event. `cured` is 1 for those who never have one."
    return None


def check_form(columns: Columns, covariates: Collection[str] = ()) -> None:
    if fault := form_fault(columns, covariates):
        raise InputError(fault)


def ignored_columns(columns: Columns, covariates: Collection[str]) -> dict[str, str]:
    """The columns that seem to change the likelihood of a sample in the standard form, each with what it seems to be.

    Only their names suggest this. So one that is among the `covariates` is taken for no more than that, except `entry`.
    """
    if not isinstance(columns, FreeSample):
        return {}
    found = {}
    for name in (*ENTRIES, *ENDS, "weights"):
        if name not in columns or not is_numeric(columns[name]):
            continue
        if name in ENTRIES and (columns[name] > 0).any():
            found[name] = "delayed entry"
        elif name in ENDS and not np.array_equal(columns[name], columns["time"]):
            found[name] = "the end of an interval"
        elif name == "weights" and (columns[name] != 1).any():
            found[name] = "case weights"
    if subject_numbers(columns) is not None:
        found[str(id_column(columns))] = "several rows a subject"
    return {name: meaning for name, meaning in found.items() if name == "entry" or name not in covariates}
