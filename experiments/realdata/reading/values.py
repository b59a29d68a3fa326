"""From a file's cells to numbers, labels and missing values."""

import re
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from msic.arrays import Floats
from msic.errors import InputError, listing
from msic.inputs.columns import distinct, folded, has_twins, is_free_text, is_text, meaning, unmarked

from .tables import Cells, Query, clean

MISSING = {"", "na", "n/a", "nan", "null", "#n/a", "<na>", "."}
_HEAD = 1000  # rows
_SAMPLE = 50_000  # rows that tell whether a column repeats its values
_TRUTH = {"true": 1.0, "false": 0.0}
_GROUPING = " \u00a0\u202f'’"


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{other}{_GROUPING}]\d{{3}})+)"
    return re.compile(rf"[-+−]?(({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+−]?\d+)?|(?i:inf|infinity))", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def typed(cells: Cells, query: Query) -> tuple[pd.DataFrame, str | None]:
    """Convert the cells to numbers, labels and NaN. Return the frame, and the decimal mark or None if it is unknown.

    The rows are numbered from 1. A column that is not all numbers keeps its text, and the model later decides whether
    it is a factor or a mistake. Raises InputError if the decimal mark is in doubt, or if the first row seems to hold
    units.
    """
    table = dict(cells.table.items())
    plain = _plain_numbers(cells.table, cells.delimiter, query) if cells.delimiter and len(cells.table) > _HEAD else {}
    evidence = {name: _texts(table[name][:_HEAD], query)[1] for name in plain}
    table |= {name: pd.Series(numbers, copy=False) for name, numbers in plain.items()}
    spelt = {name for name, values in table.items() if cells.declared and _holds_codes(values, query)}
    texts = {name: _texts(table[name], query) for name in table if is_free_text(table[name]) and name not in spelt}
    evidence |= {name: found for name, (_, found) in texts.items()}
    usual = query.usual[1] if cells.delimiter == query.usual[0] else None
    mark = query.decimal or _decimal_mark(evidence, cells.delimiter, usual)
    headed = {}  # numeric columns whose first value alone is text, such as a unit, with that text
    for name, (codes, found) in texts.items():
        parsed = [_value(cell, mark or ".") for cell in found]
        text_codes = [k for k, value in enumerate(parsed) if isinstance(value, str)]
        if text_codes == [0] and (codes == 0).sum() == 1 and len(found) > 1:
            headed[name] = found[0]
        twins = cells.declared and has_twins(found)  # as text, they still serve as numbers but stay apart as codes
        if twins or query.stays_text(name) or not all(isinstance(value, int | float) for value in parsed):
            table[name] = pd.Series(
                np.array([*map(_label, found, parsed), np.nan], object)[codes], dtype=object, copy=False
            )
        else:
            table[name] = pd.Series(np.array([*parsed, np.nan])[codes], copy=False)
    if len(headed.keys() - set(query.text)) > 1:
        raise InputError(
            f"{query.path} has text in the row under its header, above numbers: {listing(map(repr, headed.values()))}. "
            "Delete that row if it holds units or labels. If they mark missing values, name them with --missing."
        )
    for name, values in table.items():
        markers = query.markers(name)
        if name in spelt:
            values = _as_spelt(values, markers)
        else:
            values = unmarked(values, [*markers, *(_value(marker, ",") for marker in markers if mark == ",")])
        if name in cells.labels:
            values = _labelled(values, cells.labels[name])
            values = _without(values, markers) if name in spelt else unmarked(values, markers)
        table[name] = values
    frame = pd.DataFrame(table, index=cells.table.index, copy=False)
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    return frame, mark


def matching(found: Sequence[Any], named: str) -> list[Any]:
    """Return the codes that the user has named: those spelt that way or, if there are none, those of equal value."""
    spelt = [code for code in found if folded(code) == folded(named)]
    return spelt or [code for code in found if meaning(code) == meaning(named)]


def _holds_codes(values: pd.Series, query: Query) -> bool:
    """Return whether a column of a file with types must keep its spelling, or else holds numbers, perhaps as text."""
    if not is_free_text(values):
        return is_text(values)  # a factor
    if not all(isinstance(value, str) for value in distinct(values)[1]):
        return False
    if folded(values.name) in map(folded, query.codes):
        return True
    return any(all(isinstance(_value(cell, mark), str) for mark in ".,") for cell in _texts(values, query)[1])


def _without(values: pd.Series, markers: Sequence[str]) -> pd.Series:
    found = distinct(values)[1]
    return values.mask(values.isin([code for marker in markers for code in matching(found, marker)]))


def _as_spelt(values: pd.Series, markers: Sequence[str]) -> pd.Series:
    """Return a column of codes in which only empty cells and the user's markers are missing."""
    if not is_free_text(values):
        return _without(values, markers)
    codes, found = distinct(values)
    cleaned = np.array([*(clean(cell) or np.nan for cell in found), np.nan], object)
    values = _without(pd.Series(cleaned[codes], dtype=object, name=values.name), markers)
    found = distinct(values)[1]
    if doubtful := [cell for cell in found if cell.casefold() in MISSING]:
        print(
            f"msic: {values.name!r} is stored as text, so {doubtful[0]!r} is a value like any other. If it marks "
            "missing values, name it with --missing.",
            file=sys.stderr,
        )
    if found and all(isinstance(meaning(cell), float) for cell in found):  # so that 2 comes before 10
        return values.astype(pd.CategoricalDtype(sorted(found, key=lambda cell: (meaning(cell), cell))))
    return values


def _plain_numbers(table: pd.DataFrame, delimiter: str, query: Query) -> dict[str, Floats]:
    """Return, as floats, the columns that hold only plain numbers, blanks and NA. A fast path for long text files.

    The decimal mark is the user's, or else that of the first rows. The other columns are left to `typed`.
    """
    mark, found = query.decimal, {}
    with suppress(InputError):
        mark = mark or _decimal_mark({name: _texts(table[name][:_HEAD], query)[1] for name in table}, delimiter, None)
    digits = rf"\d*+[{mark}]?+\d*+" if mark else r"\d++"
    plain = re.compile(rf"(?:(?:NA|[-+]?{digits}(?:[eE][-+]?\d+)?)?\0)*+", re.ASCII)
    for name, values in table.items():
        if not query.stays_text(name):
            with suppress(ValueError):
                found[name] = _column_floats(values, plain)
    return found


def _column_floats(values: pd.Series, plain: re.Pattern[str]) -> Floats:
    """As `_floats`, for a long column. If its first cells mostly repeat, each different cell is converted only once."""
    sample = values[:_SAMPLE].tolist()
    _floats(sample[:_HEAD], plain)  # refuses a column of labels before the work on all its rows
    if len(set(sample)) < len(sample) / 2:
        codes, found = distinct(values)
        return _in_blocks(np.array(found, object), plain)[codes]
    return _in_blocks(values.to_numpy(), plain)


def _in_blocks(cells: np.ndarray, plain: re.Pattern[str]) -> Floats:
    starts = range(0, len(cells), _HEAD)  # blocks of this size fit in the processor's cache
    return np.concatenate([_floats(cells[start : start + _HEAD].tolist(), plain) for start in starts])


def _floats(cells: list[str], plain: re.Pattern[str]) -> Floats:
    """Return the cells as floats, with NaN for a blank or NA.

    Raises ValueError if a cell holds other text, a sign or a decimal mark without digits, or a NUL.
    """
    if not plain.fullmatch(text := "\0".join(cells) + "\0"):
        raise ValueError
    if "," in text or "NA" in text or "" in cells:
        cells = [cell.replace(",", ".") if cell not in ("", "NA") else "nan" for cell in cells]
    return np.fromiter(map(float, cells), float, len(cells))


def _texts(values: pd.Series, query: Query) -> tuple[np.ndarray, list[Any]]:
    """As `distinct`, with the text cleaned and every marker of a missing value made empty."""
    codes, found = distinct(values)
    markers = set(map(meaning, query.markers(str(values.name))))
    cleaned = (clean(cell) if isinstance(cell, str) else cell for cell in found)
    return codes, [
        "" if str(cell).casefold() in MISSING or (markers and meaning(cell) in markers) else cell for cell in cleaned
    ]


def _value(cell: Any, mark: str) -> Any:
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, int) else cell
    if _NUMBER[mark].fullmatch(cell):
        digits = re.sub(f"[{',' if mark == '.' else '.'}{_GROUPING}]", "", cell)
        return float(digits.replace(",", ".").replace("−", "-"))
    return _TRUTH.get(cell.casefold(), cell) if cell else np.nan


