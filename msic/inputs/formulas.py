"""A formula and a DataFrame to a matrix of covariates.

formulaic evaluates a formula as Python. It is given placeholders for the columns, so that nothing in the data,
not even a column's name, is ever evaluated.
"""

import math
import re
import unicodedata
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from formulaic import Formula, SimpleFormula
from formulaic.errors import DataMismatchWarning, FormulaicError

from ..arrays import Floats
from ..errors import InputError, listing
from .columns import column, folded, is_text, numbers
from .validation import MAX_COLUMNS, check_finite, check_size

MAX_LEVELS = 50  # of a text column that the formula does not wrap in C()
_PLACEHOLDER = re.compile(r"msic_column_(\d+)_")


@dataclass
class Design:
    """One part's formula. The first call of `matrix` fixes its factor levels and its transforms' state."""

    part: str
    columns: list[str]
    expression: str  # with placeholders
    terms: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _levels: dict[str, list[Any]] = field(default_factory=dict)
    _spec: Any = None

    def matrix(self, df: pd.DataFrame) -> Floats:
        frame = pd.DataFrame(
            {_placeholder(k): self._values(column(df, name), k) for k, name in enumerate(self.columns)},
            index=range(len(df)),
        )
        try:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.simplefilter("error", DataMismatchWarning)
                if self._spec is None:
                    self._check_width(len(df))
                result = (self._spec or Formula(self.expression)).get_model_matrix(frame, na_action="ignore")
        except DataMismatchWarning as warning:
            raise InputError(f"A factor among {listing(self.columns)} has a new level. {warning}") from None
        except InputError:
            raise
        except (FormulaicError, ValueError, TypeError) as error:
            raise InputError(f"The {self.part} formula failed: {self._restore(str(error))}") from None
        self._spec = result.model_spec
        self.terms = [self._restore(name) for name in result.columns[1:]]  # all but the intercept
        values = result.to_numpy(dtype=float)[:, 1:]
        for k, term in enumerate(self.terms):
            check_finite(values[:, k], term)
        return values

    def _restore(self, text: str) -> str:
        def name(match: re.Match[str]) -> str:
            return self.columns[int(match[1])] if int(match[1]) < len(self.columns) else match[0]

        return _PLACEHOLDER.sub(name, text)

    def _values(self, values: pd.Series, k: int) -> Any:
        key = _placeholder(k)
        if self._spec is None:
            declared = re.search(rf"\bC\(\s*{key}\s*[,)]", self.expression)
            if declared or _is_factor(values):
                self._levels[key] = _levels(values)
                if len(lone := values[~values.duplicated(keep=False)]):
                    found = listing(map(repr, map(_plain, lone)))
                    self.notes.append(f"{values.name!r} has levels with a single row: {found}. Check their spelling.")
        if key not in self._levels:
            return numbers(values)
        return _as_factor(values, self._levels[key])

    def _check_width(self, rows: int) -> None:
        """Refuse a design that is too large before building it."""
        width = sum(
            math.prod(max(len(levels) - 1, 1) for key, levels in self._levels.items() if key in str(term))
            for term in _terms(self.expression)
        )
        check_size(rows, width - 1)


def parse(formula: str | None, part: str, df: pd.DataFrame) -> Design:
    """Find the columns that a formula uses. A name with spaces may stand in backticks, or bare."""
    if formula is not None and not isinstance(formula, str):
        raise InputError(f"The {part} must be a formula such as 'age + C(stage)', not {formula!r}.")
    columns: list[str] = []

    def substitute(match: re.Match[str]) -> str:
        if match["text"]:
            return match[0]
        name = str(column(df, match["quoted"] or match["bare"]).name)
        if name not in columns:
            columns.append(name)
        return _placeholder(columns.index(name))

    text = unicodedata.normalize("NFC", formula or "").strip().removeprefix("~").strip() or "1"
    # The intercept makes factors drop a reference level. `matrix` removes it again.
    expression = _names_pattern(df).sub(substitute, text) + " + 1"
    try:
        variables = _terms(expression).required_variables
    except (FormulaicError, SyntaxError) as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"The {part} formula {formula!r} cannot be read: {reason}") from None
    for variable in sorted(variables):
        if not _PLACEHOLDER.match(variable):
            column(df, variable)  # raises, with the nearest name
    return Design(part, columns, expression)


