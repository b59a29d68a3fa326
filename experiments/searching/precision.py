"""How many replicates each cell needs for the focus to have a wanted Monte Carlo error.

A cell's next count depends only on its records up to the present count. So the stages are the same on any workers, and
after any interruption.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..reporting.numbers import Number, Numbers
from ..reporting.page import Statement
from ..reporting.results import Result, by_cell
from ..reporting.statistics import MEAN, RATE
from ..reporting.targets import Series
from ..running.entry import Entry

FIRST = 100  # replicates. With fewer, a standard error is too rough to stop on
STEP, LEAP = 1.1, 4.0  # the least and the most by which a stage multiplies the count
CAUTION = 0.75  # a stage goes this share of the way to the predicted count, since the prediction may be too high
Fit = Callable[[Sequence[Entry]], list[Result]]  # completes the entries, and returns their records


def guarded_error(series: Series) -> float:
    """Its standard error. A rate's is taken with 1.5 more of each outcome, so that a rate of 0 or 1 has one too."""
    values, count = series.values, len(series.values)
    if series.summary in (MEAN, RATE) and ((values == 0) | (values == 1)).all():
        share = (values.sum() + 1.5) / (count + 3)
        return math.sqrt(max(share * (1 - share), values.var()) / count)
    return series.estimate().se


def first_stage(entries: Sequence[Entry]) -> list[Entry]:
    return [replace(entry, replicates=min(FIRST, entry.replicates)) for entry in entries]


def in_stages(entries: Sequence[Entry], precision: float, focus: str | None, fit: Fit) -> list[Entry]:
    """The entries at the counts where their cells stopped. Their own `replicates` are the most that they may take."""
    counts, most = {}, {entry.cell: entry.replicates for entry in entries}
    results = fit(first_stage(entries))
    number = Numbers(results, focus).focus
    while results:
        going = []
        for cell in by_cell(results):
            name, count = cell[0].entry.cell, cell[0].entry.replicates
            counts[name] = min(next_count(count, largest_error(cell, number) / precision), most[name])
            going += [replace(result.entry, replicates=counts[name]) for result in cell if counts[name] > count]
        results = fit(going) if going else []
    return [replace(entry, replicates=counts[entry.cell]) for entry in entries]


def largest_error(cell: Sequence[Result], number: Number | None) -> float:
    """Among the contenders that have the number. One that has no standard error counts as infinitely imprecise."""
    errors = [guarded_error(series) for result in cell if number and (series := number.of(result))]
    return float(np.nan_to_num(errors, nan=np.inf, posinf=np.inf).max(initial=0.0))


def next_count(count: int, excess: float) -> int:
    """`excess` is the error over the wanted one."""
    if excess <= 1:
        return count
    return math.ceil(count * min(max(CAUTION * excess**2, STEP), LEAP))


def precision_statement(numbers: Numbers, number: Number, precision: float, most: int) -> Statement:
    cells = by_cell(numbers.results)
    errors = [largest_error(cell, number) for cell in cells]
    reached = [cell[0].entry.replicates for cell, error in zip(cells, errors, strict=True) if 0 < error <= precision]
    short = [(cell[0], error) for cell, error in zip(cells, errors, strict=True) if error > precision]
    headline = (
        f"The {number.words} has a Monte Carlo error of at most {precision:g} in {len(reached)} of {len(cells)} cells."
    )
    parts = []
    if reached:
        parts.append(
            "They took {} replicates.".format(" to ".join(f"{n:,}" for n in sorted({min(reached), max(reached)})))
        )
    if capped := [(result, error) for result, error in short if result.entry.replicates >= most]:
        result, error = max(capped, key=lambda each: each[1])
        names = "; ".join(each.cell_label for each, _ in capped[:3]) + ("; and more" if len(capped) > 3 else "")
        parts.append(f"These stopped at replicates={most}: {names}. The largest error is {error:.2g}")
        parts[-1] += f", and needs about {most * (error / precision) ** 2:,.0f} replicates." if error < np.inf else "."
    if len(capped) < len(short):
        parts.append("The run was interrupted. Repeat its command to finish it.")
    if constant := errors.count(0.0):
        parts.append(f"In {constant}, it does not vary or has no value.")
    return Statement("unsure" if short else "good", headline, " ".join(parts))
