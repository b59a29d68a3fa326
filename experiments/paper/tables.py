"""The paper's tables in its own layout, with each published row under ours."""

from collections.abc import Sequence

import pandas as pd

from ..reporting.published import LIMIT
from ..reporting.results import Result, title
from ..reporting.statistics import QUANTITIES
from ..reporting.tabular import Table, headings, number
from .comparison import PUBLISHED_REPLICATES, SHARES, as_published
from .verdict import ENOUGH_REPLICATES

CAPTIONS = {
    1: "Simulation settings. The shares are at n = 500.",
    2: "Simulation results.",
    4: "Experiment B when mSIC's truncation parameters are equal, so that its link is constant.",
    5: "Experiment B when mSIC's truncation parameters differ.",
    6: "Settings of the non-monotone experiment. The plateau is at n = 250, the other shares at n = 500.",
    7: "Results when the link is not monotone.",
    8: "Results of the score approach, without smoothing.",
}
_FORMATS = {"mse_var": ".2e", **dict.fromkeys(SHARES, ".4f")}
_METRICS = [
    *headings("Mean", "Variance", group="MSE"),
    *headings("Bias", "Variance", group="γ"),
    *headings("Bias", "Variance", group="β"),
]


def tables(comparison: pd.DataFrame, results: Sequence[Result]) -> list[Table]:
    enough = comparison["replicates"][comparison["subset"] == "all"].min() >= ENOUGH_REPLICATES
    flagged = comparison.assign(differs=(comparison["z"].abs() > LIMIT) & bool(enough))
    configs = {key[0]: result.entry.scenario_config for key, result in as_published(results).items()}
    return [
        _settings(which, rows, configs) if which in (1, 6) else _results(which, rows)
        for which, rows in flagged.groupby("table")
    ]


class _Body:
    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        self.marked: set[tuple[int, int]] = set()

    def add(self, stub: list[str], numbers: pd.DataFrame, names: Sequence[str], cases: Sequence[str] = ()) -> None:
        found = {row.quantity: row for row in numbers.itertuples()}
        for k, source in enumerate(("ours", "published")):
            start = [*stub, source, *cases[k : k + 1]]
            if source == "ours":
                differing = [j for j, name in enumerate(names) if name in found and found[name].differs]
                self.marked |= {(len(self.rows), len(start) + j) for j in differing}
            cells = [number(getattr(found.get(name), source, None), _FORMATS.get(name, ".5f")) for name in names]
            self.rows.append(start + cells)

    def table(self, which: int, columns: list[tuple[str, str]]) -> Table:
        note = f" An asterisk marks a difference of over {LIMIT:g} standard errors." if self.marked else ""
        stubs = columns.index(("", "Source")) + 1
        return Table(
            f"table{which}",
            f"Table {which}. {CAPTIONS[which]}{note}",
            columns,
            self.rows,
            stubs,
            self.marked,
            which in (2, 7, 8),
        )


def _settings(which: int, rows: pd.DataFrame, configs: dict[str, dict]) -> Table:
    body = _Body()
    for (scenario, rate), numbers in rows.groupby(["scenario", "lambda_c"]):
        config = configs[scenario]
        parameters = [config["link"]["c"], *config["gamma"], *config["beta"], rate]
        body.add([scenario, *(f"{value:g}" for value in parameters)], numbers, SHARES)
    columns = [*headings("Expt.", "c"), *headings(*"1234", group="γ"), *headings(*"12", group="β")]
    return body.table(which, [*columns, *headings("λ", "Source", "Cure prop.", "Cens. rate", "Plateau")])


def _results(which: int, rows: pd.DataFrame) -> Table:
    full, split = which in (2, 7), which in (4, 5)
    names = QUANTITIES if full else QUANTITIES[:4]
    body = _Body()
    for (scenario, n, rate), cell in rows.groupby(["scenario", "n", "lambda_c"]):
        for method, numbers in cell.groupby("method", sort=False):
            cases = []
            if split:
                share = cell["published"][cell["quantity"] == "share_of_cases"].iloc[0]
                cases = [str(numbers["replicates"].iloc[-1]), f"{share * PUBLISHED_REPLICATES:.0f}"]
            body.add([scenario] * full + [str(n), f"{rate:g}", title(method)], numbers, names, cases)
    stubs = ["Expt."] * full + ["Size", "λ", "Method", "Source"] + ["Cases"] * split
    return body.table(which, [*headings(*stubs), *_METRICS[: len(names)]])
