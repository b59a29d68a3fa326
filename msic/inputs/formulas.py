"""A formula and a DataFrame to a matrix of covariates, in which each row depends on that row alone."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from formulaic.errors import DataMismatchWarning

from ..arrays import Floats
from ..errors import InputError, listing
from .columns import column, distinct, is_text, meaning, numbers
from .expressions import Expressions
from .factors import as_factor, is_factor, levels_of, lone_levels
from .functions import FUNCTIONS, OutOfRange
from .syntax import PLACEHOLDER, Translation, placeholder


@dataclass
class Design:
    """The formula of the incidence or of the latency, which turns a frame into a matrix of covariates.

    The first call of `matrix` is on the training rows. It fixes the factors' levels, the summaries such as
    np.mean(age), and the state of transforms such as splines. Later calls reuse them.
    """

    part: str
    columns: list[str]
    expression: str  # with placeholders
    terms: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _levels: dict[str, list[Any]] = field(default_factory=dict)  # by placeholder
    _summaries: Sequence[tuple[str, Any]] = ()
    _spec: Any = None

    def matrix(self, df: pd.DataFrame) -> Floats:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # a warning that matters leaves a non-finite value, reported below
            warnings.simplefilter("error", DataMismatchWarning)
            values = self._learn(df) if self._spec is None else self._evaluate(self._frame(df), df.index)
        for term, bad in zip(self.terms, ~np.isfinite(values.T), strict=True):
            if bad.any():
                what = "infinite" if np.isinf(values[bad, self.terms.index(term)]).all() else "undefined"
                raise InputError(f"{term!r} has {bad.sum()} {what} value(s), first in row {df.index[bad][0]}.")
        return values

    def levels(self, name: str) -> list[Any] | None:
        """Return the levels of the column `name`, or None if this formula does not use it as a factor."""
        return next(
            (self._levels[k] for k, at in self._placeholders().items() if at == name and k in self._levels), None
        )

    def _learn(self, df: pd.DataFrame) -> Floats:
        for key, name in self._placeholders().items():
            values = column(df, name)
            if self._is_factor(key, values):
                self._levels[key] = levels_of(values)
                self.notes += lone_levels(values)
        frame = self._frame(df)
        expressions = Expressions(frame, self._shown)
        self._spec, self._summaries = expressions.settle(self.expression), expressions.summaries
        matrix = self._evaluate(frame, df.index)
        if not expressions.rowwise and np.isfinite(matrix).all():
            self._check_rowwise(frame, matrix)
        return matrix

    def _placeholders(self) -> dict[str, str]:
        """Return the name of the column that each placeholder in the expression stands for.

        Placeholders numbered beyond `columns` are left out: they occur only in terms that the formula subtracts.
        """
        found = PLACEHOLDER.finditer(self.expression)
        return {match[0]: self.columns[int(match[2])] for match in found if int(match[2]) < len(self.columns)}

    def _is_factor(self, key: str, values: pd.Series) -> bool:
        """Return whether the placeholder `key` stands for a factor. Directly inside C(), it always does.

        A column may appear both inside C() and outside it. Outside, its numbers stay numbers, and its text is a factor
        without the checks of `is_factor`, because the user has already declared it one.
        """
        if "factor" in key:
            return True
        if key.replace("column", "factor") in self.expression and is_text(values):
            return any(isinstance(meaning(value), str) for value in distinct(values)[1]) or is_factor(values)
        return is_factor(values)

    def _frame(self, df: pd.DataFrame) -> pd.DataFrame:
        columns = {
            key: as_factor(column(df, name), self._levels[key]) if key in self._levels else numbers(column(df, name))
            for key, name in self._placeholders().items()
        }
        return pd.DataFrame(columns, index=range(len(df)))

    def _evaluate(self, frame: pd.DataFrame, labels: pd.Index) -> Floats:
        if len(frame) == 0:
            return np.empty((0, len(self.terms)))
        context = FUNCTIONS | {placeholder("summary", k): value for k, (_, value) in enumerate(self._summaries)}
        try:
            result = self._spec.get_model_matrix(frame, context=context, na_action="ignore")
            values = result.to_numpy(dtype=float)[:, 1:]  # all but the intercept
        except Exception as error:  # a formula is code, and may raise anything
            formula = self._shown(" + ".join(map(str, list(getattr(self._spec, "formula", self._spec))[1:])))
            if isinstance(cause := error.__cause__, OutOfRange):
                term = self._shown(str(error).split("`")[1])
                raise InputError(f"{term}, row {labels[cause.position]}: {cause}") from None
            if isinstance(error, DataMismatchWarning):
                found = listing(re.findall(r"\{(.*?)\}", re.sub(r"np\.\w+\((.*?)\)", r"\1", str(error))))
                raise InputError(f"A factor in {formula} has values that are not among its levels: {found}.") from None
            raise InputError(
                f"The {self.part} formula {formula} cannot be computed for these rows. Check its functions' "
                "arguments, and that the levels and ranges that they name fit the data."
            ) from None
        self._spec, self.terms = result.model_spec, [self._shown(name) for name in result.columns[1:]]
        return values

    def _check_rowwise(self, frame: pd.DataFrame, matrix: Floats) -> None:
        """Raise InputError if a term depends on other rows, as a rank, a running sum or a group mean does.

        Such a term changes when only some rows are evaluated. So this evaluates a random subset, and then single rows
        with extreme values, and compares them with `matrix`.
        """
        extremes = np.unique([matrix.argmin(axis=0), matrix.argmax(axis=0)])[:10]
        some = np.random.default_rng(0).permutation(len(frame))[: min(len(frame) // 2, 1000)]
        for rows in (some, *extremes[:, None]):
            part = frame.iloc[rows].reset_index(drop=True)
            error = np.abs(self._evaluate(part, frame.index[rows]) - matrix[rows])
            if not (same := (error <= 1e-9 * np.abs(matrix).max(axis=0)).all(axis=0)).all():
                raise InputError(
                    f"{self.terms[same.argmin()]} depends on the other rows, so it has no value for a new row. Use "
                    "center() or scale(), or add it to the data as a column."
                )

    def _shown(self, text: str) -> str:
        """Return the text with each placeholder replaced by the column name or summary that the user wrote."""
        summaries = [source for source, _ in self._summaries]
        return PLACEHOLDER.sub(
            lambda match: (summaries if match[1] == "summary" else self.columns)[int(match[2])], text
        )


def mentioned(formula: str | None, part: str, header: Sequence[str], outcome: Sequence[str]) -> list[str]:
    """Return every column that the formula names.

    That includes the columns of subtracted terms, since a frame must have them too for the formula to be parsed.
    """
    translation = Translation(formula, part, header, outcome)
    translation.expression()
    return translation.mentioned


def parse(formula: str | None, part: str, df: pd.DataFrame, outcome: Sequence[str] = ()) -> Design:
    """Check a formula and find its columns. A name with spaces may stand in backticks, or bare."""
    numeric = [str(name) for name, dtype in df.dtypes.items() if dtype.kind in "iuf"]
    translation = Translation(formula, part, list(map(str, df.columns)), outcome, numeric)
    columns = translation.used()
    translation.mentioned = list(columns)  # so that these get the first placeholders
    # The intercept makes factors drop a reference level. `matrix` removes it again.
    return Design(part, columns, translation.expression() + " + 1", notes=translation.notes)
