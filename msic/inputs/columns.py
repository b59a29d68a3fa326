"""Finding a DataFrame's columns, and reading them as numbers or as an event status."""

import unicodedata

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, listing, suggest

_STATUS_WORDS = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0, "t": 1.0, "f": 0.0, "y": 1.0, "n": 0.0}


def folded(name: object) -> str:
    """A name without the differences that people do not see or mean: case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def column(df: pd.DataFrame, name: str) -> pd.Series:
    """The column of that name or, failing that, the only one that folds to it."""
    if not isinstance(df, pd.DataFrame):
        raise InputError(f"Expected a DataFrame, not {type(df).__name__}. For arrays, use fit_arrays.")
    matches = [k for k, label in enumerate(df.columns) if str(label) == str(name)]
    matches = matches or [k for k, label in enumerate(df.columns) if folded(label) == folded(name)]
    if not matches:
        raise InputError(f"There is no column {name!r}. {suggest(name, df.columns)}")
    if len(matches) > 1:
        raise InputError(f"{len(matches)} columns are called {name!r}. Rename all but one.")
    return df.iloc[:, matches[0]]


def is_text(values: pd.Series) -> bool:
    return values.dtype.kind not in "biufmM"


def numbers(values: pd.Series) -> Floats:
    if values.dtype.kind in "mM":
        raise InputError(f"{values.name!r} holds dates or time spans. Convert it to a number, such as days.")
    parsed = pd.to_numeric(values.astype(object), errors="coerce") if is_text(values) else values
    if (bad := parsed.isna() & values.notna()).any():
        examples = listing(map(repr, values[bad].unique()), 3)
        raise InputError(f"{values.name!r} must hold numbers, but {bad.sum()} value(s) are text: {examples}.")
    return parsed.to_numpy(dtype=float)


def _status(value: object) -> float | str:
    """A status as a number where it is one, so that 2, 2.0 and "2" are the same."""
    word = folded(value)
    try:
        return _STATUS_WORDS[word] if word in _STATUS_WORDS else float(word)
    except ValueError:
        return word


def events(values: pd.Series, event_value: object, training: bool) -> Floats:
    """1 for an event and 0 for censoring."""
    codes, distinct = pd.factorize(values.astype(object))
    statuses = [_status(value) for value in distinct]
    found = listing(sorted(f"{value:g}" if isinstance(value, float) else str(value) for value in distinct))
    if event_value is None and not set(statuses) <= {0.0, 1.0}:
        raise InputError(
            f"{values.name!r} must be 0/1, true/false or yes/no, but holds {found}. Say which value marks an "
            "event with event_value (--event-value on the command line); all others then count as censored."
        )
    wanted = 1.0 if event_value is None else _status(event_value)
    if training and event_value is not None and wanted not in statuses:
        raise InputError(f"{values.name!r} has no events: it holds {found}, and never {event_value!r}.")
    return np.array([status == wanted for status in statuses], dtype=float)[codes]
