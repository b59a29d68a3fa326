"""The tables and figures of the application, laid out as the paper's Table 3 and Figures 2, 3 and 6 to 8."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from msic.display.plots import draw_kaplan_meier, draw_rug
from msic.errors import InputError

from ..reporting.drawing import Picture, panels, style
from ..reporting.page import Report, Statement, provenance
from ..reporting.results import title
from ..reporting.tabular import Table, headings, number
from ..running.folder import Folder
from .application import MELANOMA, MODELS, WIDE, saved_application

Split = Mapping[str, Any]


def reports(folder: Folder) -> list[Report]:
    return [application_report(folder)]


def application_report(folder: Folder) -> Report:
    if (results := saved_application(folder)) is None:
        raise InputError(f"The application in {folder.path} did not finish. Repeat its command.")
    first, *rest = results["splits"]
    splits = [split for split in rest if "failure" not in split] or [first]
    gappiest = max(splits, key=lambda split: np.diff(split["sic"]["index"]).max())
    rows, training = len(results["time"]), results["training_rows"]
    label = Statement(
        "unsure",
        "Other data: this is not a reproduction of Table 3." if results["source"] == MELANOMA else "Your own data.",
        f"The analysis of the paper's Section 6, on: {results['source']}. Of {rows} rows, {training} train and "
        f"{rows - training} test. The paper used an extract of SEER, which needs a data agreement.",
    )
    notes = [f"{title(name)}: {text}" for name, model in results["models"].items() for text in model["warnings"]]
    notes += [f"A split was left out: {split['failure']}" for split in rest if "failure" in split]
    figures = {
        2: ("Kaplan-Meier estimate of survival.", partial(_draw_kaplan_meier, results)),
        3: ("Links on the first split; logistic/Cox is rescaled to a unit-norm index.", partial(_draw_links, first)),
        6: ("Links over the further splits, with their indices as a rug.", partial(_draw_splits, splits, MODELS)),
        7: ("SIC's fitted index on the split where it has the widest gap.", partial(_draw_index, gappiest)),
        8: ("SIC's links with either bandwidth interval.", partial(_draw_splits, splits, ("sic", WIDE))),
    }
    return Report(
        folder,
        "Application to real data",
        {
            "Data": [label, *(Statement("bad", "Warning.", note) for note in (*results["notes"], *notes))],
            "Tables": [_estimates(results["models"]), _prediction_errors(first, rest)],
            "Figures": [
                Picture(f"figure{k}", f"After Figure {k}. {text}", draw) for k, (text, draw) in figures.items()
            ],
            "Provenance": [provenance(folder.manifest())],
        },
    )


def _title(model: str) -> str:
    return "SIC, bandwidth up to 5" if model == WIDE else title(model)


def _colour(model: str) -> str:
    return style("sic" if model == WIDE else model)["color"]


def _estimates(models: Mapping[str, Any]) -> Table:
    rows = [row[:2] for row in models["lc"]["rows"]]
    for name in MODELS:
        numbers = [[number(value, ".4f") for value in row[2:]] for row in models[name]["rows"]]
        for row, cells in zip(rows, [[""] * 3] * (len(rows) - len(numbers)) + numbers, strict=True):
            row += cells
    counts = "; ".join(
        f"{title(name)} {model['refits']}, {model['failed']} and {model['not_converged']}"
        for name, model in models.items()
    )
    caption = (
        "After Table 3, on other data. Estimates from the training rows, with 95% percentile intervals. The "
        f"logistic slopes are at unit norm. Bootstrap refits used, failed and not converged: {counts}."
    )
    columns = [heading for name in MODELS for heading in headings("Est.", "Lower", "Upper", group=title(name))]
    return Table("table3", caption, [*headings("Part", "Term"), *columns], rows, 2, printed=True)


def _prediction_errors(first: Split, rest: Sequence[Split]) -> Table:
    rows = []
    for model in (*MODELS, WIDE):
        row = [_title(model)]
        for score, form in (("prediction_error", ".2f"), ("epecp", ".4f")):
            values = [split[model][score] for split in rest if "failure" not in split]
            spread = [np.mean(values) if values else None, np.std(values, ddof=1) if len(values) > 1 else None]
            row += [number(value, form) for value in (first[model][score], *spread)]
        rows.append(row)
    caption = (
        f"Held-out scores on the first split, and over {sum('failure' not in split for split in rest)} more. Lower "
        "is better. The paper's prediction error uses each model's own weights, and so rewards confidence; "
        "EPECP, a Brier score weighted for censoring, does not."
    )
    columns = [each for group in ("Prediction error", "EPECP") for each in headings("First", "Mean", "SD", group=group)]
    return Table("prediction_errors", caption, [*headings("Model"), *columns], rows, 1, printed=True)


def _draw_kaplan_meier(results: Mapping[str, Any], figure: Figure) -> None:
    ax = figure.subplots()
    draw_kaplan_meier(ax, np.array(results["time"]), np.array(results["event"]))
    ax.set_xlabel(results["time_name"])
    ax.legend()


def _draw_links(split: Split, figure: Figure) -> None:
    ax = figure.subplots()
    for model, dashes in zip(MODELS, ("-", ":", "--"), strict=True):
        ax.plot(*split[model]["link"], color=_colour(model), ls=dashes, label=title(model))
    ax.set(xlabel="Index", ylabel="Probability of being uncured", ylim=(0, 1.02))
    ax.legend()


def _draw_splits(splits: Sequence[Split], models: Sequence[str], figure: Figure) -> None:
    axes = panels(figure, len(models), 3, 2.0, sharey=True)
    for ax, model in zip(axes, models, strict=True):
        for split in splits:
            ax.plot(*split[model]["link"], color=_colour(model), lw=0.8, alpha=0.7)
        draw_rug(ax, np.concatenate([split[model]["index"] for split in splits]), "0.3")
        ax.set(title=_title(model), xlabel="Index", ylim=(-0.08, 1.02))
    axes[0].set_ylabel("Probability of being uncured")


def _draw_index(split: Split, figure: Figure) -> None:
    axes = panels(figure, 2, 2, 2.0, sharey=True)
    for ax, model in zip(axes, ("sic", WIDE), strict=True):
        ax.hist(split[model]["index"], bins=30, color=_colour(model), edgecolor="white", lw=0.3)
        ax.set(title=_title(model), xlabel="Index")
    axes[0].set_ylabel("Rows")
    axes[0].locator_params("y", integer=True)