def _label(cell: Any, value: Any) -> Any:
    """Return the value to keep for a cell in a column of text, given its parsed `value`. An empty cell gives NaN.

    The cell keeps its spelling, unless it is a number that the model would read differently: "1,5" becomes "1.5".
    """
    if cell == "":
        return np.nan
    misread = isinstance(cell, str) and isinstance(value, float) and meaning(cell) != value
    return str(value) if misread and cell.casefold() not in _TRUTH else cell


def _labelled(codes: pd.Series, labels: Mapping[Any, str]) -> pd.Series:
    """Return the column with its codes replaced by their value labels.

    If every value is then text, the result is a factor with its levels in the order of the codes. Otherwise it mixes
    labels and numbers, and the model later decides whether to accept it.
    """
    spelt = {clean(code): clean(label) for code, label in labels.items() if isinstance(code, str)}
    meant = {meaning(code): clean(label) for code, label in labels.items()}  # the code "1" may have become a number
    found = distinct(codes)[1]
    if all(isinstance(meaning(code), float) for code in found):
        found.sort(key=lambda code: (meaning(code), str(code)))
    else:
        found.sort(key=lambda code: (isinstance(code, str), code))
    names = {code: (spelt.get(code) if isinstance(code, str) else meant.get(meaning(code))) or code for code in found}
    if not all(isinstance(name, str) for name in names.values()) or _are_numbers(codes, names):
        return codes.map(names)
    return codes.astype(object).map(names).astype(pd.CategoricalDtype(list(dict.fromkeys(names.values()))))


