"""Text tables, as people and programs save them."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from msic.errors import InputError

from .decoding import check_guess, detect
from .tables import HEADER_SEARCH, Cells, Query, Row, best_header, clean, collect, filled

_LONGEST_LINE = 4_000_000  # bytes
_LOST_SECTOR = "\0" * 512  # what a crash leaves in place of text


def read_delimited(file: Path, query: Query) -> Cells:
    with file.open("rb") as stream:  # a line is split whole, and each of its cells takes memory
        while len(block := stream.read(_LONGEST_LINE)) == _LONGEST_LINE:
            if b"\n" not in block and b"\r" not in block:
                raise InputError(f"{query.path} has a line past the limit of {_LONGEST_LINE // 10**6} MB.")
    encoding, sure = detect(file, query)
    layout = _Layout.find(file, encoding, query)
    places = {name: k + layout.row_names for name, k in query.places(layout.header).items()}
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

    def body(self) -> Iterator[Row]:
        width = max((k for k, name in enumerate(self.header) if clean(name)), default=0) + 1 + self.row_names
        line, most = self.start, len(self.header) + self.row_names
        with self.file.open(encoding=self.encoding, errors="replace") as stream:
            try:
                for line, row in islice(enumerate(_split(self._intact(stream), self.delimiter), 1), self.start, None):
                    if "\n" in "".join(row) and any(self._swallows_rows(cell, width) for cell in row):
                        raise csv.Error
                    if (len(row) < width and filled(row)) or (len(row) > most and filled(row[most:])):
                        raise InputError(
                            f"{self.query.path}, row {line}, has {len(row)} cell(s), but the header has {width}. It "
                            f"starts {self.delimiter.join(row)[:40]!r}."
                        )
                    yield row
            except csv.Error:
                raise InputError(f"{self.query.path} has an unclosed quote, at or after row {line}.") from None

    def _intact(self, lines: Iterable[str]) -> Iterator[str]:
        for number, line in enumerate(lines, 1):
            if _LOST_SECTOR in line.rstrip("\0"):  # at the file's very end, they are padding
                raise InputError(f"{self.query.path} is damaged: line {number} has a run of NUL bytes.")
            yield line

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
