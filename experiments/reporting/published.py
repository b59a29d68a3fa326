"""A run's numbers beside printed ones. Published values are only ever compared with."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..simulation.replicates.records import SHARES
from ..simulation.scenarios.terms import canonical
from .numbers import Number, Printed
from .printed import WHICH, PrintedRow, matches
from .results import Result, label_columns
from .statistics import Estimate, is_binary, is_swayed
from .summaries import QUANTITIES
from .targets import MEASURE, RATES, STATISTICS, Target

LIMIT = 3.0  # the largest |z| that counts as agreement
ENOUGH_REPLICATES = 100  # with fewer, the standard errors of skewed errors are not to be relied on
COMPARED = ["quantity", "replicates", "ours", "published", "se"]
OF_OURS = ["result", "number"]  # columns of a comparison that its CSV file leaves out
AGREES, DIFFERS, CANNOT_TELL, NO_COUNTERPART = "agrees", "differs", "cannot tell", "no counterpart"
_SPREADS = {"mse_mean": "mse_var", "gamma_bias": "gamma_var", "beta_bias": "beta_var"}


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


def _counterpart(name: str, row: PrintedRow, result: Result) -> tuple[Target | None, str]:
    """The target and the statistic that a printed column stands for."""
    if name not in STATISTICS:
        short, _, statistic = name.rpartition(".")
        if statistic in STATISTICS:  # named as in statistics.csv
            return result.targets.get(short) or result.targets.get(MEASURE + short), statistic
        measure, statistic = QUANTITIES.get(name, (name if name in SHARES else name.removesuffix("_mean"), "mean"))
        return result.targets.get(MEASURE + measure), statistic
    if "estimand" in row:
        return next((each for each in result.estimands if each.term == row["estimand"]), None), name
    term = canonical(row.get("term", "")).lower()
    found = [each for each in result.coefficients if canonical(each.term).lower() == term]
    found = [each for each in found if row.get("part", each.part).lower() == each.part]
    return found[0] if len(found) == 1 else None, name  # a term of both parts needs the column `part`


def compared(name: str, row: PrintedRow, result: Result, rounding: float = 0.0) -> dict[str, Any] | None:
    """A line of comparison.csv for one printed number, or None if the entry has no such number.

    Two more keys, `result` and `number`, say which of ours it is.
    """
    target, statistic = _counterpart(name, row, result)
    if target is None or np.isnan((estimate := target.statistic(statistic)).value):
        return None
    values = target.series(statistic).values
    is_rate = statistic in RATES or (statistic == "mean" and is_binary(values))
    ours = Ours(estimate, target.tamed().series(statistic).estimate(), len(values), is_rate)
    names = {} if target.compared == "measure" else target.names()
    printed = {"quantity": name, "published": row[name], "rounding": rounding}
    which = {"result": result, "number": Number(target.name, statistic, name)}
    return result.entry.labels | names | printed | judged(name, ours, row, rounding) | which


def comparison(results: Sequence[Result], published: Mapping[str, Any]) -> pd.DataFrame:
    """Every printed number has a line, and those without a counterpart come last."""
    labels, found, unmatched = label_columns(results), list[dict[str, Any]](), []
    roundings = published.get("rounding") or [{}] * len(published["rows"])  # a manifest before format 3 has none
    theirs = published.get("labels", ())  # those of another run, which this one may lack
    for row, rounding in zip(published["rows"], roundings, strict=True):
        matching = [result for result in results if matches(row, result.entry, theirs)]
        which = {key: value for key, value in row.items() if key in (*labels, *theirs, *WHICH)}
        for name in (key for key in row if key not in (*which, "replicates") and not key.endswith("_se")):
            lines = [line for result in matching if (line := compared(name, row, result, rounding.get(name, 0.0)))]
            found += lines
            if not lines:
                reason = "its fits do not give this number" if matching else "no cell and method has these labels"
                printed = {"quantity": name, "published": row[name], "rounding": rounding.get(name, 0.0)}
                unmatched.append(which | printed | {"verdict": NO_COUNTERPART, "reason": reason})
    columns = [*labels, "part", "term", *COMPARED, "z", "agrees", "estimand", "rounding", "verdict", "reason", *OF_OURS]
    return pd.DataFrame(found + unmatched, columns=columns, dtype=object)


def beside_ours(table: pd.DataFrame) -> dict[tuple[Result, str, str], Printed]:
    """A comparison's printed numbers, as `Numbers` takes them."""
    lines = table[[*OF_OURS, "published", "verdict"]].dropna(subset="result").to_numpy()
    return {(result, *number[:2]): Printed(value, verdict == DIFFERS) for result, number, value, verdict in lines}
