"""Drawing a chart. It is plain data, so that a worker can draw it."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msic.arrays import Floats, Ints
from msic.errors import listing

from ..drawing import HEIGHT, WIDTH, legend_above, log_axis, wrapped

NARROW = 4.6  # inches, for a figure with one column of panels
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
    slot: tuple[int, int] | None  # its place among the colours, and their number


class Panel(NamedTuple):
    title: str  # of its column
    side: str  # of its row
    y_label: str  # panels with the same one share their scale
    traces: list[Trace]
    levels: list[float]


class Step(NamedTuple):
    """One label of a nested loop."""

    name: str
    levels: list[str]
    codes: list[int]  # of the level at each position along x; -1 where the label does not apply


class Chart(NamedTuple):
    kind: str
    panels: list[Panel]  # row by row
    across: int
    x_label: str
    x_values: list[float]  # of each position; empty if x is not a scale
    ticks: list[str]
    steps: list[Step]  # empty unless it is a nested loop


def draw(chart: Chart, figure: Figure) -> None:
    grid = _make_grid(chart, figure)
    room = _room(chart)
    axes = list(grid.flat)[: len(chart.panels)]
    places = _places(chart)
    for k, panel in enumerate(chart.panels):
        _draw_panel(axes[k], chart, panel, places[k % chart.across])
    _share_y(chart, axes)
    _name_panels(chart, axes, room)
    _name_y(chart, axes, figure)
    for column, own in zip(grid.T, places, strict=True):
        _draw_x(chart, column, own)
    if chart.steps:
        for ax in grid[-1]:
            _draw_steps(ax, chart)
    if chart.x_label:
        figure.supxlabel(wrapped(chart.x_label, room * chart.across), fontsize=8)
    if any(trace.is_printed for panel in chart.panels for trace in panel.traces):
        axes[-1].plot([], "o", color="0.3", mfc="none", ms=6, mew=0.7, label="Published")  # for the legend
    legend_above(figure, axes)


def _places(chart: Chart) -> list[list[int]]:
    """The positions along x of each column of panels. Points and boxes leave no gap for those that a column lacks."""
    everywhere = list(range(len(chart.ticks)))
    if chart.kind not in ("points", "box"):
        return [everywhere] * chart.across
    columns = (chart.panels[k :: chart.across] for k in range(chart.across))
    return [sorted({at for panel in column for trace in panel.traces for at in trace.at}) for column in columns]


def _width(chart: Chart) -> float:
    has_many_ticks = len(chart.ticks) > 8 and not chart.x_values
    return WIDTH if chart.across > 1 or chart.steps or has_many_ticks else NARROW


def _room(chart: Chart) -> int:
    """The characters that fit across a panel."""
    return int(14 * _width(chart) / chart.across)


def _turns_ticks(chart: Chart) -> bool:
    """Whether the words along x are too long to stand side by side."""
    longest = max(map(len, " ".join(chart.ticks).split()), default=0)
    most = max(map(len, _places(chart)))
    return not chart.x_values and not chart.steps and longest * most > 0.9 * _room(chart)


def _make_grid(chart: Chart, figure: Figure) -> Any:
    """An array of axes on one page. A nested loop has one more row, for its steps."""
    down = math.ceil(len(chart.panels) / chart.across)
    heights = [2.5 if len(chart.panels) == 1 else 1.6] * down
    if chart.steps:
        heights.append(STEP_HEIGHT * sum(map(_step_height, _step_texts(chart))))
    margins = 1.7 if _turns_ticks(chart) else 0.8
    figure.set_size_inches(_width(chart), min(sum(heights) + margins, HEIGHT))
    shared: Any = True if chart.x_values else "col"
    grid = figure.subplots(len(heights), chart.across, squeeze=False, sharex=shared, height_ratios=heights)
    for k in range(len(chart.panels), down * chart.across):  # the last row is short
        grid.flat[k].set_axis_off()
        grid.flat[k - chart.across].tick_params(labelbottom=True)
    return grid


def _share_y(chart: Chart, axes: list[Axes]) -> None:
    """Panels of one number get one scale. It is logarithmic for positive boxes that span a wide range."""
    for label in dict.fromkeys(panel.y_label for panel in chart.panels):
        group = [k for k, panel in enumerate(chart.panels) if panel.y_label == label]
        first = axes[group[0]]
        for k in group[1:]:
            axes[k].sharey(first)
            axes[k].tick_params(labelleft=k % chart.across == 0 or k - 1 not in group)
        first.autoscale(axis="y")
        boxes = [trace.boxes for k in group for trace in chart.panels[k].traces if trace.boxes is not None]
        ends = np.concatenate([each.ravel() for each in boxes] or [np.zeros(1)])
        if ends.min() > 0 and ends.max() > 20 * ends.min():
            log_axis(first, "y", (1, 2, 5) if ends.max() < 100 * ends.min() else (1,))


def _characters_down(chart: Chart) -> int:
    """The characters that fit along the side of a panel."""
    return min(26, int(14 * (HEIGHT - 1.5) / math.ceil(len(chart.panels) / chart.across)))


def _name_panels(chart: Chart, axes: list[Axes], room: int) -> None:
    """Columns are named on top, and rows on the right. Where one label wraps into rows, each panel is named."""
    wraps = len({panel.title for panel in chart.panels}) > chart.across
    for k, (ax, panel) in enumerate(zip(axes, chart.panels, strict=True)):
        if k < chart.across or wraps:
            ax.set_title(wrapped(panel.title, room), fontsize=8, y=1.0)  # a given y spares a search for one
        if k % chart.across == chart.across - 1 and panel.side:
            text = wrapped(panel.side, _characters_down(chart))
            ax.annotate(text, (1.02, 0.5), xycoords="axes fraction", rotation=270, va="center", ma="center")


def _name_y(chart: Chart, axes: list[Axes], figure: Figure) -> None:
    labels = [panel.y_label for panel in chart.panels]
    if len(set(labels)) == 1 and len(axes) > chart.across:
        figure.supylabel(wrapped(labels[0], int(13 * figure.get_figheight())), fontsize=8)
        return
    for k, (ax, label) in enumerate(zip(axes, labels, strict=True)):
        if k % chart.across == 0 or label != labels[k - 1]:
            ax.set_ylabel(wrapped(label, 40 if len(axes) == 1 else _characters_down(chart)))


def _positions(chart: Chart, trace: Trace, places: list[int]) -> Floats:
    """Where it is drawn along x. Points and boxes of different colours stand side by side, alike in every panel."""
    if chart.x_values:
        return np.array(chart.x_values, float)[trace.at]
    x = np.searchsorted(places, trace.at).astype(float)
    if chart.kind not in ("points", "box") or not trace.slot:
        return x
    place, count = trace.slot
    return x + 0.7 * ((place + 0.5) / count - 0.5)


def _draw_panel(ax: Axes, chart: Chart, panel: Panel, places: list[int]) -> None:
    if not panel.traces:
        ax.text(0.5, 0.5, "not in the run", transform=ax.transAxes, ha="center", color="0.5", fontsize=7)
    for level in panel.levels:
        ax.axhline(level, color="black", ls=":", lw=0.8)
    for trace in panel.traces:
        colour, label, x = trace.look["color"], trace.label, _positions(chart, trace, places)
        if trace.is_printed:
            ax.plot(x, trace.value, ls="", mfc="none", ms=6, mew=0.7, **trace.look)
        elif trace.boxes is not None:
            ax.vlines(x, trace.boxes[0], trace.boxes[4], color=colour, lw=0.7)
            ax.vlines(x, trace.boxes[1], trace.boxes[3], color=colour, lw=3)
            ax.plot(x, trace.boxes[2], ls="", mfc="white", mew=0.7, label=label, **trace.look)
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


def _step_texts(chart: Chart) -> list[str]:
    return [wrapped(f"{step.name}: {listing(step.levels, 30)}", _room(chart)) for step in chart.steps]


def _step_height(text: str) -> float:
    """Of a label's steps and its words, where 1 is that with one line of words."""
    return 1 + 0.45 * text.count("\n")


