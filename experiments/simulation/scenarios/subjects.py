"""Which rows of a sample belong to one subject."""

import numpy as np

from msic.arrays import Ints
from msic.errors import InputError

from .samples import FreeSample, row_count
from .terms import Columns

ID_COLUMNS = ("id", "subject")


def id_column(columns: Columns) -> str | None:
    """The name of the column that tells the subjects apart, if there is one."""
    return next((name for name in ID_COLUMNS if name in columns), None) if isinstance(columns, FreeSample) else None


def subject_numbers(columns: Columns) -> Ints | None:
    """Each row's subject, numbered from 0. None unless the sample names a subject more than once."""
    if (name := id_column(columns)) is None:
        return None
    import pandas as pd

    numbers, subjects = pd.factorize(columns[name], use_na_sentinel=False)
    return numbers if len(subjects) < len(numbers) else None


def has_unknown_subjects(columns: Columns, n: int) -> bool:
    """Whether it has more rows than the n subjects that were asked for, and does not say whose they are."""
    return row_count(columns) > n and id_column(columns) is None


def rows_by_subject(columns: Columns, n: int) -> list[Ints] | None:
    """Each subject's rows, for a bootstrap. None if each row is a subject. Raises InputError if that is not known."""
    if has_unknown_subjects(columns, n):
        raise InputError(
            "A bootstrap resamples subjects, but the sample has more than n rows and does not say whose they are. "
            "Give it a column `id`."
        )
    if (numbers := subject_numbers(columns)) is None:
        return None
    return np.split(np.argsort(numbers, kind="stable"), np.bincount(numbers).cumsum()[:-1])
