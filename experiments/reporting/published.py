"""A run's numbers beside printed ones. Published values are only ever compared with."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..simulation.replicates.records import SHARES
from ..simulation.scenarios.terms import canonical
from .page import Block, DataFile, Statement
from .parameters import RATES, STATISTICS, Parameter, estimands_of, parameters_of
from .printed import WHICH, PrintedRow, matches
from .results import Result, label_columns, shown
from .statistics import MEANS, VARIANCES, Estimate, is_binary, is_swayed, mean, present, tamed, variance
from .tabular import Table, headings, number
from .text import to_csv

LIMIT = 3.0  # the largest |z| that counts as agreement
ENOUGH_REPLICATES = 100  # with fewer, the standard errors of skewed errors are not to be relied on
COMPARED = ["quantity", "replicates", "ours", "published", "se"]
AGREES, DIFFERS, CANNOT_TELL, NO_COUNTERPART = "agrees", "differs", "cannot tell", "no counterpart"
_SPREADS = {name: next(v for v, metric in VARIANCES.items() if metric == MEANS[name]) for name in MEANS}


class Ours(NamedTuple):
    """Our counterpart of one printed number."""

    estimate: Estimate
    tame: Estimate  # the same without the wildest fits
    replicates: int
    is_rate: bool


def difference_se(name: str, estimate: Estimate, replicates: int, printed: PrintedRow) -> float:
    """The printed value is a Monte Carlo estimate too. Its error is printed, or follows from a printed spread, or else
    is taken to be ours at its number of replicates.
    """
    theirs = printed.get("replicates", replicates)
    if f"{name}_se" in printed:
        its_variance = printed[f"{name}_se"] ** 2
    elif _SPREADS.get(name) in printed:
        its_variance = printed[_SPREADS[name]] / theirs
    elif name in ("mean", "bias") and "sd" in printed:
        its_variance = printed["sd"] ** 2 / theirs
    else:
        its_variance = estimate.se**2 * replicates / theirs
    return np.sqrt(estimate.se**2 + its_variance)


def judged(name: str, ours: Ours, printed: PrintedRow, rounding: float) -> dict[str, Any]:
    """The columns of comparison.csv from `replicates` on."""
    value, theirs = ours.estimate.value, printed.get("replicates", ours.replicates)
    se = difference_se(name, ours.estimate, ours.replicates, printed)
    if ours.is_rate and 0 <= printed[name] <= 1:  # a rate of 0 or 1 has no spread of its own, so the two are pooled
        nearest = np.clip(value, printed[name] - rounding, printed[name] + rounding)
        pooled = (value * ours.replicates + nearest * theirs) / (ours.replicates + theirs)
        se = np.sqrt(max(pooled * (1 - pooled), 0) * (1 / ours.replicates + 1 / theirs))

    def side(gap: float, error: float) -> float:
        return np.sign(gap) * (abs(gap) > LIMIT * error + rounding + 1e-12 * abs(printed[name]))

    gap = value - printed[name]
    verdict, reason = DIFFERS if side(gap, se) else AGREES, ""
    if np.isnan(se):
        verdict, reason = CANNOT_TELL, "ours has no standard error"
    elif not ours.is_rate and is_swayed(ours.estimate, ours.tame):
        tame_side = side(ours.tame.value - printed[name], difference_se(name, ours.tame, ours.replicates, printed))
        if verdict == AGREES or tame_side != side(gap, se):
            verdict, reason = CANNOT_TELL, f"a few wild fits; {ours.tame.value:.4g} without them"
    elif verdict == AGREES and abs(gap) > LIMIT * se:
        reason = "within the printed rounding"
    return {
        "replicates": ours.replicates,
        "ours": value,
        "se": se,
        "z": gap / se if se > 0 else np.nan,
        "agrees": {AGREES: True, DIFFERS: False}.get(verdict),
        "verdict": verdict,
        "reason": reason,
    }


def _named(row: PrintedRow, result: Result) -> list[Parameter]:
    """The coefficients or estimands that the row may mean."""
    if "estimand" in row:
        return [each for each in estimands_of(result) if each.term == row["estimand"]]
    term = canonical(row.get("term", "")).lower()
    return [
        each
        for each in parameters_of(result)
        if canonical(each.term).lower() == term and row.get("part", each.part).lower() == each.part
    ]


def _of_parameter(name: str, each: Parameter) -> Ours:
    values = {"coverage": each.covered(), "rejection": each.rejected()}.get(name, each.estimate)
    is_rate = name in RATES or (name == "mean" and is_binary(values))
    return Ours(each.statistics()[name], each.tamed().statistics()[name], len(present(values)), is_rate)


def _of_column(name: str, result: Result) -> Ours:
    column = (MEANS | VARIANCES).get(name, name.removesuffix("_mean"))
    values = pd.to_numeric(result.share(name) if name in SHARES else result.column(column), errors="coerce")
    statistic = variance if name in VARIANCES else mean
    return Ours(
        statistic(values), statistic(tamed(values)), len(present(values)), statistic is mean and is_binary(values)
    )


def _compared(name: str, row: PrintedRow, rounding: float, results: Sequence[Result]) -> Iterator[dict[str, Any]]:
    """A line for each of the row's results that has this number."""
    for result in results:
        if name not in STATISTICS:
            which, ours = dict[str, str](), _of_column(name, result)
        elif len(named := _named(row, result)) == 1:  # a term of both parts needs the column `part`
            which, ours = named[0].names(), _of_parameter(name, named[0])
        else:
            continue
        if not np.isnan(ours.estimate.value):
            yield result.entry.labels | which | judged(name, ours, row, rounding)


