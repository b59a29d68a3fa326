"""What a report says of the comparison with printed numbers."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .page import Block, DataFile, Statement
from .printed import WHICH
from .published import AGREES, CANNOT_TELL, DIFFERS, ENOUGH_REPLICATES, LIMIT, NO_COUNTERPART, OF_OURS
from .results import Result, label_columns, shown
from .tabular import Table, headings, number
from .text import to_csv

MOST_ROWS = 1000


def sections(table: pd.DataFrame, results: Sequence[Result], published: Mapping[str, Any]) -> dict[str, list[Block]]:
    shown_table = _table(table, [*label_columns(results), *WHICH, "quantity"], published["name"])
    changes = [_changes(table, published["name"])] if "labels" in published else []
    return {
        "Verdict": [*changes, *_verdict(table, published)],
        "Comparison with print": [shown_table, DataFile("comparison.csv", to_csv(table.drop(columns=OF_OURS)))],
    }


def _changes(table: pd.DataFrame, name: str) -> Statement:
    """Another run with the same seed has the same samples, so even a change within Monte Carlo error is real."""
    found = table.dropna(subset="ours")
    same = np.isclose(found["ours"].astype(float), found["published"].astype(float), rtol=1e-9, atol=1e-12)
    if same.all():
        return Statement("good", f"All {len(found):,} numbers that this run shares with {name} are unchanged.")
    moved = found[~same]
    largest = moved.loc[moved["z"].astype(float).abs().fillna(0).idxmax()]
    result = largest["result"]
    detail = (
        f"The largest change, in standard errors, is in {largest['quantity']} for {result.method_label} in "
        f"{result.cell_label}: from {largest['published']:.4g} to {largest['ours']:.4g}."
    )
    return Statement("unsure", f"{len(moved):,} of {len(found):,} numbers are not the same as in {name}.", detail)


def _verdict(table: pd.DataFrame, published: Mapping[str, Any]) -> Iterator[Statement]:
    counts = Counter(table["verdict"])
    compared, fewest = len(table) - counts[NO_COUNTERPART], table["replicates"].dropna().min()
    sure = compared and not counts[CANNOT_TELL] and fewest >= ENOUGH_REPLICATES
    yield Statement(
        "bad" if counts[DIFFERS] > 0.05 * compared else "good" if sure else "unsure",
        f"{counts[AGREES]} of {compared} printed numbers agree within {LIMIT:g} standard errors and their rounding.",
        published["source"],
    )
    if counts[CANNOT_TELL]:
        detail = "A few wild fits sway ours, or it has no standard error. The comparison's table says which."
        yield Statement("unsure", f"The run cannot tell for {counts[CANNOT_TELL]} of them.", detail)
    if fewest < ENOUGH_REPLICATES:
        yield Statement("unsure", f"With only {fewest} replicates, a wide gap can still count as agreement.")
    if counts[NO_COUNTERPART]:
        detail = (
            "They are listed as unjudged. Check their labels, part, term and estimand. Coverage needs intervals=, a "
            "bias needs a truth, and a measure's mean needs measure=."
        )
        headline = f"{counts[NO_COUNTERPART]} numbers of {published['name']} have no counterpart here."
        yield Statement("unsure", headline, detail)


def _table(table: pd.DataFrame, labels: Sequence[str], name: str) -> Table:
    caption = f"Our numbers beside those of {name}. SE is that of the difference."
    if len(table) > MOST_ROWS:
        table = table.loc[table["z"].astype(float).abs().nlargest(MOST_ROWS).index].sort_index()
        caption += f" These are the {MOST_ROWS:,} with the largest |z|, and comparison.csv has them all."
    stubs = [column for column in labels if table[column].notna().any()]
    rows = [
        [*(shown(row[key]) if not pd.isna(row[key]) else "" for key in stubs)]
        + [number(row["ours"]), number(row["published"]), number(row["se"], ".2g"), number(row["z"], "+.1f")]
        + [": ".join(filter(None, (row["verdict"], row["reason"])))]
        for row in table.to_dict("records")
    ]
    marked = {(k, len(stubs)) for k, verdict in enumerate(table["verdict"]) if verdict == DIFFERS}
    columns = headings(*stubs, "Ours", "Published", "SE", "z", "Verdict")
    return Table("published", caption, columns, rows, len(stubs), marked, printed=len(rows) <= 20)
