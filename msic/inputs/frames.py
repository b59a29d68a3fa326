"""How a model fitted to a data frame reads rows: by the rules that its training rows set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..errors import InputError, listing
from .columns import as_frame, column, numbers, several, unmarked
from .dates import days_between
from .formulas import Design, parse
from .matrices import Sample
from .status import Coding, Counts, tally
from .validation import Names, check_outcome, check_size


@dataclass(frozen=True)
class FrameInputs:
    time: str  # the durations or, with `start`, the end dates
    event: str
    event_value: object
    x: Design
    z: Design
    notes: Sequence[str] = ()
    start: str | None = None
    in_days: bool = False
    censored_value: object = None
    missing: Sequence[tuple[str, object]] = ()  # a column, and a marker in it
    counts: Counts | None = None

    @classmethod
    def learn(
        cls,
        df: Any,
        duration_col: str | tuple[str, str],
        event_col: str,
        incidence: str | None,
        latency: str | None = None,
        event_value: object = None,
        drop_missing: bool = False,
        censored_value: object = None,
        missing: object = None,
    ) -> tuple[Self, Sample, Bools]:
        """The rules, the sample that they give, and which rows of `df` are in it. The arguments are `fit`'s."""
        df = as_frame(df)
        check_size(len(df), 0)
        if len(several(duration_col)) not in (1, 2):
            raise InputError(f"duration_col must be a column or the pair (start, end), not {duration_col!r}.")
        *start, time, event = outcome = [str(column(df, name).name) for name in (*several(duration_col), event_col)]
        if len(set(outcome)) < len(outcome):
            raise InputError(f"The time and the status need different columns, not {listing(map(repr, outcome))}.")
        x, z = parse(incidence, "incidence", df, outcome), parse(latency, "latency", df, outcome)
        used = [*outcome, *x.columns, *z.columns]
        markers = [(name, marker) for name in used for marker in markers_in(missing, name, df)]
        if both := {*outcome} & {*x.columns, *z.columns}:
            raise InputError(f"{min(both)!r} is the outcome, so it cannot be a covariate too.")
        in_days = bool(start) or column(df, time).dtype.kind == "m"
        first = start[0] if start else None
        inputs = cls(time, event, several(event_value), x, z, (), first, in_days, several(censored_value), markers)

        table = inputs._table(df, used)
        notes = inputs._coding.absent(table[event]) if table[event].notna().any() else []
        complete, gaps = inputs._complete(table)
        if gaps and not drop_missing:
            raise InputError(
                f"Missing values: {gaps}. Fill them in, or drop those {(~complete).sum()} row(s) with "
                "drop_missing=True (--drop-missing on the command line)."
            )
        if not complete.any():
            raise InputError(f"No complete rows are left. Missing values: {gaps}." if gaps else "No rows.")
        notes += [f"Dropped {(~complete).sum()} of {len(df)} rows with missing values: {gaps}."] if gaps else []
        table = table[complete]
        sample = inputs.sample(table)
        counts = {"event": tally(table[event][sample.event == 1]), "censored": tally(table[event][sample.event == 0])}
        return replace(inputs, notes=list(dict.fromkeys([*notes, *x.notes, *z.notes])), counts=counts), sample, complete

    @property
    def names(self) -> Names:
        time = f"days from {self.start} to {self.time}" if self.start else self.time + " (days)" * self.in_days
        return Names(time, self.event, self.x.terms, self.z.terms)

    def incidence(self, new: Any) -> Floats:
        return self.x.matrix(self._whole_table(new, self.x.columns))

    def latency(self, new: Any) -> Floats:
        return self.z.matrix(self._whole_table(new, self.z.columns))

    def sample(self, test: Any) -> Sample:
        test = as_frame(test)
        table = self._whole_table(test, [*several(self.start), self.time, self.event])
        time, event = self._times(table), self._coding.read(table[self.event])
        check_outcome(time, event, self.names)
        self._coding.warn_of_new(table[self.event], event, self.counts or {})
        return Sample(time, event, self.incidence(test), self.latency(test))

    def row_labels(self, new: Any) -> pd.Index:
        return as_frame(new).index

    def by_row(self, values: Floats, new: Any, name: str) -> pd.Series:
        return pd.Series(values, index=self.row_labels(new), name=name)

    @property
    def _coding(self) -> Coding:
        return Coding(several(self.event_value), several(self.censored_value))

    def _times(self, table: pd.DataFrame) -> Floats:
        values = table[self.time]
        if self.start:
            return days_between(table[self.start], values)
        if values.dtype.kind == "M":
            raise InputError(
                f"{self.time!r} holds dates, not durations. Give the pair (start, end) of date columns "
                "(--start and --end on the command line)."
            )
        return numbers(values / pd.Timedelta(days=1) if self.in_days and values.dtype.kind == "m" else values)

    def _table(self, new: Any, names: Sequence[str]) -> pd.DataFrame:
        """These columns under their training names, without their missing markers."""
        df = as_frame(new)
        columns = {name: unmarked(column(df, name), [m for at, m in self.missing if at == name]) for name in names}
        return pd.DataFrame({name: values.array for name, values in columns.items()}, index=df.index)

    def _whole_table(self, new: Any, names: Sequence[str]) -> pd.DataFrame:
        table = self._table(new, names)
        if gaps := self._complete(table)[1]:
            raise InputError(f"Missing values: {gaps}.")
        return table

    def _complete(self, table: pd.DataFrame) -> tuple[Bools, str]:
        """As `complete_rows`, where a status that is neither event nor censoring is missing too, and is named."""
        if self.event not in table:
            return complete_rows(table)
        event = self._coding.read(table[self.event])
        complete, gaps = complete_rows(table.assign(**{self.event: event}))
        if neither := tally(table[self.event][np.isnan(event)]):
            gaps += "; neither event nor censored: " + listing(f"{n} {value!r}" for value, n in neither.items())
        return complete, gaps


def markers_in(missing: object, name: str, df: pd.DataFrame) -> list[object]:
    """One column's missing markers. `missing` is the markers of all columns, or a dict from columns to theirs."""
    if not isinstance(missing, Mapping):
        return several(missing)
    return [marker for key, each in missing.items() if str(column(df, key).name) == name for marker in several(each)]


def complete_rows(table: pd.DataFrame) -> tuple[Bools, str]:
    """Which rows have every column, and a count of the gaps in each column (empty if there are none)."""
    missing = table.isna()
    gaps = ", ".join(f"{count} in {name!r}" for name, count in missing.sum().items() if count)
    return ~missing.to_numpy(dtype=bool).any(axis=1), gaps
