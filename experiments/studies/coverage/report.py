"""The tables of the coverage studies: a row per method and cell."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...reporting.page import Block
from ...reporting.results import Result
from ...reporting.tabular import Table, headings, number
from ...reporting.targets import Target

SHARES = {
    "percentile_covered_largest": "Largest γ, by percentiles",
    "cure_covered": "Cure probabilities",
    "cure_fraction_covered": "Cure fraction",
    "link_rejected": "Link rejected",
}


def sections(results: Sequence[Result]) -> Mapping[str, Sequence[Block]]:
    rows = [(result, _cells(result)) for result in results]
    labels = list(dict.fromkeys(label for _, cells in rows for label in cells))
    caption = (
        "The percentage of 95% intervals that cover the truth. Width is the mean width over that of plain percentile "
        "intervals from the same refits, for the coefficient where this is greatest."
    )
    table = [
        [result.method_label, result.cell_label, str(len(result.scored)), *(cells.get(label, "") for label in labels)]
        for result, cells in rows
    ]
    return {"Coverage": [Table("coverage", caption, headings("Method", "Cell", "Samples", *labels), table, 2)]}


def _names(result: Result, each: Target) -> tuple[str, str]:
    """A coefficient's heading, and its column in a record."""
    if each.term not in (terms := result.entry.terms[each.part]):
        return "Intercept", "intercept"
    k = terms.index(each.term) + 1
    return (f"γ{k}", f"gamma_{k}") if each.part == "incidence" else (f"β{k}", f"beta_{k}")


def _cells(result: Result) -> dict[str, str]:
    found = {_names(result, each): each for each in result.coefficients}
    cells = {label: number(100 * each.statistic("coverage").value, ".1f") for (label, _), each in found.items()}
    widths = [
        each.statistic("width").value / result.column(f"percentile_width_{key}").mean()
        for (_, key), each in found.items()
    ]
    if widths and not np.isnan(widths).any():
        cells["Width"] = f"{max(widths):.2f}"
    shares = {label: number(100 * result.column(name).mean(), ".1f") for name, label in SHARES.items()}
    return {label: cell for label, cell in (cells | shares).items() if cell} | {"Construction": result.construction}
