"""Covariates that are made from a uniform number and the earlier covariates.

They are the factors, those with a formula for a parameter, and those that are drawn once for each cluster.
"""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from msic import checks
from msic.arrays import Floats
from msic.errors import InputError, suggest

from ..keys import section
from .distributions import FAMILIES, parameter_names
from .expressions import Expression
from .terms import Columns, codes_of

CATEGORICAL = "categorical"


def is_derived(spec: Mapping[str, Any]) -> bool:
    has_formula = any(isinstance(value, str) for key, value in spec.items() if key != "distribution")
    return spec["distribution"] == CATEGORICAL or "per" in spec or has_formula


class Derived:
    def __init__(
        self, spec: Mapping[str, Any], path: str, earlier: Mapping[str, list[str]], later: Collection[str]
    ) -> None:
        """`earlier` has the levels of each earlier covariate, of which a number has none."""
        options, self._path = dict(spec), path
        name = checks.choice(options.pop("distribution"), f"{path}.distribution", [*FAMILIES, CATEGORICAL])
        self.per = checks.choice(options.pop("per"), f"{path}.per", earlier) if "per" in options else None
        self._balanced = checks.flag(options.pop("balanced", False), f"{path}.balanced")
        self._family, self.levels = FAMILIES.get(name), []
        if self._family is None:
            import pandas as pd

            path = f"{path}.levels"
            options = section(section(options, self._path, ["levels"], [])["levels"], path)
            self.levels = list(map(str, options))
            self._dtype = pd.CategoricalDtype(
                self.levels[: checks.whole(len(options), f"The number of {path}", 2, 1000)]
            )
        else:
            section(options, path, *parameter_names(self._family))
        self._parameters = {
            key: Expression(value, f"{path}.{key}", earlier, later)
            if isinstance(value, str)
            else checks.number(value, f"{path}.{key}")
            for key, value in options.items()
        }
        formulas = [each for each in self._parameters.values() if isinstance(each, Expression)]
        self._has_formula = bool(formulas)
        self.needs = [name for each in formulas for name in each.covariates]
        for each in formulas:
            known = [level for name in each.covariates for level in earlier[name]]
            if unknown := sorted(each.texts - set(known)):
                raise InputError(
                    f"{path}: no factor in its formula has the level {unknown[0]!r}. {suggest(unknown[0], known)}"
                )
        self.is_discrete = self._family is None or hasattr(self._family, "pmf")
        if self._balanced and (formulas or not self.is_discrete):
            raise InputError(f"{self._path}.balanced needs a discrete law whose parameters are numbers.")

    def draw(self, rng: Any, n: int, columns: Columns) -> Any:
        members = np.arange(n)
        if self.per:
            members = np.unique(codes_of(columns[self.per]), return_inverse=True)[1]
        count = int(members.max()) + 1
        uniform = rng.permutation((np.arange(count) + 0.5) / count) if self._balanced else rng.random(count)
        return self.at(uniform[members], columns)

    def at(self, uniform: Floats, columns: Columns) -> Any:
        """Its values at these quantiles of each row's law. Raises if a row has an impossible parameter."""
        values = {
            key: each(columns) if isinstance(each, Expression) else each for key, each in self._parameters.items()
        }
        if self._family is not None:
            with np.errstate(all="ignore"):
                drawn = np.asarray(self._family.ppf(np.clip(uniform, 1e-15, 1 - 1e-15), **values), dtype=float)
            self._refuse(~np.isfinite(drawn), values, f"is not valid for {self._family.name}")
            return drawn
        import pandas as pd

        codes = (uniform >= (self._cuts(values) if self._has_formula else self._fixed_cuts)).sum(axis=0)
        return pd.Categorical.from_codes(codes, dtype=self._dtype, validate=False)

    @cached_property
    def _fixed_cuts(self) -> Floats:
        return self._cuts(self._parameters)

    def _cuts(self, values: Mapping[str, Any]) -> Floats:
        """The quantiles at which a factor's levels after the first begin: a row for each such level."""
        shares = np.array(np.broadcast_arrays(*values.values())).reshape(len(values), -1)
        ends = shares.cumsum(axis=0)
        self._refuse(
            ~((shares >= 0).all(axis=0) & (np.abs(ends[-1] - 1) < 0.002)), values, "are not shares that add up to 1"
        )
        return ends[:-1] / ends[-1]

    def _refuse(self, impossible: Any, values: Mapping[str, Any], why: str) -> None:
        if impossible.any():
            row = impossible.argmax()
            shown = ", ".join(
                f"{key} = {np.broadcast_to(each, impossible.shape)[row]:.4g}" for key, each in values.items()
            )
            raise InputError(
                f"{self._path}: {shown} {why}" + (", and some rows would get that." if self.needs else ".")
            )
