"""Which values of a status column are events, which are censoring, and which are neither."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import CureModelWarning, InputError, listing
from .columns import distinct, meaning

_WORDS = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0, "t": 1.0, "f": 0.0, "y": 1.0, "n": 0.0}
Counts = Mapping[str, Mapping[str, int]]  # under "event" and "censored", the rows that have each value


def status(value: object) -> float | str:
    """A status in the form in which it is compared: 1, "1.0", True and "Yes" are the same."""
    meant = meaning(value)
    return _WORDS.get(str(meant), meant)


@dataclass(frozen=True)
class Coding:
    """The user's `event_value` and `censored_value`. Either may be empty."""

    events: Sequence[object]
    censored: Sequence[object]

    def read(self, values: pd.Series) -> Floats:
        """1 for an event, 0 for censoring, and NaN for a status that is missing or is named as neither."""
        codes, found = distinct(values)
        events, censored = set(map(status, self.events or [1])), set(map(status, self.censored))
        if both := [value for value in self.censored if status(value) in events]:
            raise InputError(f"{both[0]!r} cannot mark both an event and censoring. Check event_value (--event-value).")
        if not self.events and not set(map(status, found)) <= {0.0, 1.0, *censored}:
            raise InputError(
                f"{values.name!r} must be 0/1, true/false or yes/no, but holds {_listed(found)}. Say which values mark "
                "an event with event_value (--event-value on the command line, once for each). All others then count "
                "as censored, unless censored_value (--censored-value) names those that do."
            )
        taken = [
            1 if each in events else np.nan if censored and each not in censored else 0 for each in map(status, found)
        ]
        return np.array([*taken, np.nan])[codes]

    def absent(self, values: pd.Series) -> list[str]:
        """Notes on the named values that no row has, which may be misspelt."""
        found, notes = distinct(values)[1], []
        for what, named in (("events", self.events), ("censored rows", self.censored)):
            if never := [value for value in named if status(value) not in map(status, found)]:
                text = f"holds {_listed(found)}, and never {listing(map(repr, never))}."
                if len(never) == len(named):
                    raise InputError(f"{values.name!r} has no {what}: it {text}")
                notes.append(f"{values.name!r} {text} Check the spelling.")
        return notes

    def warn_of_new(self, values: pd.Series, event: Floats, training: Counts) -> None:
        """Held-out rows may be coded in another way, which "all else is censoring" would hide."""
        if training and self.events and not self.censored:
            known = set(map(status, training["censored"]))
            if new := [value for value in tally(values[event == 0]) if status(value) not in known]:
                message = f"{values.name!r} has values that the training rows lack, taken as censored: {listing(new)}."
                warnings.warn(message, CureModelWarning, stacklevel=4)


def tally(values: pd.Series) -> dict[str, int]:
    """The rows that have each value, the most frequent first."""
    counts: dict[str, int] = {}
    codes, found = distinct(values.dropna())
    for value, count in zip(found, np.bincount(codes).tolist(), strict=True):
        counts[str(value)] = counts.get(str(value), 0) + count
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))


def _listed(values: Sequence[object]) -> str:
    return listing(sorted(map(str, values)))