def comparison(results: Sequence[Result], published: Mapping[str, Any]) -> pd.DataFrame:
    """comparison.csv. Every printed number has a line, and those without a counterpart come last."""
    labels, found, unmatched = label_columns(results), list[dict[str, Any]](), []
    roundings = published.get("rounding") or [{}] * len(published["rows"])  # a manifest before format 3 has none
    for row, rounding in zip(published["rows"], roundings, strict=True):
        matching = [result for result in results if matches(row, result.entry)]
        which = {key: value for key, value in row.items() if key in (*labels, *WHICH)}
        for name in (key for key in row if key not in (*which, "replicates") and not key.endswith("_se")):
            printed = {"quantity": name, "published": row[name], "rounding": rounding.get(name, 0.0)}
            lines = [each | printed for each in _compared(name, row, printed["rounding"], matching)]
            found += lines
            reason = "its fits do not give this number" if matching else "no cell and method has these labels"
            unmatched += [] if lines else [which | printed | {"verdict": NO_COUNTERPART, "reason": reason}]
    columns = [*labels, "part", "term", *COMPARED, "z", "agrees", "estimand", "rounding", "verdict", "reason"]
    return pd.DataFrame(found + unmatched, columns=columns, dtype=object)


def sections(results: Sequence[Result], published: Mapping[str, Any]) -> dict[str, list[Block]]:
    table = comparison(results, published)
    shown_table = _table(table, [*label_columns(results), *WHICH, "quantity"], published["name"])
    return {
        "Verdict": list(_verdict(table, published)),
        "Comparison with print": [shown_table, DataFile("comparison.csv", to_csv(table))],
    }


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
    stubs = [column for column in labels if table[column].notna().any()]
    rows = [
        [*(shown(row[key]) if not pd.isna(row[key]) else "" for key in stubs)]
        + [number(row["ours"]), number(row["published"]), number(row["se"], ".2g"), number(row["z"], "+.1f")]
        + [": ".join(filter(None, (row["verdict"], row["reason"])))]
        for row in table.to_dict("records")
    ]
    marked = {(k, len(stubs)) for k, verdict in enumerate(table["verdict"]) if verdict == DIFFERS}
    caption = f"Our numbers beside those of {name}. SE is that of the difference."
    columns = headings(*stubs, "Ours", "Published", "SE", "z", "Verdict")
    return Table("published", caption, columns, rows, len(stubs), marked, printed=len(rows) <= 60)
