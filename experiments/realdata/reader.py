"""Reading a table from a CSV, TSV or xlsx file, as people save them. Nothing in the file is evaluated."""

import codecs
import csv
import io
import itertools
import re
import sys
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from msic.errors import InputError, listing, suggest
from msic.inputs.columns import folded
from msic.inputs.validation import MAX_ROWS

MAX_BYTES = 500_000_000
HEADER_SEARCH = 100  # lines
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "mac_roman", "cp850", "cp932", "gbk")
# Invisible marks are dropped, and full-width letters and digits become the ordinary ones.
_PLAIN = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a")) | {k + 0xFEE0: k for k in range(0x21, 0x7F)}
Row = list[str]


@dataclass(frozen=True)
class Cells:
    """A file's table as text. `delimiter` is empty for a workbook."""

    table: pd.DataFrame
    delimiter: str


def read_cells(
    path: Path, required: Sequence[str], hint: str = "", encoding: str | None = None, sheet: str | None = None
) -> Cells:
    """The table whose header row names the `required` columns.

    `hint` holds other names that the user typed, which help to tell an unmarked code page.
    """
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path} is past the limit of {MAX_BYTES // 10**6} MB.")
    content = path.read_bytes()
    if content.startswith(b"PK\x03\x04"):
        return Cells(_table(_worksheet(path, content, required, sheet), required, path), "")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old .xls or a password-protected workbook. Save it as .xlsx or CSV.")
    if content.count(b"\n") > MAX_ROWS + HEADER_SEARCH:
        raise InputError(f"{path} is past the limit of {MAX_ROWS:,} rows.")
    text = _decode(content, " ".join([*required, hint]), encoding, path)
    try:
        # The delimiter is the one that yields the header or, for the error message, the most columns.
        tops = {each: list(itertools.islice(_split(text, each, False), HEADER_SEARCH)) for each in ",;\t|"}
        delimiter = max(tops, key=lambda each: _best_header(tops[each], required)[1])
        return Cells(_table(_split(text, delimiter, True), required, path), delimiter)
    except csv.Error as error:
        raise InputError(f"{path} cannot be read as a table: {error}. Look for an unclosed quote.") from None


def _decode(content: bytes, names: str, encoding: str | None, path: Path) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and content[:2000].count(0) > len(content[:2000]) / 4:  # UTF-16 without its mark
        encoding = "utf-16-be" if content[:2000:2].count(0) > content[1:2000:2].count(0) else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"--encoding: unknown encoding {encoding!r}.") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path} is not valid {encoding} at byte {error.start}. Give --encoding.") from None
        text = _from_code_page(content, names, path)
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path} is not a text table or an xlsx workbook.")
    return text.rstrip("\0")


def _from_code_page(content: bytes, names: str, path: Path) -> str:
    """The first code page in which the most of the user's accented names appear."""
    words = [word for word in re.findall(r"\w+", folded(names)) if not word.isascii()]
    readings = {}
    for page in _CODE_PAGES:
        try:
            top = folded(content.decode(page)[:100_000])
        except UnicodeDecodeError:
            continue
        readings[page] = sum(word in top for word in words)
    page = max(readings, key=lambda each: readings[each])  # mac_roman reads any bytes, so there is one
    print(f"msic: {path} is not UTF-8; reading it as {page}. If labels look wrong, give --encoding.", file=sys.stderr)
    return content.decode(page)


def _clean(cell: str) -> str:
    if cell.isascii() and "\x1a" not in cell:
        return cell.strip()
    return unicodedata.normalize("NFC", cell).translate(_PLAIN).strip()


def _split(text: str, delimiter: str, checked: bool) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        if checked and any(cell.count("\n") > 1 and cell.count(delimiter) > 2 * cell.count("\n") for cell in row):
            raise csv.Error(f"a quoted cell that ends on line {reader.line_num} swallows whole rows")
        yield list(map(_clean, row))


def _worksheet(path: Path, content: bytes, required: Sequence[str], sheet: str | None) -> Iterator[Row]:
    try:
        import openpyxl
    except ImportError:
        raise InputError("Reading xlsx needs the excel extra: pip install '.[excel]' in msic's checkout.") from None
    try:
        if sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist()) > MAX_BYTES:
            raise ValueError(f"unpacked, it is past the limit of {MAX_BYTES // 10**6} MB")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {}
        for each in book.worksheets:
            each.reset_dimensions()  # some programs record them wrongly
            sheets[each.title] = [["" if cell is None else _clean(str(cell)) for cell in row] for row in each.values]
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"{path} cannot be read as an xlsx workbook: {error}.") from None
    if sheet is None:
        scores = {name: _best_header(rows[:HEADER_SEARCH], required)[1] for name, rows in sheets.items()}
        if len(fitting := [name for name, score in scores.items() if score[0] == len(required)]) > 1:
            raise InputError(f"{path} has these columns on several sheets: {listing(fitting)}. Give --sheet.")
        sheet = max(scores, key=lambda name: scores[name])
    elif sheet not in sheets:
        raise InputError(f"{path} has no sheet {sheet!r}. {suggest(sheet, sheets)}")
    width = max(map(len, sheets[sheet]), default=0)
    return (row + [""] * (width - len(row)) for row in sheets[sheet])


def _best_header(rows: Sequence[Row], required: Sequence[str]) -> tuple[int, tuple[int, int]]:
    """The row with the most required names, and its score. Among equals, the first of the widest."""
    wanted = list(map(folded, required))
    scores = [(sum(name in map(folded, row) for name in wanted), sum(map(bool, row))) for row in rows] or [(0, 0)]
    return scores.index(max(scores)), max(scores)


def _table(rows: Iterable[Row], required: Sequence[str], path: Path) -> pd.DataFrame:
    rows = iter(rows)
    top = list(itertools.islice(rows, HEADER_SEARCH))
    if not any(map(any, top)):
        raise InputError(f"{path} is empty.")
    start = _best_header(top, required)[0]
    header = top[start]
    for name in required:
        if folded(name) not in map(folded, header):
            raise InputError(f"{path} has no column {name!r}. {suggest(name, filter(None, header))}")
    width = max(k for k, name in enumerate(header) if name) + 1
    body = []
    for line, row in enumerate(itertools.chain(top[start + 1 :], rows), start + 2):
        if any(row):
            if len(row) < width or any(row[len(header) :]):
                raise InputError(f"{path}, row {line}, has {len(row)} cell(s), but the header has {width}.")
            body.append(row[:width])
    if not body:
        raise InputError(f"{path} has a header but no rows.")
    return pd.DataFrame(body, columns=header[:width], index=pd.RangeIndex(1, len(body) + 1), dtype=object)
