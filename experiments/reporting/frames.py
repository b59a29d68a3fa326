"""A run's CSV files as frames."""

import io
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from .results import Result, label_columns
from .run_report import replicates_csv
from .text import to_csv


def as_read(table: pd.DataFrame) -> pd.DataFrame:
    """The table as pandas reads it from its CSV file, except that text such as NA, None or 01 stays that text."""
    return _with_text(pd.read_csv(io.StringIO(to_csv(table))), table.items())


def replicates(results: Sequence[Result]) -> pd.DataFrame:
    table = pd.read_csv(io.StringIO("".join(replicates_csv(results))), low_memory=False)
    labels = pd.DataFrame([result.entry.labels for result in results], columns=label_columns(results), dtype=object)
    return _with_text(table, labels.loc[labels.index.repeat([len(result.records) for result in results])].items())


def _with_text(table: pd.DataFrame, originals: Iterable[tuple[object, pd.Series]]) -> pd.DataFrame:
    for name, values in originals:
        if values.dtype.kind == "O" and any(isinstance(value, str) and value for value in values.unique()):
            table[name] = [np.nan if value is None or value == "" else value for value in values]
    return table
