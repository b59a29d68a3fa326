"""A run's numbers beside printed ones. Published values are only ever compared with."""

import io
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from msic.errors import InputError, listing, suggest

from ..running.arm import Arm
from ..running.folder import Folder
from ..simulation.scenarios.terms import canonical
from .page import Block, Statement
from .parameters import STATISTICS, parameters_of
from .results import Result, label_columns, measure_names, shown
from .statistics import MEANS, QUANTITIES, VARIANCES, Estimate, mean, present, quantity
from .tabular import Table, headings, number
from .text import to_csv

LIMIT = 3.0  # the largest |z| that counts as agreement
COMPARED = ["quantity", "replicates", "ours", "published", "se"]
_SPREADS = {name: next(v for v, metric in VARIANCES.items() if metric == MEANS[name]) for name in MEANS}
_WHICH = ("part", "term", "replicates")
PrintedRow = Mapping[str, Any]


def differences(ours: Mapping[str, Estimate], replicates: int, row: PrintedRow) -> Iterator[list[Any]]:
    """The values of COMPARED, for each of our estimates that the row prints.

    `se` is that of the difference, since the printed value is a Monte Carlo estimate too. Its error is printed, or
    follows from a printed spread, or else is taken to be ours at its number of replicates.
    """
    printed = {name: value for name, value in row.items() if not pd.isna(value)}
    theirs = printed.get("replicates", replicates)
    for name, estimate in ours.items():
        if name in printed:
            if f"{name}_se" in printed:
                variance = printed[f"{name}_se"] ** 2
            elif _SPREADS.get(name) in printed:
                variance = printed[_SPREADS[name]] / theirs
            elif name in ("mean", "bias") and "sd" in printed:
                variance = printed["sd"] ** 2 / theirs
            elif name == "coverage":
                variance = printed[name] * (1 - printed[name]) / theirs
            else:
                variance = estimate.se**2 * replicates / theirs
            yield [name, replicates, estimate.value, printed[name], np.sqrt(estimate.se**2 + variance)]


def judged(table: pd.DataFrame) -> pd.DataFrame:
    z = (table["ours"] - table["published"]) / table["se"].where(table["se"] > 0)
    return table.assign(z=z, agrees=(z.abs() <= LIMIT).astype("boolean").mask(z.isna()))


def parse(text: str, name: str, arms: Sequence[Arm]) -> dict[str, Any]:
    """A user's file as plain data for the manifest. Lines that start with # give its source."""
    lines = text.splitlines()
    body = [line for line in lines if line.strip(" ,;\t") and not line.startswith("#")]
    delimiter = max(",;\t", key=(body or [""])[0].count)
    try:
        cells = pd.read_csv(io.StringIO("\n".join(body)), sep=delimiter, header=None, dtype=str, skipinitialspace=True)
    except ValueError as error:
        raise InputError(f"published: {name} cannot be read as a table: {' '.join(str(error).split())}") from None
    cells = cells.dropna(axis=1, how="all").map(str.strip, na_action="ignore")
    table = cells[1:].set_axis(list(map(str, cells.iloc[0])), axis=1)
    labels = {key for arm in arms for key in arm.labels}
    known = [*sorted(labels), *_WHICH, *STATISTICS, *QUANTITIES]
    if table.columns.has_duplicates:
        raise InputError(f"published: {name} has two columns called {table.columns[table.columns.duplicated()][0]!r}.")
    for column in table.columns.difference([*labels, "part", "term"]):
        if column.removesuffix("_se") not in known and not column.removesuffix("_se").endswith("_mean"):
            raise InputError(f"published: {name} has the unknown column {column!r}. {suggest(column, known)}")
        written = table[column].str.replace("−", "-")
        values = pd.to_numeric(written.str.replace(",", ".") if delimiter == ";" else written, errors="coerce")
        wrong = written.notna() & ~values.between(
            *{"coverage": (0, 1), "replicates": (1, 1e12)}.get(column, (-1e300, 1e300))
        )
        if wrong.any():
            rule = "shares from 0 to 1" if column == "coverage" else "numbers"
            raise InputError(f"published: {column!r} in {name} must hold {rule}, not {listing(written[wrong], 3)}.")
        table = table.assign(**{column: values})
    rows = [{key: value for key, value in row.items() if not pd.isna(value)} for row in table.to_dict("records")]
    if not any(_matches(row, arm) for row in rows for arm in arms):
        raise InputError(f"published: no row of {name} has the scenario, n, lambda_c and method of a fit in this run.")
    return {"name": name, "source": " ".join(line.strip("# ") for line in lines if line.startswith("#")), "rows": rows}


