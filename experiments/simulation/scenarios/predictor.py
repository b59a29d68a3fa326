"""Terms with their coefficients, such as `incidence` with `gamma`."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from msic import checks
from msic.arrays import Floats
from msic.errors import InputError, suggest

from ..keys import as_list
from .covariates import CovariateLaws
from .terms import Columns, Terms, canonical


class Predictor(NamedTuple):
    written: list[str]  # the terms as a method is given them, with a factor as one
    terms: Terms
    coefficients: Floats

    @classmethod
    def build(cls, spec: Mapping[str, Any], path: str, part: str, key: str, covariates: CovariateLaws) -> Self:
        """The coefficients are a list, or 0 for all, or a mapping by name. A mapping names the terms too."""
        given, path_of_key = spec.get(key), f"{path}.{key}"
        named = [re.sub(r"\[[^\]]*\]", "", str(name)) for name in given] if isinstance(given, Mapping) else []
        written = covariates.expanded(spec.get(part, list(dict.fromkeys(named))), f"{path}.{part}")
        terms = covariates.terms(written, f"{path}.{part}")
        if isinstance(given, Mapping):
            given = _in_order(given, terms, covariates, path_of_key)
        values = [checks.number(value, path_of_key) for value in as_list(given, key, may_be_empty=True)]
        if given == 0:
            values *= len(terms.names)
        if len(values) != len(terms.names):
            raise InputError(f"{path_of_key} has {len(values)} value(s), but {path}.{part} names {len(terms.names)}.")
        return cls(written, terms, np.array(values))

    def at(self, rows: Columns) -> Floats:
        return self.terms.matrix(rows) @ self.coefficients

    def by_name(self) -> dict[str, float]:
        return dict(zip(self.terms.names, self.coefficients.tolist(), strict=True))


def _in_order(given: Mapping[Any, Any], terms: Terms, covariates: CovariateLaws, path: str) -> list[Any]:
    values = {canonical(name): value for key, value in given.items() for name in covariates.expanded(str(key), path)}
    wanted = [canonical(name) for name in terms.names]
    for name in values.keys() - set(wanted):
        raise InputError(f"{path}.{name} is not one of the terms. {suggest(name, terms.names)}")
    for name, spelt in zip(terms.names, wanted, strict=True):
        if spelt not in values:
            raise InputError(f"{path} has no coefficient for {name}.")
    return [values[name] for name in wanted]
