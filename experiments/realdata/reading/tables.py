"""What the readers share: the `Query` that they take, the `Cells` that they return, and helpers for rows of cells."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from msic.arrays import Floats
from msic.errors import InputError, listing, suggest
from msic.inputs.columns import folded, position
from msic.inputs.validation import MAX_CELLS, MAX_ROWS

MAX_BYTES = 500_000_000
HEADER_SEARCH = 100  # rows
_BLOCK = 500  # rows that `collect` holds at a time with all their columns, wanted or not
# Invisible marks are dropped, and full-width letters and digits become the ordinary ones.
_PLAIN = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a\0")) | {k + 0xFEE0: k for k in range(0x21, 0x7F)}
Row = Sequence[Any]


@dataclass(frozen=True)
class Query:
    path: Path  # as messages name it
    required: Sequence[str]  # the columns by which the header is found
    others: Callable[[list[str]], Iterable[str]] = lambda header: ()  # further columns to read, given the header
    text: Sequence[str] = ()  # columns that stay text, even if they look like numbers
    codes: Sequence[str] = ()  # factors, whose every value keeps its spelling if the file declares it as text
    missing: Sequence[str] = ()  # each is VALUE or COLUMN=VALUE
    hint: str = ""  # other names and labels to expect, which help to tell an unmarked code page
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    labels: bool = True
    # The delimiter and the decimal mark to assume if the file does not show which it uses.
    usual: tuple[str, str | None] = (",", None)

    def places(self, header: Sequence[object]) -> dict[str, int]:
        """Return the position of each wanted column, keyed by the file's spelling of its name, in the file's order.

        Raises InputError if a wanted column is missing or repeated.
        """
        names = [clean(str(name)) for name in header]
        for name in self.required:
            if folded(name) not in map(folded, names):
                raise InputError(f"{self.path} has no column {name!r}. {suggest(name, filter(None, names))}")
        return {names[k]: k for k in sorted(position(names, name) for name in (*self.required, *self.others(names)))}

    def choose(self, headers: Mapping[str, list[Row]], what: str) -> str:
        """Return the name of the sheet or data frame to read: that of --sheet, or else the one with the best header.

        `headers` holds the first rows of each. Raises InputError if there is none, if --sheet names none of them, or if
        several have all the required columns and --sheet is not given.
        """
        if self.sheet is not None:
            if self.sheet not in headers:
                raise InputError(f"{self.path} has no {what} {self.sheet!r}. {suggest(self.sheet, headers)}")
            return self.sheet
        if not headers:
            raise InputError(f"{self.path} holds no {what}.")
        scores = {name: best_header(rows, self.required)[1] for name, rows in headers.items()}
        if len(fitting := [name for name, score in scores.items() if score[0] == len(self.required)]) > 1:
            raise InputError(f"{self.path} has these columns in several {what}s: {listing(fitting)}. Give --sheet.")
        return max(scores, key=lambda name: scores[name])

    def unknown_kind(self, name: str, kind: str) -> InputError:
        return InputError(
            f"{name!r} in {self.path} has {kind}, which msic does not read. Save that column as plain numbers, text, "
            "a factor or dates."
        )

    def stays_text(self, name: str) -> bool:
        return folded(name) in map(folded, self.text)

    def markers(self, name: str) -> list[str]:
        pairs = (marker.rpartition("=") for marker in self.missing)
        return [*self.missing, *(value for column, _, value in pairs if column and folded(column) == folded(name))]

    def check_size(self, rows: int, columns: int) -> None:
        if rows > MAX_ROWS or rows * columns > MAX_CELLS:
            raise InputError(f"{self.path} is past the limit of {MAX_ROWS:,} rows and {MAX_CELLS:,} values.")

    def check_bytes(self, size: int) -> None:
        if size > MAX_BYTES:
            raise InputError(f"{self.path} is past the limit of {MAX_BYTES // 10**6} MB, unpacked.")


@dataclass(frozen=True)
class Cells:
    """The wanted columns as the file has them: text is still to be read as numbers, and codes as their labels."""

    table: pd.DataFrame
    delimiter: str = ""
    labels: Mapping[str, Mapping[Any, str]] = field(default_factory=dict)
    declared: bool = False  # whether the file gives each column a type, so that its text is meant as text


def clean(cell: str) -> str:
    if cell.isascii() and cell.isprintable():
        return cell.strip()
    return unicodedata.normalize("NFC", cell).translate(_PLAIN).strip()


def spans(seconds: Floats) -> np.ndarray:
    """Return the seconds as time spans, clipped to about 9,500 years either way.

    Some files give an infinite time to a row whose follow-up is still open, and numpy's time spans cannot hold that.
    """
    return np.round(np.clip(seconds, -3e11, 3e11) * 1e6).astype("timedelta64[us]")


def filled(row: Row) -> bool:
    return any(map(clean, map(str, row)))


def best_header(rows: Sequence[Row], required: Sequence[str]) -> tuple[int, tuple[int, int]]:
    """Return the position of the row that looks most like the header, and its score.

    The score is (required names in the row, cells that are not blank). The first row with the highest score wins.
    """
    wanted = set(map(folded, required))
    names = ([folded(clean(str(cell))) for cell in row] for row in rows)
    scores = [(len(wanted.intersection(row)), sum(map(bool, row))) for row in names] or [(0, 0)]
    return scores.index(max(scores)), max(scores)


def collect(rows: Iterable[Row], places: Mapping[str, int], query: Query) -> pd.DataFrame:
    """The wanted cells of the rows that are not blank. A row may end early."""
    rows, count = iter(rows), 0
    parts = [np.empty((0, len(places)), object)]
    while block := list(islice(rows, _BLOCK)):
        query.check_size(count := count + len(block), len(places))
        block = list(filter(filled, block))
        part = np.empty((len(block), len(places)), object)
        for column, k in enumerate(places.values()):
            cells = [row[k] if k < len(row) else "" for row in block]
            shared = {cell: cell for cell in cells}  # so that equal cells take memory once
            part[:, column] = list(map(shared.get, cells))
        parts.append(part)
    return pd.DataFrame(np.concatenate(parts), columns=list(places), dtype=object, copy=False)
