"""The labels that tell a run's entries apart, as statistics.csv, best.csv and every layout name them."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd

from msic.errors import InputError, listing, suggest

from ..running.entry import Entry
from .results import Result, shown

NUMBER, SOURCE = "number", "source"  # labels that a layout adds
# Columns of the files. A swept value with such a name is called by the last two parts of its path.
_TAKEN = {"target", "statistic", "value", "se", "replicates", "gap", "gap_se", "verdict", "estimate", "lower", "upper"}


class Labels:
    """Each label's levels, and a frame of their codes with a row per entry.

    Levels are in the order to show them: numbers rise, and anything else comes as the config has it. The last level of
    every label is None, for the entries that it does not apply to.
    """

    def __init__(self, results: Sequence[Result]) -> None:
        self.rows = [
            {lengthened(result.entry, name): value for name, value in result.entry.labels.items()} for result in results
        ]
        self.of_contenders = list(
            dict.fromkeys(
                lengthened(result.entry, name)
                for result in results
                for name in ("method", *result.entry.method_swept)
                if not result.entry.paths.get(name, "").startswith("measure.")
            )
        )
        self._number_equal_rows()
        self.levels: dict[str, list[Any]] = {}
        codes = {}
        for name in dict.fromkeys(name for row in self.rows for name in row):
            values = [row.get(name) for row in self.rows]
            levels = [each for each in dict.fromkeys(values) if each is not None]
            self.levels[name] = [*(sorted(levels) if all(map(is_number, levels)) else levels), None]
            position = {level: k for k, level in enumerate(self.levels[name])}
            codes[name] = [position[value] for value in values]
        self.codes = pd.DataFrame(codes)

    def _number_equal_rows(self) -> None:
        """A multirun over studies or measures can give two entries the same labels. A `variant` keeps them apart."""
        if len({tuple(row.items()) for row in self.rows}) < len(self.rows):
            seen = Counter[object]()
            for row in self.rows:
                seen[key := tuple(row.items())] += 1
                row["variant"] = seen[key]

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows, columns=list(self.levels))

    def design(self, named: Collection[str] = ()) -> pd.DataFrame:
        """The codes. A rate that was solved for a share follows from the other labels, so it counts only if `named`."""
        if "censored" not in self.levels or "lambda_c" in named:
            return self.codes
        solved = [row.get("censored") is not None and row["lambda_c"] is not None for row in self.rows]
        return self.codes.assign(lambda_c=self.codes["lambda_c"].mask(solved, self.absent("lambda_c")))

    def absent(self, name: str) -> int:
        return len(self.levels[name]) - 1

    def check(self, name: object, key: str, extra: Collection[str] = ()) -> None:
        if name not in (known := [*self.levels, *extra]):
            raise InputError(f"{key}: this run has no label {name!r}. {_offer(name, known)}")

    def code(self, name: str, value: Any, key: str) -> int:
        """That of a level, which may be given as it is shown. Raises, with the levels, if the run has no such one."""
        self.check(name, key)
        for k, level in enumerate(self.levels[name][:-1]):
            if value == level or str(value) in (str(level), shown(level)):
                return k
        choices = listing(map(shown, self.levels[name][:-1]), 30) or "none"
        raise InputError(f"{key}: this run has no {name} = {value}. It has: {choices}.")


def lengthened(entry: Entry, name: str) -> str:
    if name not in (*_TAKEN, NUMBER, SOURCE):
        return name
    owner = entry.method if name in entry.method_swept else entry.scenario
    return ".".join(entry.paths.get(name, f"{owner}.{name}").split(".")[-2:])  # format 3 kept no paths


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def follows_from(codes: pd.DataFrame, name: str, others: Sequence[str]) -> bool:
    """Whether rows that agree on the other labels always agree on this one, as when cases tie them together."""
    if name in others:
        return True
    groups = len(codes[list(others)].drop_duplicates()) if others else 1
    return len(codes[[*others, name]].drop_duplicates()) == groups


def are_tied(codes: pd.DataFrame, first: str, second: str) -> bool:
    """Whether each level of one label goes with just one level of the other."""
    return follows_from(codes, first, [second]) and follows_from(codes, second, [first])


def _offer(name: object, known: Sequence[str]) -> str:
    hint = suggest(name, known)
    return f"{hint if hint.startswith('Did') else ''} It has: {listing(known, 30)}.".strip()
