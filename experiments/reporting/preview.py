"""What `msic plan` prints."""

import statistics
from collections.abc import Sequence

from ..running.entry import Entry
from ..running.estimate import Timing
from ..running.trial_shares import Shares
from ..simulation.replicates.records import SHARES
from .run_tables import scenario_columns
from .tabular import Table, headings, number


def cells_table(cells: Sequence[Entry], shares: Sequence[Shares]) -> Table:
    labels, stubs = scenario_columns(cells)
    rows = [
        [*stub, str(entry.n), number(entry.lambda_c, "g"), *(_percent(own, name) for name in SHARES), str(len(own))]
        for stub, entry, own in zip(stubs, cells, shares, strict=True)
    ]
    caption = (
        "The mean percentage of a trial sample that is cured, that is censored, and that lies after its last event."
    )
    if not all(shares):
        caption += " A cell has no samples if they failed, or if time ran out: plan fewer cells to see it."
    columns = [*labels, *headings("Size", "λ", "Cured", "Censored", "Plateau", "Samples")]
    return Table("cells", caption, columns, rows, len(labels) + 2)


def _percent(samples: Shares, name: str) -> str:
    values = [each[name] for each in samples if name in each]
    return f"{100 * statistics.fmean(values):.1f}" if values else ""


def print_table(table: Table) -> None:
    """As plain columns, which is fast for thousands of rows."""
    table = table.filled()
    lines = [[heading[-1] for heading in table.headings], *table.rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    print(table.caption)
    for line in lines:
        sides = (str.ljust if k < table.stubs else str.rjust for k in range(len(line)))
        print("  ".join(side(cell, width) for side, cell, width in zip(sides, line, widths, strict=True)))
    print()


def failed_trials(timings: Sequence[Timing]) -> list[str]:
    first = {each.entry.method: each.failures[0] for each in reversed(timings) if each.failures}
    return [f"A trial fit of {method} failed, so its time is unsure: {message}" for method, message in first.items()]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.1f} {unit}"
    return counted(max(round(seconds), 1), "second")
