"""The paper's tables in its own layout, with each published row under ours."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from ..reporting.layouts.selection import Selection
from ..reporting.layouts.table import as_table
from ..reporting.numbers import Number, Numbers, Printed
from ..reporting.published import DIFFERS, LIMIT
from ..reporting.results import Result, by_cell
from ..reporting.summaries import QUANTITIES
from ..reporting.tabular import Table, headings, number
from ..reporting.targets import MEASURE
from ..running import yaml_files
from ..running.layouts import PLOT_KEYS, TABLE_KEYS, Layout
from .comparison import SHARES, published, split

OF_STUDY = {"main": (2, 4, 5), "non_monotone": (7,), "smoothing": (8,)}
SETTINGS = {
    1: "Simulation settings. The shares are at n = 500.",
    6: "Settings of the non-monotone experiment. The plateau is at n = 250, the other shares at n = 500.",
}
_STARRED = f" An asterisk marks a difference of over {LIMIT:g} standard errors."


@cache
def layout(name: str) -> Layout:
    keys = yaml_files.load(Path(__file__).with_name("layouts.yaml"))[name]
    return Layout.parse(keys, TABLE_KEYS if name.startswith("table") else PLOT_KEYS)


def tables(study: str, results: Sequence[Result], comparison: pd.DataFrame) -> Iterator[Table]:
    """A study's own tables have all its entries, however it was changed. Any other has those that are in print."""
    for which in (1, 2, 4, 5, 6, 7, 8):
        rows, is_own = comparison[comparison["table"] == which], which in OF_STUDY.get(study, ())
        if which in SETTINGS:
            yield from [_settings(which, rows)] if len(rows) else []
            continue
        lines = {_key(row): row for row in rows.to_dict("records") if row["quantity"] in QUANTITIES}
        chosen = [
            each for each in results if is_own or (*_cell(each), "mse_mean") in lines and _is_in_print(each, comparison)
        ]
        parts = _split(chosen, which == 4) if which in (4, 5) else {each: each for each in chosen}
        if any(MEASURE + "mse" in part.targets for part in parts):
            in_print = {part: whole for part, whole in parts.items() if _is_in_print(whole, comparison)}
            yield replace(_results(which, list(parts), in_print, lines), printed=is_own and which not in (4, 5))


def _cell(result: Result) -> tuple[Any, ...]:
    return result.entry.scenario, result.entry.n, result.entry.lambda_c, result.entry.method


def _key(row: Mapping[Any, Any]) -> tuple[Any, ...]:
    return row["scenario"], row["n"], row["lambda_c"], row["method"], row["quantity"]


def _is_in_print(result: Result, comparison: pd.DataFrame) -> bool:
    return any(each is result for each in comparison["result"][comparison["method"] != ""])


def _split(results: Sequence[Result], is_constant: bool) -> dict[Result, Result]:
    """In each cell of B, every method's replicates by what mSIC did on the same sample; and the whole of each."""
    parts = {}
    for cell in by_cell(result for result in results if result.entry.scenario == "B"):
        splitting = [each for each in cell if each.entry.method == "msic" and "constant_link" in each.records]
        for result in cell if splitting else ():
            parts[split(result, result if result in splitting else splitting[0], is_constant)] = result
    return parts


def _results(which: int, results: list[Result], in_print: Mapping[Result, Result], lines: Mapping[Any, Any]) -> Table:
    printed = {
        (result, MEASURE + measure, statistic): Printed(line["published"], line["verdict"] == DIFFERS)
        for result in in_print
        for name, (measure, statistic) in QUANTITIES.items()
        if (line := lines.get((*_cell(result), name)))
    }
    numbers, keys = Numbers(results, printed=lambda: printed), layout(f"table{which}")
    # A rerun may lack a measure, such as gamma's error for methods that do not estimate it.
    values = [
        name
        for name in keys.values
        if any(Number(MEASURE + name.split(".")[0], name.split(".")[1], name).of(r) for r in results)
    ]
    digits = {name: keys.digits[name] for name in values}
    others = [
        name for name in Selection(numbers, Layout(values)).varying() if name not in (*keys.rows, "method", "number")
    ]
    of_cells = [name for name in others if name not in numbers.labels.of_contenders]
    rows = [*of_cells, *keys.rows, "method", *(name for name in others if name not in of_cells), "source"]
    selection = Selection(numbers, replace(keys, values=values, digits=digits, rows=rows, published=bool(printed)))
    table = as_table(selection, f"table{which}").table
    table = _with_cases(table, selection, which) if which in (4, 5) else table
    return replace(table, caption=table.caption + (_STARRED if table.marked else ""), is_released=True)


def _with_cases(table: Table, selection: Selection, which: int) -> Table:
    """With a column for the number of replicates that each row is from."""
    counts = published("results").query(f"table == {which}").set_index(["scenario", "n", "lambda_c", "method"])
    firsts = selection.long.drop_duplicates(selection.layout.rows).sort_values(selection.layout.rows)
    results, k = [selection.run.results[entry] for entry in firsts["_entry"]], table.stubs
    cases = [
        str(counts.loc[_cell(result), "replicates"] if source else len(result.scored))
        for result, source in zip(results, firsts["source"], strict=True)
    ]
    return replace(
        table,
        headings=[*table.headings[:k], ("", "Cases"), *table.headings[k:]],
        rows=[[*row[:k], count, *row[k:]] for row, count in zip(table.rows, cases, strict=True)],
        marked={(r, column + 1) for r, column in table.marked},
    )


def _settings(which: int, rows: pd.DataFrame) -> Table:
    columns = [
        *headings("Expt.", "c"),
        *headings(*"1234", group="γ"),
        *headings(*"12", group="β"),
        *headings("λ", "Source"),
    ]
    body, marked = list[list[str]](), set()
    for (scenario, rate), lines in rows.groupby(["scenario", "lambda_c"]):
        config, shares = lines["result"].iloc[0].entry.scenario_config, lines.set_index("quantity").reindex(SHARES)
        stub = [scenario, *(f"{value:g}" for value in (config["link"]["c"], *config["gamma"], *config["beta"], rate))]
        marked |= {(len(body), len(columns) + k) for k, verdict in enumerate(shares["verdict"]) if verdict == DIFFERS}
        body += [[*stub, source, *(number(each, ".4f") for each in shares[source])] for source in ("ours", "published")]
    caption = f"Table {which}. {SETTINGS[which]}" + (_STARRED if marked else "")
    return Table(
        f"table{which}",
        caption,
        [*columns, *headings("Cure prop.", "Cens. rate", "Plateau")],
        body,
        len(columns),
        marked,
    )
