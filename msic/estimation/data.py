"""A checked sample in the form that the estimators work on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..kernels.moments import count_deaths, describe, standardise
from ..kernels.sorting import reorder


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
        return self.transform(self.original) if self.standardized else np.ascontiguousarray(self.original.T)

    def transform(self, rows: Floats) -> Floats:
        """Rows of shape (m, d) in the user's units, as a (d, m) array on the working scale."""
        values = np.array(rows.T, order="C")
        if self.standardized:
            standardise(values, self.centre, self.scale)
        return values


@dataclass(frozen=True)
class SurvivalData:
    """The rows, sorted by time, then event, then covariates. So the order of the input cannot affect a fit."""

    time: Floats
    event: Floats
    x: Covariates
    z: Covariates
    tied_events: Floats  # how many events share a time. The count is on the time's first row, and the others have 0
    plateau: int  # the first row later than the last event
    order: Ints  # each row's position in the input
    grouped: bool = False  # whether a time stands for an interval, such as a month; see `ties.py`

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Up to release 0.3, `tied_events` was pickled as `deaths`."""
        vars(self).update({"tied_events" if name == "deaths" else name: value for name, value in state.items()})

    @property
    def event_mass(self) -> Floats:
        """What the events at each time weigh in the likelihood, laid out as `tied_events`. Each event weighs 1."""
        return self.tied_events

    @property
    def event_times(self) -> Floats:
        """The distinct times that have an event, in order."""
        return self.time[self.tied_events > 0]

    @property
    def n(self) -> int:
        return len(self.time)

    @property
    def cured_from(self) -> float:
        """The time from which a row without an event counts as cured, if the latency has a zero tail.

        With grouped times it is the last event time, since all the uncured who reach that interval fail in it. With
        exact times it is just after the last event time. The fit and all scores use this one rule.
        """
        return self.last_event_time if self.grouped else math.nextafter(self.last_event_time, math.inf)

    @property
    def tail(self) -> int:
        """The first row at or after `cured_from`."""
        return int(self.time.searchsorted(self.cured_from))

    @property
    def known_cured(self) -> int:
        """The number of rows censored at or after `cured_from`."""
        return self.n - self.tail - int(np.count_nonzero(self.event[self.tail :]))

    @property
    def last_event_time(self) -> float:
        return float(self.time[self.plateau - 1])


def arrange(
    y: Floats, delta: Floats, x: Floats, z: Floats, x_names: Sequence[str], z_names: Sequence[str], standardize: bool
) -> SurvivalData:
    """Sort finite arrays and, if asked, scale each covariate to mean 0 and variance 1.

    Constant and collinear covariates are refused here, where their covariance is computed anyway.
    """
    columns = _columns(y, delta, x, z)
    reorder(columns, order := _canonical_order(columns), np.empty(len(y)))
    return _from_sorted(columns, order, x_names, z_names, standardize)


def resample(data: SurvivalData, rows: Ints) -> SurvivalData:
    """The data at these row numbers, which may repeat. It is grouped if `data` is."""
    columns, rows = _columns(data.time, data.event, data.x.original, data.z.original), np.sort(rows)
    drawn = _from_sorted(columns.take(rows, axis=1), rows, data.x.names, data.z.names, data.x.standardized)
    return replace(drawn, grouped=True) if data.grouped else drawn


def _columns(time: Floats, event: Floats, x: Floats, z: Floats) -> Floats:
    """All variables as the rows of one array. Time comes last, since `np.lexsort` sorts by the last row first."""
    columns = np.empty((z.shape[1] + x.shape[1] + 2, len(time)))
    return np.concatenate((z.T, x.T, event[None], time[None]), out=columns)


def _canonical_order(columns: Floats) -> Ints:
    """The order that sorts the data by time, and breaks ties by the other variables."""
    order = columns[-1].argsort()
    time, tied = columns[-1].take(order), np.zeros(len(order), bool)
    if np.count_nonzero(equal := time[1:] == time[:-1]):  # sorting on every variable is slow, so only tied rows get it
        tied[1:] = equal
        tied[:-1] |= equal
        rows = order[tied]
        order[tied] = rows[np.lexsort(columns.take(rows, axis=1))]
    return order


def _from_sorted(
    columns: Floats, order: Ints, x_names: Sequence[str], z_names: Sequence[str], standardize: bool
) -> SurvivalData:
    time, event, tied_events = columns[-1], columns[-2], np.zeros(len(order))
    plateau = count_deaths(time, event, tied_events)
    incidence = _covariates(columns[len(z_names) : -2], x_names, "incidence", standardize)
    latency = _covariates(columns[: len(z_names)], z_names, "latency", standardize)
    return SurvivalData(time, event, incidence, latency, tied_events, plateau, order)


def _covariates(values: Floats, names: Sequence[str], part: str, standardize: bool) -> Covariates:
    size, mean, deviation, covariance, determinant = describe(values)
    if min(deviation.tolist(), default=1.0) < 1e-12:
        raise InputError(f"{names[int(deviation.argmin())]!r} is constant. Remove it from the {part}.")
    if not determinant > 1e-9:  # a larger determinant rules out collinearity, and saves finding the eigenvalues
        _check_independent(covariance / np.outer(deviation, deviation), names, part)
    if standardize:
        return Covariates(values.T, names, mean * size, deviation * size, True)
    return Covariates(values.T, names, np.zeros(len(names)), np.ones(len(names)), False)


def _check_independent(correlation: Floats, names: Sequence[str], part: str) -> None:
    values, vectors = np.linalg.eigh(correlation)
    if values[0] < 1e-10:
        involved = ", ".join(repr(names[k]) for k in np.flatnonzero(np.abs(vectors[:, 0]) > 1e-4).tolist())
        raise InputError(f"{involved} are collinear. Remove one of them from the {part}.")
