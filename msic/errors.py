"""What msic raises and warns."""

import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Self


class InputError(ValueError):
    """Data, an option or a config that cannot be used. The message names the cause."""


@dataclass(frozen=True)
class Doubt:
    """A reason not to trust a fit."""

    code: str  # a name for programs, such as no_plateau, which stays the same from release to release
    message: str  # for people: what was found in these data, and what to try
    heading: str = ""  # a few words that a study's report shows beside the count of this code

    @classmethod
    def headed_by_message(cls, code: str, message: str) -> Self:
        """A doubt whose heading cannot be fixed in advance, since its message opens with the user's own names."""
        return cls(code, message, first_clause(message))

    def warn(self, stacklevel: int) -> None:
        """Issue it as a `CureModelWarning`. `stacklevel` is what the caller would pass to `warnings.warn`."""
        warnings.warn(CureModelWarning(self.message, code=self.code, heading=self.heading), stacklevel=stacklevel + 1)


class CureModelWarning(UserWarning):
    """The fit finished, but there is a reason not to trust it. Its `code` names the kind of reason."""

    def __init__(self, *args: object, code: str = "", heading: str = "") -> None:
        super().__init__(*args)
        self.code, self.heading = code, heading


def first_clause(message: str) -> str:
    """A message's first clause, with # for each number, so that like messages get the same heading."""
    text = re.sub(r"(?<![\w.])-?\d[\d.,]*(e[-+]?\d+)?(?<![.,])", "#", " ".join(message.split()))
    clauses = re.split(r"[:;,.](?: |$)", text)
    clause = clauses[0] if " " in clauses[0] else ": ".join(filter(None, clauses[:2]))  # one word says too little
    return re.sub(r" (in|after|within) # \w+$", "", clause)[:80]


def suggest(name: object, known: Iterable[object]) -> str:
    """A sentence that offers the nearest known name, or lists them when none is near."""
    names = [str(each) for each in known]
    folded = {each.casefold(): each for each in names}
    typed = str(name).casefold()
    # A slip keeps most of a name's letters, and a short form begins it. `scale` is neither for `shape`.
    near = get_close_matches(typed, folded, n=1, cutoff=0.75) or [
        each for each in get_close_matches(typed, folded) if each.startswith(typed) or typed.startswith(each)
    ]
    if near:
        return f"Did you mean {folded[near[0]]!r}?"
    return f"Choose from: {listing(names, 20) or 'nothing'}."


def listing(values: Iterable[object], most: int = 6) -> str:
    """Values joined by commas, cut short after `most`."""
    texts = [str(value) for value in values]
    return ", ".join(texts[:most]) + (", ..." if len(texts) > most else "")
