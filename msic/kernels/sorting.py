"""Ordering rows by their index, which every trial gamma needs."""

import numpy as np

from ..arrays import Floats, Ints
from .jit import U, inner, kernel, loop
from .linalg import extent


@kernel
def sort(values: Floats) -> tuple[Floats, Ints]:
    """The values in increasing order and the row of each. Ties keep their order."""
    ordered, order = np.empty(len(values)), np.empty(len(values), np.int64)
    sort_into(values, ordered, order, np.empty(2 * len(values) + 1, np.int64))
    return ordered, order


@loop
def sort_into(values: Floats, ordered: Floats, order: Ints, spare: Ints) -> None:
    """Write the sorted values into `ordered`, and the row of each into `order`. `spare` must have 2n + 1 places.

    This is an insertion sort, which needs O(n) moves if the values are nearly in order. If they are not, they are first
    dealt into buckets of equal width. Values that crowd into a few buckets would still take quadratic time, so after a
    budget of moves a merge sort takes over.
    """
    n = len(values)
    if _nearly_in_order(values, ordered, order) and _insertion_sort(ordered, order, 2 * n):
        return
    _deal(values, ordered, order, spare)
    if not _insertion_sort(ordered, order, 32 * n):
        _merge_sort(values, order, spare)
        gather_into(values, order, ordered)


@inner
def _nearly_in_order(values: Floats, ordered: Floats, order: Ints) -> bool:
    """Return whether the values rise more than twice as often as they fall, from each to the next.

    If so, copy them unsorted into `ordered`, and write 0, 1, 2, ... into `order`.
    """
    balance = 0
    for i in range(len(values) - 1):
        balance += (values[U(i)] < values[U(i + 1)]) - 2 * (values[U(i)] > values[U(i + 1)])
    for i in range(len(values) if balance > 0 else 0):
        ordered[i], order[i] = values[i], i
    return balance > 0


@inner
def _deal(values: Floats, ordered: Floats, order: Ints, start: Ints) -> None:
    """Count the values in each of 2n buckets, find where each bucket starts, and put each value in its bucket."""
    low, high = extent(values)
    n, last = len(values), 2.0 * len(values) - 1
    scale = last / (high - low)
    for b in range(2 * n + 1):
        start[b] = 0
    for i in range(n):
        position = (values[i] - low) * scale
        start[U(int(position if position < last else last) + 1)] += 1  # a NaN must not become an address
    so_far = 0
    for b in range(2 * n):
        so_far += start[b]
        start[b] = so_far
    for i in range(n):
        position = (values[i] - low) * scale
        bucket = U(int(position if position < last else last))
        place = start[bucket]
        ordered[U(place)], order[U(place)] = values[i], i
        start[bucket] = place + 1


@inner
def _insertion_sort(ordered: Floats, order: Ints, budget: int) -> bool:
    """Sort `ordered` in place, and move `order` with it. Give up and return False after more than `budget` moves."""
    for k in range(1, len(order)):
        value, row, to = ordered[U(k)], order[U(k)], k
        while to > 0 and ordered[U(to - 1)] > value:
            ordered[U(to)], order[U(to)] = ordered[U(to - 1)], order[U(to - 1)]
            to -= 1
        ordered[U(to)], order[U(to)] = value, row
        budget -= k - to
        if budget < 0:
            return False
    return True


@inner
def _merge_sort(values: Floats, order: Ints, merged: Ints) -> None:
    """Sort the rows in `order` by their `values`, in place and stably.

    numba's own argsort is not used because it would be compiled again into every search, which adds up to seconds.
    """
    n, width = len(order), 1
    while width < n:
        for begin in range(0, n, 2 * width):
            middle, end = min(begin + width, n), min(begin + 2 * width, n)
            left, right = begin, middle
            for k in range(begin, end):
                if right == end or (left < middle and values[U(order[U(left)])] <= values[U(order[U(right)])]):
                    merged[U(k)], left = order[U(left)], left + 1
                else:
                    merged[U(k)], right = order[U(right)], right + 1
        for k in range(n):
            order[k] = merged[k]
        width *= 2


@loop
def gather_into(values: Floats, order: Ints, result: Floats) -> None:
    """result = values[order]."""
    for k in range(len(order)):
        result[k] = values[U(order[k])]


@loop
def reorder(x: Floats, order: Ints, spare: Floats) -> None:
    """x = x[:, order]."""
    for k in range(len(x)):
        row = x[k]
        for i in range(len(row)):
            spare[i] = row[i]
        gather_into(spare, order, row)


@loop
def scatter_into(values: Floats, order: Ints, result: Floats) -> None:
    """Undo `gather_into`: back from index order to row order."""
    for k in range(len(order)):
        result[U(order[k])] = values[k]


@loop
def count_below(ordered: Floats, limit: float) -> int:
    """How many of the increasing values are less than `limit`."""
    low, size = 0, len(ordered)
    while size > 1:  # without a branch that depends on the values
        low += (size >> 1) * (ordered[U(low + (size >> 1) - 1)] < limit)
        size -= size >> 1
    return low + (size == 1 and ordered[U(low)] < limit)
