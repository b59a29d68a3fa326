"""The tables that any run gets."""

from collections import Counter
from collections.abc import Callable, Sequence

from ..running.entry import Entry
from ..simulation.replicates.records import PAPER_METRICS, SHARES
from ..simulation.scenarios.truth import PARTS
from .contrasts import difference, ratio
from .results import Result, by_cell, measure_names, measure_title, shown
from .statistics import Estimate, is_swayed, mean, median, outliers, tamed
from .summaries import measured
from .tabular import Heading, Table, headings, number
from .targets import MEASURE

MOST_KINDS = 8  # of warnings or failures, for one method in one cell
MOST_COEFFICIENTS = 16  # in the table of true values
STUBS = headings("Scenario", "Size", "λ", "Method")
_CSV_NAMES = {"γ distance": "γ error", "β distance": "β error"}


def stub(result: Result) -> list[str]:
    return [result.scenario_label, str(result.entry.n), result.rate, result.method_label]


def labelled(results: Sequence[Result], with_method: bool) -> tuple[list[Heading], list[list[str]]]:
    """Like STUBS and `stub`, with a column for each swept value of the scenario."""
    labels, stubs = scenario_columns([result.entry for result in results])
    rows = [[*cells, *stub(result)[1 : 3 + with_method]] for cells, result in zip(stubs, results, strict=True)]
    return [*labels, *STUBS[1 : 3 + with_method]], rows


def scenario_columns(entries: Sequence[Entry]) -> tuple[list[Heading], list[list[str]]]:
    """The headings, and each entry's texts, for the scenario and its swept values."""
    swept = list(dict.fromkeys(name for entry in entries for name in entry.scenario_swept))
    rows = [[entry.scenario, *(shown(entry.scenario_swept.get(name, "")) for name in swept)] for entry in entries]
    return [STUBS[0], *headings(*swept)], rows


def with_error(estimate: Estimate, form: str) -> list[str]:
    return [number(estimate.value, form), number(estimate.se, form)]


def _estimates(*groups: str, label: str) -> list[Heading]:
    return [heading for group in groups for heading in headings(label, "SE", group=group)]


def means(results: Sequence[Result]) -> Table | None:
    if not (names := measure_names(results)):
        return None
    if distances := names[0] in PAPER_METRICS:
        names = list(dict.fromkeys([*PAPER_METRICS, *names]))
    ordered = [result for cell in by_cell(results) for result in cell if _measured(result, names)]
    rows = [
        [*stub(result), *(cell for name in names for cell in with_error(measured(result, name), _form(name)))]
        for result in ordered
    ]
    marked = {
        (r, 4 + 2 * k) for r, result in enumerate(ordered) for k, name in enumerate(names) if _swayed(result, name)
    }
    caption = "Means, with their Monte Carlo standard errors." + " A few outliers sway the starred ones." * bool(marked)
    if distances:
        caption += " A distance is Euclidean, from the truth, with γ at unit norm. Its mean is not a bias."
    columns = [*STUBS, *_estimates(*map(measure_title, names), label="Mean")]
    return Table("means", caption, columns, rows, 4, marked, csv_names=_CSV_NAMES)


def _measured(result: Result, names: Sequence[str]) -> bool:
    """A method that only estimates has no row among the measures. One whose fits all failed keeps its own."""
    return not len(result.scored) or any(MEASURE + name in result.targets for name in names)


def _swayed(result: Result, name: str) -> bool:
    target = result.targets.get(MEASURE + name)
    return target is not None and is_swayed(target.statistic("mean"), mean(tamed(target.estimate)))


def swayed_means(results: Sequence[Result]) -> Table | None:
    rows = [
        [*stub(result), measure_title(name), number(mean(x).value), number(median(x).value), str(len(outliers(x)))]
        for name in measure_names(results)
        for result in results
        if _swayed(result, name)
        for x in [result.column(name)]
    ]
    caption = "The means that a few outliers sway, beside their medians. No fit is left out of either."
    return (
        Table("outliers", caption, [*STUBS, *headings("Measure", "Mean", "Median", "Outliers")], rows, 5)
        if rows
        else None
    )


def shares(results: Sequence[Result]) -> Table:
    fullest = [max(cell, key=lambda result: len(result.records)) for cell in by_cell(results)]
    labels, stubs = labelled(fullest, with_method=False)
    rows = [
        [*cells, *(number(100 * measured(result, name).value, ".1f") for name in SHARES)]
        for cells, result in zip(stubs, fullest, strict=True)
    ]
    caption = "The mean percentage of a sample that is cured, that is censored, and that lies after its last event."
    return Table("shares", caption, [*labels, *headings("Cured", "Censored", "Plateau")], rows, len(labels))


