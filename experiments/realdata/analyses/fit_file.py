"""`msic fit`: from a user's file to estimates, predictions, figures and a report."""

import warnings
from pathlib import Path

import pandas as pd

import msic
from msic.errors import InputError
from msic.fitters.base import CureFitter
from msic.inputs.frames import complete_rows

from ...reporting.page import Report, Statement, publish
from ...reporting.text import to_csv
from ...running.folder import Folder
from ..reading.dataset import Dataset, Source
from .fit_effects import Questions, effect_blocks, effects_csv
from .fit_report import fit_report


def fit_file(
    source: Source,
    model: CureFitter,
    bootstrap: int,
    intervals: str | None,
    seed: int,
    predict: Path | None,
    out: Path,
    asked: Questions,
) -> None:
    if intervals and not bootstrap:
        raise InputError("--intervals chooses how a bootstrap's intervals are made, so it needs --bootstrap.")
    optional = {"fitted.csv": predict, "survival.csv": asked.times, "effects.csv": asked.columns}
    names = ["report.html", "coefficients.csv", "predictions.csv", *(name for name in optional if optional[name])]
    Folder(out).check_writable("fit", names, [source.file, predict])
    data = source.read()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", msic.CureModelWarning)  # the summary and the report show them
        model.fit(data.frame, **data.arguments)
        fitted, inputs = data.usable()
        rows = {"predictions.csv": fitted}
        if predict:
            columns = dict.fromkeys([*inputs.x.columns, *(inputs.z.columns if asked.about_times else ())])
            rows = {"predictions.csv": _new_rows(model, data, list(columns), predict, asked), "fitted.csv": fitted}
        doubts = asked.check(model, rows["predictions.csv"])
        if bootstrap:
            model.bootstrap(bootstrap, seed, intervals=intervals)
        tables = {"coefficients.csv": model.summary}
        tables |= {name: _predictions(model, each, asked) for name, each in rows.items()}
        if asked.times:
            tables["survival.csv"] = asked.survival(model, rows["predictions.csv"])
        if effects := asked.effects(model):
            tables["effects.csv"] = effects_csv(effects)
        added = [
            *(Statement("bad", "Warning.", text) for text in doubts),
            *effect_blocks(model, effects, asked.horizon),
        ]

    with Folder(out).locked() as folder:
        folder.begin("fit", seed=seed)
        report = fit_report(folder, model, source.file.name, source.describe(), added)
        publish([report.with_files({name: to_csv(table) for name, table in tables.items()})], jobs=1)
    model.print_summary()
    Report(folder, "", {"": added}).print()  # this also prints where the report is


def _predictions(model: CureFitter, rows: pd.DataFrame, asked: Questions) -> pd.DataFrame:
    table = model.predict_cure_interval(rows).dropna(axis="columns").assign(**asked.by_row(model, rows))
    return table.rename_axis("row").reset_index()


def _new_rows(model: CureFitter, data: Dataset, columns: list[str], path: Path, asked: Questions) -> pd.DataFrame:
    new = data.read_new(path, columns)
    complete, gaps = complete_rows(new)
    if gaps and not data.arguments["drop_missing"]:
        raise InputError(f"{path} has missing values: {gaps}. --drop-missing leaves those rows out.")
    if gaps:
        print(f"Left out {(~complete).sum()} row(s) of {path} with missing values: {gaps}.")
    try:
        model.predict_cure_probability(new[complete])  # so that a bad row is refused before a long bootstrap
        if asked.about_times:
            model.predict_survival_function(new[complete], 0)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return new[complete]
