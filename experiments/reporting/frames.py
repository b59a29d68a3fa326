"""A run's CSV files as frames."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from .results import COLUMNS, Result, label_columns
from .text import to_csv


def as_read(table: pd.DataFrame) -> pd.DataFrame:
    """The table as pandas reads it from its CSV file, except that text such as NA, None or 01 stays that text."""
    return _with_text(pd.read_csv(io.StringIO(to_csv(table))), table.items())


def replicates(results: Sequence[Result]) -> pd.DataFrame:
    table = pd.read_csv(io.StringIO("".join(replicates_csv(results))), low_memory=False)
    labels = pd.DataFrame([result.entry.labels for result in results], columns=label_columns(results), dtype=object)
    return _with_text(table, labels.loc[labels.index.repeat([len(result.records) for result in results])].items())


def replicates_csv(results: Sequence[Result]) -> Iterator[str]:
    """Entry by entry, so that no second copy of the whole table is held."""
    found = {name for result in results for name in (*result.records, "warnings", "measure_failures")} - set(COLUMNS)
    estimates = [name for name in found if re.fullmatch(r"(gamma|beta)_\d+", name)]
    estimates.sort(key=lambda name: (name.startswith("beta"), len(name), name))
    columns = [*label_columns(results), *COLUMNS[:-1], *estimates, *sorted(found - set(estimates)), "seconds"]
    yield to_csv(pd.DataFrame(columns=columns))
    for result in results:
        rows = result.records.reset_index().assign(**result.entry.labels).reindex(columns=columns)
        yield to_csv(rows.round({"seconds": 6}), header=False)


def _with_text(table: pd.DataFrame, originals: Iterable[tuple[object, pd.Series]]) -> pd.DataFrame:
    for name, values in originals:
        if values.dtype.kind == "O" and any(isinstance(value, str) and value for value in values.unique()):
            table[name] = [np.nan if value is None or value == "" else value for value in values]
    return table
