"""From a file's text cells to numbers, labels and missing values."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from msic.errors import InputError
from msic.inputs.columns import column

from .reader import Cells

MISSING = {"", "na", "n/a", "nan", "null", "#n/a", "<na>", "."}
_TRUTH = {"true": 1.0, "false": 0.0}
_GROUPING = " \u00a0\u202f'’"


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{other}{_GROUPING}]\d{{3}})+)"
    return re.compile(rf"[-+−]?(({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+−]?\d+)?|(?i:inf|infinity))", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def typed(cells: Cells, names: Sequence[str], decimal: str | None = None) -> pd.DataFrame:
    """The named columns. One that is not all numbers keeps its text, for the model to judge."""
    columns = {str(found.name): found for found in (column(cells.table, name) for name in names)}
    distinct = {name: list(values.unique()) for name, values in columns.items()}
    mark = decimal or _decimal_mark(distinct, cells.delimiter)
    table = {}
    for name, values in columns.items():
        parsed = {text: _value(text, mark) for text in distinct[name]}
        if any(isinstance(value, str) for value in parsed.values()):
            parsed = {text: _label(text, value) for text, value in parsed.items()}
        table[name] = values.map(parsed)
    return pd.DataFrame(table, index=cells.table.index)


def _label(text: str, value: float | str) -> float | str:
    """A cell of a column that has text. It keeps its spelling, except that 1,5 must still count as a number."""
    if text.casefold() in MISSING:
        return np.nan
    return str(value) if "," in text else text


def _value(text: str, mark: str) -> float | str:
    if text.casefold() in MISSING:
        return np.nan
    if _NUMBER[mark].fullmatch(text):
        plain = re.sub(f"[{',' if mark == '.' else '.'}{_GROUPING}]", "", text)
        return float(plain.replace(",", ".").replace("−", "-"))
    return _TRUTH.get(text.casefold(), text)


def _decimal_mark(distinct: dict[str, list[str]], delimiter: str) -> str:
    """The mark that the values prove. 1,234 proves nothing: it is a number under both."""
    proof: dict[str, tuple[str, str]] = {}
    doubtful: dict[str, tuple[str, str]] = {}
    for name, texts in distinct.items():
        for text in texts:
            if "." in text or "," in text:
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
    if unclear and not proof:
        raise InputError(
            f"{unclear[1]} in {unclear[0]!r} could have a decimal mark or a thousands separator. Say which is "
            "the decimal mark with --decimal . or --decimal ,"
        )
    return next(iter(proof), ".")
