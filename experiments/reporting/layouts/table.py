"""A selection as a table."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from msic.errors import InputError

from ...running.files import write_atomically
from ...running.layouts import Layout
from ..labels import NUMBER, SOURCE, follows_from
from ..latex import latex
from ..numbers import Numbers
from ..tabular import Heading, Table
from ..targets import RATES
from .selection import Selection
from .wording import Wording

MAX_CELLS = 1_000_000
_HTML_HEAD = "<!doctype html><meta charset=utf-8><style>td, th {padding: 0 0.5em} td {text-align: right}</style>"


@dataclass(frozen=True)
class LaidOut:
    """`frame` has the numbers, unrounded, under the run's own labels. The other forms have the words and the digits."""

    frame: pd.DataFrame
    table: Table

    def markdown(self) -> str:
        return self.table.markdown()

    def latex(self) -> str:
        return latex(self.table)

    def save(self, out: Path) -> None:
        forms = {".tex": self.latex, ".md": self.markdown, ".csv": self.table.csv, ".html": self._repr_html_}
        if out.suffix.lower() not in forms:
            raise InputError(f"out must end in {', '.join(forms)}, which chooses the table's format.")
        text = forms[out.suffix.lower()]()
        write_atomically(out, f"{_HTML_HEAD}\n{text}\n" if out.suffix.lower() == ".html" else text)

    def __repr__(self) -> str:
        return self.markdown()

    def _repr_html_(self) -> str:
        return self.table.html()


def lay_out(numbers: Numbers, layout: Layout, name: str = "table") -> LaidOut:
    selection = Selection(numbers, layout)
    if layout.bold and not selection.long["_bold"].any():
        raise InputError(
            "bold=best needs a number that msic knows the best of. Run with focus= and better=low or high."
        )
    return as_table(selection, name)


def as_table(selection: Selection, name: str) -> LaidOut:
    rows, columns = _axes(selection)
    long, layout, wording = selection.long, selection.layout, Wording(selection)
    row_of, row_keys = _positions(long, rows)
    column_of, column_keys = _positions(long, columns)
    if len(row_keys) * len(column_keys) > MAX_CELLS:
        raise InputError(f"The table would have over {MAX_CELLS:,} cells. Name fewer columns, or select with where.")

    values = np.full((len(row_keys), len(column_keys)), np.nan)
    values[row_of, column_of] = long["value"]
    frame = pd.DataFrame(values, _index(selection, rows, row_keys), _index(selection, columns, column_keys))

    body = [[*map(wording.level, rows, key), *[""] * len(column_keys)] for key in row_keys]
    places = list(zip(row_of.tolist(), (column_of + len(rows)).tolist(), strict=True))
    for (r, k), text in zip(places, _texts(selection), strict=True):
        body[r][k] = text
    headings = [(wording.label(each),) for each in rows] + [_heading(wording, columns, key) for key in column_keys]
    depth = max(map(len, headings))
    marked, bold = (
        {place for place, flag in zip(places, long[key], strict=True) if flag} for key in ("_differs", "_bold")
    )
    notes = [
        "Monte Carlo standard errors are in brackets" if layout.se else "",
        "The best in each cell, and those that tie with it, are marked" if bold else "",
        "An asterisk marks a number that differs from print" if marked else "",
    ]
    headings = [("",) * (depth - len(each)) + each for each in headings]
    caption = wording.caption([*rows, *columns], *notes)
    return LaidOut(
        frame, Table(name, caption, headings, body, len(rows), marked, bold=bold, label=layout.label, is_released=False)
    )


def _axes(selection: Selection) -> tuple[list[str], list[str]]:
    """The labels of the rows and of the columns. One that varies and is not named joins the rows.

    If it follows from the columns' labels, as when cases tie it to one of them, it joins the columns instead.
    """
    rows, columns = list(selection.layout.rows), list(selection.layout.columns)
    unnamed = [name for name in selection.varying() if name not in (*rows, *columns, NUMBER, SOURCE)]
    of_methods = selection.run.labels.of_contenders
    for name in sorted(unnamed, key=of_methods.__contains__):
        (columns if columns and follows_from(selection.long, name, columns) else rows).append(name)
    if selection.layout.published and SOURCE not in (*rows, *columns):
        rows.append(SOURCE)
    if NUMBER not in (*rows, *columns) and (len(selection.numbers) > 1 or not columns):
        columns.append(NUMBER)
    return rows, columns


def _positions(long: pd.DataFrame, names: list[str]) -> tuple[Any, list[list[int]]]:
    """Each number's position along an axis, and the codes of the axis's labels at each position."""
    if not names:
        return np.zeros(len(long), int), [[]]
    keys, positions = np.unique(long[names].to_numpy(), axis=0, return_inverse=True)
    return positions.ravel(), keys.tolist()


def _index(selection: Selection, names: list[str], keys: list[list[int]]) -> pd.Index:
    if not names:
        return pd.RangeIndex(1)
    levels = selection.levels | {NUMBER: [number.name for number in selection.numbers]}
    arrays = [[levels[name][key[k]] for key in keys] for k, name in enumerate(names)]
    return pd.Index(arrays[0], name=names[0]) if len(names) == 1 else pd.MultiIndex.from_arrays(arrays, names=names)


def _heading(wording: Wording, names: list[str], key: list[int]) -> Heading:
    parts = [
        wording.number(code) if name == NUMBER else (wording.setting(name, code),)
        for name, code in zip(names, key, strict=True)
    ]
    return tuple(each for part in parts for each in part) or ("",)


def _texts(selection: Selection) -> list[str]:
    long, formats = selection.long, selection.by_number(selection.layout.digits, "digits", None)
    formats = [form or _default_format(selection, k) for k, form in enumerate(formats)]
    texts = []
    for position, value, se in zip(long[NUMBER], long["value"], long["se"], strict=True):
        text = "" if np.isnan(value) else format(value, "z" + formats[position])
        texts.append(f"{text} ({se:{formats[position]}})" if selection.layout.se and text and np.isfinite(se) else text)
    return texts


def _default_format(selection: Selection, position: int) -> str:
    """Three significant digits for the number's typical size. A bias near 0 is as exact as its standard error."""
    own = selection.long[selection.long[NUMBER] == position]
    sizes = np.fmax(own["value"].abs(), 10 * own["se"])
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    typical = sizes.median() if len(sizes) else 0.5
    if selection.layout.relative_to or selection.numbers[position].statistic in RATES:
        typical = 0.5 * selection.scales[position]
    decimals = 2 - int(np.floor(np.log10(typical)))
    return f".{max(decimals, 0)}f" if -6 < decimals <= 6 else ".2e"
