"""Drawing a sample from a scenario, as columns of one length."""

import hashlib
import random
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Protocol

import numpy as np

from msic.errors import InputError

from .terms import OUTCOMES, UNOBSERVED, Columns


class Sampler(Protocol):
    """What a user's scenario class is. docs/coded-scenarios.md lists its optional members."""

    def sample(self, n: int, rng: np.random.Generator) -> Any: ...


class FreeSample(dict[str, Any]):
    """The columns of a sample that may have any form. What needs the standard form must check such a sample."""


@contextmanager
def own_global_generators() -> Iterator[None]:
    """Leave numpy's and Python's global generators as they were found."""
    states = np.random.get_state(), random.getstate()
    try:
        yield
    finally:
        np.random.set_state(states[0])
        random.setstate(states[1])


def checked_sample(source: Sampler, n: int, rng: np.random.Generator) -> Columns:
    """A `trusted` sampler's columns as they are, and any other's as a FreeSample of arrays and Categoricals."""
    frame = source.sample(n, rng)
    if getattr(source, "trusted", False) is True:
        return frame
    if not isinstance(frame, Mapping) and not hasattr(frame, "columns"):
        raise InputError(f"sample must return a DataFrame, not {type(frame).__name__}.")
    columns = FreeSample({str(name): _column(frame[name], name) for name in getattr(frame, "columns", frame)})
    if not columns:
        raise InputError("The sample has no columns.")
    for name, values in columns.items():
        if values.ndim != 1 or len(values) != row_count(columns):
            raise InputError(f"The sample's {name!r} has the shape {values.shape}, but needs one value for each row.")
    for name, (kind, holds, rule) in COLUMN_RULES.items():
        if name in columns and is_numeric(columns[name]) and holds(columns[name]).all():
            columns[name] = columns[name].astype(kind)
        elif name in columns and name in UNOBSERVED:  # the truth has one form, whatever the method
            raise InputError(f"The sample's {name!r} must be {rule}.")
    return columns


def _column(values: Any, name: Any) -> Any:
    if getattr(getattr(values, "dtype", None), "name", "") == "category":
        factor = getattr(values, "array", values)  # a Series holds its Categorical there
        if name not in OUTCOMES or not is_numeric(factor.categories):
            return factor
    return np.asarray(values)


def is_numeric(values: Any) -> bool:
    return values.dtype.kind in "biuf"


def is_missing(values: Any) -> Any:
    """For each row, whether its value is missing or infinite."""
    if is_numeric(values):
        return ~np.isfinite(values)
    import pandas as pd

    return pd.isna(values)


def row_count(columns: Columns) -> int:
    return len(next(iter(columns.values())))


def sample_digest(columns: Columns) -> str:
    """Equal for samples with the same outcomes. The covariates do not count, since a design may fix them.

    Without `time` and `event` there is no telling which columns are outcomes, so all of them count.
    """
    digest = hashlib.blake2b(digest_size=8)
    for name in ("time", "event") if "time" in columns and "event" in columns else columns:
        values = columns[name]
        digest.update(values.tobytes() if is_numeric(values) else repr(values.tolist()).encode())
    return digest.hexdigest()


# For each column that msic knows, its type and its values in the standard form.
COLUMN_RULES: dict[str, tuple[type, Any, str]] = {
    "time": (float, lambda values: values >= 0, "numbers from 0 up"),
    "event": (int, lambda values: (values == 0) | (values == 1), "0 or 1"),
    "cured": (bool, lambda values: (values == 0) | (values == 1), "0 or 1"),
    "cure_probability": (float, lambda values: (values >= 0) & (values <= 1), "between 0 and 1"),
}
