"""The coefficients in a report: their table, and the zip plot of their intervals."""

import textwrap
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from msic.display.palette import SKY, VERMILION

from .drawing import MOST_PANELS, Picture, panels
from .page import Block
from .parameters import Parameter, parameters_of
from .results import Result
from .run_tables import STUBS, stub
from .tabular import Table, headings, number

MOST_ROWS = 400
MOST_INTERVALS = 1000  # in a panel
_TITLES = {"mean": "Mean", "bias": "Bias", "sd": "SD", "rmse": "RMSE"}
_OF_INTERVALS = {"model_sd": "Model SD", "coverage": "Coverage", "width": "Width"}
_WITH_ERROR = ("bias", "coverage")
Found = list[tuple[Result, Parameter]]


def parameter_blocks(results: Sequence[Result]) -> list[Block]:
    found = [(result, each) for result in results for each in parameters_of(result)]
    if not found:
        return []
    with_intervals = any(result.arm.scoring["intervals"] for result in results)
    short = [result.method_label for result, each in found if np.isnan(each.upper).any()]
    note = (
        f"Some fits of {', '.join(dict.fromkeys(short))} lack an interval, and coverage is among those that have one; "
        "parameters.csv counts them. The index models have intervals only with intervals=bootstrap."
    )
    return [
        _table(found, _TITLES | (_OF_INTERVALS if with_intervals else {})),
        note if with_intervals and short else None,
        _zip_plot(found),
    ]


def _table(found: Found, titles: dict[str, str]) -> Table:
    rows = []
    for result, each in found[:MOST_ROWS]:
        statistics = each.statistics()
        cells = [number(value, ".3f") for name in titles for value in statistics[name][: 1 + (name in _WITH_ERROR)]]
        part = each.part + (", direction" if each.compared == "direction" else "")
        cells += [result.construction * (not np.isnan(each.upper).all())] * ("coverage" in titles)
        rows.append([*stub(result), part, each.term, number(each.truth, ".3f"), *cells])
    columns = [*STUBS, *headings("Part", "Term", "Truth")]
    for name, title in titles.items():
        columns += headings("Est.", "SE", group=title) if name in _WITH_ERROR else headings(title)
    caption = "Each coefficient against its truth. parameters.csv has every number's Monte Carlo standard error."
    if any(each.compared == "direction" for _, each in found):
        caption += " A direction is compared at unit norm."
    if "coverage" in titles:
        columns += headings("Construction")
        caption += " The intervals are at 95%."
    if len(found) > MOST_ROWS:
        caption += f" These are the first {MOST_ROWS} rows of parameters.csv."
    return Table("parameters", caption, columns, rows, 6, printed="coverage" in titles and len(rows) <= 40)


def _zip_plot(found: Found) -> Picture | None:
    drawn = [(result, each) for result, each in found if not np.isnan(each.covered()).all()]
    caption = (
        "Zip plot of the 95% intervals, each less the truth, ranked by how far the truth is towards or past its end. "
        "Those that miss are orange, and should begin at the dashed line."
    )
    caption += " Only the first panels are drawn." * (len(drawn) > MOST_PANELS)
    shown = [(f"{result.method_label}, {result.cell_label}", each) for result, each in drawn[:MOST_PANELS]]
    return Picture("zip", caption, partial(_draw_zip, shown)) if drawn else None


def _draw_zip(shown: list[tuple[str, Parameter]], figure: Figure) -> None:
    first = sum(label == shown[0][0] for label, _ in shown)
    columns = first if 2 < first <= 6 else 4
    axes = panels(figure, len(shown), columns, 1.9, sharey=True)
    for ax, (label, each) in zip(axes, shown, strict=True):
        known = ~np.isnan(each.covered())
        lower, upper = each.lower[known] - each.truth, each.upper[known] - each.truth
        with np.errstate(divide="ignore", invalid="ignore"):  # over 1 exactly where it misses; |z| / 1.96 for Wald's
            order = np.argsort(np.abs(lower + upper) / (upper - lower))[:: 1 + len(lower) // (MOST_INTERVALS + 1)]
        colours = np.where(each.covered()[known][order] == 1, SKY, VERMILION)
        centile = 100 * (np.arange(len(order)) + 0.5) / len(order)
        ax.hlines(centile, lower[order], upper[order], colors=colours.tolist(), lw=max(0.3, min(2, 80 / len(order))))
        ax.axvline(0, color="black", lw=0.6)
        ax.axhline(95, color="black", lw=0.6, ls="--")
        reach = 1.5 * np.quantile(np.abs([lower, upper]), 0.99) or 1  # one wild interval must not hide the others
        heading = f"{each.part} {each.term}: {np.nanmean(each.covered()):.1%}"
        ax.set_title("\n".join(textwrap.fill(text, 110 // columns) for text in (label, heading)), fontsize=6.5, y=1.0)
        ax.set(xlim=(-reach, reach), ylim=(0, 101))
    figure.supxlabel("Interval less the truth", fontsize=8)
    figure.supylabel("Centile", fontsize=8)
