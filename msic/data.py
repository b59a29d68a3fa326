"""A checked sample in the form that the estimators work on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints
from .errors import InputError
from .kernels.linalg import gram

MAX_ROWS = 5_000_000
MAX_COLUMNS = 200
MAX_CELLS = 100_000_000
MIN_ROWS = 10


@dataclass(frozen=True)
class Covariates:
    """The covariates of one part of the model, and the scale that the fit works on."""

    original: Floats  # (n, d), in the user's units
    names: Sequence[str]
    centre: Floats
    scale: Floats
    standardized: bool

    @cached_property
    def values(self) -> Floats:
        return self.transform(self.original)

    def transform(self, rows: Floats) -> Floats:
        """Rows of shape (m, d) in the user's units, as a (d, m) array on the working scale."""
        if not self.standardized:
            return np.array(rows.T, order="C")
        # The index models' criteria jump when two rows swap, so the last bits, which depend on the units,
        # could steer their searches. Rounding to 2**-26 standard deviations removes those bits.
        return np.array((np.rint((rows - self.centre) / self.scale * 2.0**26) / 2.0**26).T, order="C")


@dataclass(frozen=True)
class SurvivalData:
    """Rows in an order that their contents alone decide: by time, then event, then covariates."""

    time: Floats
    event: Floats
    x: Covariates
    z: Covariates
    deaths: Floats  # events at this time, on the first row that has it; 0 on the others
    plateau: int  # the first row later than the last event
    order: Ints  # each row's position in the input

    @property
    def n(self) -> int:
        return len(self.time)


@dataclass(frozen=True)
class Names:
    """What error messages and summaries call the inputs."""

    time: str = "time"
    event: str = "event"
    x: Sequence[str] | None = None
    z: Sequence[str] | None = None


def prepare(
    time: ArrayLike, event: ArrayLike, X: ArrayLike, Z: ArrayLike | None, standardize: bool, names: Names
) -> SurvivalData:
    """Check a sample, sort it and, if asked, scale each covariate to mean 0 and variance 1."""
    y, delta = as_numbers(time, names.time), as_numbers(event, names.event)
    if y.ndim != 1 or delta.shape != y.shape:
        raise InputError(f"time and event must be vectors of one length, not {y.shape} and {delta.shape}.")
    x, z = as_matrix(X, "X"), np.empty((len(y), 0)) if Z is None else as_matrix(Z, "Z")
    for label, matrix in (("X", x), ("Z", z)):
        if len(matrix) != len(y):
            raise InputError(f"{label} has {len(matrix)} rows, but time has {len(y)}.")
        check_size(*matrix.shape)
    if x.shape[1] == 0:
        raise InputError("The incidence needs at least one covariate.")
    if len(y) < max(MIN_ROWS, x.shape[1] + 2, z.shape[1] + 2):
        raise InputError(f"{len(y)} rows are too few: a fit needs {MIN_ROWS}, and two more than there are covariates.")
    check_outcome(y, delta, names)
    _check_identifiable(delta, names)

    order = _canonical_order(y, delta, x, z)
    y, delta = y[order], delta[order]
    first = np.flatnonzero(np.concatenate(([True], y[1:] > y[:-1])))
    deaths = np.zeros(len(y))
    deaths[first] = np.add.reduceat(delta, first)
    plateau = int(np.searchsorted(y, y[delta == 1][-1], side="right"))
    x_names = names.x or [f"x{k + 1}" for k in range(x.shape[1])]
    z_names = names.z or [f"z{k + 1}" for k in range(z.shape[1])]
    incidence = _covariates(x[order], x_names, "incidence", standardize)
    latency = _covariates(z[order], z_names, "latency", standardize)
    return SurvivalData(y, delta, incidence, latency, deaths, plateau, order)


def as_numbers(values: ArrayLike, name: str) -> Floats:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name!r} must be numeric: {error}.") from None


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


def check_finite(values: Floats, name: str) -> None:
    if not np.isfinite(values).all():
        missing = int(np.isnan(values).sum())
        what = f"{missing} missing" if missing else f"{int(np.isinf(values).sum())} infinite"
        raise InputError(f"{name!r} has {what} value(s).")


def check_outcome(time: Floats, event: Floats, names: Names) -> None:
    check_finite(time, names.time)
    check_finite(event, names.event)
    if (time < 0).any():
        raise InputError(f"{names.time!r} has {int((time < 0).sum())} negative value(s); times start at 0.")
    other = event[(event != 0) & (event != 1)]
    if other.size:
        raise InputError(f"{names.event!r} must be 1 for an event and 0 if censored, but holds {other[0]:g}.")


def _check_identifiable(event: Floats, names: Names) -> None:
    if not event.any():
        raise InputError(f"{names.event!r} has no events, so there is nothing to model.")
    if event.all():
        raise InputError(f"{names.event!r} has no censored rows: nobody can be cured. Use a Cox model.")


def _canonical_order(time: Floats, event: Floats, x: Floats, z: Floats) -> Ints:
    order = np.argsort(time)
    equal = np.diff(time[order]) == 0
    if equal.any():  # only tied rows pay for the sort on every column
        tied = np.concatenate(([False], equal)) | np.concatenate((equal, [False]))
        rows = order[tied]
        order[tied] = rows[np.lexsort((*z[rows].T, *x[rows].T, event[rows], time[rows]))]
    return order


def _covariates(matrix: Floats, names: Sequence[str], part: str, standardize: bool) -> Covariates:
    values = np.ascontiguousarray(matrix.T)
    if not np.isfinite(values).all():
        for name, row in zip(names, values, strict=True):
            check_finite(row, name)
    size = np.maximum(np.abs(values).max(axis=1), np.finfo(float).tiny)
    shrunk = values / size[:, None]  # so that no square overflows or underflows
    centre = shrunk.mean(axis=1)
    shrunk -= centre[:, None]
    covariance = gram(shrunk, np.full(len(matrix), 1 / len(matrix)))
    scale = np.sqrt(covariance.diagonal())
    if (scale < 1e-12).any():
        raise InputError(f"{names[int(scale.argmin())]!r} is constant. Remove it from the {part}.")
    _check_independent(covariance / np.outer(scale, scale), names, part)
    if standardize:
        return Covariates(matrix, names, centre * size, scale * size, True)
    return Covariates(matrix, names, np.zeros(len(values)), np.ones(len(values)), False)


def _check_independent(correlation: Floats, names: Sequence[str], part: str) -> None:
    if len(names) > 1 and np.linalg.eigvalsh(correlation)[0] < 1e-10:
        combination = np.linalg.eigh(correlation)[1][:, 0]
        involved = ", ".join(repr(names[k]) for k in np.flatnonzero(np.abs(combination) > 1e-4).tolist())
        raise InputError(f"{involved} are collinear. Remove one of them from the {part}.")
