"""Text tables, as people and programs save them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import pandas as pd

from msic.errors import InputError

from .decoding import check_guess, detect
from .ordinary import count_ordinary, split_ordinary
from .tables import HEADER_SEARCH, Cells, Query, Row, best_header, clean, collect, filled
from .values import MISSING

if TYPE_CHECKING:
    from _csv import Reader

_LONGEST_LINE = 4_000_000  # bytes
_LOST_SECTOR = "\0" * 512  # what a crash leaves in place of text
_NUMERIC = re.compile(r"\s*[-+]?[.,]?\d")  # the start of a number or a date


@contextmanager
def _long_cells() -> Iterator[None]:
    """Let a cell be as long as a line. The csv module has one limit for the whole process, so it is put back."""
    before = csv.field_size_limit(_LONGEST_LINE)
    try:
        yield
    finally:
        csv.field_size_limit(before)


@_long_cells()
def read_delimited(file: Path, query: Query) -> Cells:
    # Refuse a huge line first: it would be split into all its cells at once, and each cell takes memory.
    with file.open("rb") as stream:
        while len(block := stream.read(_LONGEST_LINE)) == _LONGEST_LINE:
            if b"\n" not in block and b"\r" not in block:
                raise InputError(f"{query.path} has a line past the limit of {_LONGEST_LINE // 10**6} MB.")
    encoding, sure = detect(file, query)
    layout = _Layout.find(file, encoding, query)
    places = {name: k + layout.row_names for name, k in query.places(layout.header).items()}
    table = layout.ordinary_table(places)
    if table is None:
        table = collect(layout.body(), places, query)
    if not sure:
        texts = (text for name in table for text in (name, *table[name].unique()) if isinstance(text, str))
        check_guess(file, encoding, (text for text in texts if not text.isascii()), query)
    return Cells(table, layout.delimiter)


@dataclass(frozen=True)
class _Layout:
    file: Path
    encoding: str
    query: Query
    delimiter: str
    header: Row
    start: int  # the number of rows before the data, including the header
    row_names: bool  # R's write.table begins each row with a name that the header lacks
    escape: str  # see `_find_escape`
    numeric: Sequence[int]  # the positions at which most of the first rows have a number

    @classmethod
    def find(cls, file: Path, encoding: str, query: Query) -> "_Layout":
        """Return the file's layout, judged from its first lines. Raises InputError if it is empty or has no header.

        The delimiter is the one that gives a header with the most required names. Among equals it is the one that gives
        the most columns, so that an error about a missing column can list the real ones.
        """
        with file.open(encoding=encoding, errors="replace") as stream:
            lines = stream.readlines(_LONGEST_LINE)
            more = bool(stream.read(1))
        tops = {each: _top(lines, each, "", more)[0] for each in (query.usual[0] or ",", *",;\t| ")}

        def merit(delimiter: str) -> tuple[int, int, int]:
            names, width = best_header(tops[delimiter][:HEADER_SEARCH], query.required)[1]
            if delimiter == " " or width <= 1:  # blanks also occur within names, so prefer any other that splits
                return names, 0, width
            return names, width, width

        delimiter = max(tops, key=merit)
        escape = _find_escape(file, encoding, delimiter)
        top, openings = _top(lines, delimiter, escape, more)
        if not any(map(filled, top)):
            raise InputError(f"{query.path} is empty." if not filled(lines) else f"{query.path} has no header row.")
        start = best_header(top[:HEADER_SEARCH], query.required)[0] + 1
        header, rows = top[start - 1], list(filter(filled, top[start:]))
        quoted = all(line.startswith('"') for line in openings[start:] if line.strip())
        row_names = _has_row_names(header, rows, delimiter, quoted)
        counts = Counter(k for row in rows for k, cell in enumerate(row) if _NUMERIC.match(cell))
        numeric = [k for k, count in counts.items() if count > len(rows) / 2]
        return cls(file, encoding, query, delimiter, header, start, row_names, escape, numeric)

    def ordinary_table(self, places: Mapping[str, int]) -> pd.DataFrame | None:
        """Return what `collect` would make of `body`, but sooner, or None unless every row is ordinary."""
        if self.escape or self.delimiter == " " or not places:
            return None
        with self._after_header() as stream:
            count = count_ordinary(stream, self.delimiter, len(self.header) + self.row_names)
        if not count:
            return None
        self.query.check_size(count, len(places))
        with self._after_header() as stream, suppress(pd.errors.ParserError, UnicodeError):
            return split_ordinary(stream, self.delimiter, places)
        return None

    @contextmanager
    def _after_header(self) -> Iterator[TextIO]:
        with self.file.open(encoding=self.encoding, errors="replace") as stream:
            list(islice(_split(self._intact(stream), self.delimiter, self.escape), self.start))
            yield stream

    def body(self) -> Iterator[Row]:
        width = max((k for k, name in enumerate(self.header) if clean(name)), default=0) + 1 + self.row_names
        line, most = self.start, len(self.header) + self.row_names
        with self.file.open(encoding=self.encoding, errors="replace") as stream:
            rows = _split(self._intact(stream), self.delimiter, self.escape)
            try:
                for line, row in islice(enumerate(rows, 1), self.start, None):
                    if "\n" in "".join(row) and any(self._swallows_rows(cell, width) for cell in row):
                        raise csv.Error
                    if (len(row) < width and filled(row)) or (len(row) > most and filled(row[most:])):
                        raise InputError(
                            f"{self.query.path}, row {line}, has {len(row)} cell(s), but the header has {width}. It "
                            f"starts {self.delimiter.join(row)[:40]!r}."
                        )
                    yield row
            except csv.Error as error:
                long = f" or a cell past the limit of {_LONGEST_LINE // 10**6} MB" if "limit" in str(error) else ""
                raise InputError(f"{self.query.path} has an unclosed quote{long}, at or after row {line}.") from None

    def _intact(self, lines: Iterable[str]) -> Iterator[str]:
        for number, line in enumerate(lines, 1):
            if _LOST_SECTOR in line.rstrip("\0"):  # NULs at the very end of the file are only padding
                raise InputError(f"{self.query.path} is damaged: line {number} has a run of NUL bytes.")
            yield line

    def _swallows_rows(self, cell: str, width: int) -> bool:
        """Return whether a quoted cell of several lines looks like whole rows that a stray quote has joined.

        It does if it holds about as many delimiters as those rows would, and its lines have numbers where rows do.
        """
        breaks, delimiters = len(re.findall("\n+", cell)), cell.count(self.delimiter)
        enough = delimiters >= (width - 1) * (breaks - 1) if breaks > 1 else breaks == 1 and delimiters == width - 1
        lines = [line for line in cell.split("\n")[1:] if line]
        return enough and sum(map(self._starts_like_row, lines)) >= len(lines) / 2

    def _starts_like_row(self, line: str) -> bool:
        cells = line.split(None if self.delimiter == " " else self.delimiter)
        if len(cells) > len(self.header) + self.row_names and filled(cells[len(self.header) + self.row_names :]):
            return False
        due = [cells[k].strip() for k in self.numeric if k < len(cells)]
        return sum(bool(_NUMERIC.match(cell)) or cell.casefold() in MISSING for cell in due) >= 0.75 * len(due)


def _split(lines: Iterable[str], delimiter: str, escape: str, strict: bool = False) -> "Reader":
    if escape:  # csv's own `escapechar` would also take the backslashes that R leaves as they are, as in C:\data
        lines = (re.sub(escape, '""', line) for line in lines)
    if delimiter == " ":  # any run of blanks
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _top(lines: Sequence[str], delimiter: str, escape: str, more: bool) -> tuple[list[Row], list[str]]:
    """Return the first rows, and the line on which each opens. `more` says that the file goes on after `lines`."""
    rows: list[Row] = []
    reader, openings, used = _split(lines, delimiter, escape), [], 0
    with suppress(csv.Error):  # `body` reports it, if this is the delimiter
        for row in islice(reader, 2 * HEADER_SEARCH):
            if more and rows and reader.line_num == len(lines):  # this row may be cut short
                break
            rows.append(row)
            openings.append(lines[used])
            used = reader.line_num
    return rows, openings


def _find_escape(file: Path, encoding: str, delimiter: str) -> str:
    """Return a pattern for the quotes that a backslash escapes, as R's write.table does, or "" if there are none.

    A backslash before a quote may also be the last character of a cell. So the whole file is split in each way, and
    the way with the fewest faults wins.
    """

    def faults(escape: str) -> int:
        """Count the misplaced quotes, and the rows that do not have the most usual number of cells."""
        widths: Counter[int] = Counter()
        misplaced = 0
        with file.open(encoding=encoding, errors="replace") as stream:
            rows = _split(stream, delimiter, escape, strict=True)
            while True:
                try:
                    widths[len(next(rows))] += 1
                except csv.Error:
                    misplaced += 1
                except StopIteration:
                    return misplaced + widths.total() - max(widths.values(), default=0)

    with file.open(encoding=encoding, errors="replace") as stream:
        blocks = iter(lambda: stream.read(1 << 20) + stream.readline(), "")
        if not any('\\"' in block for block in blocks):
            return ""
    never, always, within_cells = "", r'\\"', rf'\\"(?!{re.escape(delimiter)}|$)'
    return min((never, always, within_cells), key=faults)


def _has_row_names(header: Row, rows: Sequence[Row], delimiter: str, quoted: bool) -> bool:
    """Return whether each row starts with a unique name that has no column in the header, as R's write.table writes.

    A comma or a blank inside a value also gives a row an extra cell. With those delimiters, the names must therefore be
    quoted, or count 1, 2, 3 and so on.
    """
    if not all(len(row) == len(header) + 1 for row in rows) or not any(filled(row[-1:]) for row in rows):
        return False
    names = [row[0] for row in rows]
    counted = len(header) > 1 and names == [str(k + 1) for k in range(len(rows))]
    return len(set(names)) == len(names) and (delimiter not in ", " or quoted or counted)
