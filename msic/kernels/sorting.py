"""Ordering rows by their index, which every trial gamma needs."""

import numpy as np

from ..arrays import Floats, Ints
from .jit import U, inner, kernel


@kernel
def sort(values: Floats) -> tuple[Floats, Ints]:
    """The values in increasing order and the row of each. Ties keep their order.

    Dealing into equal-width buckets leaves an insertion sort O(n) moves. Values that crowd into a few buckets
    would make it quadratic, so after a budget of moves it hands over to merge sort.
    """
    n = len(values)
    ordered, order = _deal(values)
    budget = 32 * n
    for k in range(1, n):
        value, row, place = ordered[k], order[k], k
        while place > 0 and ordered[U(place - 1)] > value:
            ordered[U(place)], order[U(place)] = ordered[U(place - 1)], order[U(place - 1)]
            place -= 1
        ordered[U(place)], order[U(place)] = value, row
        budget -= k - place
        if budget < 0:
            order = _merge_sort(values, order)
            return gather(values, order), order
    return ordered, order


@inner
def _merge_sort(values: Floats, order: Ints) -> Ints:
    """numba's own argsort would be compiled anew into every search that calls `sort`, at seconds in all."""
    n, width, merged = len(order), 1, np.empty(len(order), np.int64)
    while width < n:
        for begin in range(0, n, 2 * width):
            middle, end = min(begin + width, n), min(begin + 2 * width, n)
            left, right = begin, middle
            for k in range(begin, end):
                if right == end or (left < middle and values[order[left]] <= values[order[right]]):
                    merged[k], left = order[left], left + 1
                else:
                    merged[k], right = order[right], right + 1
        order, merged, width = merged, order, 2 * width
    return order


@inner
def _deal(values: Floats) -> tuple[Floats, Ints]:
    n = len(values)
    low = high = values[0]
    for value in values:
        low, high = min(low, value), max(high, value)
    buckets = 2 * n
    scale = (buckets - 1) / (high - low)
    bucket = np.zeros(n, np.uint32)
    if 0 < scale < np.inf:
        for i in range(n):
            position = (values[i] - low) * scale
            bucket[i] = np.uint32(position if position > 0 else 0.0)  # a NaN must not become an address
    start = np.zeros(buckets + 1, np.uint32)
    for i in range(n):
        start[bucket[i] + U(1)] += 1
    total = 0
    for b in range(buckets):
        total += start[b]
        start[b] = total
    ordered, order = np.empty(n), np.empty(n, np.int64)
    for i in range(n):
        place = start[bucket[i]]
        start[bucket[i]] += 1
        ordered[place], order[place] = values[i], i
    return ordered, order


@kernel
def gather(values: Floats, order: Ints) -> Floats:
    """values[order]."""
    result = np.empty(len(order))
    for k in range(len(order)):
        result[k] = values[U(order[k])]
    return result


@kernel
def scatter(values: Floats, order: Ints) -> Floats:
    """Undo `gather`: back from index order to row order."""
    result = np.empty(len(order))
    for k in range(len(order)):
        result[U(order[k])] = values[k]
    return result


@kernel
def count_below(ordered: Floats, limit: float) -> int:
    """How many of the increasing values are less than `limit`."""
    low, high = 0, len(ordered)
    while low < high:
        middle = (low + high) >> 1
        if ordered[U(middle)] < limit:
            low = middle + 1
        else:
            high = middle
    return low
