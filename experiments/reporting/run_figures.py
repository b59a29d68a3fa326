"""The figures that any run gets, besides that of its focus."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from msic.errors import InputError

from ..running.layouts import Layout
from ..simulation.replicates.records import PAPER_METRICS
from .drawing import MOST_PANELS, Picture, panels, style, wrapped
from .layouts.plot import picture
from .numbers import Number, Numbers
from .results import Result, by_cell, measure_names
from .statistics import is_binary
from .targets import MEASURE

MOST_NUMBERS = 3  # in one figure


def pictures(numbers: Numbers, focus: Number | None) -> Iterator[Picture]:
    """A figure that would not fit a page is left out. `msic plot` can draw any part of it."""
    results, layouts = numbers.results, {}
    measures = measure_names(results)
    measures = [*measures[:1], *(name for name in measures[1:] if name not in PAPER_METRICS)][:MOST_NUMBERS]
    if measures and not all(is_binary(result.column(measures[0])) for result in results):
        layouts["error_spread"] = Layout([f"{MEASURE}{measures[0]}.mean"], kind="box")
    wanted = {"means": [numbers.find(f"{MEASURE}{name}.mean") for name in measures]}
    is_asked = not measures or any(each.entry.is_function or each.entry.scoring.intervals for each in results)
    for statistic in ("bias", "coverage", "rejection") if is_asked else ():
        having = (each for result in results for each in result.estimands if statistic in each.estimates)
        wanted[statistic] = list(dict.fromkeys(numbers.number(each, statistic) for each in having))
    for name, found in wanted.items():
        if others := [number.name for number in found if number != focus][:MOST_NUMBERS]:
            layouts[name] = Layout(others)
    for name, layout in layouts.items():
        try:
            yield picture(numbers, layout, name)
        except InputError:
            continue
    if links := estimated_links(results):
        yield links


def estimated_links(results: Sequence[Result]) -> Picture | None:
    """One cell per scenario: the largest n, at the first censoring rate."""
    rows, by_scenario = [], dict[str, list[Result]]()
    for result in results:
        by_scenario.setdefault(result.scenario_label, []).append(result)
    for members in list(by_scenario.values())[:6]:
        cell = max(by_cell(members), key=lambda cell: cell[0].entry.n)
        rows.append([result for result in cell if result.curves][:12])
    if not (drawn := [result for row in rows for result in row][:MOST_PANELS]):
        return None
    widths = {len(row) for row in rows}
    columns = max(widths) if len(widths) == 1 and 2 < max(widths) <= 5 else 4
    caption = "Links estimated in the first replicates, each against its own index, over the true link (black)."
    return Picture("estimated_links", caption, partial(_draw_links, drawn, 3 if len(drawn) == 6 else columns))


def _draw_links(results: list[Result], columns: int, figure: Figure) -> None:
    axes = panels(figure, len(results), columns, 1.6, sharey=True)
    for ax, result in zip(axes, results, strict=True):
        index, truth = result.entry.true_link
        ax.plot(index, np.transpose(result.curves), color=style(result.entry.method)["color"], lw=0.5, alpha=0.5)
        ax.plot(index, truth, color="black")
        lines = (wrapped(text, 116 // columns) for text in (result.method_label, result.cell_label))
        ax.set_title("\n".join(lines), fontsize=7, y=1.0)
        ax.set(ylim=(-0.03, 1.03), yticks=[0, 0.5, 1])
    figure.supxlabel("Index", fontsize=8)
    figure.supylabel("Probability of being uncured", fontsize=8)
