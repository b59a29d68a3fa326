"""Figures of a mean, a bias, a coverage or a rejection rate against a swept value or n."""

import re
from collections.abc import Collection, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .drawing import MOST_PANELS, Picture, legend_above, log_axis, panels, style, wrapped
from .parameters import Parameter
from .results import Result, label_columns, measure_title, shown
from .statistics import Estimate, is_binary, mean

CELL = "cell"  # the axis of a run that varies nothing in steps
_DASHES = ("-", "--", "-.", ":")
_SIZES = ("n", "lambda_c")


class Value(NamedTuple):
    what: str  # the estimand, coefficient or measure, if a figure has several
    result: Result
    estimate: Estimate


class Line(NamedTuple):
    method: str
    at: list[Any]  # None for a method without the swept option
    estimates: list[Estimate]


def measure_trends(results: Sequence[Result], name: str, suffix: str) -> list[Picture]:
    """Two sizes or rates make an axis only where box plots would not show the answer."""
    binary = all(is_binary(result.column(name)) for result in results)
    columns = (_axes(results, 2) or [CELL]) if binary else _axes(results, 3)
    return [sweep(results, column, metric=name, suffix=suffix) for column in columns]


def parameter_trends(found: Sequence[tuple[Result, Parameter]], prefix: str, of_bias: bool) -> list[Picture]:
    """Coverage and rejection always get a figure. Unless `of_bias`, a bias needs a sweep or three sizes for one."""
    known = [(result, each, each.statistics()) for result, each in found]
    pictures = []
    for name in ("bias", "coverage", "rejection", "mean"):
        values = [
            Value(f"{each.part} {each.term}".strip(), result, statistics[name])
            for result, each, statistics in known
            if np.isfinite(statistics[name].value) and (name != "mean" or (np.isnan(each.truth) and not each.part))
        ]
        having, wanted = list(dict.fromkeys(value.result for value in values)), name != "bias" or of_bias
        levels = {"bias": {0.0}, "coverage": {0.95}, "rejection": {r.entry.alpha for r in having}}.get(name, set())
        for column in _axes(having, 3) or ((_axes(having, 2) or [CELL]) if wanted and values else []):
            pictures.append(_picture(f"{prefix}{name}_{column}", name.capitalize(), values, column, levels))
    return pictures


def sweep(
    results: Sequence[Result], column: str, axis_label: str | None = None, metric: str = "mse", suffix: str = ""
) -> Picture:
    values = [Value("", result, mean(result.column(metric))) for result in results]
    return _picture(f"sweep_{column}{suffix}", f"Mean {measure_title(metric)}", values, column, (), axis_label)


def _moving_with(column: str, results: Sequence[Result]) -> list[str]:
    """The column, and those that cases tie to it value for value."""
    labels = [result.entry.labels for result in results if result.entry.labels.get(column) is not None]

    def count(*names: str) -> int:
        return len({tuple(each.get(name) for name in names) for each in labels})

    names = [name for name in label_columns(results) if name not in ("scenario", "method")]
    return [name for name in names if count(name) == count(column) == count(name, column) > 1 or name == column]


def _text(values: dict[str, Any], without: Collection[str]) -> list[str]:
    kept = {key: value for key, value in values.items() if key not in without and value is not None}
    return [f"{'λ' if key == 'lambda_c' else key} = {shown(value)}" for key, value in kept.items()]


def _setting(result: Result, without: Collection[str]) -> str:
    entry = result.entry
    values = {**entry.scenario_swept, "n": entry.n, "lambda_c": entry.lambda_c}
    return ", ".join([entry.scenario] * ("scenario" not in without) + _text(values, without))


def _constant(results: Sequence[Result]) -> list[str]:
    return [name for name in label_columns(results) if len({r.entry.labels.get(name) for r in results}) == 1]


def _axes(results: Sequence[Result], fewest_sizes: int) -> list[str]:
    """The columns that take several values in most panels."""
    found: list[str] = []
    for column in (name for name in label_columns(results) if name not in ("scenario", "method", "seed")):
        together, taken = _moving_with(column, results), dict[str, set[Any]]()
        for result in (result for result in results if result.entry.labels.get(column) is not None):
            taken.setdefault(_setting(result, together), set()).add(result.entry.labels[column])
        typical = np.median([len(values) for values in taken.values()] or 0)
        if typical >= (fewest_sizes if column in _SIZES else 2) and not set(together) & set(found):
            found.append(column)
    return found


