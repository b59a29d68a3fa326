"""The checks that every sample passes on its way to an estimator, whatever it was read from."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..estimation.data import SurvivalData, arrange

MAX_ROWS = 5_000_000
MAX_COLUMNS = 200
MAX_CELLS = 100_000_000
MIN_ROWS = 10
_WORKING_COPIES = 4


@dataclass(frozen=True)
class Names:
    """What error messages and summaries call the inputs."""

    time: str = "time"
    event: str = "event"
    x: Sequence[str] | None = None
    z: Sequence[str] | None = None


def prepare(
    time: ArrayLike, event: ArrayLike, X: ArrayLike | None, Z: ArrayLike | None, standardize: bool, names: Names
) -> SurvivalData:
    """Check a sample, sort it and, if asked, scale each covariate to mean 0 and variance 1."""
    y, delta = as_numbers(time, names.time), as_numbers(event, names.event)
    if y.ndim != 1 or delta.shape != y.shape:
        raise InputError(f"time and event must be vectors of one length, not {y.shape} and {delta.shape}.")
    x, z = (np.empty((len(y), 0)) if part is None else as_matrix(part, name) for part, name in ((X, "X"), (Z, "Z")))
    for label, matrix in (("X", x), ("Z", z)):
        if len(matrix) != len(y):
            raise InputError(f"{label} has {len(matrix)} rows, but time has {len(y)}.")
        check_size(*matrix.shape)
    if len(y) < max(MIN_ROWS, x.shape[1] + 2, z.shape[1] + 2):
        raise InputError(f"{len(y)} rows are too few: a fit needs {MIN_ROWS}, and two more than there are covariates.")
    check_outcome(y, delta, names)
    check_identifiable(delta, names)

    x_names = names.x or [f"x{k + 1}" for k in range(x.shape[1])]
    z_names = names.z or [f"z{k + 1}" for k in range(z.shape[1])]
    for matrix, columns in ((x, x_names), (z, z_names)):
        if not _finite(matrix):
            for name, values in zip(columns, matrix.T, strict=True):
                check_finite(values, name)
    return arrange(y, delta, x, z, x_names, z_names, standardize)


def as_numbers(values: Any, name: str) -> Floats:
    """Return the values as an array of floats, with NaN for masked ones.

    Raises InputError for what is not numbers. That includes dates, time spans and complex numbers, which numpy would
    convert to misleading floats.
    """
    if type(values) is np.ndarray and values.dtype.kind in "fiub":
        return values.astype(float, copy=False)
    try:
        array = np.asarray(values)
        kinds = {array.dtype.kind} if array.dtype != object else set(map(_kind, set(map(type, array.flat))))
        if not kinds & set("mMc"):
            floats = np.asarray(values if array.dtype == object else array, dtype=float)
            return np.where(values.mask, np.nan, floats) if isinstance(values, np.ma.MaskedArray) else floats
    except (TypeError, ValueError):
        raise InputError(
            f"{name!r} must hold numbers only, with none missing and the same count in each row."
        ) from None
    if "c" in kinds:
        raise InputError(f"{name!r} holds complex numbers.")
    raise InputError(f"{name!r} holds dates or time spans. Convert it to numbers, in the unit of the model's times.")


def _kind(cls: type) -> str:
    return "m" if issubclass(cls, date | timedelta) else np.dtype(cls).kind if issubclass(cls, np.generic) else "O"


def as_matrix(values: ArrayLike, name: str) -> Floats:
    """An (n, d) array. A vector is one covariate."""
    matrix = as_numbers(values, name)
    if matrix.ndim not in (1, 2):
        raise InputError(f"{name} must have a row per subject and a column per covariate, not {matrix.shape}.")
    return matrix[:, None] if matrix.ndim == 1 else matrix


def check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"{rows:,} rows by {columns:,} covariates is past the limit of {MAX_ROWS:,} rows, "
            f"{MAX_COLUMNS} covariates and {MAX_CELLS:,} values."
        )


def check_memory(rows: int, columns: int, what: str, remedy: str) -> None:
    """Raise InputError if free memory cannot hold a table of this size and the copies made while computing it."""
    if (needed := _WORKING_COPIES * 8 * rows * columns) < 10**8:
        return
    import psutil

    free = psutil.virtual_memory().available
    with suppress(OSError, ValueError):  # a container's limit, which is the word "max" if there is none
        free = min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    if needed > free:
        raise InputError(
            f"{what} would be {rows:,} by {columns:,} values, and need {needed / 1e9:,.1f} GB of memory, but "
            f"{free / 1e9:,.1f} GB is free. {remedy}"
        )


def _finite(values: Floats) -> bool:
    return np.count_nonzero(np.isfinite(values)) == values.size  # on a small array, counting is faster than all()


def check_finite(values: Floats, name: str) -> None:
    if not _finite(values):
        missing = int(np.isnan(values).sum())
        what = f"{missing} missing" if missing else f"{int(np.isinf(values).sum())} infinite"
        raise InputError(f"{name!r} has {what} value(s).")


def check_outcome(time: Floats, event: Floats, names: Names) -> None:
    check_finite(time, names.time)
    check_finite(event, names.event)
    if negative := np.count_nonzero(time < 0):
        raise InputError(f"{names.time!r} has {negative} negative value(s); times start at 0.")
    if np.count_nonzero(event) > np.count_nonzero(event == 1):
        other = event[(event != 0) & (event != 1)]
        raise InputError(f"{names.event!r} must be 1 for an event and 0 if censored, but holds {other[0]:g}.")


def check_identifiable(event: Floats, names: Names) -> None:
    if not (events := np.count_nonzero(event)):
        raise InputError(f"{names.event!r} has no events, so there is nothing to model.")
    if events == len(event):
        raise InputError(f"{names.event!r} has no censored rows: nobody can be cured. Use a Cox model.")
