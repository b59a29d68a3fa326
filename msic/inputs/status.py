"""Which values of a status column are events, which are censoring, and which are neither."""

import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import Doubt, InputError, listing
from .columns import distinct, folded, has_twins, meaning

_WORDS = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0, "t": 1.0, "f": 0.0, "y": 1.0, "n": 0.0}
_BARE = {0.0, 1.0, "true", "false"}
_CENSORING = re.compile(r"cnsr|zensiert|(?<![a-z])(is|right|[rl])?cens(?!us)")
# Names that surely mean 1 for a censored row. "cens" and "censor" do not: many textbooks use them with 1 for an event.
_CENSORED = re.compile(r"cnsr|zensiert|censored")
Counts = Mapping[str, Mapping[str, int]]  # under "event" and "censored", the rows that have each value


def status(value: object) -> float | str:
    """Return 1.0 for a word that says yes, 0.0 for one that says no, and `meaning(value)` for any other value."""
    meant = meaning(value)
    return _WORDS.get(str(meant), meant)


def mentions_censoring(name: object) -> bool:
    return bool(_CENSORING.search(folded(name))) and not re.search(r"(no[tn]|un).?[cz]ens", folded(name))


def says_censored(name: object) -> bool:
    return mentions_censoring(name) and bool(_CENSORED.search(folded(name)))


def _key(found: Sequence[object]) -> Callable[[object], float | str]:
    """Return the form in which a column's statuses are compared: by spelling if it has codes such as 1.1 and 1.10."""
    return folded if has_twins(found) and not set(map(status, found)) <= {0.0, 1.0} else meaning


def _matches(named: Sequence[object], found: Sequence[object]) -> set[float | str]:
    """Return the `_key` of each value `found` in a column that the user has `named`.

    If the column holds only one spelling of yes and one of no, then 1 and true match its yes, and 0 and false its no.
    In turn, any word for yes or no matches a column of 1/0 or true/false. Other words never match each other: F does
    not match N, since such letters may be codes for different things.
    """
    key = _key(found)
    wanted, have = set(map(key, named)), set(map(key, found))
    if len(have) == len(set(map(status, have)) & {0.0, 1.0}):
        wanted |= {each for each in have for name in wanted if status(each) == status(name) and _BARE & {each, name}}
    return wanted & have


@dataclass(frozen=True)
class Coding:
    """The user's `event_value` and `censored_value`. Either may be empty."""

    events: Sequence[object]
    censored: Sequence[object]

    def read(self, values: pd.Series) -> Floats:
        """1 for an event, 0 for censoring, and NaN for a status that is missing or is named as neither."""
        codes, found = distinct(values)
        meant, censored = list(map(_key(found), found)), _matches(self.censored, found)
        events = _matches(self.events, found) if self.events else {each for each in meant if status(each) == 1}
        if both := [value for value in self.censored if _matches([value], found) & events]:
            raise InputError(f"{both[0]!r} cannot mark both an event and censoring. Check event_value (--event-value).")
        others = set(meant) - censored
        codes_by_letter = others & {"t", "f"} and others & {"y", "n"}
        if not self.events and (codes_by_letter or not set(map(status, others)) <= {0.0, 1.0}):
            raise InputError(
                f"{values.name!r} must be 0/1, true/false or yes/no, but holds {_listed(found)}. Say which values mark "
                "an event with event_value (--event-value on the command line, once for each). All others then count "
                "as censored, unless censored_value (--censored-value) names those that do."
            )
        taken = [1 if each in events else np.nan if self.censored and each not in censored else 0 for each in meant]
        return np.array([*taken, np.nan])[codes]

    def check(self, values: pd.Series) -> list[str]:
        """Return notes on a doubtful coding: a column name that hints at censoring, or a named value that no row has.

        Raises InputError if the name says that the column marks censored rows and the user has named no values, or if
        none of the named event values, or none of the named censoring values, occurs.
        """
        found, notes = distinct(values)[1], []
        if not self.events and not self.censored and mentions_censoring(values.name):
            spelt = {status(value): shlex.quote(str(value)) for value in found}
            if spelt.keys() == {0.0, 1.0}:
                advice = (
                    f"If so, give --event-value {spelt[0]} (event_value in Python). If {spelt[1]} does mark an event, "
                    "give that instead."
                )
                if says_censored(values.name):
                    raise InputError(f"By its name, {values.name!r} marks the censored rows, not the events. {advice}")
                notes.append(f"{values.name!r} is taken to mark events, but by its name may mark censoring. {advice}")
        if _key(found) is folded:
            notes.append(f"{values.name!r} spells a number in two ways, taken as different statuses: {_listed(found)}.")
        for what, named in (("events", self.events), ("censored rows", self.censored)):
            if never := [value for value in named if not _matches([value], found)]:
                text = f"holds {_listed(found)}, and never {listing(map(repr, never))}."
                if len(never) == len(named):
                    raise InputError(f"{values.name!r} has no {what}: it {text}")
                notes.append(f"{values.name!r} {text} Check the spelling.")
        return notes

    def warn_of_new(self, values: pd.Series, event: Floats, training: Counts) -> None:
        """Warn if held-out rows are read as censored for a status that no censored training row had.

        When only `event_value` is given, every other value counts as censoring. That would hide a different coding of
        the held-out rows.
        """
        if training and self.events and not self.censored:
            found = distinct(values)[1]
            known, key = _matches(list(training["censored"]), found), _key(found)
            if new := [value for value in tally(values[event == 0]) if key(value) not in known]:
                message = f"{values.name!r} has values that the training rows lack, taken as censored: {listing(new)}."
                Doubt.headed_by_message("new_status", message).warn(stacklevel=4)


def tally(values: pd.Series) -> dict[str, int]:
    """Return the number of rows that have each value, the most frequent first."""
    counts: dict[str, int] = {}
    codes, found = distinct(values.dropna())
    for value, count in zip(found, np.bincount(codes).tolist(), strict=True):
        counts[str(value)] = counts.get(str(value), 0) + count
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))


def _listed(values: Sequence[object]) -> str:
    return listing(sorted(map(str, values)))