def _picture(
    name: str, what: str, values: Sequence[Value], column: str, levels: Iterable[float], axis_label: str | None = None
) -> Picture:
    results = list(dict.fromkeys(value.result for value in values))
    together, constant = _moving_with(column, results), _constant(results)
    swept_in = {result.entry.scenario for result in results if result.entry.labels.get(column) is not None}
    by_cell = column == CELL and not swept_in
    lines: dict[str, dict[str, Line]] = {}
    for heading, result, estimate in (each for each in values if by_cell or each.result.entry.scenario in swept_in):
        panel = "\n".join(filter(None, (heading, "" if by_cell else _setting(result, together))))
        label = ", ".join([result.method_title, *_text(result.entry.method_swept, together)])
        line = lines.setdefault(panel, {}).setdefault(label, Line(result.entry.method, [], []))
        line.at.append(
            (_setting(result, constant) or result.cell_label) if by_cell else result.entry.labels.get(column)
        )
        line.estimates.append(estimate)
    caption = f"{what} {'in each cell' if by_cell else f'against {column}'}, ± two Monte Carlo standard errors."
    caption += f" The cases move {' and '.join(together)} together." * (len(together) > 1)
    caption += {"Coverage": " The dotted line is the nominal 95%.", "Rejection": " The dotted line is α."}.get(what, "")
    caption += " Only the first panels are drawn." * (len(lines) > MOST_PANELS)
    labels = "" if by_cell else axis_label or column, what
    return Picture(
        re.sub(r"\W", "_", name), caption, partial(_draw, dict(list(lines.items())[:MOST_PANELS]), labels, list(levels))
    )


def _draw(lines: dict[str, dict[str, Line]], labels: tuple[str, str], levels: list[float], figure: Figure) -> None:
    everything = [x for panel in lines.values() for line in panel.values() for x in line.at if x is not None]
    numeric = all(isinstance(x, int | float) and not isinstance(x, bool) for x in everything)
    categories = [] if numeric else list(dict.fromkeys(map(shown, everything)))
    columns = 1 if len(categories) > 8 else 2 if len(lines) in (2, 4) or len(categories) > 3 else 3
    width = 100 // max(min(columns, len(lines)), 2)  # of a panel, in characters
    is_rate = labels[1] in ("Coverage", "Rejection")
    one_thing = len({heading.partition("\n")[0] for heading in lines}) == 1
    axes = panels(
        figure, len(lines), columns, 2.2 + (len(categories) > 4), sharey=bool(is_rate or levels and one_thing)
    )
    for ax, (heading, panel) in zip(axes, lines.items(), strict=True):
        for k, (label, line) in enumerate(panel.items()):
            earlier = [each.method for each in panel.values()][:k].count(line.method)
            look = style(line.method) | {"ls": _DASHES[earlier % len(_DASHES)], "label": label}
            _draw_line(ax, line, look, categories, 0.5 * ((k + 0.5) / len(panel) - 0.5), is_rate)
        for level in levels:
            ax.axhline(level, color="black", ls=":", lw=0.8)
        if categories:
            turned = len(categories) > 4 and max(map(len, categories)) > 4
            ticks = [wrapped(each, 30 if turned else max(14, width // len(categories))) for each in categories]
            ax.set_xticks(range(len(categories)), ticks, fontsize=7, rotation=90 * turned)
            ax.set_xlim(-0.5, len(categories) - 0.5)
        elif min(everything) > 0 and max(everything) >= 50 * min(everything):
            log_axis(ax, "x", (1,))
        if labels[1].casefold().endswith("mse"):
            ax.set_ylim(bottom=0)
        ax.set_title(wrapped(heading, width), fontsize=7.5, y=1.0)
    figure.supxlabel(labels[0], fontsize=8)
    figure.supylabel(labels[1], fontsize=8)
    legend_above(figure, axes)


def _draw_line(ax: Axes, line: Line, look: dict[str, Any], categories: list[str], dodge: float, is_rate: bool) -> None:
    y, se = np.array(line.estimates).T
    low, high = np.clip(
        [y - 2 * np.nan_to_num(se), y + 2 * np.nan_to_num(se)], *((0, 1) if is_rate else (-np.inf, np.inf))
    )
    if line.at[0] is None:
        ax.axhline(y[0], color=look["color"], ls="--", label=look["label"])
        ax.axhspan(low[0], high[0], color=look["color"], alpha=0.15, lw=0)
    elif categories:
        x = np.array([categories.index(shown(each)) + dodge for each in line.at])
        ax.vlines(x, low, high, color=look["color"])
        points: dict[str, Any] = look | {"ls": "", "mfc": look["color"] if look["ls"] == "-" else "white"}
        ax.plot(x, y, **points)
    else:
        order = np.argsort(x := np.array(line.at))
        ax.plot(x[order], y[order], **look)
        ax.fill_between(x[order], low[order], high[order], color=look["color"], alpha=0.2, lw=0)
