"""Our numbers beside the published ones. Published values are only ever compared with."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..reporting.published import AGREES, COMPARED, DIFFERS, ENOUGH_REPLICATES, LIMIT, OF_OURS, compared
from ..reporting.results import Result
from ..reporting.summaries import QUANTITIES
from ..simulation.replicates.records import SHARES

MEANS = [name for name, (_, statistic) in QUANTITIES.items() if statistic == "mean"]
VARIANCES = [name for name in QUANTITIES if name not in MEANS]
PUBLISHED_REPLICATES = 500
KEYS = ["table", "scenario", "n", "lambda_c", "method", "subset"]
Key = tuple[str, int, float, str]


@cache
def published(name: str) -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name(f"published_{name}.csv"), comment="#")


def as_published(results: Sequence[Result]) -> dict[Key, Result]:
    """The results whose scenario and options are the packaged ones. Of several seeds, the first."""
    found: dict[Key, Result] = {}
    for result in results:
        entry = result.entry
        if not entry.departures and entry.lambda_c is not None and entry.seed == results[0].entry.seed:
            found.setdefault((entry.scenario, entry.n, entry.lambda_c, entry.method), result)
    return found


def compare(results: Sequence[Result]) -> pd.DataFrame:
    """A row for each published number that the results have a counterpart of."""
    ours = as_published([result for result in results if "measure.mse" in result.targets])
    table = pd.DataFrame([*_settings(ours), *_results(ours)], columns=[*KEYS, *COMPARED, *OF_OURS])
    z = (table["ours"] - table["published"]).astype(float) / table["se"].astype(float)  # infinite where se is 0
    enough = table["replicates"][table["subset"] == "all"].min() >= ENOUGH_REPLICATES
    verdict = np.where((z.abs() > LIMIT) & bool(enough), DIFFERS, AGREES)
    table = table.assign(z=z, agrees=(z.abs() <= LIMIT).astype("boolean").mask(z.isna()), verdict=verdict)
    return table.sort_values("table", kind="stable", ignore_index=True)


def split(result: Result, msic: Result, is_constant: bool) -> Result:
    """Its replicates in which mSIC's link was constant, or else those in which it was not."""
    flags = msic.column("constant_link")
    return replace(result, records=result.records[result.records.index.isin(flags.index[flags == is_constant])])


def _settings(ours: dict[Key, Result]) -> Iterator[dict[str, Any]]:
    for row in published("settings").to_dict("records"):
        for share in SHARES:
            # The paper does not say at which size; these are the sizes whose shares it matches.
            n = 250 if (row["scenario"], share) == ("D", "plateau_share") else 500
            cell = [result for key, result in ours.items() if key[:3] == (row["scenario"], n, row["lambda_c"])]
            if cell and (line := compared(share, row | {"replicates": PUBLISHED_REPLICATES}, cell[0])):
                yield line | {"table": row["table"], "method": "", "subset": "all"}


def _results(ours: dict[Key, Result]) -> Iterator[dict[str, Any]]:
    for row in published("results").to_dict("records"):
        row = {name: value for name, value in row.items() if not pd.isna(value)}
        cell, keys = (row["scenario"], row["n"], row["lambda_c"]), {name: row[name] for name in KEYS}
        whole, msic = ours.get((*cell, row["method"])), ours.get((*cell, "msic"))
        if whole is None or (row["table"] == 8 and (*cell, "msic_score") not in ours):
            continue
        result = whole
        if row["subset"] != "all":  # SIC is split by what mSIC did on the same sample
            if msic is None:
                continue
            result = split(whole, msic, row["subset"] == "constant_link")
            if whole is msic:
                share, fits = row["replicates"] / PUBLISHED_REPLICATES, len(msic.scored)
                se = np.sqrt(share * (1 - share) * (1 / fits + 1 / PUBLISHED_REPLICATES))
                numbers = "share_of_cases", fits, len(result.scored) / fits, share, se
                yield keys | dict(zip(COMPARED, numbers, strict=True))
        for name in (name for name in QUANTITIES if name in row):
            lacking = {"quantity": name, "replicates": len(result.scored), "published": row[name]}
            line = compared(name, row, result) or lacking
            yield line | keys | ({} if result is whole else {"result": None})
