"""The tables of the coverage studies: a row per method and cell."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..reporting.page import Block
from ..reporting.parameters import parameters_of
from ..reporting.results import Result
from ..reporting.tabular import Table, headings, number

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


def _cells(result: Result) -> dict[str, str]:
    x, z = (range(1, len(result.arm.terms[part]) + 1) for part in ("incidence", "latency"))
    columns = [*(f"gamma_{k}" for k in x), *(f"beta_{k}" for k in z)]
    labels = [*(f"γ{k}" for k in x), *(f"β{k}" for k in z)]
    found = [each.statistics() for each in parameters_of(result)]
    labels = ["Intercept", *labels][-len(found) :]
    cells = {label: number(100 * each["coverage"].value, ".1f") for label, each in zip(labels, found, strict=False)}
    plain = [result.column(f"percentile_width_{name}").mean() for name in columns]
    if not np.isnan(plain).any():
        cells["Width"] = f"{max(each['width'].value / width for each, width in zip(found, plain, strict=True)):.2f}"
    shares = {label: number(100 * result.column(name).mean(), ".1f") for name, label in SHARES.items()}
    return {label: cell for label, cell in (cells | shares).items() if cell} | {"Construction": result.construction}
