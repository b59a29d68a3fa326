"""Text tables, as people and programs save them. The csv module reads any; pandas reads the regular ones faster."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TextIO

import pandas as pd

from msic.errors import InputError
from msic.inputs.columns import meaning

from .decoding import check_guess, detect
from .tables import HEADER_SEARCH, Cells, Query, Row, best_header, clean, collect, filled
from .values import MISSING, plain_numbers

_HEAD = 1000  # rows from which the fast path learns which columns are numbers
_LONGEST_LINE = 4_000_000  # bytes
_END = "\x01"  # a cell that the fast path adds to each line


def read_delimited(file: Path, query: Query) -> Cells:
    with file.open("rb") as stream:  # a line is split whole, and each of its cells takes memory
        while len(block := stream.read(_LONGEST_LINE)) == _LONGEST_LINE:
            if b"\n" not in block and b"\r" not in block:
                raise InputError(f"{query.path} has a line past the limit of {_LONGEST_LINE // 10**6} MB.")
    encoding, sure = detect(file, query)
    layout = _Layout.find(file, encoding, query)
    places = {name: k + layout.row_names for name, k in query.places(layout.header).items()}
    head = table = collect(islice(layout.body(), _HEAD), places, query)
    if next(islice(layout.body(), _HEAD, None), None) is not None:
        table = _fast(layout, places, head)
        table = collect(layout.body(), places, query) if table is None else table
    if not sure:
        texts = (text for name in table for text in (name, *table[name].unique()) if isinstance(text, str))
        check_guess(file, encoding, (text for text in texts if not text.isascii()), query)
    return Cells(table, layout.delimiter, head)


@dataclass(frozen=True)
class _Layout:
    file: Path
    encoding: str
    query: Query
    delimiter: str
    header: Row
    start: int  # the rows before the body
    row_names: bool  # R's write.table begins each row with a name that the header lacks

    @classmethod
    def find(cls, file: Path, encoding: str, query: Query) -> "_Layout":
        """The delimiter is the one that yields the header or, for the error message, the most columns."""
        with file.open(encoding=encoding, errors="replace") as stream:
            lines = stream.readlines(1 << 20)[: 2 * HEADER_SEARCH]
        tops: dict[str, list[Row]] = {each: [] for each in (query.usual[0] or ",", *",;\t| ")}
        for each, rows in tops.items():
            with suppress(csv.Error):  # `body` reports it, if this is the delimiter
                rows.extend(_split(lines, each))

        def merit(delimiter: str) -> tuple[int, int, int]:
            names, width = best_header(tops[delimiter][:HEADER_SEARCH], query.required)[1]
            return names, width * (delimiter != " " and width > 1), width

        delimiter = max(tops, key=merit)
        if not any(map(filled, top := tops[delimiter])):
            raise InputError(f"{query.path} is empty." if not filled(lines) else f"{query.path} has no header row.")
        start = best_header(top[:HEADER_SEARCH], query.required)[0] + 1
        header, rows = top[start - 1], list(filter(filled, top[start:]))
        quoted = all(line.startswith('"') for line in lines[start:] if line.strip())
        return cls(file, encoding, query, delimiter, header, start, _has_row_names(header, rows, delimiter, quoted))

    def open(self) -> TextIO:
        """The file, from the end of its header."""
        stream = self.file.open(encoding=self.encoding, errors="replace")
        list(islice(_split(stream, self.delimiter), self.start))
        return stream

    def body(self) -> Iterator[Row]:
        width = max((k for k, name in enumerate(self.header) if clean(name)), default=0) + 1 + self.row_names
        line, most = self.start, len(self.header) + self.row_names
        with self.open() as stream:
            try:
                for line, row in enumerate(_split(stream, self.delimiter), self.start + 1):
                    if "\n" in "".join(row) and any(self._swallows_rows(cell, width) for cell in row):
                        raise csv.Error
                    if (len(row) < width and filled(row)) or filled(row[most:]):
                        raise InputError(
                            f"{self.query.path}, row {line}, has {len(row)} cell(s), but the header has {width}. It "
                            f"starts {self.delimiter.join(row)[:40]!r}."
                        )
                    yield row
            except csv.Error:
                raise InputError(f"{self.query.path} has an unclosed quote, at or after row {line}.") from None

    def _swallows_rows(self, cell: str, width: int) -> bool:
        """Whether a quoted cell of several lines has the delimiters that as many rows would have."""
        breaks, delimiters = len(re.findall("\n+", cell)), cell.count(self.delimiter)
        return delimiters >= (width - 1) * (breaks - 1) if breaks > 1 else breaks == 1 and delimiters == width - 1


def _split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":  # any run of blanks
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _has_row_names(header: Row, rows: Sequence[Row], delimiter: str, quoted: bool) -> bool:
    """Commas and blanks also occur inside values, so there an extra cell in each row is not evidence enough."""
    if not all(len(row) == len(header) + 1 for row in rows) or not any(filled(row[-1:]) for row in rows):
        return False
    names = [row[0] for row in rows]
    counted = len(header) > 1 and names == [str(k + 1) for k in range(len(rows))]
    return len(set(names)) == len(names) and (delimiter not in ", " or quoted or counted)


def _fast(layout: _Layout, places: Mapping[str, int], head: pd.DataFrame) -> pd.DataFrame | None:
    """The table by pandas, or None if any row is irregular. A column that stops being numbers costs a second pass."""
    if len(layout.header) > 1 and places:
        mark, numeric = plain_numbers(head, layout.delimiter, layout.query)
        for attempt in (numeric, []) if numeric else ([],):
            try:
                return _blocks(layout, places, attempt, mark)
            except InputError:
                raise
            except ValueError:
                continue
    return None


def _blocks(layout: _Layout, places: Mapping[str, int], numeric: Sequence[str], mark: str) -> pd.DataFrame | None:
    """pandas pads short rows and cuts long ones without a word. A last cell in each line shows that it did neither."""
    end, query, blocks, rows = len(layout.header) + layout.row_names, layout.query, [], 0
    missing = [spelling for word in MISSING for spelling in (word, word.upper(), "NaN")]
    words = {k: [m for m in query.markers(name) if isinstance(meaning(m), str)] for name, k in places.items()}
    with layout.open() as stream:
        while text := stream.read(1 << 21) + stream.readline():
            lines = (text.replace("\t", " ") if layout.delimiter == " " else text).encode().strip(b"\n") + b"\n"
            if b"\0" in lines or _END.encode() in lines:
                return None
            content = lines.replace(b"\n", f"{layout.delimiter}{_END}\n".encode())
            block = pd.read_csv(
                io.BytesIO(content),
                sep=layout.delimiter,
                names=range(end + 1),
                index_col=False,
                usecols=[*places.values(), end],
                dtype={k: float if name in numeric else "category" for name, k in places.items()} | {end: "category"},
                decimal=mark,
                skipinitialspace=True,
                keep_default_na=False,
                na_values={k: missing + markers for k, markers in words.items()},
                # pandas' quick parser stops after 17 digits, and counts leading zeros among them.
                float_precision="round_trip" if b"0" * 8 in lines else None,
                low_memory=False,
            )
            regular = len(block) == (len(content) - len(lines)) // 2 and (block.pop(end) == _END).all()
            if not regular or block.isna().all(axis=1).any():  # such a row may be blank, and then has no number
                return None
            query.check_size(rows := rows + len(block), len(places))
            blocks.append(block)
    return pd.DataFrame(
        {name: pd.concat([block.pop(k) for block in blocks], ignore_index=True) for name, k in places.items()},
        copy=False,
    )
