"""A selection as a figure: its numbers are sorted into the panels and traces of a `Chart`."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from msic.errors import InputError

from ...running.layouts import Layout
from ...simulation.methods.infinities import with_stand_ins
from ..drawing import Picture, styles
from ..labels import NUMBER, SOURCE, are_tied
from ..numbers import Numbers
from ..targets import LEVEL, RATES
from ..text import joined
from .arrangement import WRAP, Arrangement, arrange, covers, panel_keys
from .chart import Chart, Panel, Step, Trace, draw
from .selection import Selection
from .wording import Wording

MOST_COLOURS = 12


def picture(numbers: Numbers, layout: Layout, name: str = "figure") -> Picture:
    selection = Selection(numbers, layout, "y")
    plan, wording, long = arrange(selection), Wording(selection), selection.long
    if plan.kind == "box" and (layout.relative_to or layout.published):
        raise InputError("kind=box shows single replicates, so it cannot go with relative_to or published.")
    if plan.color and long[plan.color].nunique() > MOST_COLOURS and layout.color:
        raise InputError(f"{plan.color} has over {MOST_COLOURS} values, too many to tell by colour. Select with where.")
    placed = [*plan.x, *plan.rows, *plan.columns, *filter(None, [plan.color])]
    tied = [(a, b) for a in selection.varying() if a not in (*placed, SOURCE) for b in placed if are_tied(long, a, b)]
    notes = [
        "Median, middle half, and 5th to 95th percentile of the replicates"
        if plan.kind == "box"
        else "Bands and bars span two Monte Carlo standard errors each way",
        "The steps below show each setting" if plan.kind == "nested_loop" else "",
        "Hollow points are the printed numbers" if long[SOURCE].any() else "",
        *(f"{first} changes with {second}" for first, second in tied),
        f"{count} values are infinite or undefined, and are not drawn"
        if (count := (~np.isfinite(long["value"])).sum())
        else "",
    ]
    return Picture(name, wording.caption(placed, *notes), partial(draw, _Builder(selection, plan, wording).chart()))


class _Builder:
    def __init__(self, selection: Selection, plan: Arrangement, wording: Wording) -> None:
        self.selection, self.plan, self.wording = selection, plan, wording
        self.places = panel_keys(selection, plan.x)  # along x
        self.coloured = plan.color or "method"
        codes = sorted(selection.long[self.coloured].unique())
        levels = [selection.levels[self.coloured][code] for code in codes]
        self.looks = dict(zip(codes, styles(levels, self.coloured == "method"), strict=True))

    def chart(self) -> Chart:
        plan, words = self.plan, self.wording
        rows, columns = (panel_keys(self.selection, names) for names in (plan.rows, plan.columns))
        across = len(columns) if plan.rows or len(columns) <= WRAP + 1 else WRAP
        panels = [self._panel(row, column) for row in rows for column in columns]
        ticks = [joined(*map(words.level, plan.x, key), between=", ") for key in self.places]
        levels = [self.selection.levels[plan.x[0]][key[0]] for key in self.places] if plan.x else []
        on_a_scale = plan.kind == "line" and plan.x and all(type(each) in (int, float) for each in levels)
        return Chart(
            kind=plan.kind,
            panels=panels,
            across=across,
            x_label=words.label(plan.x[0]) if plan.x and plan.kind != "nested_loop" else "",
            x_values=levels if on_a_scale else [],
            ticks=ticks if plan.x else [words.level("method", int(self.selection.long["method"].iloc[0]))],
            steps=[self._step(k) for k in range(len(plan.x))] if plan.kind == "nested_loop" else [],
        )

    def _step(self, k: int) -> Step:
        name, codes = self.plan.x[k], [key[k] for key in self.places]
        used = sorted(set(codes) - {self.selection.absent(name)})
        levels = [self.wording.level(name, code) for code in used]
        return Step(self.wording.label(name), levels, [used.index(code) if code in used else -1 for code in codes])

    def _panel(self, row: tuple[int, ...], column: tuple[int, ...]) -> Panel:
        selection, plan, words = self.selection, self.plan, self.wording
        inside = selection.long
        for name, code in zip((*plan.rows, *plan.columns), (*row, *column), strict=True):
            inside = inside[inside[name].isin([code, selection.absent(name)])]
        title, side = (
            joined(*(words.setting(n, code) for n, code in zip(names, key, strict=True) if n != NUMBER), between=", ")
            for names, key in ((plan.columns, column), (plan.rows, row))
        )
        codes = dict(zip((*plan.rows, *plan.columns), (*row, *column), strict=True))
        shown = [codes[NUMBER]] if NUMBER in codes else range(len(selection.numbers))
        label = words.quantity(shown[0]) if len(shown) == 1 else ""
        label = joined(label, words.reference(), between=", ")
        traces = [self._trace(part, *key) for key, part in inside.groupby([self.coloured, SOURCE])]
        return Panel(title, side, label, traces, self._levels(inside))

    def _trace(self, rows: pd.DataFrame, code: int, source: int) -> Trace:
        selection, plan = self.selection, self.plan
        absent, position = [selection.absent(name) for name in plan.x], {key: k for k, key in enumerate(self.places)}
        at, picked = [], []
        for j, own in enumerate(map(tuple, rows[plan.x].to_numpy().tolist())):
            found = (
                [position[own]] if own in position else [k for key, k in position.items() if covers(own, key, absent)]
            )
            at += found
            picked += [j] * len(found)
        order = np.argsort(at, kind="stable")
        rows, level = rows.iloc[np.array(picked, dtype=int)[order]], len(rows) == 1 < len(at)
        value, se = (rows[name].to_numpy() for name in ("value", "se"))
        low, high = value - 2 * np.nan_to_num(se), value + 2 * np.nan_to_num(se)
        if not selection.layout.relative_to:
            is_rate = np.array([number.statistic in RATES for number in selection.numbers])[rows[NUMBER]]
            ceiling = np.array(selection.scales)[rows[NUMBER]]
            low, high = np.where(is_rate, np.fmax(low, 0), low), np.where(is_rate, np.fmin(high, ceiling), high)
        label = "" if source or not plan.color else self.wording.setting(plan.color, code) or f"no {plan.color}"
        boxes = (
            np.array([self._box(*each) for each in zip(rows["_entry"], rows[NUMBER], strict=True)]).T
            if plan.kind == "box"
            else None
        )
        slot = (list(self.looks).index(code), len(self.looks)) if plan.color else None
        return Trace(label, self.looks[code], np.array(at)[order], value, low, high, level, bool(source), boxes, slot)

    def _box(self, entry: int, position: int) -> Any:
        series = self.selection.numbers[position].of(self.selection.run.results[entry])
        assert series is not None
        quantiles = np.percentile(with_stand_ins(series.values), [5, 25, 50, 75, 95])
        return np.where(np.abs(quantiles) < 1e100, quantiles, np.nan) * self.selection.scales[position]

    def _levels(self, rows: pd.DataFrame) -> list[float]:
        """Where dotted lines show no bias, the nominal coverage, a test's level, or a ratio of 1."""
        selection, found = self.selection, set()
        for position, entry in rows[[NUMBER, "_entry"]].to_numpy():
            alpha = selection.run.results[entry].entry.alpha
            nominal = {"bias": 0.0, "relative_bias": 0.0, "coverage": LEVEL, "rejection": alpha}
            level = 1.0 if selection.layout.relative_to else nominal.get(selection.numbers[position].statistic)
            found |= set() if level is None else {level * selection.scales[position]}
        return sorted(found)
