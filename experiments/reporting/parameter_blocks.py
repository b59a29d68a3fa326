"""The estimands and coefficients in a report: their tables, and the zip plot of their intervals."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from msic.display.palette import SKY, VERMILION
from msic.errors import listing

from .drawing import MOST_PANELS, Picture, panels, wrapped
from .page import Block, Statement
from .results import Result
from .run_tables import STUBS, labelled, stub
from .statistics import FENCE, outliers, present
from .summaries import construction
from .tabular import Heading, Table, headings, number
from .targets import STATISTICS, Target

MOST_ROWS = 400
MOST_INTERVALS = 1000  # in a panel
_TITLES = {"bias": "Bias", "sd": "SD", "rmse": "RMSE"}
_OF_INTERVALS = {"model_sd": "Model SD", "coverage": "Coverage", "width": "Width"}
_WITH_ERROR = ("bias", "coverage", "rejection")
Found = list[tuple[Result, Target]]


def estimand_blocks(results: Sequence[Result]) -> list[Block]:
    found = [(result, each) for result in results for each in result.estimands]
    if not found:
        return []
    order = list(dict.fromkeys(each.term for _, each in found))
    found.sort(key=lambda pair: order.index(pair[1].term))
    labels, stubs = labelled([result for result, _ in found], with_method=True)
    stubs = [[each.term, *cells] for (_, each), cells in zip(found, stubs, strict=True)]
    caption = "Each estimand against its truth."
    if levels := {f"{each.alpha:g}": None for _, each in found if len(present(each.get("p")))}:
        caption += f" Rejection is the share of p-values at or under {' or '.join(levels)}."
    titles = _TITLES | _OF_INTERVALS | {"rejection": "Rejection"}
    table = _table("estimands", caption, [*headings("Estimand"), *labels], stubs, found, titles)
    return [table, _zip_plot("zip_estimands", found)]


def gaps(results: Sequence[Result]) -> Statement | None:
    """What the verdict says of fits that succeeded, but gave an infinite value or none."""
    found = [each for each in (_infinite(results), _lacking(results)) if each]
    if not found:
        return None
    return Statement("unsure", " ".join(each.headline for each in found), " ".join(each.detail for each in found))


def _infinite(results: Sequence[Result]) -> Statement | None:
    infinite, fits = Counter[str](), Counter[str]()
    for result in results:
        for each in result.estimands:
            for what, values in (("estimate", each.estimate), ("standard error", each.get("se"))):
                name = f"{what} of {each.term} by {result.method_label}"
                infinite[name] += int(np.isinf(values).sum())
                fits[name] += len(result.scored)
    counts = [f"{name} ({count} of {fits[name]} fits)" for name, count in infinite.items() if count]
    detail = "They are kept, so a mean or an SD over them is infinite or undefined. The median still holds."
    return Statement("unsure", f"Some fits gave an infinite {listing(counts, 4)}.", detail) if counts else None


def _lacking(results: Sequence[Result]) -> Statement | None:
    """Fits that succeed without some value select the rest, as failed ones do."""
    lacking = {
        f"{what} of {each.term} by {result.method_label}": None
        for result in results
        for each in result.estimands
        for what, values in (("estimate", each.estimate), ("interval", each.width()), ("p-value", each.get("p")))
        if 0 < len(present(values)) < len(result.scored)
    }
    detail = "Its numbers are those of the other fits, which estimands.csv counts."
    return Statement("unsure", f"Some fits gave no {listing(lacking, 4)}.", detail) if lacking else None


def unused_truths(results: Sequence[Result]) -> Statement | None:
    """A truth that nothing estimates, beside an estimate that has no truth, is likely one name spelt two ways."""
    found = [each for result in results for each in result.estimands]
    stated = {name for result in results for name in result.entry.truth.estimands} - {"cure_fraction"}
    unused = sorted(stated - {each.term for each in found})
    lacking = {each.term: None for each in found if np.isnan(each.truth) and len(present(each.estimate))}
    headline = f"The scenario has a truth for {listing(unused)}, but none for {listing(lacking)}."
    return Statement("unsure", headline, "Check the names.") if unused and lacking else None


def parameter_blocks(results: Sequence[Result]) -> list[Block]:
    found = [(result, each) for result in results for each in result.coefficients]
    if not found:
        return []
    with_intervals = any(result.entry.scoring.intervals for result in results)
    short = [result.method_label for result, each in found if len(present(each.get("upper"))) < len(result.scored)]
    note = (
        f"Some fits of {', '.join(dict.fromkeys(short))} lack an interval, and coverage is among those that have one; "
        "parameters.csv counts them. The index models have intervals only with intervals=bootstrap."
    )
    stubs = [[*stub(r), each.part + ", direction" * (each.compared == "direction"), each.term] for r, each in found]
    caption = "Each coefficient against its truth."
    caption += " A direction is compared at unit norm." * any(each.compared == "direction" for _, each in found)
    titles, labels = _TITLES | (_OF_INTERVALS if with_intervals else {}), [*STUBS, *headings("Part", "Term")]
    return [
        _table("parameters", caption, labels, stubs, found, titles),
        note if with_intervals and short else None,
        _zip_plot("zip", found),
    ]


def _table(
    name: str, caption: str, labels: list[Heading], stubs: list[list[str]], found: Found, titles: dict[str, str]
) -> Table:
    columns = [*labels, *headings("Truth", "Mean", "Median", "Outliers")]
    for key, title in titles.items():
        columns += headings("Est.", "SE", group=title) if key in _WITH_ERROR else headings(title)
    columns += headings("Construction") * ("coverage" in titles)
    rows, marked = [], set()
    for cells, (result, each) in zip(stubs, found[:MOST_ROWS], strict=False):
        statistics, wild = {key: each.statistic(key) for key in STATISTICS}, len(outliers(each.estimate))
        text = partial(
            _decimals, small=0 < abs(statistics["mean"].value) + np.nan_to_num(statistics["sd"].value) < 0.01
        )
        row = [*cells, text(each.truth), text(statistics["mean"].value)]
        row += [text(statistics["median"].value), str(wild)] if wild or each.infinite() else ["", ""]
        row += [text(value) for key in titles for value in statistics[key][: 1 + (key in _WITH_ERROR)]]
        rows.append(row + [construction(result, each)] * ("coverage" in titles))
        marked |= {(len(rows) - 1, len(labels) + 1)} if wild else set()
    caption += " The intervals are at 95%." * any(construction(*pair) for pair in found)
    if marked:
        caption += f" A starred mean includes outliers, over {FENCE:g} interquartile ranges from the median."
    caption += f" {name}.csv has every number's Monte Carlo standard error."
    caption += f" These are its first {MOST_ROWS} rows." * (len(found) > MOST_ROWS)
    return Table(name, caption, columns, rows, len(labels), marked)


def _decimals(value: float, small: bool) -> str:
    """A quantity on a `small` scale, such as a rate per day, would read 0.000 throughout."""
    return number(value, ".3g" if small or abs(value) >= 1e6 else ".3f")


def _zip_plot(name: str, found: Found) -> Picture | None:
    drawn = [(result, each) for result, each in found if np.isfinite(each.covered() + each.width()).any()]
    caption = (
        "Zip plot of the 95% intervals, each less the truth, ranked by how far the truth is towards or past its end. "
        "Those that miss are orange, and should begin at the dashed line."
    )
    caption += " Only the first panels are drawn." * (len(drawn) > MOST_PANELS)
    shown = [(f"{result.method_label}, {result.cell_label}", each) for result, each in drawn[:MOST_PANELS]]
    return Picture(name, caption, partial(_draw_zip, shown)) if drawn else None


def _draw_zip(shown: list[tuple[str, Target]], figure: Figure) -> None:
    first = sum(label == shown[0][0] for label, _ in shown)
    columns = first if 2 < first <= 6 else 4
    axes = panels(figure, len(shown), columns, 1.9, sharey=True)
    for ax, (label, each) in zip(axes, shown, strict=True):
        known = np.isfinite(each.covered() + each.width())
        lower, upper = each.get("lower")[known] - each.truth, each.get("upper")[known] - each.truth
        with np.errstate(divide="ignore", invalid="ignore"):  # over 1 exactly where it misses; |z| / 1.96 for Wald's
            order = np.argsort(np.abs(lower + upper) / (upper - lower))[:: 1 + len(lower) // (MOST_INTERVALS + 1)]
        colours = np.where(each.covered()[known][order] == 1, SKY, VERMILION)
        centile = 100 * (np.arange(len(order)) + 0.5) / len(order)
        ax.hlines(centile, lower[order], upper[order], colors=colours.tolist(), lw=max(0.3, min(2, 80 / len(order))))
        ax.axvline(0, color="black", lw=0.6)
        ax.axhline(95, color="black", lw=0.6, ls="--")
        reach = 1.5 * np.quantile(np.abs([lower, upper]), 0.99) or 1  # one wild interval must not hide the others
        heading = f"{each.part} {each.term}: {np.nanmean(each.covered()):.1%}".strip()
        ax.set_title(wrapped(f"{label}\n{heading}", 110 // columns), fontsize=6.5, y=1.0)
        ax.set(xlim=(-reach, reach), ylim=(0, 101))
    figure.supxlabel("Interval less the truth", fontsize=8)
    figure.supylabel("Centile", fontsize=8)
