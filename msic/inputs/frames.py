"""How a model fitted to a data frame reads rows: by the rules that its training rows set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Self

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..errors import InputError, listing
from ..estimation.data import SurvivalData
from .columns import as_frame, column, numbers, several, unmarked
from .dates import CUTOFF_ADVICE, as_cutoff, close_open_rows, days_between, is_after
from .factors import as_factor
from .formulas import Design, parse
from .interventions import Exposure, known_column
from .matrices import Sample
from .status import Coding, Counts, tally
from .validation import Names, check_outcome, check_size

# Dropping incomplete rows draws a warning if the share of events that is kept is at most this multiple of the share of
# censored rows that is kept, or the other way round.
_UNEVEN = 0.25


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
    cutoff: date | None = None
    covariates: pd.DataFrame | None = field(default=None, repr=False, compare=False)  # the training rows' own columns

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
        cutoff: object = None,
    ) -> tuple[Self, Sample, Bools]:
        """Learn from the training frame how to read rows. The arguments are those of a fitter's `fit`.

        Returns the new FrameInputs, the training sample, and a mask of the rows of `df` that the sample keeps.
        """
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
        if cutoff is not None and not start:
            raise InputError("cutoff (--cutoff) needs a start and an end date in place of the time (--start, --end).")
        inputs = cls(
            time,
            event,
            several(event_value),
            x,
            z,
            start=start[0] if start else None,
            in_days=bool(start) or column(df, time).dtype.kind == "m",
            censored_value=several(censored_value),
            missing=markers,
            cutoff=None if cutoff is None else as_cutoff(cutoff),
        )
        return inputs._train(df, used, drop_missing)

    def _train(self, df: pd.DataFrame, used: Sequence[str], drop_missing: bool) -> tuple[Self, Sample, Bools]:
        statuses = self._table(df, [self.event])[self.event]
        notes = self._coding.check(statuses) if statuses.notna().any() else []
        table = self._table(df, used)
        complete, gaps = self._complete(table)
        if gaps:
            notes += self._dropped(table, complete, gaps, drop_missing)
        if not complete.any():
            raise InputError("No rows.")
        sample, statuses = self.sample(table[complete]), statuses[complete]
        if late := np.count_nonzero(self._coding.read(statuses) != sample.event):
            notes.append(f"{late} event(s) come after the cutoff {self.cutoff}, so those rows are censored at it.")
        counts = {"event": tally(statuses[sample.event == 1]), "censored": tally(statuses[sample.event == 0])}
        notes = list(dict.fromkeys([*notes, *self.x.notes, *self.z.notes]))
        covariates = table.loc[complete, list(dict.fromkeys([*self.x.columns, *self.z.columns]))]
        return replace(self, notes=notes, counts=counts, covariates=covariates), sample, complete

    @property
    def names(self) -> Names:
        if self.start:
            time = f"days from {self.start} to {self.time}"
        elif self.in_days:
            time = f"{self.time} (days)"
        else:
            time = self.time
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
        if self.cutoff:
            event = np.where(is_after(table[self.time], self.cutoff), 0.0, event)
        return Sample(time, event, self.incidence(test), self.latency(test))

    def exposure(self, name: Any, data: SurvivalData) -> Exposure:
        if self.covariates is None:
            raise InputError("This model was saved without its columns, which an effect needs. Fit it again.")
        name, table = known_column(name, list(self.covariates)), self.covariates.iloc[data.order]
        levels = self.x.levels(name) or self.z.levels(name)
        observed = as_factor(table[name], levels).codes.astype(float) if levels else numbers(table[name])

        def matrices(value: Any) -> tuple[Floats, Floats]:
            rows = table.copy(deep=False)
            rows[name] = pd.Categorical.from_codes(np.zeros(len(rows), int), [value]) if levels else float(value)
            return self.x.matrix(rows), self.z.matrix(rows)

        return Exposure(
            name, observed, levels, [each.part for each in (self.x, self.z) if name in each.columns], matrices
        )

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
            return days_between(table[self.start], values, self.cutoff)
        if values.dtype.kind == "M":
            raise InputError(
                f"{self.time!r} holds dates, not durations. Give the pair (start, end) of date columns "
                "(--start and --end on the command line)."
            )
        return numbers(values / pd.Timedelta(1, "D") if self.in_days and values.dtype.kind == "m" else values)

    def _table(self, new: Any, names: Sequence[str]) -> pd.DataFrame:
        """Return the columns `names` of `new`, spelt as in training, with their missing markers turned into NaN.

        If the start, the end and the status are all among them, the dates go through `close_open_rows`.
        """
        df = as_frame(new)
        columns = {name: unmarked(column(df, name), [m for at, m in self.missing if at == name]) for name in names}
        if self.start and {self.start, self.time, self.event} <= columns.keys():
            censored = self._coding.read(columns[self.event]) != 1
            dates = close_open_rows(columns[self.start], columns[self.time], censored, self.cutoff)
            columns[self.start], columns[self.time] = dates
        return pd.DataFrame({name: values.array for name, values in columns.items()}, index=df.index)

    def _whole_table(self, new: Any, names: Sequence[str]) -> pd.DataFrame:
        table = self._table(new, names)
        if gaps := self._complete(table)[1]:
            raise InputError(f"Missing values: {gaps}.")
        return table

    def _dropped(self, table: pd.DataFrame, complete: Bools, gaps: str, allowed: bool) -> list[str]:
        """Return notes on dropping the incomplete rows, with a warning of bias if they are mostly of one status.

        Raises InputError if dropping is not `allowed`, or if it would take every event or every censored row.
        """
        event, lost = self._coding.read(table[self.event]), int((~complete).sum())
        open_rows = int((table[self.time].isna() & (event == 0)).sum()) if self.start else 0
        advice = f" {open_rows} censored row(s) have no end date. {CUTOFF_ADVICE}" if open_rows else ""
        if not allowed:
            drop = f"drop those {lost} row(s) with drop_missing=True (--drop-missing on the command line)"
            raise InputError(f"Missing values: {gaps}.{advice or f' Fill them in, or {drop}.'}")
        if not complete.any():
            raise InputError(f"No complete rows are left. Missing values: {gaps}.{advice}")
        notes = [f"Dropped {lost} of {len(table)} rows with missing values: {gaps}.{advice}"]
        for what, own, other in (("events", event == 1, event == 0), ("censored rows", event == 0, event == 1)):
            if own.any() and other.any() and complete[own].mean() <= _UNEVEN * complete[other].mean():
                taken = f"Dropping rows with missing values takes {(own & ~complete).sum()} of the {own.sum()} {what}"
                if not complete[own].any():
                    raise InputError(f"{taken}. Missing values: {gaps}.{advice}")
                notes.append(f"{taken}, but far fewer of the others, so the estimates are likely to be biased.")
        return notes

    def _complete(self, table: pd.DataFrame) -> tuple[Bools, str]:
        """Return `complete_rows(table)`, but count a status that is neither an event nor censoring as missing too.

        The text that describes the gaps then lists those statuses.
        """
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
