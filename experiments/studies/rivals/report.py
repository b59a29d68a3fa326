"""study=rivals: which model predicts the cure probability best in which design."""

from collections.abc import Sequence

from ...reporting.best import WORSE, ranked
from ...reporting.contrasts import mean_of
from ...reporting.numbers import LOW
from ...reporting.page import Block
from ...reporting.results import Result, by_cell
from ...reporting.tabular import Table, headings

METRIC = "test_mse"


def sections(results: Sequence[Result]) -> dict[str, list[Block]]:
    cells = by_cell(result for result in results if result.column(METRIC).count() > 1)
    methods = list(dict.fromkeys(_name(result) for cell in cells for result in cell))
    rows = []
    for cell in cells:
        series = {_name(result): mean_of(result, METRIC) for result in cell}
        shown = {name: "{:.1f} ± {:.1f}".format(*(1000 * x for x in each.estimate())) for name, each in series.items()}
        standings = sorted(zip(ranked(list(series.values()), LOW), series, strict=True), key=lambda each: each[0].value)
        best = ", ".join(name for standing, name in standings if standing.verdict != WORSE)
        rows.append([cell[0].scenario_label, str(cell[0].entry.n), *(shown.get(name, "") for name in methods), best])
    caption = (
        "1,000 times the test MSE of the cure probability, with its Monte Carlo standard error. The last column has "
        "the least, and those that tie with it on the same samples."
    )
    return {"Tables": [Table("rivals", caption, headings("Design", "n", *methods, "Best"), rows, 2)] if rows else []}


def _name(result: Result) -> str:
    return result.method_label if result.entry.method_swept else result.method_title