def _draw_steps(ax: Axes, chart: Chart) -> None:
    """A stepped line for each label of a nested loop, which rises through that label's levels."""
    bottom = 0.0
    for (_, levels, codes), text in zip(chart.steps, _step_texts(chart), strict=True):
        bottom += _step_height(text)
        heights = np.where(np.array(codes) < 0, np.nan, 0.42 * np.array(codes) / max(len(levels) - 1, 1))
        ax.stairs(heights - bottom, np.arange(len(codes) + 1) - 0.5, baseline=None, color="0.45")
        ax.text(-0.5, 0.5 - bottom, text, fontsize=7, va="bottom")
    ax.set_ylim(-0.1 - bottom, 0)
    ax.set_axis_off()


def _draw_x(chart: Chart, column: Any, places: list[int]) -> None:
    """The x axis, which a column of panels shares."""
    ax, values, room, turned = column[0], chart.x_values, _room(chart), _turns_ticks(chart)
    if chart.steps:
        ax.set(xticks=[], xlim=(-0.5, len(places) - 0.5))
    elif not values:
        every = math.ceil(len(places) / (0.5 * room))
        texts = [wrapped(chart.ticks[k], 24 if turned else max(room // len(places), 6)) for k in places]
        ax.set_xticks(range(0, len(texts), every), texts[::every])
        ax.set_xlim(-0.5, len(texts) - 0.5)
        for each in column:
            each.tick_params(axis="x", labelsize=7, labelrotation=90 if turned else 0)
    elif min(values) > 0 and max(values) >= 50 * min(values):
        log_axis(ax, "x", (1,))
    elif len(values) <= 5 and np.diff(values, prepend=-np.inf).min() > 0.1 * np.ptp(values):
        ax.set_xticks(values, chart.ticks)
