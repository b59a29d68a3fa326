"""Our numbers beside the published ones. Published values are only ever compared with."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..reporting.published import COMPARED, LIMIT, difference_se
from ..reporting.results import Result
from ..reporting.statistics import QUANTITIES, Estimate, mean, quantity
from ..simulation.replicates.records import SHARES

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
    """comparison.csv: a row for each published number that the results have a counterpart of."""
    ours = as_published(results)
    table = pd.DataFrame([*_settings(ours), *_results(ours)], columns=[*KEYS, *COMPARED])
    z = (table["ours"] - table["published"]).astype(float) / table["se"].astype(float)  # infinite where se is 0
    table = table.assign(z=z, agrees=(z.abs() <= LIMIT).astype("boolean").mask(z.isna()))
    return table.sort_values("table", kind="stable", ignore_index=True)


def differences(ours: Mapping[str, Estimate], replicates: int, row: Mapping[str, Any]) -> Iterator[list[Any]]:
    """The values of COMPARED, for each of our estimates that the row prints."""
    printed = {name: value for name, value in row.items() if not pd.isna(value)}
    for name, estimate in ours.items():
        if name in printed:
            yield [name, replicates, estimate.value, printed[name], difference_se(name, estimate, replicates, printed)]


def _settings(ours: dict[Key, Result]) -> Iterator[list[Any]]:
    for row in published("settings").itertuples():
        for share in SHARES:
            # The paper does not say at which size; these are the sizes whose shares it matches.
            n = 250 if (row.scenario, share) == ("D", "plateau_share") else 500
            cell = [result for key, result in ours.items() if key[:3] == (row.scenario, n, row.lambda_c)]
            if cell:
                values = cell[0].records[share]
                printed = {share: getattr(row, share), "replicates": PUBLISHED_REPLICATES}
                for each in differences({share: mean(values)}, len(values), printed):
                    yield [row.table, row.scenario, n, row.lambda_c, "", "all", *each]


def _results(ours: dict[Key, Result]) -> Iterator[list[Any]]:
    for row in published("results").to_dict("records"):
        cell = row["scenario"], row["n"], row["lambda_c"]
        result, msic = ours.get((*cell, row["method"])), ours.get((*cell, "msic"))
        if result is None or (row["table"] == 8 and (*cell, "msic_score") not in ours):
            continue
        keys, records = [row[name] for name in KEYS], result.scored
        if row["subset"] != "all":  # SIC is split by what mSIC did on the same sample
            if msic is None:
                continue
            chosen = msic.scored["constant_link"] == (row["subset"] == "constant_link")
            records = records[records.index.isin(chosen.index[chosen])]
            if result is msic:
                share = row["replicates"] / PUBLISHED_REPLICATES
                se = np.sqrt(share * (1 - share) * (1 / len(chosen) + 1 / PUBLISHED_REPLICATES))
                yield [*keys, "share_of_cases", len(chosen), chosen.mean(), share, se]
        for each in differences({name: quantity(records, name) for name in QUANTITIES}, len(records), row):
            yield [*keys, *each]