def _terms(expression: str) -> SimpleFormula:
    terms = Formula(expression)
    if not isinstance(terms, SimpleFormula):
        raise SyntaxError("give the right-hand side only, without '~' or '|'.")
    return terms


def _placeholder(k: int) -> str:
    return f"msic_column_{k}_"


def _names_pattern(df: pd.DataFrame) -> re.Pattern[str]:
    """Matches a name in backticks, a column's bare name (not a function's or an argument's), or a string."""
    names = {unicodedata.normalize("NFC", str(name)) for name in df.columns}
    bare = [
        r"\s+".join(map(re.escape, name.split()))
        for name in sorted(names, key=len, reverse=True)
        if any(character.isalpha() for character in name)
    ]
    return re.compile(
        rf"`(?P<quoted>[^`]+)`|(?<![\w.])(?P<bare>{'|'.join(bare) or '(?!)'})(?![\w.]|\s*\(|\s*=[^=])"
        r"""|(?P<text>"[^"]*"|'[^']*')""",
        re.IGNORECASE,
    )


def _is_factor(values: pd.Series) -> bool:
    """Whether a column that is not wrapped in C() is a factor. Text that looks like a mistake is refused."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return True
    if not is_text(values):
        return False
    name, advice = values.name, f"If it is a factor as it stands, write C({values.name})."
    numeric = pd.to_numeric(values.astype(object), errors="coerce").notna()
    if numeric.all():
        return False
    if numeric.mean() > 0.5:
        text = listing(map(repr, values[~numeric].unique()), 3)
        raise InputError(f"{name!r} mixes numbers with text: {text}. Correct those cells. {advice}")
    distinct = values.unique()
    if len(distinct) > min(MAX_LEVELS, len(values) / 2):
        examples = listing(map(repr, distinct), 3)
        raise InputError(f"{name!r} is text with {len(distinct)} different values ({examples}). {advice}")
    spellings: dict[str, object] = {}
    for value in distinct:
        if (other := spellings.setdefault(folded(value).rstrip(".,;"), value)) != value:
            raise InputError(f"{name!r} has both {other!r} and {value!r}. Spell them alike. {advice}")
    return True


def _plain(value: Any) -> Any:
    """2.0 as 2, so that a level's label does not depend on how the column was stored."""
    value = value.item() if isinstance(value, np.generic) else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _levels(values: pd.Series) -> list[Any]:
    if isinstance(values.dtype, pd.CategoricalDtype):
        levels = [_plain(level) for level in values.cat.remove_unused_categories().cat.categories]
    else:
        levels = sorted(
            map(_plain, values.unique()),
            key=lambda level: (0, level, "") if isinstance(level, int | float) else (1, 0, folded(level), level),
        )
    if len(levels) < 2:
        raise InputError(f"{values.name!r} is constant. Remove it from the formula.")
    if len(levels) > MAX_COLUMNS:
        raise InputError(f"{values.name!r} has {len(levels):,} levels, past the limit of {MAX_COLUMNS}.")
    return levels


def _as_factor(values: pd.Series, levels: list[Any]) -> pd.Categorical:
    codes, distinct = pd.factorize(values.astype(object))
    positions = []
    for value in map(_plain, distinct):
        matches = [k for k, level in enumerate(levels) if level == value]
        matches = matches or [k for k, level in enumerate(levels) if folded(level) == folded(value)]
        if len(matches) != 1:
            raise InputError(
                f"{values.name!r} has the level {value!r}, which the training data lack: {listing(levels)}."
            )
        positions.append(matches[0])
    return pd.Categorical.from_codes(np.array(positions, dtype=int)[codes], levels)
