"""An entry with its records, loaded from the store."""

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

    @property
    def method_label(self) -> str:
        return _with_values(self.method_title, self.entry.method_swept)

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
        return f"{self.scenario_label}, n = {self.entry.n}" + (f", λ = {self.rate}" if self.rate else "")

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

    def share(self, name: str) -> pd.Series:
        """Of every sample, since leaving out those whose fit failed would select them."""
        return self.records[name] if name in self.records else pd.Series(np.nan, self.records.index)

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
    return f"{value:g}" if isinstance(value, float) else str(value)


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
        records = pd.DataFrame(rows)
        for name in COLUMNS:
            if name not in records:
                records[name] = np.nan
        results.append(Result(entry, records.set_index("replicate"), curves, len(samples) - len(set(samples))))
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
    return [name for name in names if is_measure(name) and any(r.column(name).notna().any() for r in results)]


def measure_title(name: str) -> str:
    return {"mse": "MSE", "gamma_error": "γ distance", "beta_error": "β distance"}.get(name, name)
