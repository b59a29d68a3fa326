"""The tables that any run gets."""

from collections import Counter
from collections.abc import Sequence

from .results import Result, by_cell
from .statistics import MEANS, Estimate, quantity, ratio
from .tabular import Table, headings, number

STUBS = headings("Scenario", "Size", "λ", "Method")


def stub(result: Result) -> list[str]:
    return [result.scenario_label, str(result.arm.n), f"{result.arm.lambda_c:g}", result.method_label]


def with_error(estimate: Estimate, form: str) -> list[str]:
    return [number(estimate.value, form), number(estimate.se, form)]


def _estimates(*groups: str, label: str) -> list[tuple[str, str]]:
    return [heading for group in groups for heading in headings(label, "SE", group=group)]


def means(results: Sequence[Result]) -> Table:
    rows = [
        [*stub(result), *(cell for name in MEANS for cell in with_error(quantity(result.scored, name), ".5f"))]
        for cell_results in by_cell(results)
        for result in cell_results
    ]
    caption = "Mean errors, with their Monte Carlo standard errors. A coefficient's error is a Euclidean distance."
    return Table(
        "means", caption, [*STUBS, *_estimates("MSE", "γ error", "β error", label="Mean")], rows, 4, printed=True
    )


def ratios(results: Sequence[Result]) -> Table | None:
    rows = [
        [
            *stub(other),
            *with_error(ratio(other, cell[0]), ".3f"),
            *with_error(ratio(other, cell[0], "gamma_error"), ".3f"),
        ]
        for cell in by_cell(results)
        for other in cell[1:]
    ]
    references = " or ".join(dict.fromkeys(cell[0].method_label for cell in by_cell(results)))
    caption = f"Mean errors relative to {references} on the same samples, with paired standard errors."
    columns = [*STUBS, *_estimates("MSE", "γ error", label="Ratio")]
    return Table("ratios", caption, columns, rows, 4) if rows else None


def failures(results: Sequence[Result]) -> Table:
    """Counts by scenario and method; summary.csv has them by cell."""
    counts: dict[tuple[str, str], Counter[str]] = {}
    messages: dict[tuple[str, str], Counter[str]] = {}
    for result in results:
        key, records = (result.arm.scenario, result.method_label), result.records
        counts.setdefault(key, Counter()).update(records["status"])
        messages.setdefault(key, Counter()).update(records["message"][records["status"] == "failed"])
    rows = [
        [*key, str(count.total()), str(count["not_converged"]), str(count["failed"])]
        + [next((message for message, _ in messages[key].most_common(1)), "")]
        for key, count in sorted(counts.items(), key=lambda item: item[0][0])
    ]
    caption = "A fit that did not converge is scored at its last iterate. A failed fit is counted, and not scored."
    columns = headings("Scenario", "Method", "Fits", "Not converged", "Failed", "Commonest failure")
    return Table("failures", caption, columns, rows, 2)
