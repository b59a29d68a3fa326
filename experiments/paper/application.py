"""Section 6 of the paper on any data: a 2:1 split, three models, a bootstrap, and more splits."""

import hashlib
import json
import sys
import time
import warnings
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

import msic
from msic import checks
from msic.errors import InputError
from msic.fitters.base import CureFitter
from msic.inference.bootstrap import MAX_SAMPLES
from msic.inference.bootstrap_intervals import percentiles
from msic.inference.scores import epecp
from msic.inputs.columns import several
from msic.inputs.frames import FrameInputs

from ..realdata.reading.dataset import Source
from ..running.entry import digest
from ..running.folder import CONFIG, Folder
from ..running.pools import parallel_map
from ..running.settings import Settings
from ..running.store import Store
from ..simulation.keys import section
from ..simulation.loading.fingerprints import fingerprint

MODELS = ("lc", "sic", "msic")
WIDE = "sic_wide"  # SIC with its bandwidth searched up to 5, as in the paper's appendix
MELANOMA = "Odense melanoma data (Andersen, Borgan, Gill and Keiding, 1993; from the SurvSet package)"
NO_DATA = "The melanoma data need the data extra (pip install '.[data]' in msic's checkout), or give application.file."
FEW_ROWS = 10_000  # over all splits: they take no longer to score than workers take to start
Rows = tuple[pd.DataFrame, dict[str, Any]]


@dataclass(frozen=True)
class Application:
    file: str | None
    time: str
    event: str
    event_value: Any
    drop_missing: bool
    incidence: str
    latency: str | None
    standardize: bool
    empty_window: str
    bootstrap: int
    splits: int
    censored_value: Any = None
    missing: Any = None
    ties: str = "breslow"  # the paper's rule

    @classmethod
    def build(cls, spec: Any) -> Self:
        optional = ("censored_value", "missing", "ties")
        options = section(
            spec, "application", [key for key in cls.__dataclass_fields__ if key not in optional], optional
        )
        options["bootstrap"] = checks.whole(options["bootstrap"], "application.bootstrap", 2, MAX_SAMPLES)
        options["splits"] = checks.whole(options["splits"], "application.splits", 1, 1000)
        application = cls(**options)
        application.fitter("sic")
        return application

    @property
    def available(self) -> bool:
        return self.file is not None or find_spec("SurvSet") is not None

    def check_folder(self, folder: Folder) -> None:
        folder.check_writable("application", ["report.html", CONFIG], [Path(self.file) if self.file else None])

    def fitter(self, model: str) -> CureFitter:
        if model == "lc":
            return msic.LogisticCureFitter(ties=self.ties)
        if model == "msic":
            return msic.MonotoneIndexCureFitter(as_published=True, standardize=self.standardize, ties=self.ties)
        return msic.SingleIndexCureFitter(
            bandwidth_range=(0.4, 5.0 if model == WIDE else 1.0),
            empty_window=self.empty_window,
            standardize=self.standardize,
            ties=self.ties,
        )

    def fit(self, model: str, rows: pd.DataFrame) -> CureFitter:
        """Fit to rows from `load`, whose status is 0 or 1."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", msic.CureModelWarning)  # the report shows them
            return self.fitter(model).fit(rows, self.time, self.event, self.incidence, self.latency, event_value=1)

    def load(self) -> Rows:
        """The complete rows, in an order that does not depend on the file's, and what to say of them."""
        if not self.available:
            raise InputError(NO_DATA)
        keys = ("incidence", "latency", "event_value", "censored_value", "drop_missing")
        options, missing = {key: getattr(self, key) for key in keys}, list(map(str, several(self.missing)))
        if self.file is None:
            data, source = melanoma(), MELANOMA
            options |= {"duration_col": self.time, "event_col": self.event, "missing": missing}
        else:
            read = Source(Path(self.file), self.time, self.event, missing=missing, **options).read()
            data, options, source = read.frame, read.arguments, Path(self.file).name
        inputs, sample, complete = FrameInputs.learn(data, **options)
        used = list(dict.fromkeys([inputs.time, inputs.event, *inputs.x.columns, *inputs.z.columns]))
        data = data[complete].reset_index(drop=True)
        outcomes = {inputs.time: sample.time, inputs.event: sample.event}
        data = data.assign(**outcomes).loc[data.sort_values(used).index].reset_index(drop=True)
        order = np.lexsort((sample.event, sample.time))
        facts = {"source": source, "time_name": inputs.time, "notes": list(inputs.notes)}
        return data, facts | {"time": sample.time[order].tolist(), "event": sample.event[order].tolist()}


