"""Where a figure puts each label: along x, in colours, or in rows and columns of panels."""

from collections.abc import Sequence
from typing import NamedTuple

from msic.errors import InputError, listing

from ..labels import NUMBER, SOURCE, are_tied, is_number
from .selection import Selection

MOST_ROWS, MOST_COLUMNS = 6, 5  # of panels on a page
WRAP = 4  # panels in a row, where one label makes them all


class Arrangement(NamedTuple):
    kind: str
    x: list[str]  # several in a nested loop, the outermost first
    color: str | None
    rows: list[str]
    columns: list[str]


def arrange(selection: Selection) -> Arrangement:
    layout, long = selection.layout, selection.long
    rows, columns, color, x = list(layout.rows), list(layout.columns), layout.color, layout.x
    if len(selection.numbers) > 1 and NUMBER not in selection.placed:
        rows.insert(0, NUMBER)
    free = factors(selection, [*rows, *columns, *filter(None, (color, x))])
    if color is None and "method" in free and (x or len(free) > 1):
        color = free.pop(free.index("method"))
    kind = layout.kind
    if kind is None and x is None and len(free) >= 3:
        kind = "nested_loop"
    if kind != "nested_loop":
        if x is None:
            x = max(reversed(free), key=lambda name: (_is_numeric(selection, name), long[name].nunique()), default=None)
        panels = sorted((name for name in free if name != x), key=lambda name: -long[name].nunique())
        with_rows, with_columns = rows.copy(), columns.copy()
        for name in panels:  # the first makes columns, unless it has too many values for a row of them
            fits = _count(selection, [*with_columns, name]) <= MOST_COLUMNS or len(panels) == 1 and not with_rows
            (with_columns if fits and not with_columns else with_rows).append(name)
        if not rows and not columns and _is_mostly_empty(selection, with_rows, with_columns):
            with_rows, with_columns = [], [*with_rows, *with_columns]  # only the panels that exist, one after another
        if _fits(selection, with_rows, with_columns):
            numeric = x is not None and _is_numeric(selection, x)
            return Arrangement(
                kind or ("line" if numeric else "points"), [x] if x else [], color, with_rows, with_columns
            )
        if kind is not None:
            raise InputError(_too_many([*with_rows, *with_columns]))
    if not _fits(selection, rows, columns):
        raise InputError(_too_many([*rows, *columns]))
    nested = sorted((name for name in free if name != x), key=lambda name: long[name].nunique())
    if not nested and x is None:
        raise InputError("kind=nested_loop needs a label that varies, and that is not in color, rows or columns.")
    return Arrangement("nested_loop", [*nested, *filter(None, [x])], color, rows, columns)


def factors(selection: Selection, taken: Sequence[str] = ()) -> list[str]:
    """The labels that vary, other than the `taken` ones. Of labels that cases tie together, only the first counts."""
    found: list[str] = []
    for name in selection.varying():
        if name not in (SOURCE, NUMBER) and not any(are_tied(selection.long, name, each) for each in (*taken, *found)):
            found.append(name)
    return found


def _is_numeric(selection: Selection, name: str) -> bool:
    return all(is_number(level) for level in selection.levels[name][:-1])


def _count(selection: Selection, names: list[str]) -> int:
    return len(panel_keys(selection, names))


def panel_keys(selection: Selection, names: list[str]) -> list[tuple[int, ...]]:
    """The codes of each panel along one side. An entry that a label does not apply to is drawn in all its panels."""
    keys = sorted(set(map(tuple, selection.long[names].to_numpy().tolist())))
    absent = [selection.absent(name) for name in names]
    partial = [key for key in keys if any(code == none for code, none in zip(key, absent, strict=True))]
    redundant = {key for key in partial if any(other != key and covers(key, other, absent) for other in keys)}
    return [key for key in keys if key not in redundant]


def covers(own: tuple[int, ...], key: tuple[int, ...], absent: list[int]) -> bool:
    """Whether an entry with the codes `own` belongs where the codes are `key`."""
    return all(code in (wanted, none) for code, wanted, none in zip(own, key, absent, strict=True))


def _is_mostly_empty(selection: Selection, rows: list[str], columns: list[str]) -> bool:
    """As when each scenario has censoring rates of its own."""
    return 2 * _count(selection, [*rows, *columns]) <= _count(selection, rows) * _count(selection, columns)


def _fits(selection: Selection, rows: list[str], columns: list[str]) -> bool:
    if not rows:
        return _count(selection, columns) <= MOST_ROWS * WRAP
    return _count(selection, rows) <= MOST_ROWS and _count(selection, columns) <= MOST_COLUMNS


def _too_many(names: list[str]) -> str:
    return f"The panels of {listing(names)} would not fit a page. Select some with where, or use kind=nested_loop."
