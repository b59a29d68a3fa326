"""An arm with its records, loaded from the store."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from ..running.arm import Arm
from ..running.store import Store

METRICS = ["mse", "gamma_error", "beta_error"]
COLUMNS = ["replicate", "status", "message", *METRICS, "seconds"]
TITLES = {
    "msic": "mSIC",
    "msic_score": "mSIC (score)",
    "msic_adaptive": "Adaptive mSIC",
    "sic": "SIC",
    "sic_nearest": "SIC (nearest)",
    "lc": "Logistic/Cox",
}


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
        return f"{self.scenario_label}, n = {self.arm.n}, λ = {self.arm.lambda_c:g}"


def title(method: str) -> str:
    return TITLES.get(method, method)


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
