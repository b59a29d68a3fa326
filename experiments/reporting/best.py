"""Which contender is best in each cell, and which others the run cannot tell from it.

This is a multiple comparison with the best, by Bonferroni's inequality. Among k contenders, one is called worse only if
the leader beats it on their paired replicates at the one-sided level 0.05 / k. Any of the k - 1 others may lead by
chance, so the true best is called worse in under 5% of runs.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from .contrasts import on_shared_replicates, weighted_error
from .numbers import HIGH, LOW, Goal, Number, Numbers
from .statistics import MEAN, ROOT_MEAN, SD, VARIANCE
from .targets import Series

BEST, TIED, WORSE = "best", "tied", "worse"
ALPHA = 0.05
FEWEST_PAIRS = 10  # with fewer, a standard error is too rough to call anything worse
_SQUARES = {ROOT_MEAN: MEAN, SD: VARIANCE}


class Standing(NamedTuple):
    value: float
    gap: float = np.nan  # how much worse than the best, on their paired replicates
    gap_se: float = np.nan
    verdict: str | None = None  # None if the number has no known direction, or no value


def cells(numbers: Numbers, among: Iterable[int]) -> list[list[int]]:
    """The positions of the entries that compete with each other."""
    labels, found = numbers.labels, dict[tuple[object, ...], list[int]]()
    for k in among:
        cell = tuple(item for item in labels.rows[k].items() if item[0] not in labels.of_contenders)
        found.setdefault(cell, []).append(k)
    return list(found.values())


def standings(numbers: Numbers, number: Number, among: Iterable[int] | None = None) -> dict[int, Standing]:
    """By the position of each entry that has the number."""
    positions = range(len(numbers.results)) if among is None else among
    series = {k: each for k in positions if (each := number.of(numbers.results[k]))}
    found: dict[int, Standing] = {}
    for cell in cells(numbers, series):
        goal = numbers.goal(number, numbers.results[cell[0]])
        found |= dict(zip(cell, ranked([series[k] for k in cell], goal), strict=True))
    return dict(sorted(found.items()))


def ranked(contenders: Sequence[Series], goal: Goal) -> list[Standing]:
    values = [each.estimate().value for each in contenders]
    if goal is None or np.isnan(values).all():
        return [Standing(value) for value in values]
    leader = int(np.nanargmin([_loss(value, goal) for value in values]))
    return [
        Standing(value, 0.0, 0.0, BEST)
        if k == leader
        else Standing(value, *_against(contenders[k], contenders[leader], goal, ALPHA / len(contenders)))
        for k, value in enumerate(values)
    ]


def _loss(value: float, goal: Goal) -> float:
    return abs(value - goal) if isinstance(goal, float) else value if goal == LOW else -value


def _against(other: Series, leader: Series, goal: Goal, alpha: float) -> tuple[float, float, str | None]:
    other, leader = on_shared_replicates(other, leader)
    own, best, pairs = other.estimate().value, leader.estimate().value, len(other.values)
    with np.errstate(invalid="ignore"):
        gap = _loss(own, goal) - _loss(best, goal)
    if isinstance(goal, float):
        # The leader's true value may lie on the other side of the goal than its estimate, so it must win on both.
        side = np.sign(own - goal)
        tests = [
            (side * (own - goal) - s * (best - goal), weighted_error([(side, other), (-s, leader)])) for s in (1, -1)
        ]
        gap_se, alpha = tests[0 if best >= goal else 1][1], alpha / 2  # the other's side was chosen too
    else:
        gap_se = weighted_error([(1, other), (-1, leader)])
        # Roots are tested as their squares, whose errors are nearer normal.
        a, b = (each._replace(summary=_SQUARES.get(each.summary, each.summary)) for each in (other, leader))
        with np.errstate(invalid="ignore"):
            excess = _loss(a.estimate().value, goal) - _loss(b.estimate().value, goal)
        tests, best = [(excess, weighted_error([(1, a), (-1, b)]))], b.estimate().value
    if np.isnan(own) and pairs:
        return gap, gap_se, None
    # A spread's standard error rests on fourth moments. For normal values, it is as rough as a mean's from a seventh
    # as many.
    freedom = (pairs - 1) / (7 if other.summary in (SD, VARIANCE) else 1)
    limit, rounding = stdtrit(max(freedom, 1), 1 - alpha), 1e-9 * abs(best)
    beaten = gap == np.inf or all(excess > limit * se + rounding for excess, se in tests)
    return gap, gap_se, WORSE if beaten and pairs >= FEWEST_PAIRS else TIED


def best_frame(numbers: Numbers, found: dict[int, Standing]) -> pd.DataFrame:
    """best.csv."""
    labels = numbers.labels.frame().iloc[list(found)].reset_index(drop=True)
    return pd.concat([labels, pd.DataFrame(list(found.values()), columns=Standing._fields)], axis=1)


def direction(goal: Goal) -> str:
    if isinstance(goal, float):
        return f"nearest {goal:g} is best"
    return {LOW: "lowest is best", HIGH: "highest is best"}.get(goal or "", "")
