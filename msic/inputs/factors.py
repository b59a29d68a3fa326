"""Which columns are factors, and their levels."""

import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, listing
from .columns import distinct, folded, is_text, meaning, plain, remedy
from .validation import MAX_COLUMNS

MAX_LEVELS = 50  # of a text column that the formula does not wrap in C()
# A number with a bound or a unit, such as <0.1, $5 or 75 years. 1a and 2nd are codes, and so are T1 and 60-69.
_QUANTITY = re.compile(r"(?P<before>[<>≤≥=~$€£¥ ]*)[-+−]?[.,]?\d[\d.,' ]*(?!([a-c]|st|nd|rd|th)\b)(?P<after>\D*2?)")


def is_factor(values: pd.Series) -> bool:
    """Return whether a column that is not wrapped in C() is a factor.

    Raises InputError for text that looks like a mistake: numbers mixed with words or units, too many distinct values,
    or two spellings of one level.
    """
    if isinstance(values.dtype, pd.CategoricalDtype):
        return True
    if not is_text(values):
        return False
    name, advice = values.name, f"If it is a factor as it stands, write C({values.name})."
    codes, found = distinct(values)
    numeric = np.array([isinstance(value, bool) or isinstance(meaning(value), float) for value in found])
    if numeric.all():
        return False
    if numeric[codes].mean() > 0.5 or _are_quantities(found):
        odd = [found[k] for k in np.argsort(-np.bincount(codes), kind="stable") if not numeric[k]]
        raise InputError(f"{name!r} mixes numbers with text: {remedy(odd)} {advice}")
    if len(found) > min(MAX_LEVELS, len(values) / 2):
        raise InputError(
            f"{name!r} is text with {len(found)} different values ({listing(map(repr, found), 3)}). {advice}"
        )
    spellings: dict[str, object] = {}
    for value in found:
        if (other := spellings.setdefault(folded(value).rstrip(".,;"), value)) != value:
            raise InputError(f"{name!r} has both {other!r} and {value!r}. Spell them alike. {advice}")
    return True


def _are_quantities(found: list[Any]) -> bool:
    """Return whether the values look like measurements with a unit, such as "75 years", and not codes such as "T1".

    They do if at least two exact numbers (not bounds such as "<5") share a unit, and outnumber the codes. Values
    without a digit are ignored, because they may mark missing values.
    """
    matches = [_QUANTITY.fullmatch(text) for text in map(folded, found) if re.search(r"\d", text)]
    units = Counter(
        match.group("before", "after") for match in matches if match and not re.search(r"[<>≤≥+]", match[0])
    )
    return max(units.values(), default=0) > max(1, matches.count(None))


def levels_of(values: pd.Series) -> list[Any]:
    if isinstance(values.dtype, pd.CategoricalDtype):
        levels = [plain(level) for level in values.cat.remove_unused_categories().cat.categories]
    else:
        levels = sorted(
            distinct(values)[1],
            key=lambda level: (0, level, "") if isinstance(level, int | float) else (1, 0, folded(level), str(level)),
        )
    if len(levels) < 2:
        raise InputError(f"{values.name!r} is constant. Remove it from the formula.")
    if len(levels) > MAX_COLUMNS:
        raise InputError(f"{values.name!r} has {len(levels):,} levels, past the limit of {MAX_COLUMNS}.")
    return levels


def lone_levels(values: pd.Series) -> list[str]:
    """Return a list with one note that names the levels found in only one row, or an empty list if there are none."""
    lone = listing(repr(plain(value)) for value in values[~values.duplicated(keep=False)])
    return [f"{values.name!r} has levels with a single row: {lone}. Check their spelling."] if lone else []


def as_factor(values: pd.Series, levels: list[Any]) -> pd.Categorical:
    codes, found = distinct(values)
    positions = []
    for code, value in enumerate(found):
        matches = [k for k, level in enumerate(levels) if level == value]
        matches = matches or [k for k, level in enumerate(levels) if meaning(level) == meaning(value)]
        if len(matches) != 1:
            raise InputError(
                f"{values.name!r} has the level {value!r} (row {values.index[codes == code][0]}), which the training "
                f"data lack: {listing(levels)}."
            )
        positions.append(matches[0])
    return pd.Categorical.from_codes(np.array(positions, dtype=int)[codes], levels)
