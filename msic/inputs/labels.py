"""Arrays that carry labels, such as pandas and polars objects. pandas is not imported for those that do not."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import InputError, listing


def row_labels(values: Any) -> Any:
    """A pandas object's index, or None."""
    return values.index if hasattr(values, "iloc") else None


def column_labels(values: Any) -> list[str] | None:
    """The names of a table's columns, or a Series' own name."""
    if isinstance(values, Mapping):
        return list(map(str, values))
    for attribute in ("column_names", "columns"):
        if hasattr(type(values), attribute):
            return list(map(str, getattr(values, attribute)))
    name = getattr(values, "name", None)
    return [name] if name and isinstance(name, str) else None


def check_same_rows(**arrays: Any) -> None:
    """Raise InputError if pandas objects of one length have different indexes.

    The user may mean their rows to be matched by label or by position, and a wrong guess would go unnoticed.
    """
    labelled = [(name, index) for name, each in arrays.items() if (index := row_labels(each)) is not None]
    for name, index in labelled[1:]:
        if len(index) == len(labelled[0][1]) and not index.equals(labelled[0][1]):
            raise InputError(
                f"The rows of {labelled[0][0]} and {name} are labelled differently. Align them with .loc, or pass "
                "their .to_numpy() to match them by position."
            )


def by_label(values: Any, index: Any, name: str) -> Any:
    """Return `values` in the order of `index`, or unchanged if either has no labels.

    Raises InputError if they must be reordered, but repeat a label or lack one of `index`.
    """
    own = row_labels(values)
    if own is None or index is None or own.equals(index):
        return values
    if not own.is_unique or not index.isin(own).all():
        lacks = f"lacks {listing(index[~index.isin(own)])}" if own.is_unique else "repeats some"
        raise InputError(
            f"{name} is matched to the rows by their labels, but {lacks}. Pass its .to_numpy() to match by position."
        )
    return values.reindex(index)


def select(values: Any, names: Sequence[str] | None) -> Any:
    """Return the columns of `values` that have the training `names`, in that order.

    If either side has no names, `values` is returned unchanged, to be matched by position. Raises InputError if a
    column is missing or repeated.
    """
    if not names:
        return values
    from .columns import as_frame, position

    index, own = row_labels(values), column_labels(values)
    named_by_index = index is not None and values.ndim == 1 and index.inferred_type == "string"
    own = list(map(str, index)) if named_by_index and (len(names) > 1 or names[0] in index) else own
    if own is None or (set(own) != set(names) and any(map(_is_default, (own, names)))):
        return values
    if isinstance(values, Mapping) or own != column_labels(values):
        values = as_frame(values)  # one subject, or a dict of columns
    elif own == list(names):
        return values
    places = [position(own, name) for name in names]
    return values if np.ndim(values) == 1 else as_frame(values).iloc[:, places]


def _is_default(names: Sequence[str]) -> bool:
    """Return whether the names are "0", "1", ..., which pandas gives to columns that have none."""
    return list(names) == list(map(str, range(len(names))))
