"""The terms of one part of a model, such as [x1, 'x1:x2', 'I(x1**2)'], as a matrix of a sample's columns."""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from msic.arrays import Floats
from msic.errors import InputError

from ..keys import as_list

Columns = Mapping[str, Any]  # arrays by name
UNOBSERVED = ("cured", "cure_probability")
OUTCOMES = ("time", "event", *UNOBSERVED)


class Terms:
    """A column of numbers is taken as it is. Any other term is a formula, whose state (the knots of a spline, the
    levels of a factor) is learned once from `reference`, so that it means the same in every sample.
    """

    def __init__(
        self,
        spec: Any,
        path: str,
        numeric: Iterable[str],
        reference: Callable[[], Columns],
        levels: Mapping[str, list[str]] | None = None,
    ) -> None:
        """`levels` are those of the columns that are Categoricals with the same levels in every sample."""
        self.names: list[str] = []  # of the matrix's columns
        self.covariates: list[str] = []  # that they are computed from
        self._parts: list[Any] = []
        plain = set(numeric) - set(OUTCOMES)
        for term in as_list(spec, path, may_be_empty=True):
            if not isinstance(term, str):
                raise InputError(f"{path}: {term!r} is not a covariate's name or a formula term.")
            if term in plain:
                self._parts.append(term)
                self.names.append(term)
                self.covariates.append(term)
            else:
                part = _Factor(term, levels[term]) if levels and term in levels else _formula(term, path, reference())
                self._parts.append(part)
                self.names += part.terms
                self.covariates += part.columns
        self.covariates = list(dict.fromkeys(self.covariates))
        if len(set(map(canonical, self.names))) < len(self.names):
            raise InputError(f"{path} names a term twice.")

    def __eq__(self, other: object) -> bool:
        """Within one scenario, the names say all. So methods that get the same terms can share what is made of them."""
        return isinstance(other, Terms) and self.names == other.names

    def __hash__(self) -> int:
        return hash(tuple(self.names))

    def matrix(self, columns: Columns) -> Floats:
        """(rows, terms), in memory of its own."""
        rows = len(columns[next(iter(columns))])
        values: list[Any] = []
        for part in self._parts:
            if isinstance(part, str):
                values.append(columns[part])
            elif isinstance(part, _Factor):
                values.extend(part.indicators(columns))
            else:
                values.extend(part.matrix(_frame(columns, part.columns)).T)
        return np.array(values, dtype=float).reshape(len(values), rows).T


class _Factor:
    """The indicators of a factor's levels after the first. A formula would give the same, a hundred times slower."""

    def __init__(self, name: str, levels: list[str]) -> None:
        self.columns, self.terms = [name], [indicator(name, level) for level in levels[1:]]

    def indicators(self, columns: Columns) -> list[Any]:
        codes = codes_of(columns[self.columns[0]])
        return [codes == k for k in range(1, len(self.terms) + 1)]


def codes_of(values: Any) -> Any:
    """The codes of a factor, which may be a Series or a Categorical. A column of numbers is its own codes."""
    array: Any = getattr(values, "array", values)
    return array.codes if hasattr(array, "codes") else values


def indicator(factor: str, level: str) -> str:
    return f"{factor}[T.{level}]"


@lru_cache(maxsize=4096)
def canonical(term: str) -> str:
    """A term without what does not change its meaning: spaces, and the order of an interaction."""
    return ":".join(sorted("".join(term.split()).split(":")))


def _frame(columns: Columns, names: Iterable[str]) -> Any:
    import pandas as pd

    return pd.DataFrame({name: columns[name] for name in names})


def _formula(term: str, path: str, reference: Columns) -> Any:
    from msic.inputs.formulas import parse

    frame = _frame(reference, [name for name in reference if name not in OUTCOMES])
    try:
        formula = parse(term, "term's", frame)
        formula.matrix(frame)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return formula
