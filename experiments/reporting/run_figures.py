"""The figures that any run gets: the spread of the errors, and estimated links."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .drawing import MOST_PANELS, Picture, legend_above, log_axis, panels, style, wrapped
from .results import Result, by_cell, measure_title


def _grouped(results: Sequence[Result], label: Any, most: int = MOST_PANELS) -> dict[str, list[Result]]:
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(label(result), []).append(result)
    return dict(list(groups.items())[:most])


def _cut_note(results: Sequence[Result], kept: dict[str, list[Result]]) -> str:
    return "" if sum(map(len, kept.values())) == len(results) else " Only the first panels are drawn."


def _set_title(ax: Axes, text: str, width: int) -> None:
    ax.set_title(wrapped(text, width), y=1.0)  # a given y spares matplotlib a search for one


def error_spread(results: Sequence[Result], metric: str = "mse", suffix: str = "") -> Picture:
    groups = _grouped(results, lambda result: result.scenario_label)
    what = "MSE of the cure probability" if metric == "mse" else measure_title(metric)
    caption = f"{what} across replicates: median, middle half, and 5th to 95th percentile."
    name = re.sub(r"\W", "_", f"error_spread{suffix}")
    return Picture(name, caption + _cut_note(results, groups), partial(_draw_spread, groups, metric))


def _draw_spread(groups: dict[str, list[Result]], metric: str, figure: Figure) -> None:
    axes = panels(figure, len(groups), 2 if len(groups) in (2, 4) else 3, sharey=True)
    for ax, (name, members) in zip(axes, groups.items(), strict=True):
        cells = by_cell(members)
        variants = _grouped(members, lambda result: result.method_label, len(members))
        for k, (label, variant) in enumerate(variants.items()):
            offset = 0.7 * ((k + 0.5) / len(variants) - 0.5)
            x = [offset + next(j for j, cell in enumerate(cells) if result in cell) for result in variant]
            q = np.array([np.nanpercentile(result.scored[metric], [5, 25, 50, 75, 95]) for result in variant]).T
            look = style(variant[0].entry.method)
            ax.vlines(x, q[0], q[4], color=look["color"], lw=0.7)
            ax.vlines(x, q[1], q[3], color=look["color"], lw=min(5, 18 / len(variants)))
            swept = ", ".join(variant[0].entry.method_swept)
            label = f"{variant[0].method_title}, by {swept} from left to right" if swept else label
            ax.plot(x, q[2], ls="", mfc="white", label=label, **look)
        ticks = [f"n={cell[0].entry.n}" + f"\nλ={cell[0].rate}" * bool(cell[0].rate) for cell in cells]
        ax.set_xticks(range(len(cells)), ticks, fontsize=7, rotation=90 if len(cells) > 5 else 0)
        ax.set_xlim(-0.5, len(cells) - 0.5)
        _set_title(ax, f"Scenario {name}", 34)
    if "mse" in metric and all(result.scored[metric].min() > 0 for each in groups.values() for result in each):
        log_axis(axes[0], "y", (1, 2, 5))
    figure.supylabel(measure_title(metric), fontsize=8)
    legend_above(figure, axes)


def estimated_links(results: Sequence[Result]) -> Picture | None:
    """One cell per scenario: the largest n, at the first censoring rate."""
    rows = []
    for members in _grouped(results, lambda result: result.scenario_label, 6).values():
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
