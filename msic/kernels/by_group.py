"""Splitting rows into groups by rank, and following each group through time. Groups are numbered from 0."""

from ..arrays import Floats, Ints
from .jit import loop


@loop
def group_by_rank(values: Floats, order: Ints, count: int, group: Ints) -> None:
    """Write each row's group into `group`: at most `count` groups of about equal size, numbered without gaps.

    `order` sorts the `values`. Rows of equal value stay together, in the group of their mean rank.
    """
    n, begin, number, last_share = len(order), 0, -1, -1
    for end in range(1, n + 1):
        if end == n or values[order[end]] > values[order[begin]]:  # the places from `begin` to `end` share a value
            share = count * (begin + end) // (2 * n)
            number, last_share = number + (share > last_share), share
            for place in range(begin, end):
                group[order[place]] = number
            begin = end


@loop
def product_limits(
    time: Floats, event: Floats, group: Ints, at: float, at_risk: Ints, survival: Floats, uncensored: Floats
) -> None:
    """Multiply each group's `survival` by its Kaplan-Meier factors up to `at`, and `uncensored` by those of censoring.

    The rows are sorted by time and then by event. `at_risk` starts as the groups' sizes, and is counted down.
    """
    n, begin = len(time), 0
    for end in range(1, n + 1):
        if time[begin] <= at and (end == n or time[end] > time[begin]):
            for i in range(end - 1, begin - 1, -1):  # backwards, so that events leave before rows censored with them
                k = group[i]
                if event[i]:
                    survival[k] *= 1 - 1 / at_risk[k]
                elif time[i] < at:
                    uncensored[k] *= 1 - 1 / at_risk[k]
                at_risk[k] -= 1
            begin = end
