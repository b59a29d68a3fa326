"""From a user's file and flags to a frame and the arguments of `fit`."""

import re
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from msic.errors import InputError, suggest
from msic.inputs.columns import column, distinct, folded, is_free_text, is_text, meaning, position, several
from msic.inputs.dates import as_dates
from msic.inputs.formulas import mentioned
from msic.inputs.frames import FrameInputs
from msic.inputs.status import mentions_censoring, says_censored, status
from msic.inputs.syntax import PLACEHOLDER, Translation

from . import subjects
from .reader import read_cells
from .tables import Cells, Query
from .values import MISSING, typed


def _usual_markers(name: str, values: Iterable[object]) -> list[str]:
    """Return the usual markers of a missing value, such as NA, as markers of one column, but for its real `values`."""
    return [f"{name}={word}" for word in sorted(MISSING - set(map(folded, values)))]


def _refuse_twins(new: pd.Series, levels: Sequence[Any], path: Path) -> None:
    """Raise InputError for a new code such as "174.10", which the model would take for its level "174.1"."""
    spelt, meant = set(map(folded, levels)), set(map(meaning, levels))
    for code in distinct(new)[1]:
        if isinstance(code, str) and folded(code) not in spelt and meaning(code) in meant:
            raise InputError(f"{path}: {new.name!r} has the level {code!r}, which the training data lack.")


def _only_factors(formulas: Iterable[str | None], header: Sequence[str], outcome: Sequence[str]) -> list[str]:
    """Return the columns that the formulas have only inside C(), with no level named by number: Treatment(2)."""
    factors: set[str] = set()
    numbers: set[str] = set()
    for formula in formulas:
        translation = Translation(formula, "", header, outcome)
        for match in PLACEHOLDER.finditer(expression := translation.expression()):
            by_number = re.match(r"""\s*,[^)'"]*\d""", expression[match.end() :])
            (factors if match[1] == "factor" and not by_number else numbers).add(translation.mentioned[int(match[2])])
    return sorted(factors - numbers)


