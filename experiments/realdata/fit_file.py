"""`msic fit`: from a user's file to estimates, predictions, figures and a report."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

import msic
from msic.errors import InputError
from msic.fitters.base import CureFitter
from msic.inputs.formulas import parse
from msic.inputs.frames import complete_rows

from ..reporting.page import publish
from ..reporting.text import to_csv
from ..running.folder import Folder
from .dataset import Format, read_dataset
from .fit_report import fit_report
from .methods import FITTERS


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

    call = {
        "Time, event": f"{request.time}, {request.event}",
        "Incidence": request.incidence,
        "Latency": request.latency or "none",
    }
    with Folder(request.out).locked() as folder:
        folder.begin("fit", seed=request.seed)
        for name, table in {"coefficients.csv": model.summary, **tables}.items():
            folder.write(name, to_csv(table))
        publish([fit_report(folder, model, request.file.name, call)], jobs=1)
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
