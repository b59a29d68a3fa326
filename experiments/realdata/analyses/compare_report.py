"""The report of `msic compare`."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from msic.display.summary import cure_by_latency, sample_facts
from msic.estimation.kaplan_meier import KaplanMeier
from msic.fitters.base import CureFitter

from ...reporting.drawing import Picture, panels, style
from ...reporting.page import Block, Report, Statement, provenance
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

    @property
    def latency(self) -> str:
        return self.logistic.findings().model.latency.name


def compare_report(folder: Folder, found: Comparison, file_name: str, call: dict[str, str]) -> Report:
    folds, fit = found.held_out.folds, found.logistic.findings()
    own = [text for text in found.monotone.findings().other_warnings if text not in fit.other_warnings]
    warnings = [
        Statement("bad", "Warning.", text) for text in (*fit.other_warnings, *(f"mSIC: {text}" for text in own))
    ]
    judged = fit.follow_up.verdict
    follow_up = Statement(judged.tone, judged.headline, judged.reason)
    title = f"Comparison of cure models: {file_name}"
    facts = call | {"mSIC": found.monotone.findings().estimator} | sample_facts(fit) | cure_by_latency(fit)
    if follow_up.tone == "bad":
        why = "So no models are compared. The scores and the test in scores.csv count as cured rows that may not be."
        survival = Picture("survival", "The logistic model against Kaplan-Meier.", partial(_draw_survival, found))
        opening: list[Block] = [follow_up, why, *warnings, facts, survival]
        return Report(folder, title, {"Statement": opening, "Provenance": [provenance(folder.manifest())]})
    folds_used = {"Cross-validation": f"{len(folds)} repeat(s) of {folds.max() + 1} folds, the same for every method"}
    test = (
        "The link was not tested: with so few distinct covariate values every link fits alike, or the samples failed."
        if np.isnan(found.link_p)
        else f"p = {found.link_p:.2g} for the logistic link against a monotone one, from {found.link_samples} samples "
        f"of the fitted logistic/{found.latency} model. A large p does not show that the link is logistic."
    )
    calibration = (
        f"Held-out chances of cure from the first repeat, in up to {GROUPS} groups of rows, against each group's "
        "Kaplan-Meier survival at the last event, with its 95% interval. Well calibrated points lie on the diagonal."
    )
    links = f"The links fitted to all rows, each on its own index. Logistic/{found.latency} has a pointwise 95% band."
    return Report(
        folder,
        title,
        {
            "Statement": [
                follow_up,
                verdict(found.scores, found.link_p, found.held_out.known_cured, found.latency),
                *_left_out(found),
                *warnings,
                facts | folds_used | _weights_used(found.held_out),
            ],
            "Scores": [
                _table(found, "brier", "Brier score of the held-out chance of cure. Lower is better.", ".4f"),
                _table(found, "auc", "AUC of the held-out chance of cure. Higher is better.", ".3f"),
            ],
            "Calibration": [Picture("calibration", calibration, partial(_draw_calibration, found))],
            "Link": [test, Picture("links", links, partial(_draw_links, found))],
            "Provenance": [provenance(folder.manifest())],
        },
    )


def _weights_used(held_out: HeldOut) -> dict[str, str]:
    if held_out.by_covariates:
        return {"Censoring": "depends on the covariates, so rows are weighted within groups that are censored alike"}
    return {"Censoring": "was not found to depend on the covariates, so one curve of it weights all rows"}


def _left_out(found: Comparison) -> list[Statement]:
    kept, data = found.held_out.kept, found.logistic.findings().model.data
    if kept.all():
        return []
    headline = f"{np.count_nonzero(~kept):,} of {len(kept):,} rows are left out of the scores."
    reason = (
        f"Rows with their covariates are censored too early to be seen cured, at time {data.last_event_time:g}. "
        "They help to fit the models, but the scores and the calibration plots describe only the other rows."
    )
    return [Statement("unsure", headline, reason)]


def _table(found: Comparison, score: str, caption: str, form: str) -> Table:
    scores, latency = found.scores, found.latency

    def difference(method: str, reference: str) -> str:
        mean, lower, upper = (scores.at[method, f"{score}_vs_{reference}{end}"] for end in ("", "_lower", "_upper"))
        return "" if method == reference or np.isnan(lower) else f"{mean:+{form}} ({lower:+{form}}, {upper:+{form}})"

    rows = [
        [name(method, latency), number(mean, form), difference(method, LOGISTIC), difference(method, CONSTANT)]
        for method, mean in scores[score].items()
    ]
    caption += " It is weighted for censoring. Differences are paired by fold, and have 95% intervals."
    columns = headings("Method", "Mean", f"Minus logistic/{latency}'s", "Minus the constant's")
    released = {"mSIC (default)": "mSIC", "mSIC (default, score)": "mSIC (score)"}
    return Table(score, caption, columns, rows, 1, printed=score == "brier", csv_names=released)


def _draw_calibration(found: Comparison, figure: Figure) -> None:
    data, kept = found.logistic.findings().model.data, found.held_out.kept
    time, event = data.time[kept], data.event[kept]
    cure = {method: 1 - p[0, kept] for method, p in found.held_out.p.items() if method != CONSTANT}
    axes = panels(figure, len(cure), 3, 2.1)
    for ax, (method, predicted) in zip(axes, cure.items(), strict=True):
        group = np.searchsorted(np.quantile(predicted, np.arange(1, GROUPS) / GROUPS), predicted)
        ax.plot([0, 1], [0, 1], color="0.7", lw=0.8)
        for rows in group == np.unique(group)[:, None]:
            curve = KaplanMeier.of(time[rows], event[rows])
            at = predicted[rows].mean()
            ax.vlines(at, *curve.plateau_interval(), color=style(method)["color"], lw=0.8)
            ax.plot(at, curve.plateau, **style(method))
        ax.set(
            title=name(method, found.latency),
            xlabel="Predicted",
            ylabel="Observed",
            xlim=(-0.03, 1.03),
            ylim=(-0.03, 1.03),
        )


def _draw_survival(found: Comparison, figure: Figure) -> None:
    figure.set_size_inches(5.5, 3.2)
    found.logistic.plot_survival(figure.subplots())


def _draw_links(found: Comparison, figure: Figure) -> None:
    axes = panels(figure, 2, 2, 2.2, sharey=True)
    found.logistic.plot_link(axes[0]).set_title(name(LOGISTIC, found.latency))
    found.monotone.plot_link(axes[1]).set(title=name("msic", found.latency), ylabel="")
