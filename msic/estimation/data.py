"""A checked sample in the form that the estimators work on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..kernels.linalg import gram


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
        values = np.array(rows.T, order="C")
        if not self.standardized:
            return values
        # The index models' criteria jump when two rows swap, so the last bits, which depend on the units,
        # could steer their searches. Rounding to 2**-26 standard deviations removes those bits.
        return np.rint((values - self.centre[:, None]) / self.scale[:, None] * 2.0**26) / 2.0**26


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


def arrange(
    y: Floats, delta: Floats, x: Floats, z: Floats, x_names: Sequence[str], z_names: Sequence[str], standardize: bool
) -> SurvivalData:
    """Sort finite arrays and, if asked, scale each covariate to mean 0 and variance 1.

    Constant and collinear covariates are refused here, where their covariance is computed anyway.
    """
    order = _canonical_order(y, delta, x, z)
    y, delta = y[order], delta[order]
    first = np.flatnonzero(np.concatenate(([True], y[1:] > y[:-1])))
    deaths = np.zeros(len(y))
    deaths[first] = np.add.reduceat(delta, first)
    plateau = int(np.searchsorted(y, y[delta == 1][-1], side="right"))
    incidence = _covariates(x.take(order, axis=0), x_names, "incidence", standardize)
    latency = _covariates(z.take(order, axis=0), z_names, "latency", standardize)
    return SurvivalData(y, delta, incidence, latency, deaths, plateau, order)


def _canonical_order(time: Floats, event: Floats, x: Floats, z: Floats) -> Ints:
    order = np.arange(len(time)) if (time[1:] >= time[:-1]).all() else np.argsort(time)  # as in a resample
    equal = np.diff(time[order]) == 0
    if equal.any():  # only tied rows pay for the sort on every column
        tied = np.concatenate(([False], equal)) | np.concatenate((equal, [False]))
        rows = order[tied]
        order[tied] = rows[np.lexsort((*z[rows].T, *x[rows].T, event[rows], time[rows]))]
    return order


def _covariates(matrix: Floats, names: Sequence[str], part: str, standardize: bool) -> Covariates:
    values = np.ascontiguousarray(matrix.T)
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
