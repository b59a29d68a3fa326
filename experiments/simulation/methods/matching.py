"""Matching the names that a method gives its coefficients to the columns that it was given."""

from collections.abc import Sequence
from typing import Any

from ..scenarios.terms import canonical


def labels_of(values: Any) -> list[str]:
    """The names in the index of a Series or a DataFrame. Anything else, and an index of numbers, has none."""
    index = getattr(values, "index", None)
    return [] if index is None or callable(index) or not all(isinstance(each, str) for each in index) else list(index)


def numbered(letter: str, count: int) -> list[str]:
    return [f"{letter}{k + 1}" for k in range(count)]


def positions(labels: Sequence[str], *readings: Sequence[str]) -> list[int] | None:
    """For each column, the position of its label. None if the labels say nothing about the order.

    A reading is a name for each column. The one that matches the most labels is used, or the first of those that tie.
    Labels that match nothing fill the other columns in order.
    """
    position = {plain(label): k for k, label in enumerate(labels)}
    counts_from_zero = list(labels) == [f"x{k}" for k in range(len(labels))]  # scikit-learn's names for columns
    found = [[position.get(plain(name)) for name in names] for names in readings if len(names) == len(position)]
    best = min(found, key=lambda each: each.count(None), default=[])
    if len(best) != len(labels) or set(best) <= {None} or (counts_from_zero and None in best):
        return None
    spare = (k for k in range(len(labels)) if k not in best)
    order = [next(spare, -1) if k is None else k for k in best]
    return order if len(set(order)) == len(order) else None  # a reading may have one name twice


def plain(term: Any) -> str:
    text = canonical(str(term))
    return "intercept" if text.strip("()").lower() == "intercept" else text