def true_values(entries: Sequence[Entry]) -> Table | None:
    """A row for each scenario and setting. A value that differs between its methods is left out."""
    labels, stubs = scenario_columns(entries)
    found: dict[tuple[str, ...], dict[str, set[str]]] = {}
    for cells, entry in zip(stubs, entries, strict=True):
        values = {f"{part}.{term}": value for part in PARTS for term, value in entry.truth.of_part(part).items()}
        for name, value in (entry.truth.estimands | values).items():
            found.setdefault(tuple(cells), {}).setdefault(name, set()).add(number(value))
    estimands = dict.fromkeys(name for entry in entries for name in entry.truth.estimands)
    coefficients = list(dict.fromkeys(name for row in found.values() for name in row if name not in estimands))
    names = [*estimands, *coefficients[:MOST_COEFFICIENTS]]
    rows = [
        [*cells, *(min(row[name]) if len(row.get(name, ())) == 1 else "" for name in names)]
        for cells, row in found.items()
    ]
    caption = "The true values."
    if any(name.startswith("latency.") for name in coefficients):
        caption += " The latency's are on the scale that the methods estimate, and are left out where those differ."
    if len(coefficients) > MOST_COEFFICIENTS:
        caption += f" These are the first {MOST_COEFFICIENTS} of {len(coefficients):,} coefficients."
    return Table("true_values", caption, [*labels, *headings(*names)], rows, len(labels)) if rows else None


def _form(name: str) -> str:
    return ".5f" if name in PAPER_METRICS else "#.4g"


def _against_the_first(
    name: str, what: str, results: Sequence[Result], metrics: Sequence[str], compare: Callable[..., Estimate], form: str
) -> Table | None:
    cells = by_cell(result for result in results if _measured(result, metrics))
    rows = [
        [*stub(other), *(text for metric in metrics for text in with_error(compare(other, cell[0], metric), form))]
        for cell in cells
        for other in cell[1:]
    ]
    references = " or ".join(dict.fromkeys(cell[0].method_label for cell in cells))
    caption = f"{what} {references} on the same samples, with paired standard errors."
    columns = [*STUBS, *_estimates(*map(measure_title, metrics), label=compare.__name__.capitalize())]
    return Table(name, caption, columns, rows, 4, csv_names=_CSV_NAMES) if rows and metrics else None


def ratios(results: Sequence[Result]) -> Table | None:
    metrics = ["mse", "gamma_error"] if "mse" in measure_names(results) else []
    return _against_the_first("ratios", "Mean errors relative to", results, metrics, ratio, ".3f")


def paired(results: Sequence[Result]) -> Table | None:
    return _against_the_first("paired", "Each mean less that of", results, measure_names(results), difference, "#.3g")


def _share(result: Result, count: int) -> list[str]:
    return [str(count), f"{count / len(result.records):.1%}"]


def warnings(results: Sequence[Result]) -> Table | None:
    rows = [
        [*stub(result), words, *_share(result, count), code]
        for result in results
        for (code, words), count in result.warning_counts().most_common(MOST_KINDS)
    ]
    caption = "The fits that gave each kind of warning. fits.log has their full text, with the numbers for any #."
    columns = [*STUBS, *headings("Warning", "Fits", "Share", "Code")]
    return Table("warnings", caption, columns, rows, 5) if rows else None


def measure_failures(results: Sequence[Result]) -> Table | None:
    rows = []
    for result in results:
        counts = Counter(line for text in result.texts("measure_failures") for line in text.split("\n"))
        rows += [[*stub(result), line, *_share(result, count)] for line, count in counts.most_common(MOST_KINDS)]
    caption = "Measures and intervals that failed on a fit. Its other values are kept."
    return (
        Table("measure_failures", caption, [*STUBS, *headings("Failure", "Fits", "Share")], rows, 5) if rows else None
    )


def failures(results: Sequence[Result]) -> Table:
    """Counts by scenario and method; summary.csv has them by cell."""
    counts: dict[tuple[str, str], Counter[str]] = {}
    messages: dict[tuple[str, str], Counter[str]] = {}
    for result in results:
        key, records = (result.entry.scenario, result.method_label), result.records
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
