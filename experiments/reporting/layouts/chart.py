"""Drawing a chart. It is plain data, so that a worker can draw it."""

import math
import textwrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msic.arrays import Floats, Ints
from msic.errors import listing

from ..drawing import HEIGHT, WIDTH, legend_above, log_axis, wrapped

STEP_HEIGHT = 0.3  # inches, for each label of a nested loop


class Trace(NamedTuple):
    label: str
    look: dict[str, Any]
    at: Ints  # positions along x
    value: Floats
    low: Floats
    high: Floats
    is_level: bool  # x does not apply to it, so it is one value all along
    is_printed: bool
    boxes: Floats | None  # a row for each of five percentiles


class Panel(NamedTuple):
    title: str  # of its column
    side: str  # of its row
    y_label: str  # panels with the same one share their scale
    traces: list[Trace]
    levels: list[float]


class Chart(NamedTuple):
    kind: str
    panels: list[Panel]  # row by row
    across: int
    x_label: str
    x_values: list[float]  # of each position; empty if x is not a scale
    ticks: list[str]
    steps: list[
        tuple[str, list[str], list[int]]
    ]  # each label of a nested loop, its levels, and its code at each position


def draw(chart: Chart, figure: Figure) -> None:
    down, is_loop = math.ceil(len(chart.panels) / chart.across), chart.kind == "nested_loop"
    width = WIDTH if chart.across > 1 or is_loop or len(chart.ticks) > 8 and not chart.x_values else 4.6
    room = int(14 * width / chart.across)  # characters across a panel
    turned = (
        not chart.x_values
        and not is_loop
        and max(map(len, " ".join(chart.ticks).split()), default=0) * len(chart.ticks) > 0.9 * room
    )
    heights = [2.5 if len(chart.panels) == 1 else 1.6] * down + ([STEP_HEIGHT * len(chart.steps)] if is_loop else [])
    figure.set_size_inches(width, min(sum(heights) + 0.8 + (0.9 if turned else 0), HEIGHT))
    grid = figure.subplots(len(heights), chart.across, squeeze=False, sharex=True, height_ratios=heights)
    first: dict[str, Axes] = {}
    wraps = len({panel.title for panel in chart.panels}) > chart.across
    for k, (ax, panel) in enumerate(zip(grid.flat, chart.panels, strict=False)):
        if first.setdefault(panel.y_label, ax) is not ax and panel.traces:
            ax.sharey(first[panel.y_label])
            ax.tick_params(labelleft=k % chart.across == 0 or chart.panels[k - 1].y_label != panel.y_label)
        _draw_panel(ax, chart, panel)
        if k < chart.across or wraps:
            ax.set_title(wrapped(panel.title, room), fontsize=8, y=1.0)  # a given y spares a search for one
        if k % chart.across == chart.across - 1 and panel.side:
            ax.annotate(wrapped(panel.side, 24), (1.02, 0.5), xycoords="axes fraction", rotation=270, va="center")
    labels = {label: ax for label, ax in first.items() if label}
    for ax, panel in zip(grid.flat, chart.panels, strict=False):
        if len(labels) > 1 and (ax in labels.values() or ax in grid[:, 0]):
            ax.set_ylabel(wrapped(panel.y_label, 26))
    for label, ax in labels.items():
        boxes = [trace.boxes for panel in chart.panels if panel.y_label == label for trace in panel.traces]
        ends = np.concatenate([each.ravel() for each in boxes if each is not None] or [np.zeros(1)])
        if ends.min() > 0 and ends.max() > 20 * ends.min():
            log_axis(ax, "y", (1, 2, 5) if ends.max() < 1000 * ends.min() else (1,))
    if len(labels) == 1:
        figure.supylabel(min(labels), fontsize=8)
    for k in range(len(chart.panels), down * chart.across):  # the last row is short
        grid.flat[k].set_axis_off()
        grid.flat[k - chart.across].tick_params(labelbottom=True)
    for ax in grid[-1] if is_loop else ():
        _draw_steps(ax, chart, room)
    _draw_x(grid, chart, room, turned)
    if chart.x_label:
        figure.supxlabel(chart.x_label, fontsize=8)
    legend_above(figure, grid.flat)


