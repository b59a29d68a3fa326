"""The numbers to compare a run with, from a user's file or from another run, as plain data for the manifest."""

import io
import math
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

import pandas as pd

from msic.errors import InputError, listing, suggest

from ..running.entry import Entry
from ..simulation.replicates.records import SHARES
from .results import Result, label_columns
from .summaries import QUANTITIES
from .targets import MEASURE, RATES, STATISTICS

WHICH = ("part", "term", "estimand")
PrintedRow = Mapping[str, Any]


def parse(text: str, name: str, entries: Sequence[Entry]) -> dict[str, Any]:
    """The file as plain data for the manifest. Lines that start with # give its source."""
    lines = text.splitlines()
    body = [line for line in lines if line.strip(" ,;\t") and not line.startswith("#")]
    delimiter = max(",;\t", key=(body or [""])[0].count)
    try:
        read = partial(pd.read_csv, sep=delimiter, header=None, dtype=str, skipinitialspace=True)
        cells, literal = (read(io.StringIO("\n".join(body)), keep_default_na=each) for each in (True, False))
    except ValueError as error:
        raise InputError(f"published: {name} cannot be read as a table: {' '.join(str(error).split())}") from None
    for k, column in literal.items():  # NA is no value, unless the run has a label that is spelt so
        spelt = {str(entry.labels[column[0]]) for entry in entries if entry.labels.get(column[0]) is not None}
        cells[k] = cells[k].mask(column.isin(spelt), column)
    cells = cells.dropna(axis=1, how="all").map(str.strip, na_action="ignore")
    table = cells[1:].set_axis(list(map(str, cells.iloc[0])), axis=1)
    if table.columns.has_duplicates:
        raise InputError(f"published: {name} has two columns called {table.columns[table.columns.duplicated()][0]!r}.")
    labels = [*dict.fromkeys(key for entry in entries for key in entry.labels), *WHICH]
    rounding = pd.DataFrame(index=table.index)
    for column in table.columns.difference(labels):
        written = table[column].str.replace("−", "-")
        written = written.str.replace(",", ".") if delimiter == ";" else written
        table = table.assign(**{column: _numbers(written, column, name, labels)})
        rounding[column] = _rounding(written.dropna())
    rows = _rows(table)
    if not any(matches(row, entry) for row in rows for entry in entries):
        raise InputError(f"published: no row of {name} has the scenario, n, lambda_c and method of a fit in this run.")
    source = " ".join(line.strip("# ") for line in lines if line.startswith("#"))
    return {"name": name, "source": source, "rows": rows, "rounding": _rows(rounding) or [{}] * len(rows)}


def of_another_run(results: Sequence[Result], name: str, entries: Sequence[Entry]) -> dict[str, Any]:
    """All its numbers but the seconds. Each row has those that are from one count of replicates."""
    rows, labels = [], [name for name in label_columns(results) if name != "censored"]
    for result in results:
        by_count: dict[int, dict[str, float]] = {}
        for full, target in result.targets.items():
            short = full if full.removeprefix(MEASURE) in result.targets else full.removeprefix(MEASURE)
            for statistic, ((value, se), count) in target.estimates.items():
                if full != f"{MEASURE}seconds" and math.isfinite(value):
                    error = {f"{short}.{statistic}_se": float(se)} if math.isfinite(se) else {}
                    by_count.setdefault(count, {}).update({f"{short}.{statistic}": float(value)} | error)
        own = {key: str(value) for key, value in result.entry.labels.items() if value is not None and key in labels}
        rows += [own | {"replicates": count} | numbers for count, numbers in by_count.items()]
    if not any(matches(row, entry, labels) for row in rows for entry in entries):
        raise InputError(f"published: {name} has no cell and method with the labels of one in this run.")
    return {"name": name, "source": f"They are those of the run in {name}.", "rows": rows, "labels": labels}


def _numbers(written: pd.Series, column: str, name: str, labels: Collection[str]) -> pd.Series:
    known = [*labels, "replicates", *STATISTICS, *QUANTITIES, *SHARES]
    statistic = column.removesuffix("_se").rpartition(".")[2]  # a number may be named TARGET.STATISTIC
    if statistic not in known and not statistic.endswith("_mean"):
        raise InputError(f"published: {name} has the unknown column {column!r}. {suggest(column, known)}")
    is_share = column.rpartition(".")[2] in (*RATES, *SHARES)
    values = pd.to_numeric(written, errors="coerce")
    limits = (0, 1) if is_share else (1, 1e12) if column == "replicates" else (-1e300, 1e300)
    if (wrong := written.notna() & ~values.between(*limits)).any():
        rule = "shares from 0 to 1" if is_share else "numbers"
        raise InputError(f"published: {column!r} in {name} must hold {rule}, not {listing(written[wrong], 3)}.")
    return values


def _rounding(written: pd.Series) -> dict[Any, float]:
    """Half a unit of each number's last digit.

    A spreadsheet drops the zeros of 1.000, so a whole number is taken to be as exact as any in its column, and 0 and 1
    to have two decimals or more.
    """
    halves = {row: 0.5 * 10.0 ** min(int(Decimal(text).as_tuple().exponent), 0) for row, text in written.items()}
    finest = min(halves.values(), default=0.0)
    return {
        row: half if half < 0.5 else min(finest, 0.005 if float(written[row]) in (0, 1) else half)
        for row, half in halves.items()
    }


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [{key: value for key, value in row.items() if not pd.isna(value)} for row in table.to_dict("records")]


def matches(row: PrintedRow, entry: Entry, required: Collection[str] = ()) -> bool:
    """Whether they agree on each label that both have. The entry must have the row's `required` ones."""

    def same(text: str, value: Any) -> bool:
        try:
            return text.lower() == str(value).lower() or float(text.replace(",", ".").replace("−", "-")) == value
        except ValueError:
            return False

    labels = dict.fromkeys(required) | entry.labels
    return all(same(row[key], value) for key, value in labels.items() if key in row)
