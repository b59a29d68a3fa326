"""The numbers that a layout shows, in one long frame with a row for each."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from msic.errors import InputError, listing

from ...running.layouts import ALL, Layout
from ..best import BEST, TIED, standings
from ..contrasts import ratio_of
from ..labels import NUMBER, SOURCE, are_tied, follows_from
from ..numbers import Number, Numbers
from ..statistics import Estimate

T = TypeVar("T")
OURS, PUBLISHED = "ours", "published"


class Selection:
    """`long` has each label's code, and `value`, `se`, `_entry`, `_bold` and `_differs`. `levels` decodes labels."""

    def __init__(self, numbers: Numbers, layout: Layout, key: str = "values") -> None:
        self.run, self.layout, labels = numbers, layout, numbers.labels
        self.numbers = list(dict.fromkeys(numbers.find(name, key) for name in layout.values or [_focus(numbers, key)]))
        self.placed = [*layout.rows, *layout.columns, *filter(None, (layout.x, layout.color))]
        for name in self.placed:
            labels.check(name, "A layout's label", [NUMBER, SOURCE])
        self.levels: dict[str, list[Any]] = {
            **labels.levels,
            NUMBER: [*self.numbers, None],
            SOURCE: [OURS, PUBLISHED, None],
        }
        self.scales = self.by_number(layout.scale, "scale", 1.0)
        self.unpaired = False  # whether a ratio is of cells that do not share their random numbers
        codes = labels.design([*self.placed, *layout.where, *layout.relative_to])
        chosen = self._chosen(codes)
        references = self._references(codes, chosen) if layout.relative_to else None
        rows = [row for k in range(len(self.numbers)) for row in self._rows(k, chosen, references)]
        if not rows:
            raise InputError(
                f"No entry that `where` and `relative_to` leave has {listing(n.name for n in self.numbers)}."
            )
        long = pd.DataFrame(rows, columns=["_entry", NUMBER, SOURCE, "value", "se", "_bold", "_differs"])
        if layout.published and not long[SOURCE].any() and not numbers.printed:
            raise InputError("published: this run has no printed numbers. Give them to msic run, with published=FILE.")
        self.long = pd.concat([codes.iloc[long["_entry"]].reset_index(drop=True), long], axis=1)

    def by_number(self, given: Mapping[str, T], key: str, default: Any) -> list[T]:
        """A value of `digits` or `scale` for each number."""
        named = {self.run.find(name, key): value for name, value in given.items() if name != ALL}
        if others := [number.name for number in named if number not in self.numbers]:
            raise InputError(f"{key} names {others[0]}, which is not among the numbers shown.")
        return [named.get(number, given.get(ALL, default)) for number in self.numbers]

    def absent(self, name: str) -> int:
        return len(self.levels[name]) - 1

    def varying(self) -> list[str]:
        """The labels that have several values, and any other that it takes to tell the rows apart."""
        long = self.long
        found = [name for name in self.levels if long[name][long[name] != self.absent(name)].nunique() > 1]
        for name in self.levels:
            if name not in found and not follows_from(long, name, found):
                found.append(name)
        return [name for name in self.levels if name in found]

    def constant(self) -> dict[str, int]:
        """The code of each label that has one value wherever it applies."""
        found = {name: set(self.long[name].unique()) - {self.absent(name)} for name in self.run.labels.levels}
        return {name: min(codes) for name, codes in found.items() if len(codes) == 1}

    def _chosen(self, codes: pd.DataFrame) -> list[int]:
        """A label selects only among the entries that it applies to, so a method without that option stays."""
        kept = np.ones(len(codes), bool)
        for name, values in self.layout.where.items():
            wanted = [self.run.labels.code(name, value, "where") for value in values]
            kept &= codes[name].isin([*wanted, self.absent(name)]).to_numpy()
        return np.flatnonzero(kept).tolist()

    def _references(self, codes: pd.DataFrame, chosen: Sequence[int]) -> dict[int, int]:
        """For each entry, the one with the labels of `relative_to` that otherwise has the entry's own."""
        labels = self.run.labels
        fixed = {name: labels.code(name, value, "relative_to") for name, value in self.layout.relative_to.items()}
        if self.layout.published:
            raise InputError("published and relative_to do not go together: printed numbers have no paired replicates.")
        # A label that cases tie to one of those changes with it.
        tied = [name for name in codes for each in fixed if are_tied(codes, name, each)]
        others = [name for name in codes if name not in tied]
        table, absent = codes[others].to_numpy(), np.array([self.absent(name) for name in others])
        candidates = np.flatnonzero((codes[list(fixed)] == pd.Series(fixed)).all(axis=1))
        found = {}
        for k in chosen:
            theirs = table[candidates]
            agree = (theirs == table[k]) | (theirs == absent) | (table[k] == absent)
            if len(matches := candidates[agree.all(axis=1)]) > 1:
                open_labels = [name for name in others if codes[name].iloc[matches].nunique() > 1]
                raise InputError(f"relative_to fits several entries. Add a value of {listing(open_labels)} to it.")
            if len(matches):
                found[k] = int(matches[0])
        return found

    def _rows(
        self, position: int, chosen: Sequence[int], references: Mapping[int, int] | None
    ) -> list[tuple[Any, ...]]:
        number, scale, results = self.numbers[position], self.scales[position], self.run.results
        ranks = standings(self.run, number, chosen) if self.layout.bold else {}
        rows = []
        for k in chosen:
            if (series := number.of(results[k])) is None:
                continue
            if references is None:
                value, se = series.estimate()
            elif k in references and (reference := number.of(results[references[k]])):
                value, se = ratio_of(series, reference)
                self.unpaired |= series.stream != reference.stream
            else:
                value, se = Estimate(np.nan, np.nan)
            printed = self.run.printed.get((results[k], *number[:2])) if self.layout.published else None
            bold = k in ranks and ranks[k].verdict in (BEST, TIED)
            rows.append((k, position, 0, scale * value, scale * se, bold, bool(printed and printed.differs)))
            if printed:
                rows.append((k, position, 1, scale * printed.value, np.nan, False, False))
        return rows


def _focus(numbers: Numbers, key: str) -> str:
    focus: Number | None = numbers.focus
    if focus is None:
        raise InputError(f"{key} is missing, and this run has no measure or estimand to show by default.")
    return focus.name