def _draw_panel(ax: Axes, chart: Chart, panel: Panel) -> None:
    for level in panel.levels:
        ax.axhline(level, color="black", ls=":", lw=0.8)
    side_by_side = [trace.look for trace in panel.traces if trace.label and not trace.is_level]
    for trace in panel.traces:
        colour, label = trace.look["color"], trace.label
        x = np.array(chart.x_values)[trace.at] if chart.x_values else trace.at.astype(float)
        if chart.kind in ("points", "box") and not chart.x_values and trace.look in side_by_side:
            x += 0.6 * ((side_by_side.index(trace.look) + 0.5) / len(side_by_side) - 0.5)
        if trace.is_printed:
            ax.plot(x, trace.value, ls="", mfc="none", ms=6, mew=0.7, **trace.look)
        elif trace.boxes is not None:
            ax.vlines(x, trace.boxes[0], trace.boxes[4], color=colour, lw=0.7)
            ax.vlines(x, trace.boxes[1], trace.boxes[3], color=colour, lw=3)
            ax.plot(x, trace.boxes[2], ls="", mfc="white", label=label, **trace.look)
        elif trace.is_level:
            ax.axhline(trace.value[0], color=colour, ls="--", label=label)
            ax.axhspan(trace.low[0], trace.high[0], color=colour, alpha=0.15, lw=0)
        elif chart.kind == "nested_loop":
            edges, (value, low, high) = np.arange(len(chart.ticks) + 1) - 0.5, np.full((3, len(chart.ticks)), np.nan)
            value[trace.at], low[trace.at], high[trace.at] = trace.value, trace.low, trace.high
            edges, value, low, high = (each.repeat(2) for each in (edges, value, low, high))
            ax.plot(edges[1:-1], value, color=colour, lw=1, label=label)
            ax.fill_between(edges[1:-1], low, high, color=colour, alpha=0.2, lw=0)
        elif chart.kind == "line" and len(x) > 1:
            ax.plot(x, trace.value, label=label, **trace.look)
            ax.fill_between(x, trace.low, trace.high, color=colour, alpha=0.2, lw=0)
        else:
            ax.vlines(x, trace.low, trace.high, color=colour)
            ax.plot(x, trace.value, ls="", label=label, **trace.look)


def _draw_steps(ax: Axes, chart: Chart, room: int) -> None:
    """A stepped line for each label of a nested loop, which rises through that label's levels."""
    for k, (name, levels, codes) in enumerate(chart.steps):
        ranks = np.unique(codes, return_inverse=True)[1]
        ax.stairs(0.42 * ranks / max(ranks.max(), 1) - k, np.arange(len(codes) + 1) - 0.5, baseline=None, color="0.45")
        text = f"{name}: {listing(levels, 10)}"
        ax.text(-0.5, 0.5 - k, textwrap.shorten(text, int(1.15 * room), placeholder=" ..."), fontsize=7)
    ax.set_ylim(0.9 - len(chart.steps), 0.95)
    ax.set_axis_off()


def _draw_x(grid: Any, chart: Chart, room: int, turned: bool) -> None:
    ax, values = grid[0, 0], chart.x_values
    if chart.kind == "nested_loop":
        ax.set(xticks=[], xlim=(-0.5, len(chart.ticks) - 0.5))
    elif not values:
        every = math.ceil(len(chart.ticks) / (0.6 * room))
        texts = [wrapped(each, 24 if turned else max(room // len(chart.ticks), 6)) for each in chart.ticks]
        ax.set_xticks(range(0, len(texts), every), texts[::every])
        ax.set_xlim(-0.5, len(texts) - 0.5)
        for each in grid.flat:
            each.tick_params(axis="x", labelsize=7, labelrotation=90 if turned else 0)
    elif min(values) > 0 and max(values) >= 50 * min(values):
        log_axis(ax, "x", (1,))
    elif len(values) <= 5 and np.diff(values, prepend=-np.inf).min() > 0.1 * np.ptp(values):
        ax.set_xticks(values, chart.ticks)
