"""study=rivals: which model predicts the cure probability best in which design."""

from collections.abc import Sequence

from ...reporting.page import Block, Statement
from ...reporting.results import Result, by_cell
from ...reporting.statistics import difference, mean
from ...reporting.tabular import Table, headings

METRIC = "test_mse"


def sections(results: Sequence[Result]) -> dict[str, list[Block]]:
    cells = by_cell(result for result in results if result.column(METRIC).count() > 1)
    if not cells:
        return {}
    methods = list(dict.fromkeys(result.method_label for cell in cells for result in cell))
    rows = []
    for cell in cells:
        errors = {result.method_label: mean(1000 * result.column(METRIC)) for result in cell}
        shown = [f"{errors[m].value:.1f} ± {errors[m].se:.1f}" if m in errors else "" for m in methods]
        rows.append([cell[0].scenario_label, str(cell[0].entry.n), *shown, ", ".join(_best(cell))])
    caption = (
        "1,000 times the test MSE of the cure probability, with its Monte Carlo standard error. The last column has "
        "the least, and those within two standard errors of it on the same samples."
    )
    winners = "; ".join(f"{row[0]}, n = {row[1]}: {row[-1]}" for row in rows)
    return {
        "Verdict": [Statement("good", "The most accurate cure probabilities, by design.", f"{winners}.")],
        "Tables": [Table("rivals", caption, headings("Design", "n", *methods, "Best"), rows, 2)],
    }


def _best(cell: Sequence[Result]) -> list[str]:
    ranked = sorted(cell, key=lambda result: result.column(METRIC).mean())
    return [result.method_label for result in ranked if not difference(result, ranked[0], METRIC).z > 2]
