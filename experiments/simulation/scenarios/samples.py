"""Checking the samples that a scenario draws."""

import hashlib
import random
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Protocol

import numpy as np

from msic.errors import InputError

from .terms import Columns


class Sampler(Protocol):
    """What a user's scenario class is. docs/scenarios.md lists its optional members."""

    incidence: Any
    latency: Any

    def sample(self, n: int, rng: np.random.Generator) -> Any: ...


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
    frame = source.sample(n, rng)
    if not isinstance(frame, Mapping) and not hasattr(frame, "columns"):
        raise InputError(f"sample must return a DataFrame, not {type(frame).__name__}.")
    columns = {str(name): np.asarray(frame[name]) for name in getattr(frame, "columns", frame)}
    for name in ("time", "event"):
        if name not in columns:
            raise InputError(f"The sample has no column {name!r}.")
    for name, values in columns.items():
        if values.shape != (n,):
            raise InputError(f"The sample's {name!r} has the shape {values.shape}, but n is {n}.")
        if values.dtype.kind == "f" and not np.isfinite(values).all():
            raise InputError(f"The sample's {name!r} has missing or infinite values.")
    for name, (kind, holds, rule) in _OUTCOMES.items():
        if name in columns:
            if columns[name].dtype.kind not in "biuf" or not holds(columns[name]).all():
                raise InputError(f"The sample's {name!r} must be {rule}.")
            columns[name] = columns[name].astype(kind)
    if "cured" in columns and (columns["cured"] & columns["event"]).any():
        raise InputError("The sample has cured rows with an event. `cured` is 1 for those who never have one.")
    return columns


def sample_digest(columns: Columns) -> str:
    """Equal for samples with the same outcomes. The covariates do not count, since a design may fix them."""
    return hashlib.blake2b(columns["time"].tobytes() + columns["event"].tobytes(), digest_size=8).hexdigest()


_OUTCOMES: dict[str, tuple[type, Any, str]] = {
    "time": (float, lambda values: values >= 0, "numbers from 0 up"),
    "event": (int, lambda values: (values == 0) | (values == 1), "0 or 1"),
    "cured": (bool, lambda values: (values == 0) | (values == 1), "0 or 1"),
    "cure_probability": (float, lambda values: (values >= 0) & (values <= 1), "between 0 and 1"),
}
