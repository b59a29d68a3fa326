"""From a user's file and flags to a frame and the arguments of `fit`."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self

import pandas as pd

from msic.errors import InputError
from msic.inputs.dates import as_dates
from msic.inputs.formulas import parse
from msic.inputs.frames import FrameInputs

from .reader import read_cells
from .values import typed


@dataclass(frozen=True)
class Dataset:
    """`fitter.fit(rows, **arguments)` fits `frame`, or any of its rows. They are numbered from 1."""

    frame: pd.DataFrame
    arguments: dict[str, Any]

    def usable(self) -> tuple[pd.DataFrame, FrameInputs]:
        """The rows that a fit keeps, and how it reads them. What a fit would refuse in them is refused here."""
        inputs, _, complete = FrameInputs.learn(self.frame, **self.arguments)
        return self.frame[complete], inputs


@dataclass(frozen=True)
class Source:
    """A file, its columns and how to read them: the flags of `Parser.add_data`."""

    file: Path
    time: str | None
    event: str
    incidence: str
    latency: str | None = None
    start: str | None = None
    end: str | None = None
    event_value: Any = None
    censored_value: Any = None
    missing: Sequence[str] = ()
    drop_missing: bool = False
    encoding: str | None = None
    decimal: str | None = None
    date_format: str | None = None
    sheet: str | None = None
    no_labels: bool = False

    @classmethod
    def of(cls, options: Namespace) -> Self:
        return cls(**{each.name: getattr(options, each.name) for each in fields(cls)})

    @property
    def times(self) -> list[str]:
        given = [name for name in (self.time, self.start, self.end) if name is not None]
        if len(given) != (2 if self.time is None else 1):
            raise InputError("Give either --time, or both --start and --end.")
        return given

    def describe(self) -> dict[str, str]:
        """The columns and formulas, for a report."""
        outcome = f"{' to '.join(self.times)}, {self.event}"
        return {"Time, event": outcome, "Incidence": self.incidence, "Latency": self.latency or "none"}

    def read(self) -> Dataset:
        required = [*self.times, self.event]
        cells = read_cells(self.file, required, f"{self.incidence} {self.latency}", self.encoding, self.sheet)
        formulas = {"incidence": self.incidence, "latency": self.latency}
        used = [name for part, formula in formulas.items() for name in parse(formula, part, cells.table).columns]
        frame = typed(cells, [*required, *used], self.decimal)
        if self.time is None:
            frame[frame.columns[0]], frame[frame.columns[1]] = as_dates(
                frame.iloc[:, 0], frame.iloc[:, 1], self.date_format
            )
        options = {name: getattr(self, name) for name in ("event_value", "censored_value", "missing", "drop_missing")}
        return Dataset(frame, {"duration_col": self.times, "event_col": self.event, **formulas, **options})
