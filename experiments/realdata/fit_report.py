"""The report on one model fitted to a user's file."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from msic.display.summary import facts, reading_guide
from msic.fitters.base import CureFitter

from ..reporting.drawing import Picture
from ..reporting.page import Finding, Report, provenance
from ..reporting.tabular import Table, headings, number
from ..running.folder import Folder


def _draw(plot: Callable[..., object], height: float, figure: Figure) -> None:
    figure.set_size_inches(5.5, height)
    plot(figure.subplots())


def fit_report(folder: Folder, model: CureFitter, file_name: str, call: dict[str, str]) -> Report:
    summary, fit = model.summary, model.findings()
    rows = [[part, term, *map(number, values)] for part, term, *values in summary.itertuples(index=False)]
    labels = ["SE" if name == "se" else name.capitalize() for name in summary.columns]
    return Report(
        folder,
        f"{fit.title}: {file_name}",
        {
            "Fit": [*(Finding("bad", "Warning.", text) for text in fit.warnings), call | facts(fit)],
            "Coefficients": [
                Table("coefficients", reading_guide(fit), headings(*labels), rows, 2),
                Picture(
                    "coefficients",
                    "The coefficients, in the covariates' own units.",
                    partial(_draw, model.plot_coefficients, 1.2 + 0.22 * len(rows)),
                ),
            ],
            "Figures": [
                Picture("link", "The link, with the observed index as a rug.", partial(_draw, model.plot_link, 3.2)),
                Picture("survival", "Fitted survival against Kaplan-Meier.", partial(_draw, model.plot_survival, 3.2)),
            ],
            "Provenance": [provenance(folder.manifest())],
        },
    )