def _matches(row: PrintedRow, arm: Arm) -> bool:
    def same(text: str, value: Any) -> bool:
        try:
            return float(text.replace(",", ".")) == value
        except ValueError:
            return text.lower() == str(value).lower()

    return all(same(row[key], value) for key, value in arm.labels.items() if key in row)


def _counterparts(row: PrintedRow, result: Result) -> Iterator[list[Any]]:
    """The part, the term and the values of COMPARED."""
    if "term" not in row:
        ours = {f"{name}_mean": mean(result.column(name)) for name in measure_names([result])}
        ours |= {name: quantity(result.scored, name) for name in QUANTITIES}
        yield from (["", "", *each] for each in differences(ours, len(result.scored), row))
        return
    term = canonical(row["term"]).lower()
    found = [
        p
        for p in parameters_of(result)
        if canonical(p.term).lower() == term and row.get("part", p.part).lower() == p.part
    ]
    if len(found) == 1:  # a term of both parts needs the column `part`
        (p,) = found
        yield from ([p.part, p.term, *each] for each in differences(p.statistics(), len(present(p.estimate)), row))


def sections(folder: Folder, results: Sequence[Result], published: Mapping[str, Any]) -> dict[str, list[Block]]:
    """Also writes comparison.csv."""
    labels, found, unmatched = label_columns(results), [], 0
    for row in published["rows"]:
        pairs = [
            (r, each)
            for r in results
            if _matches(row, r.arm)
            for each in _counterparts(row, r)
            if not np.isnan(each[4])
        ]
        found += [[*map(result.arm.labels.get, labels), *each] for result, each in pairs]
        numbers = {key for key in row if key not in (*labels, *_WHICH) and not key.endswith("_se")}
        unmatched += len(numbers - {each[2] for _, each in pairs})
    table = judged(pd.DataFrame(found, columns=[*labels, "part", "term", *COMPARED]))
    folder.write("comparison.csv", to_csv(table))
    agreeing, count = int(table["agrees"].sum()), int(table["z"].notna().sum())
    verdict: list[Block] = [
        Statement(
            "unsure" if not count else "good" if agreeing >= 0.95 * count else "bad",
            f"{agreeing} of {count} printed numbers agree within {LIMIT:g} standard errors.",
            published["source"],
        )
    ]
    if unmatched:
        detail = "Check their labels, part and term. Coverage needs intervals=, and a measure's mean needs measure=."
        verdict.append(
            Statement("unsure", f"{unmatched} numbers of {published['name']} have no counterpart here.", detail)
        )
    return {"Verdict": verdict, "Tables": [_table(table, published["name"]) if found else None]}


def _table(table: pd.DataFrame, name: str) -> Table:
    stubs = [
        column for column in table.columns[: table.columns.get_loc("replicates")] if table[column].astype(bool).any()
    ]
    rows = [
        [*(shown(row[key]) if not pd.isna(row[key]) else "" for key in stubs)]
        + [number(row["ours"]), number(row["published"]), number(row["se"], ".2g"), number(row["z"], "+.1f")]
        for row in table.to_dict("records")
    ]
    marked = {(k, len(stubs)) for k, z in enumerate(table["z"]) if abs(z) > LIMIT}
    caption = f"Our numbers beside those of {name}. SE is that of the difference."
    columns = headings(*stubs, "Ours", "Published", "SE", "z")
    return Table("published", caption, columns, rows, len(stubs), marked, printed=len(rows) <= 60)
