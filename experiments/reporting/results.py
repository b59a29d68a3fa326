"""An entry with its records, loaded from the store."""

import ast
import contextlib
import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from ..running.catalog import METHODS
from ..running.entry import Entry
from ..running.store import Store
from ..simulation.replicates.records import PAPER_METRICS, is_measure
from ..simulation.replicates.warning_kinds import SEPARATOR
from .targets import MEASURE, Target, targets_of

COLUMNS = ["replicate", "status", "message", *PAPER_METRICS, "seconds"]


@dataclass(frozen=True, eq=False)
class Result:
    entry: Entry
    records: pd.DataFrame  # indexed by replicate, failed fits included
    curves: list[list[float]]
    repeats: int = 0  # the replicates whose sample is that of an earlier one

    @cached_property
    def scored(self) -> pd.DataFrame:
        return self.records[self.records["status"] != "failed"]

    @cached_property
    def targets(self) -> dict[str, Target]:
        """By their full names."""
        columns = {
            str(name): values.to_numpy(float) for name, values in self.records.items() if values.dtype.kind in "fi"
        }
        status = self.records["status"].to_numpy()
        columns |= {name: (status == name).astype(float) for name in ("failed", "not_converged")}
        return {each.name: each for each in targets_of(self.entry, self.records.index.to_numpy(int), columns)}

    @property
    def estimands(self) -> list[Target]:
        return [each for each in self.targets.values() if each.compared == "estimand"]

    @property
    def coefficients(self) -> list[Target]:
        return [each for each in self.targets.values() if each.part]

    @property
    def method_label(self) -> str:
        return _with_values(self.method_title, self.changed_options | self.entry.method_swept)

    @property
    def changed_options(self) -> dict[str, object]:
        """Those in which a packaged method departs from its config, other than the swept ones."""
        entry = self.entry
        if {"method", "_target_"} & set(entry.departures):
            return {}
        shown_anyway = {"scenario", "as_published", *(name.rpartition(".")[2] for name in entry.swept)}
        return {key: entry.options.get(key) for key in entry.departures if key not in shown_anyway}

    @property
    def method_title(self) -> str:
        """`msic` is the paper's estimator only as long as its config says as_published."""
        changed = {"as_published", "_target_"} & set(self.entry.departures)
        if self.entry.method == "msic" and changed:
            return self.entry.method if "_target_" in changed else title("msic_default")
        return title(self.entry.method)

    @property
    def scenario_label(self) -> str:
        return _with_values(self.entry.scenario, self.entry.scenario_swept)

    @property
    def cell_label(self) -> str:
        label = f"{self.scenario_label}, n = {self.entry.n}"
        if self.entry.censored is not None:
            return f"{label}, censored = {self.entry.censored:g}"
        return f"{label}, λ = {self.rate}" if self.rate else label

    @property
    def rate(self) -> str:
        return "" if self.entry.lambda_c is None else f"{self.entry.lambda_c:g}"

    @property
    def construction(self) -> str:
        """How its intervals were made."""
        return ", ".join(dict.fromkeys(self.texts("construction")))

    def column(self, name: str) -> pd.Series:
        """Of the scored records; NaN where they lack it."""
        return self.scored[name] if name in self.scored else pd.Series(np.nan, self.scored.index)

    def texts(self, name: str) -> list[str]:
        """The entries of a column of text, such as `warnings`, of the fits that have one."""
        return list(self.records[name].dropna()) if name in self.records else []

    def warning_counts(self) -> Counter[tuple[str, str]]:
        """The fits that gave each kind of warning, by its code and its words. Records before format 4 have no codes."""
        counts = Counter[tuple[str, str]]()
        for words, codes in self.records.reindex(columns=["warnings", "warning_codes"]).to_numpy(object):
            if isinstance(words, str):
                each_code = codes.split(SEPARATOR) if isinstance(codes, str) else itertools.repeat("")
                counts.update(zip(each_code, words.split(SEPARATOR), strict=False))
        return counts


def title(method: str) -> str:
    return METHODS[method].title if method in METHODS else method


def shown(value: object) -> str:
    """A label's value for a reader. A swept mapping, whose label is its text, becomes weibull(rate 1, shape 2)."""
    if isinstance(value, str) and value.startswith("{'"):
        with contextlib.suppress(ValueError, SyntaxError):
            value = ast.literal_eval(value)
    if not isinstance(value, dict):
        return f"{value:.10g}" if isinstance(value, float) else str(value)
    naming = next((key for key in ("distribution", "name", "_target_") if key in value), None)
    rest = ", ".join(f"{key} {shown(each)}" for key, each in value.items() if key != naming and each is not None)
    name = str(value[naming]).rpartition(".")[2] if naming else ""
    return f"{name}({rest})" if name and rest else name or rest


def _with_values(name: str, values: dict[str, object]) -> str:
    return ", ".join([name, *(f"{key} = {shown(value)}" for key, value in values.items())])


def load(entries: Iterable[Entry], folders: Sequence[Path]) -> list[Result]:
    """Each entry's saved records. After an interrupted run there may be fewer than it asked for."""
    results = []
    for entry in entries:
        found: dict[int, dict] = {}
        for folder in folders:
            for piece in Store(folder).pieces(entry.key) if len(found) < entry.replicates else ():
                found.update((r["replicate"], r) for r in piece if r["replicate"] < entry.replicates)
        rows = [found[replicate] for replicate in sorted(found)]
        curves = [row.pop("curve") for row in rows if "curve" in row]
        samples = [row.pop("sample_digest") for row in rows if "sample_digest" in row]
        names = dict.fromkeys([*itertools.chain.from_iterable(dict.fromkeys(map(tuple, rows))), *COLUMNS])
        columns = {name: [row.get(name, np.nan) for row in rows] for name in names if name != "replicate"}
        records = pd.DataFrame(columns, index=pd.Index(sorted(found), name="replicate", dtype=int))
        results.append(Result(entry, records, curves, len(samples) - len(set(samples))))
    return results


def by_cell(results: Iterable[Result]) -> list[list[Result]]:
    """Groups of results that saw the same samples."""
    cells: dict[str, list[Result]] = {}
    for result in results:
        cells.setdefault(result.entry.cell, []).append(result)
    return list(cells.values())


def label_columns(results: Sequence[Result]) -> list[str]:
    return list(dict.fromkeys(name for result in results for name in result.entry.labels))


def measure_names(results: Sequence[Result]) -> list[str]:
    """The measures' columns that have a value anywhere, the paper's first."""
    names = dict.fromkeys([*PAPER_METRICS, *(name for result in results for name in result.records)])
    return [name for name in names if is_measure(name) and any(MEASURE + name in r.targets for r in results)]


def measure_title(name: str) -> str:
    return {"mse": "MSE", "gamma_error": "γ distance", "beta_error": "β distance"}.get(name, name)
