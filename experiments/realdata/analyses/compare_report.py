"""The report of `msic compare`."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from lifelines import KaplanMeierFitter
from matplotlib.figure import Figure

from msic.display.summary import sample_facts
from msic.fitters.base import CureFitter

from ...reporting.drawing import Picture, panels, style
from ...reporting.page import Report, Statement, provenance
from ...reporting.tabular import Table, headings, number
from ...running.folder import Folder
from .compare_folds import CONSTANT, LOGISTIC, HeldOut
from .compare_verdict import name, verdict

GROUPS = 5  # in a calibration plot


@dataclass(frozen=True)
class Comparison:
    logistic: CureFitter  # these two are fitted to all rows
    monotone: CureFitter
    held_out: HeldOut
    scores: pd.DataFrame
    link_p: float
    link_samples: int


def compare_report(folder: Folder, found: Comparison, file_name: str, call: dict[str, str]) -> Report:
    folds = found.held_out.folds
    warnings = dict.fromkeys([*found.logistic.warnings_, *(f"mSIC: {text}" for text in _own_warnings(found))])
    design = {"Cross-validation": f"{len(folds)} repeat(s) of {folds.max() + 1} folds, the same for every method"}
    test = (
        "The link was not tested: with so few distinct covariate values every link fits alike, or the samples failed."
        if np.isnan(found.link_p)
        else f"p = {found.link_p:.2g} for the logistic link against a monotone one, from {found.link_samples} samples "
        "of the fitted logistic/Cox model. A large p does not show that the link is logistic."
    )
    calibration = (
        f"Held-out chances of cure from the first repeat, in up to {GROUPS} groups of rows, against each group's "
        "Kaplan-Meier survival at the last event, with its 95% interval. Well calibrated points lie on the diagonal."
    )
    links = "The links fitted to all rows, each on its own index. Logistic/Cox has a pointwise 95% band."
    return Report(
        folder,
        f"Comparison of cure models: {file_name}",
        {
            "Statement": [
                verdict(found.scores, found.link_p, found.held_out.known_cured),
                *(Statement("bad", "Warning.", text) for text in warnings),
                call | sample_facts(found.logistic.findings()) | design,
            ],
            "Scores": [
                _table(found.scores, "brier", "Brier score of the held-out chance of cure. Lower is better.", ".4f"),
                _table(found.scores, "auc", "AUC of the held-out chance of cure. Higher is better.", ".3f"),
            ],
            "Calibration": [Picture("calibration", calibration, partial(_draw_calibration, found))],
            "Link": [test, Picture("links", links, partial(_draw_links, found))],
            "Provenance": [provenance(folder.manifest())],
        },
    )


def _own_warnings(found: Comparison) -> list[str]:
    return [text for text in found.monotone.warnings_ if text not in found.logistic.warnings_]


def _table(scores: pd.DataFrame, score: str, caption: str, form: str) -> Table:
    def difference(method: str, reference: str) -> str:
        mean, lower, upper = (scores.at[method, f"{score}_vs_{reference}{end}"] for end in ("", "_lower", "_upper"))
        return "" if method == reference or np.isnan(lower) else f"{mean:+{form}} ({lower:+{form}}, {upper:+{form}})"

    rows = [
        [name(method), number(mean, form), difference(method, LOGISTIC), difference(method, CONSTANT)]
        for method, mean in scores[score].items()
    ]
    caption += " It is weighted for censoring. Differences are paired by fold, and have 95% intervals."
    columns = headings("Method", "Mean", "Minus logistic/Cox's", "Minus the constant's")
    return Table(score, caption, columns, rows, 1, printed=score == "brier")


def _draw_calibration(found: Comparison, figure: Figure) -> None:
    model = found.logistic.findings().model
    cure = {method: 1 - p[0] for method, p in found.held_out.p.items() if method != CONSTANT}
    axes = panels(figure, len(cure), 3, 2.1)
    for ax, (method, predicted) in zip(axes, cure.items(), strict=True):
        group = np.searchsorted(np.quantile(predicted, np.arange(1, GROUPS) / GROUPS), predicted)
        ax.plot([0, 1], [0, 1], color="0.7", lw=0.8)
        for rows in group == np.unique(group)[:, None]:
            curve = KaplanMeierFitter().fit(model.data.time[rows], model.data.event[rows])
            at = predicted[rows].mean()
            ax.vlines(at, *curve.confidence_interval_.iloc[-1], color=style(method)["color"], lw=0.8)
            ax.plot(at, curve.survival_function_.iloc[-1].item(), **style(method))
        ax.set(title=name(method), xlabel="Predicted", ylabel="Observed", xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))


def _draw_links(found: Comparison, figure: Figure) -> None:
    axes = panels(figure, 2, 2, 2.2, sharey=True)
    found.logistic.plot_link(axes[0]).set_title(name(LOGISTIC))
    found.monotone.plot_link(axes[1]).set(title=name("msic"), ylabel="")
