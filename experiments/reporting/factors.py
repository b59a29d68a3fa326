"""How much each swept factor moves a number."""

import itertools
from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from .contrasts import weighted_error
from .layouts.arrangement import factors
from .layouts.selection import Selection
from .statistics import Estimate


class Effect(NamedTuple):
    """A factor's two levels at which the number, averaged over the other factors, is least and greatest."""

    label: str
    codes: tuple[int, int]  # in the label's order
    means: tuple[float, float]
    change: Estimate
    is_clear: bool  # beyond Monte Carlo error, allowing for having picked the two levels
    is_partial: bool  # some settings were not run at these levels, and are left out


def effects(selection: Selection) -> list[Effect]:
    """Of the selection's one number, the largest first."""
    names = factors(selection)
    found = [_effect(selection, name, [each for each in names if each != name]) for name in names if name != "method"]
    return sorted(filter(None, found), key=lambda effect: -abs(effect.change.value))


def _effect(selection: Selection, name: str, others: list[str]) -> Effect | None:
    """It compares like with like: only settings of the other factors that were run at the same levels of this one."""
    long = selection.long[(selection.long[name] != selection.absent(name)) & np.isfinite(selection.long["value"])]
    setting = long.groupby(others).ngroup() if others else long[name] * 0
    levels = long[name].groupby(setting).agg(frozenset)
    shared = Counter(each for each in levels if len(each) > 1)
    if not shared:
        return None
    commonest = max(shared, key=lambda each: shared[each] * len(each))
    if name == "scenario" and len(commonest) < long[name].nunique():  # they have their own rates or parameters
        return None
    long = long[setting.isin(levels.index[[each == commonest for each in levels]])]
    means = long.groupby(name)["value"].mean().sort_values(kind="stable")
    first, last = sorted(means.index[[0, -1]])
    (number,), results = selection.numbers, selection.run.results
    terms = itertools.chain.from_iterable(
        (
            (sign / shared[commonest], series)
            for k in long["_entry"][long[name] == code]
            if (series := number.of(results[k]))
        )
        for sign, code in ((-1, first), (1, last))
    )
    change = Estimate(means[last] - means[first], weighted_error(terms))
    comparisons = len(means) * (len(means) - 1) / 2
    is_clear = abs(change.value) > ndtri(1 - 0.025 / comparisons) * change.se + 1e-9 * abs(means[first])
    return Effect(
        name, (first, last), (means[first], means[last]), change, bool(is_clear), shared[commonest] < len(levels)
    )
