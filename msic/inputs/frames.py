"""How a model fitted to a DataFrame reads rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..errors import InputError
from .columns import column, events, numbers
from .formulas import Design, parse
from .matrices import Sample
from .validation import Names, check_outcome, check_size


@dataclass(frozen=True)
class FrameInputs:
    time: str
    event: str
    event_value: object
    x: Design
    z: Design
    notes: Sequence[str]

    @classmethod
    def learn(
        cls,
        df: pd.DataFrame,
        time: str,
        event: str,
        incidence: str,
        latency: str | None,
        event_value: object,
        drop_missing: bool,
    ) -> tuple[Self, Sample]:
        time, event = str(column(df, time).name), str(column(df, event).name)
        check_size(len(df), 0)
        x, z = parse(incidence, "incidence", df), parse(latency, "latency", df)
        if outcome := {time, event} & {*x.columns, *z.columns}:
            raise InputError(f"{min(outcome)!r} is the outcome, so it cannot be a covariate too.")
        complete, gaps = complete_rows(df, [time, event, *x.columns, *z.columns])
        if gaps and not drop_missing:
            raise InputError(
                f"Missing values: {gaps}. Fill them in, or drop those {(~complete).sum()} row(s) with "
                "drop_missing=True (--drop-missing on the command line)."
            )
        if not complete.any():
            raise InputError(f"No complete rows are left. Missing values: {gaps}." if gaps else "No rows.")
        notes = [f"Dropped {(~complete).sum()} of {len(df)} rows with missing values: {gaps}."] if gaps else []
        inputs = cls(time, event, event_value, x, z, notes)
        sample = inputs.sample(df[complete], training=True)
        return replace(inputs, notes=list(dict.fromkeys([*notes, *x.notes, *z.notes]))), sample

    @property
    def names(self) -> Names:
        return Names(self.time, self.event, self.x.terms, self.z.terms)

    def incidence(self, new: pd.DataFrame) -> Floats:
        _require(new, self.x.columns)
        return self.x.matrix(new)

    def latency(self, new: pd.DataFrame) -> Floats:
        _require(new, self.z.columns)
        return self.z.matrix(new)

    def sample(self, test: pd.DataFrame, training: bool = False) -> Sample:
        _require(test, [self.time, self.event])
        time = numbers(column(test, self.time))
        event = events(column(test, self.event), self.event_value, training)
        check_outcome(time, event, self.names)
        return Sample(time, event, self.incidence(test), self.latency(test))

    def by_row(self, values: Floats, new: pd.DataFrame, name: str) -> pd.Series:
        return pd.Series(values, index=new.index, name=name)


def complete_rows(df: pd.DataFrame, names: Sequence[str]) -> tuple[Bools, str]:
    """Which rows have all these columns, and a count of the gaps in each (empty if there are none)."""
    missing = {name: column(df, name).isna().to_numpy() for name in names}
    gaps = ", ".join(f"{rows.sum()} in {name!r}" for name, rows in missing.items() if rows.any())
    return ~np.any([np.zeros(len(df), bool), *missing.values()], axis=0), gaps


def _require(df: pd.DataFrame, names: Sequence[str]) -> None:
    if gaps := complete_rows(df, names)[1]:
        raise InputError(f"Missing values: {gaps}.")