def _are_numbers(codes: pd.Series, names: Mapping[Any, Any]) -> bool:
    """Return whether a column of text has numbers without a label, so that it may be a quantity."""
    return (
        is_free_text(codes)
        and all(isinstance(meaning(code), float) for code in names)
        and any(code == name for code, name in names.items())
    )


def _decimal_mark(texts: Mapping[str, Sequence[Any]], delimiter: str, usual: str | None) -> str | None:
    """Return the decimal mark that the values prove, or `usual` if they prove none.

    1,5 proves a comma, but 1,234 proves nothing, since it is a number under either mark. Raises InputError if both
    marks are proved, or if a mark may be a thousands separator and nothing settles it.
    """
    proof: dict[str, tuple[str, str]] = {}
    doubtful: dict[str, tuple[str, str]] = {}
    for name, cells in texts.items():
        for text in cells:
            if isinstance(text, str) and ("." in text or "," in text):
                marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)]
                if len(marks) == 1:
                    proof.setdefault(marks[0], (name, text))
                elif marks:
                    doubtful.setdefault("," if "," in text else ".", (name, text))
    if len(proof) == 2:
        (first, point), (second, comma) = proof["."], proof[","]
        raise InputError(f"Decimal marks are mixed: {point} in {first!r}, but {comma} in {second!r}. Use one.")
    # A point is the decimal mark unless semicolons hint at a European program. A comma is never assumed.
    unclear = doubtful.get(",") or (doubtful.get(".") if delimiter == ";" else None)
    if unclear and not proof and not usual:
        raise InputError(
            f"{unclear[1]} in {unclear[0]!r} could have a decimal mark or a thousands separator. Say which is "
            "the decimal mark with --decimal . or --decimal ,"
        )
    if doubtful and not usual:
        for name, cells in texts.items():
            _refuse_thousands(name, cells, next(iter(proof), "."))
    return next(iter(proof), usual)


def _refuse_thousands(name: str, cells: Sequence[Any], mark: str) -> None:
    """Raise InputError if `mark` seems to separate thousands in this column, even if others use it for decimals.

    In 480, 3.598, 912, 1.204, 77, for example, every mark has three digits after it, and at least three whole numbers
    would be larger than all the decimals.
    """
    marked = [text for text in cells if isinstance(text, str) and mark in text]
    if not marked or not all(re.fullmatch(rf"[1-9]\d{{0,2}}[{mark}]\d{{3}}", text) for text in marked):
        return
    highest = max(_value(text, mark) for text in marked)
    above = [text for text in cells if re.fullmatch(r"\d{1,3}", str(text)) and int(text) > highest]
    if len(above) >= 3:
        raise InputError(
            f"{name!r} has {marked[0]} among whole numbers such as {above[0]}, so its {mark!r} seems to separate "
            f"thousands. Save the column without that separator or, if it is a decimal mark, give --decimal {mark}"
        )