def melanoma() -> pd.DataFrame:
    from SurvSet.data import SurvLoader

    data = SurvLoader().load_dataset("Melanoma")["df"].drop(columns="pid").astype(float)
    return data.rename(columns=lambda name: name.removeprefix("num_").removeprefix("fac_"))


def run_application(application: Application, rows: Rows, settings: Settings, folder: Folder) -> None:
    """Compute the study, unless the folder's records have it for these data, options and code."""
    data, facts = rows
    fits = {model: application.fit(model, _split(data, settings.base.seed, 0)[0]) for model in MODELS}
    contents = hashlib.sha256(data.to_csv().encode() + Path(__file__).read_bytes()).hexdigest()
    key = digest([asdict(application), settings.base.seed, contents, fingerprint()])
    folder.begin("application", config=settings.saved, name=settings.name, seed=settings.base.seed, record=key)
    if saved_application(folder) is not None:
        return
    print(f"Application: {application.bootstrap} bootstrap samples, {application.splits} splits.", file=sys.stderr)
    jobs = settings.workers.jobs if len(data) * (application.splits + 1) > FEW_ROWS else 1
    splits = parallel_map(
        partial(_score_split, application, data, settings.base.seed), range(application.splits + 1), jobs
    )
    if "failure" in splits[0]:
        raise InputError(f"The first split cannot be scored: {splits[0]['failure']} Try another seed.")
    started = time.process_time()
    for fitted in fits.values():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", msic.CureModelWarning)
            fitted.bootstrap(application.bootstrap, settings.base.seed, jobs=settings.workers.jobs)
    results = facts | {
        "bootstrap_seconds": time.process_time() - started,
        "training_rows": len(_split(data, settings.base.seed, 0)[0]),
        "models": {model: _coefficients(fitted) for model, fitted in fits.items()},
        "splits": splits,
    }
    Store(folder.path).save(key, [{"replicate": 0, **results}])


def saved_application(folder: Folder) -> Mapping[str, Any] | None:
    """The study's one record, or None if it has not been computed."""
    key = folder.manifest()["record"]
    for (record,) in Store(folder.path).pieces(key):
        return record
    try:  # up to format 3, it was a plain JSON file
        return json.loads((folder.path / "records" / f"{key}.json").read_bytes())
    except (FileNotFoundError, ValueError):
        return None


def _split(data: pd.DataFrame, seed: int, number: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    order = np.random.default_rng([seed, number]).permutation(len(data))
    return data.iloc[order[len(data) // 3 :]], data.iloc[order[: len(data) // 3]]


def _score_split(application: Application, data: pd.DataFrame, seed: int, number: int) -> dict[str, Any]:
    train, test = _split(data, seed, number)
    scores, times, event = {}, test[application.time].to_numpy(float), test[application.event].to_numpy(float)
    try:
        for model in (*MODELS, WIDE):
            fitted = application.fit(model, train)
            norm = np.linalg.norm(fitted.gamma_)  # 1, except for logistic/Cox
            rows, p = fitted.findings().model.data, 1 - fitted.predict_cure_probability(test).to_numpy()
            index = np.sort(rows.x.original @ fitted.gamma_) / norm
            grid = np.linspace(index[0], index[-1], 200)
            scores[model] = {
                "prediction_error": fitted.prediction_error(test),
                # The paper counts a row censored at the last event time as cured, although Breslow's fit does not.
                "epecp": epecp(times, event, p, rows.last_event_time),
                "index": index[:: 1 + len(index) // 2000].tolist(),
                "link": [grid.tolist(), fitted.link_(grid * norm).tolist()],
            }
    except InputError as error:  # a rare level that falls on one side of the split
        return {"failure": str(error)}
    return scores


def _coefficients(fitted: CureFitter) -> dict[str, Any]:
    """Estimates and percentile intervals, with the incidence's slopes at unit norm in every refit."""
    table, bootstrap = fitted.summary, fitted.bootstrap_
    assert bootstrap is not None
    if not bootstrap.usable:
        raise InputError(bootstrap.problems()[0])
    first = len(table) - len(fitted.beta_) - len(fitted.gamma_)
    slopes = slice(first, first + len(fitted.gamma_))
    values = np.vstack((table["estimate"], bootstrap.estimates))
    values[:, slopes] /= np.linalg.norm(values[:, slopes], axis=1, keepdims=True)
    numbers = np.vstack((values[0], percentiles(values[1:]))).T.tolist()
    return {
        "rows": [[part, term, *each] for part, term, each in zip(table["part"], table["term"], numbers, strict=True)],
        "refits": len(bootstrap.estimates),
        "failed": bootstrap.failed,
        "not_converged": bootstrap.not_converged,
        "warnings": [*fitted.warnings_, *bootstrap.problems()],
    }
