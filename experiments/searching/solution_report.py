"""The report of `msic solve`."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from msic.display.palette import BLUE, VERMILION
from msic.errors import InputError

from ..reporting import run_tables
from ..reporting.drawing import MOST_PANELS, Picture, legend_above, log_axis, panels, wrapped
from ..reporting.frames import replicates_csv
from ..reporting.numbers import Number, Numbers
from ..reporting.page import Beside, Block, Report, Statement, provenance
from ..reporting.results import shown, title
from ..reporting.run_report import notices, shortfalls, warned
from ..reporting.tabular import Table, headings, number
from ..reporting.text import to_csv
from ..running.folder import Folder
from .root import NO_VALUE, NOT_BRACKETED, NOT_MONOTONE, OUT_OF_BUDGET, SOLVED, TOLERANCE

MOST_STATEMENTS = 4  # of solutions. The table has them all, and every failure to find one is stated
Solution = Mapping[str, Any]


def solution_frame(manifest: Mapping[str, Any]) -> pd.DataFrame:
    """solution.csv."""
    if not manifest.get("solutions"):
        raise InputError("This folder has no solution. Run msic solve, or repeat it if it did not finish.")
    rows = [
        each["labels"] | {key: each[key] for key in ("estimate", "lower", "upper", "status")}
        for each in manifest["solutions"]
    ]
    last = ["estimate", "lower", "upper", "status"]
    return pd.DataFrame(rows, columns=[*dict.fromkeys(key for row in rows for key in row if key not in last), *last])


def solution_report(folder: Folder, numbers: Numbers) -> Report:
    manifest, results = folder.manifest(), numbers.results
    frame, solutions, focus = solution_frame(manifest), manifest["solutions"], numbers.find(manifest["focus"], "focus")
    vary, goal = manifest["vary"].rpartition(".")[2], manifest["goal"]
    varying = [name for name in frame.columns[:-4] if frame[name].nunique(dropna=False) > 1]
    names = [_name(each["labels"], varying) for each in solutions]
    points = [_points(each, numbers, focus) for each in solutions]
    statements = [
        _statement(each, tried, name, vary, focus, goal)
        for k, (each, tried, name) in enumerate(zip(solutions, points, names, strict=True))
        if k < MOST_STATEMENTS or each["status"] != SOLVED
    ]
    caption = (
        "The points that were tried, with two Monte Carlo standard errors, the curve that was fitted near the goal, "
        "and the solution with its 95% interval."
    ) + (" Only the first panels are drawn." if len(solutions) > MOST_PANELS else "")
    shown_panels = list(zip(names, solutions, points, strict=True))[:MOST_PANELS]
    picture = Picture("solution", caption, partial(_draw, shown_panels, vary, focus.words, goal))
    rows = [
        [
            name,
            *(number(each[key]) for key in ("estimate", "lower", "upper")),
            each["status"],
            f"{tried[:, 3].sum():,.0f}",
        ]
        for name, each, tried in zip(names, solutions, points, strict=True)
    ]
    columns = headings("Setting", "Estimate", "Lower", "Upper", "Status", "Fits")
    table = Table("solution", f"The {vary} at which the {focus.words} is {goal:g}.", columns, rows, 1, printed=True)
    tried_rows = [
        [name, shown(float(x)), number(value), number(se, ".2g"), f"{count:.0f}"]
        for name, tried in zip(names, points, strict=True)
        for x, value, se, count in tried
    ]
    tried_columns = headings("Setting", vary, "Value", "SE", "Replicates")
    sections: dict[str, Sequence[Block]] = {
        "Verdict": [
            *shortfalls(results),
            *notices(manifest, results),
            *statements,
            warned(results),
            Beside([picture, table]),
        ],
        "Points tried": [Table("points", f"The {focus.words} at each point.", tried_columns, tried_rows, 2)],
        "Failures": [run_tables.failures(results), run_tables.measure_failures(results), run_tables.warnings(results)],
        "Provenance": [provenance(manifest)],
    }
    files = {
        "solution.csv": to_csv(frame),
        "statistics.csv": to_csv(numbers.frame),
        "replicates.csv": replicates_csv(results),
    }
    return Report(folder, f"Solving for {manifest['vary']}", sections, open_sections=1).with_files(files)


def _name(labels: Mapping[str, Any], varying: Sequence[str]) -> str:
    own = {name: labels[name] for name in varying if labels.get(name) is not None}
    return ", ".join(title(value) if name == "method" else f"{name} = {shown(value)}" for name, value in own.items())


def _points(solution: Solution, numbers: Numbers, focus: Number) -> np.ndarray:
    """A row for each value that was tried: it, the focus there, its standard error, and the replicates."""
    rows = []
    for x, k in solution["points"]:
        series = focus.of(result := numbers.results[k])
        rows.append([x, *(series.estimate() if series else (np.nan, np.nan)), len(result.records)])
    return np.array(rows, dtype=float)


def _statement(solution: Solution, tried: np.ndarray, name: str, vary: str, focus: Number, goal: float) -> Statement:
    start, status = f"{name}: the" if name else "The", solution["status"]
    ends = " and ".join(f"{value:.3g} ± {se:.2g} at {vary} = {x:g}" for x, value, se, _ in tried[[0, -1]])
    if status == NO_VALUE:
        return Statement("bad", f"{start} {focus.words} has too few finite values to solve for.")
    if status == NOT_MONOTONE:
        detail = "It may meet the goal at several values, or at none. Look at the figure, and narrow `between`."
        return Statement("bad", f"{start} {focus.words} does not move one way with {vary}.", detail)
    if status == NOT_BRACKETED:
        return Statement("bad", f"{start} goal {goal:g} is not between the two ends.", f"The {focus.words} is {ends}.")
    if solution["estimate"] is None:
        detail = f"The {focus.words} is {ends}. Raise `budget`; the fits so far are kept."
        return Statement("bad", f"{start} budget ended before the goal {goal:g} was found.", detail)
    estimate, lower, upper = (
        f"{solution[key]:,.4g}" if solution[key] < 1000 else f"{solution[key]:,.0f}"
        for key in ("estimate", "lower", "upper")
    )
    detail = f"Its 95% interval is {lower} to {upper}."
    if status == OUT_OF_BUDGET:
        detail += f" The budget ended before that was within {TOLERANCE:.0%}. Raise `budget`; the fits so far are kept."
    return Statement(
        "good" if status == SOLVED else "unsure", f"{start} {focus.words} is {goal:g} at {vary} = {estimate}.", detail
    )


def _draw(
    searches: Sequence[tuple[str, Solution, np.ndarray]], vary: str, what: str, goal: float, figure: Figure
) -> None:
    axes = panels(figure, len(searches), 2 if len(searches) <= 4 else 4, 2.4, sharex=True, sharey=True)
    for ax, (name, solution, tried) in zip(axes, searches, strict=True):
        x, value, se, _ = tried.T
        ax.axhline(goal, color="black", ls=":", lw=0.8, label="Goal")
        ax.errorbar(x, value, 2 * se, fmt="o", color=BLUE, ms=2.5, lw=0.7, label="Tried")
        if solution["estimate"] is not None:
            ax.plot(*zip(*solution["curve"], strict=True), color="black", lw=1, zorder=3, label="Fitted")
            ax.axvline(solution["estimate"], color=VERMILION, lw=0.8, label="Solution")
            ax.axvspan(solution["lower"], solution["upper"], color=VERMILION, alpha=0.2, lw=0)
        if solution["is_log"]:
            log_axis(ax, "x", (1, 2, 5) if len(searches) <= 4 and x.max() < 200 * x.min() else (1,))
        ax.set_title(wrapped(name, 30), y=1.0)
    figure.supxlabel(vary, fontsize=8)
    figure.supylabel(what[0].upper() + what[1:], fontsize=8)
    legend_above(figure, axes)
