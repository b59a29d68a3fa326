"""`msic fit`: from a user's file to estimates, predictions, figures and a report."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import msic
from msic.display.summary import facts, reading_guide
from msic.errors import InputError
from msic.fitters.base import CureFitter
from msic.inputs.formulas import parse
from msic.inputs.frames import complete_rows

from ..reporting.drawing import Picture
from ..reporting.page import Finding, Report, provenance, publish
from ..reporting.tabular import Table, headings, number
from ..reporting.text import to_csv
from ..running.folder import Folder
from .dataset import Format, read_dataset

FITTERS: dict[str, Callable[[], CureFitter]] = {
    "msic": msic.MonotoneIndexCureFitter,
    "msic_adaptive": msic.AdaptiveIndexCureFitter,
    "msic_score": partial(msic.MonotoneIndexCureFitter, smooth=False),
    "sic": msic.SingleIndexCureFitter,
    "lc": msic.LogisticCureFitter,
}


@dataclass(frozen=True)
class Request:
    file: Path
    time: str
    event: str
    incidence: str
    latency: str | None
    method: str
    bootstrap: int
    seed: int
    event_value: str | None
    drop_missing: bool
    predict: Path | None
    encoding: str | None
    decimal: str | None
    sheet: str | None
    out: Path


def fit_file(request: Request) -> None:
    for path in filter(None, (request.file, request.predict)):
        if path.resolve() in Folder(request.out).outputs():
            raise InputError(f"{path} is an earlier output in {request.out}, and would be replaced. Use another --out.")
    form = Format(encoding=request.encoding, sheet=request.sheet, decimal=request.decimal)
    formulas = {"incidence": request.incidence, "latency": request.latency}
    data = read_dataset(request.file, [request.time, request.event], formulas, form)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", msic.CureModelWarning)  # the summary and the report show them
        model = FITTERS[request.method]().fit(
            data,
            request.time,
            request.event,
            request.incidence,
            request.latency,
            event_value=request.event_value,
            drop_missing=request.drop_missing,
        )
        tables = {"predictions.csv": _predictions(model, data[complete_rows(data, list(data))[0]])}
        if request.predict:
            columns = parse(request.incidence, "incidence", data).columns
            tables = {
                "predictions.csv": _new_predictions(model, columns, request, form),
                "fitted.csv": tables["predictions.csv"],
            }
        if request.bootstrap:
            model.bootstrap(request.bootstrap, request.seed)

    with Folder(request.out).locked() as folder:
        folder.begin("fit", seed=request.seed)
        for name, table in {"coefficients.csv": model.summary, **tables}.items():
            folder.write(name, to_csv(table))
        publish([_report(folder, model, request)], jobs=1)
    model.print_summary()
    print(f"Report: {request.out / 'report.html'}")


def _predictions(model: CureFitter, rows: pd.DataFrame) -> pd.DataFrame:
    return model.predict_cure_probability(rows).rename_axis("row").reset_index()


def _new_predictions(model: CureFitter, columns: list[str], request: Request, form: Format) -> pd.DataFrame:
    assert request.predict is not None
    new = read_dataset(
        request.predict, columns, {}, form if request.predict == request.file else {**form, "sheet": None}
    )
    complete, gaps = complete_rows(new, columns)
    if gaps and not request.drop_missing:
        raise InputError(f"{request.predict} has missing values: {gaps}. --drop-missing leaves those rows out.")
    if gaps:
        print(f"Left out {(~complete).sum()} row(s) of {request.predict} with missing values: {gaps}.")
    try:
        return _predictions(model, new[complete])
    except InputError as error:
        raise InputError(f"{request.predict}: {error}") from None


def _draw(plot: Callable[..., object], height: float, figure: Figure) -> None:
    figure.set_size_inches(5.5, height)
    plot(figure.subplots())


def _report(folder: Folder, model: CureFitter, request: Request) -> Report:
    summary, fit = model.summary, model.findings()
    rows = [[part, term, *map(number, values)] for part, term, *values in summary.itertuples(index=False)]
    labels = ["SE" if name == "se" else name.capitalize() for name in summary.columns]
    call = {
        "Time, event": f"{request.time}, {request.event}",
        "Incidence": request.incidence,
        "Latency": request.latency or "none",
    }
    return Report(
        folder,
        f"{fit.title}: {request.file.name}",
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
