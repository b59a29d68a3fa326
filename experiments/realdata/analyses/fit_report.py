"""The report on one model fitted to a user's file."""

from collections.abc import Callable, Sequence
from functools import partial

from matplotlib.figure import Figure

from msic.display.plots import plot_risk_groups
from msic.display.summary import facts, reading_guide, shown_columns
from msic.fitters.base import CureFitter

from ...reporting.drawing import Picture
from ...reporting.page import Block, Report, Statement, provenance
from ...reporting.tabular import Table, headings, number
from ...running.folder import Folder

LABELS = {"se": "SE", "p": "p", "ratio_lower": "Ratio, lower", "ratio_upper": "Ratio, upper"}
GROUPS = (
    "Fitted survival (dashed) against Kaplan-Meier (solid), in groups from the lowest fitted risk up. The fit warns if "
    "they differ beyond chance at the vertical line."
)


def _draw(plot: Callable[..., object], height: float, figure: Figure) -> None:
    figure.set_size_inches(5.5, height)
    plot(figure.subplots())


def fit_report(
    folder: Folder, model: CureFitter, file_name: str, call: dict[str, str], effects: Sequence[Block]
) -> Report:
    fit = model.findings()
    summary, verdict = shown_columns(fit), fit.follow_up.verdict
    rows = [[part, term, *map(number, values)] for part, term, *values in summary.itertuples(index=False)]
    labels = [LABELS.get(name, name.capitalize()) for name in summary.columns]
    band = f" The band is a pointwise {100 * fit.curve_intervals.level:g}% interval." if fit.curve_intervals else ""
    link = Picture("link", f"The link, with the observed index as a rug.{band}", partial(_draw, model.plot_link, 3.2))
    return Report(
        folder,
        f"{fit.title}: {file_name}",
        {
            "Fit": [
                Statement(verdict.tone, verdict.headline, verdict.reason),
                *(Statement("bad", "Warning.", text) for text in fit.other_warnings),
                call | facts(fit),
            ],
            "Effects and predictions": effects,
            "Coefficients": [
                Table("coefficients", reading_guide(fit), headings(*labels), rows, 2),
                Picture(
                    "coefficients",
                    "The coefficients, in the covariates' own units.",
                    partial(_draw, model.plot_coefficients, 1.2 + 0.22 * len(rows)),
                ),
            ],
            "Figures": [
                link if len(getattr(model, "gamma_", ())) else None,
                Picture("survival", "Fitted survival against Kaplan-Meier.", partial(_draw, model.plot_survival, 3.2)),
                Picture("risk_groups", GROUPS, partial(_draw, partial(plot_risk_groups, fit), 3.2)),
            ],
            "Provenance": [provenance(folder.manifest())],
        },
    )