@dataclass(frozen=True)
class Dataset:
    """A file's data, ready for `fitter.fit(frame, **arguments)`, or for the same call on some rows of `frame`.

    The rows are numbered from 1, as in the file, so --where leaves gaps.
    """

    frame: pd.DataFrame
    arguments: dict[str, Any]
    query: Query  # with the delimiter and the decimal mark that the file turned out to have

    def read_new(self, path: Path, columns: Sequence[str]) -> pd.DataFrame:
        """Return these columns of another file, read with this file's options.

        Where the other file does not show its delimiter or decimal mark, this file's are assumed.
        """
        levels = {name: distinct(self.frame[name])[1] for name in columns if is_text(self.frame[name])}
        text = [name for name in levels if any(isinstance(level, str) for level in levels[name])]
        query = replace(
            self.query,
            path=path,
            required=columns,
            others=lambda header: (),
            text=text,
            codes=text,
            hint=" ".join(str(label) for name in text for label in levels[name]),
            sheet=self.query.sheet if path == self.query.path else None,
        )
        cells = read_cells(query)
        types_known = cells.declared
        # A word such as NA is a level if it was one in training, even in a text file, and else it is missing.
        if any(folded(level) in MISSING for name in text for level in levels[name]):
            cells = replace(cells, declared=True)
        if cells.declared:
            free = [name for name in text if is_free_text(column(cells.table, name))]
            usual = [marker for name in free for marker in _usual_markers(name, levels[name])]
            query = replace(query, missing=[*query.missing, *usual])
        new = typed(cells, query)[0]
        for name in self.query.codes if types_known else ():
            if name in text:
                _refuse_twins(column(new, name), levels[name], path)
        return new

    def usable(self) -> tuple[pd.DataFrame, FrameInputs]:
        """Return the rows that a fit would keep, and the FrameInputs by which it would read them.

        Raises the InputError that a fit would raise while reading the frame.
        """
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
    cutoff: str | None = None
    where: Sequence[str] = ()  # each is COLUMN=VALUE
    id: str | None = None
    _notes: dict[str, str] = field(default_factory=dict, init=False, compare=False)  # from `read`, for `describe`

    @classmethod
    def of(cls, options: Namespace) -> Self:
        return cls(**{each.name: getattr(options, each.name) for each in fields(cls) if each.init})

    @property
    def times(self) -> list[str]:
        given = [name for name in (self.time, self.start, self.end) if name is not None]
        if len(given) != (2 if self.time is None else 1):
            raise InputError("Give either --time, or both --start and --end.")
        return given

    def describe(self) -> dict[str, str]:
        """The columns and formulas, and what `read` found out about the rows, for a report."""
        outcome = f"{' to '.join(self.times)}{f' (cutoff {self.cutoff})' if self.cutoff else ''}, {self.event}"
        return self._notes | {"Time, event": outcome, "Incidence": self.incidence, "Latency": self.latency or "none"}

    def read(self) -> Dataset:
        query = Query(
            self.file,
            [*self.times, self.event],
            self._covariates,
            text=self.times if self.time is None else [],
            missing=self.missing,
            hint=f"{self.incidence} {self.latency} {self.event_value} {self.censored_value} {self.missing}",
            encoding=self.encoding,
            decimal=self.decimal,
            sheet=self.sheet,
            labels=not self.no_labels,
        )
        self._notes.clear()
        cells, used, identifying = self._cells(query)
        rows = np.flatnonzero(subjects.chosen_rows(cells, self.where))
        table = cells.table.iloc[rows].reset_index(drop=True) if self.where else cells.table
        if self.where:
            self._notes["Where"] = f"{', '.join(self.where)}: {len(rows):,} of {len(cells.table):,} rows"
        labels = {name: each for name, each in cells.labels.items() if name in used}
        cells = replace(cells, table=table[[name for name in table if name in used]], labels=labels)
        typing = self._for_declared(query, cells.table) if cells.declared else query
        frame, mark = typed(cells, typing)
        self._check_subjects(table, identifying, frame, query)
        if self.where:
            frame.index = pd.Index(rows + 1)
        if self.time is None:
            for dates in as_dates(column(frame, self.start), column(frame, self.end), self.date_format):
                frame[dates.name] = dates
        event = str(column(frame, self.event).name)
        for name in cells.labels.keys() - {event}:
            if frame[name].dtype == object and any(isinstance(value, str) for value in distinct(frame[name])[1]):
                print(f"msic: only some values of {name!r} have labels. --no-labels uses its codes.", file=sys.stderr)
        arguments = {"duration_col": self.times, "event_col": self.event, "drop_missing": self.drop_missing}
        arguments |= {"incidence": self.incidence, "latency": self.latency, "cutoff": self.cutoff}
        arguments |= self._statuses(cells.labels.get(event, {}), cells.table[event])
        return Dataset(frame, arguments, replace(query, codes=typing.codes, usual=(cells.delimiter, mark)))

    def _cells(self, query: Query) -> tuple[Cells, list[str], list[str]]:
        """Return the file's cells, the names of the model's columns, and those of columns that may identify rows."""
        used: list[str] = []
        identifying: list[str] = []

        def needed(header: list[str]) -> list[str]:
            used[:] = [*(header[position(header, name)] for name in query.required), *self._covariates(header)]
            return [*used, *subjects.conditions(self.where), *several(self.id)]

        def with_identifying(header: list[str]) -> list[str]:
            names = needed(header)
            identifying[:] = [] if self.id else subjects.identifying(header)
            return [*names, *identifying]

        try:
            return read_cells(replace(query, others=with_identifying)), used, identifying
        except InputError:
            if set(identifying) <= set(used):
                raise
        # A column that the user did not ask for must not stop the fit.
        return read_cells(replace(query, others=needed)), used, [name for name in identifying if name in used]

    def _check_subjects(self, table: pd.DataFrame, identifying: list[str], frame: pd.DataFrame, query: Query) -> None:
        """Raise InputError if --id repeats. Without --id, warn if a column that looks like an identifier does."""
        if self.id:
            subjects.refuse_repeats(column(table, self.id), query.markers(self.id))
            self._notes["Subject"] = self.id
        elif identifying:
            covariates = frame.drop(columns=[column(frame, name).name for name in query.required]).set_axis(table.index)
            markers = [marker for name in identifying for marker in query.markers(name)]
            with suppress(InputError):  # raised for a column of lists
                if warning := subjects.repeat_warning(table[identifying], covariates, markers):
                    print(f"Warning. {warning}", file=sys.stderr)
                    self._notes["Warning"] = warning

    def _for_declared(self, query: Query, table: pd.DataFrame) -> Query:
        """Return the query with what the flags tell of how to read the columns that a file declares as text.

        In the outcome, a word such as NA is missing unless it is named as a status: it must not pass as censoring.
        """
        named = [*several(self.event_value), *several(self.censored_value)]
        outcome = [column(table, name) for name in query.required]
        usual = [marker for each in outcome if is_free_text(each) for marker in _usual_markers(str(each.name), named)]
        codes = _only_factors([self.incidence, self.latency], list(table), [str(each.name) for each in outcome])
        if MISSING & set(map(folded, named)):
            codes.append(self.event)
        return replace(query, codes=codes, missing=[*query.missing, *usual])

    def _covariates(self, header: list[str]) -> Iterator[str]:
        for name in (marker.rpartition("=")[0] for marker in self.missing):
            if any(map(str.isalpha, name)) and folded(name) not in map(folded, header):
                raise InputError(f"--missing: there is no column {name!r}. {suggest(name, header)}")
        constant = [name for name, values in subjects.conditions(self.where).items() if len(values) == 1]
        outside_dot = [
            header[position(header, name)] for name in (*self.times, self.event, *constant, *several(self.id))
        ]
        yield from mentioned(self.incidence, "incidence", header, outside_dot)
        yield from mentioned(self.latency, "latency", header, outside_dot)

    def _statuses(self, labels: Mapping[Any, str], codes: pd.Series) -> dict[str, list[Any]]:
        """Return `fit`'s event_value and censored_value, with each code replaced by its value label, if it has one.

        The frame holds the labels, but the user may name a status by code or by label. If a labelled column is coded
        0/1 and no event value is named, 1 is the event. Raises InputError if the column's name or that code's label
        then suggests that 1 marks censoring.
        """
        words, events = set(map(meaning, labels.values())), several(self.event_value)
        names = {meaning(code): label for code, label in labels.items()}
        if not events and names and set(distinct(codes)[1]) <= {0, 1} and not set(map(status, words)) <= {0, 1}:
            if not self.censored_value and (says_censored(codes.name) or mentions_censoring(names.get(1))):
                raise InputError(
                    f"In {codes.name!r}, the code 1 ({names.get(1)}) seems to mark censoring. If so, give "
                    "--event-value 0, and otherwise --event-value 1."
                )
            events = [1]
        named = {"event_value": events, "censored_value": several(self.censored_value)}
        return {
            key: [
                value if meaning(value) in words else names.get(meaning(value), names.get(status(value), value))
                for value in values
            ]
            for key, values in named.items()
        }
