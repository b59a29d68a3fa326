"""How a fitted model reads new rows: the protocol, and its form for arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..estimation.data import SurvivalData
from .interventions import Exposure, array_exposure
from .labels import by_label, check_same_rows, column_labels, row_labels, select
from .validation import Names, as_matrix, as_numbers, check_finite, check_outcome


class Sample(NamedTuple):
    time: Floats
    event: Floats
    X: Floats
    Z: Floats


class Inputs(Protocol):
    @property
    def names(self) -> Names: ...

    @property
    def notes(self) -> Sequence[str]:
        """What was done to the training rows that the user should know."""

    @property
    def counts(self) -> Mapping[str, Mapping[str, int]] | None:
        """Under "event" and "censored", the training rows that had each status value. None if they were arrays."""

    @property
    def in_days(self) -> bool:
        """Whether the times came from dates or time spans. Otherwise their unit is unknown."""

    def incidence(self, new: Any) -> Floats: ...

    def latency(self, new: Any) -> Floats: ...

    def sample(self, test: Any) -> Sample: ...

    def exposure(self, name: Any, data: SurvivalData) -> Exposure:
        """Return the Exposure for the training column `name`. `data` is the training sample, sorted by time."""

    def row_labels(self, new: Any) -> Any:
        """The index of `new`, or None."""

    def by_row(self, values: Floats, new: Any, name: str) -> Any:
        """One value per row of `new`, labelled as its rows are."""


@dataclass(frozen=True)
class ArrayInputs:
    d: int
    q: int
    same_covariates: bool
    names: Names = Names()
    notes: Sequence[str] = ()
    counts: None = None
    in_days: bool = False
    x_labels: Sequence[str] | None = None  # if the training arrays were data frames
    z_labels: Sequence[str] | None = None

    @classmethod
    def learn(cls, data: SurvivalData, X: Any = None, Z: Any = None) -> Self:
        x, z = data.x.original, data.z.original
        return cls(x.shape[1], z.shape[1], np.array_equal(x, z), x_labels=column_labels(X), z_labels=column_labels(Z))

    def incidence(self, new: Any) -> Floats:
        if _is_pair(new) and new[0] is None and self.d == 0:
            return _rows(new[1], "Z", self.q, self.z_labels)[:, :0]
        return _rows(new[0] if _is_pair(new) else new, "X", self.d, self.x_labels)

    def latency(self, new: Any) -> Floats:
        X = self.incidence(new)
        if self.q == 0:
            return X[:, :0]
        if not _is_pair(new):
            if self.same_covariates:
                return X
            raise InputError("This prediction needs the latency's covariates too: pass the pair (X, Z).")
        Z = _rows(new[1], "Z", self.q, self.z_labels)
        if len(Z) != len(X):
            raise InputError(f"X has {len(X)} rows, but Z has {len(Z)}.")
        if len(X) > 1:  # one subject's Series is labelled by its columns
            check_same_rows(X=new[0], Z=new[1])
        return Z

    def sample(self, test: Any) -> Sample:
        if not isinstance(test, tuple) or len(test) != 4:
            raise InputError("After fit_arrays, held-out rows are the tuple (time, event, X, Z).")
        check_same_rows(**dict(zip(Sample._fields, test, strict=True)))
        time, event = as_numbers(test[0], "time"), as_numbers(test[1], "event")
        new = tuple(np.empty((time.size, 0)) if part is None else part for part in test[2:])
        X, Z = self.incidence(new), self.latency(new)
        if not time.shape == event.shape == (len(X),):
            raise InputError(f"time and event must each have X's {len(X)} rows.")
        check_outcome(time, event, self.names)
        return Sample(time, event, X, Z)

    def exposure(self, name: Any, data: SurvivalData) -> Exposure:
        return array_exposure(name, data, (self.x_labels, self.z_labels))

    def row_labels(self, new: Any) -> Any:
        labels = [row_labels(part) for part in (new if _is_pair(new) else [new])]
        rows = len(self.incidence(new))
        return next((index for index in labels if index is not None and len(index) == rows), None)

    def by_row(self, values: Floats, new: Any, name: str) -> Floats:
        return values


def _is_pair(new: Any) -> bool:
    return isinstance(new, tuple) and len(new) == 2 and not np.isscalar(new[0])


def _rows(values: ArrayLike, name: str, columns: int, labels: Sequence[str] | None) -> Floats:
    array = as_numbers(select(values, labels), name)
    matrix = as_matrix(array, name)
    if array.ndim == 1 and columns > 1:
        matrix = matrix.T  # one subject
    if matrix.shape[1] != columns:
        raise InputError(f"{name} has {matrix.shape[1]} columns, but the model was fitted with {columns}.")
    check_finite(matrix, name)
    return matrix


def as_times(values: Any, name: str, in_days: bool) -> Floats:
    """A vector of times. Time spans become days, if that is known to be the model's unit."""
    if in_days and all(isinstance(each, timedelta | np.timedelta64) for each in np.ravel(values)):
        import pandas as pd

        values = pd.to_timedelta(np.ravel(values)) / pd.Timedelta(1, "D")
    times = np.atleast_1d(as_numbers(values, name))
    if times.ndim > 1 or not (times >= 0).all():
        raise InputError(f"{name} must be a time or a vector of times, none negative or missing.")
    return times


def times_by_row(values: Any, name: str, inputs: Inputs, new: Any, rows: int) -> Floats:
    """Return a vector with one time for all rows of `new`, or one for each. Raises InputError for any other length."""
    times = as_times(by_label(values, inputs.row_labels(new), name), name, inputs.in_days)
    if len(times) not in (1, rows):
        raise InputError(f"{name} has {len(times)} times for {rows} rows. Give one, or one per row.")
    return times
