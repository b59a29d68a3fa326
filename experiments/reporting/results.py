"""An arm with its records, loaded from the store."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from ..running.arm import Arm
from ..running.catalog import METHODS
from ..running.store import Store
from ..simulation.replicates.records import PAPER_METRICS, is_measure

COLUMNS = ["replicate", "status", "message", *PAPER_METRICS, "seconds"]


@dataclass(frozen=True, eq=False)
class Result:
    arm: Arm
    records: pd.DataFrame  # indexed by replicate, failed fits included
    curves: list[list[float]]

    @cached_property
    def scored(self) -> pd.DataFrame:
        return self.records[self.records["status"] != "failed"]

    @property
    def method_label(self) -> str:
        return _with_values(title(self.arm.method), self.arm.method_swept)

    @property
    def scenario_label(self) -> str:
        return _with_values(self.arm.scenario, self.arm.scenario_swept)

    @property
    def cell_label(self) -> str:
        return f"{self.scenario_label}, n = {self.arm.n}" + (f", λ = {self.rate}" if self.rate else "")

    @property
    def rate(self) -> str:
        return "" if self.arm.lambda_c is None else f"{self.arm.lambda_c:g}"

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


def title(method: str) -> str:
    return METHODS[method].title if method in METHODS else method


def shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _with_values(name: str, values: dict[str, object]) -> str:
    return ", ".join([name, *(f"{key} = {shown(value)}" for key, value in values.items())])


def load(arms: Iterable[Arm], folders: Sequence[Path]) -> list[Result]:
    """Each arm's saved records. After an interrupted run there may be fewer than it asked for."""
    results = []
    for arm in arms:
        found: dict[int, dict] = {}
        for folder in folders:
            for piece in Store(folder).pieces(arm.key) if len(found) < arm.replicates else ():
                found.update((r["replicate"], r) for r in piece if r["replicate"] < arm.replicates)
        rows = [found[replicate] for replicate in sorted(found)]
        curves = [row.pop("curve") for row in rows if "curve" in row]
        records = pd.DataFrame(rows)
        for name in COLUMNS:
            if name not in records:
                records[name] = np.nan
        results.append(Result(arm, records.set_index("replicate"), curves))
    return results


def by_cell(results: Iterable[Result]) -> list[list[Result]]:
    """Groups of results that saw the same samples."""
    cells: dict[str, list[Result]] = {}
    for result in results:
        cells.setdefault(result.arm.cell, []).append(result)
    return list(cells.values())


def label_columns(results: Sequence[Result]) -> list[str]:
    return list(dict.fromkeys(name for result in results for name in result.arm.labels))


def measure_names(results: Sequence[Result]) -> list[str]:
    """The measures' columns that have a value anywhere, the paper's first."""
    names = dict.fromkeys([*PAPER_METRICS, *(name for result in results for name in result.records)])
    return [name for name in names if is_measure(name) and any(r.column(name).notna().any() for r in results)]


def measure_title(name: str) -> str:
    return {"mse": "MSE", "gamma_error": "γ distance", "beta_error": "β distance"}.get(name, name)
