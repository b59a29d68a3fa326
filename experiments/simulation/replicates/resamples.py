"""The samples of a bootstrap, which draws whole subjects."""

from collections.abc import Callable
from functools import partial

import numpy as np

from msic.arrays import Ints

from ..scenarios.samples import row_count
from ..scenarios.standard_form import form_fault
from ..scenarios.subjects import id_column, rows_by_subject
from ..scenarios.terms import Columns
from .trial import Trial


def resampler(trial: Trial) -> tuple[int, Callable[[Ints], Columns]]:
    """The number of subjects, and a function from some subjects' numbers to their observed columns."""
    sample, observed = trial.draw.sample, trial.draw.observed
    covariates = [name for each in trial.terms.values() for name in each.covariates]
    if rows := rows_by_subject(sample, trial.draw.n):
        name = id_column(sample)
        return len(rows), partial(_whole_subjects, observed, rows, None if name in covariates else name)
    order = np.arange(row_count(sample))
    if not form_fault(sample, covariates):  # the order of msic's fitters, so that all methods get the same resamples
        time, event, X, Z = trial.arrays(sample)
        order = np.lexsort((*Z.T, *X.T, event, time))
    return len(order), lambda drawn: _rows(observed, order[drawn])


def _whole_subjects(columns: Columns, rows: list[Ints], id_name: str | None, drawn: Ints) -> Columns:
    """The subjects get new ids, so that a method takes one who is drawn twice for two."""
    taken = [rows[subject] for subject in drawn]
    resample = _rows(columns, np.concatenate(taken))
    if id_name:
        resample[id_name] = np.repeat(np.arange(1, len(taken) + 1), list(map(len, taken)))
    return resample


def _rows(columns: Columns, rows: Ints) -> dict:
    return {name: values[rows] for name, values in columns.items()}
