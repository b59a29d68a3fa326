"""Makes an index model's fit the same whichever level of a factor is the reference.

A prior on the slopes, a search on the sphere and a coefficient that is fixed at 1 all depend on how factors are coded.
So an index model is fitted in a coding that the data alone decide: each factor's levels are in order of size, and the
commonest is the reference. The fitted index is then written in the user's coding.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ..data import Covariates, SurvivalData
from . import Incidence
from .index import FittedIndex, IndexIncidence


@dataclass(frozen=True)
class Recoding:
    """`data` has the incidence's covariates X @ matrix plus a constant, where X is in the user's coding `users`."""

    data: SurvivalData
    users: Covariates
    matrix: Floats | None = None  # None if the two codings are the same

    def restored(self, incidence: IndexIncidence) -> Incidence:
        """An incidence on `data`, as one whose result takes rows in the user's coding."""
        return incidence if self.matrix is None else RecodedIncidence(incidence, self.data.x, self.users, self.matrix)


class RecodedIncidence(Incidence):
    """Passes EM's steps on to `inner`, and translates its results from the covariates `recoded` to `users`."""

    def __init__(self, inner: IndexIncidence, recoded: Covariates, users: Covariates, matrix: Floats) -> None:
        self._inner, self._recoded, self._users, self._matrix, self.p = inner, recoded, users, matrix, inner.p

    def update(self, w: Floats, survival: Floats) -> None:
        self._inner.update(w, survival)
        self.p = self._inner.p

    def update_link(self, survival: Floats) -> None:
        self._inner.update_link(survival)
        self.p = self._inner.p

    def watched(self) -> tuple[Floats, ...]:
        return self._inner.watched()

    def fitted(self, w: Floats) -> FittedIndex:
        fit = self._inner.fitted(w)
        gamma = self._matrix @ (fit.gamma / self._recoded.scale) * self._users.scale
        shift = np.mean(gamma @ self._users.values - fit.gamma @ self._recoded.values)  # the same in every row
        return FittedIndex(self._users, gamma, fit.link.rescaled(1.0, float(shift)))

    def separated(self) -> list[str]:
        """The user's covariates that make up a separated one."""
        names = self._users.names
        involved = self._matrix[:, np.isin(names, self._inner.separated())].any(axis=1)
        return [names[k] for k in np.flatnonzero(involved).tolist()]


def recode(data: SurvivalData) -> Recoding:
    """Recode each factor of the incidence, and its interactions. The rows keep their order."""
    x, names = data.x, ["", *data.x.names]
    # Row 0 of `columns` is the constant. Each step is made on `weights` too, which records what a column is made of.
    columns, weights = np.vstack((np.ones(data.n), x.original.T)), np.eye(len(names))
    flags = (1 + np.flatnonzero(((columns[1:] == 0) | (columns[1:] == 1)).all(axis=1))).tolist()
    while flags:
        factor = _first_factor(columns, flags, names)
        blocks = [(0, factor), *_interactions(columns, factor)]
        flags = [k for k in flags if not any(k in block for _, block in blocks)]
        if len(factor) == len(blocks) == 1 and "[" not in names[factor[0]]:
            continue  # a lone 0/1 number has no reference level, and is treated like any other number
        levels = _by_level(columns, 0, factor)
        # Levels of equal size are told apart by their outcomes.
        sizes = [(-level.sum(), level @ data.event, data.time[level == 1].sum()) for level in levels]
        _, *others = sorted(range(len(levels)), key=sizes.__getitem__)
        for base, block in blocks:
            for array in (columns, weights):
                array[block] = _by_level(array, base, block)[others]
    if np.array_equal(weights, np.eye(len(weights))):
        return Recoding(data, x)
    values = columns[1:]
    recoded = replace(x, original=values.T)
    if x.standardized:
        size = np.abs(values).max(axis=1)  # dividing by it keeps the squares from overflowing
        recoded = replace(recoded, centre=values.mean(axis=1), scale=size * (values / size[:, None]).std(axis=1))
    return Recoding(replace(data, x=recoded), x, weights[1:, 1:].T)


def _first_factor(columns: Floats, flags: list[int], names: Sequence[str]) -> list[int]:
    """The first of the 0/1 columns `flags`, and those right after it that are further levels of the same factor.

    No row has two levels. A formula's columns, such as "stage[II]", must also have the same name before the bracket.
    """

    def term(k: int) -> str:
        return names[k].partition("[")[0] if "[" in names[k] else ""

    factor = flags[:1]
    for k in flags[1:]:
        if k != factor[-1] + 1 or term(k) != term(factor[0]) or (columns[factor] @ columns[k]).any():
            break
        factor.append(k)
    return factor


def _interactions(columns: Floats, factor: list[int]) -> list[tuple[int, list[int]]]:
    """Each column whose products with all the factor's columns are columns too, with the numbers of those."""

    def key(values: Floats) -> bytes:
        return (values + 0.0).tobytes()  # adding 0 turns -0 into 0

    # A product is 0 outside its level. Looking among such columns alone is quick, as most models have none.
    outside = columns[factor].sum(axis=0) == 0
    products = {key(row): k for k, row in enumerate(columns) if k not in factor and not row[outside].any()}
    if len(products) < len(factor):
        return []
    found = []
    for base in range(1, len(columns)):
        if base not in products.values() and key(columns[base] * columns[factor[0]]) in products:
            keys = [key(columns[base] * columns[k]) for k in factor]
            if all(each in products for each in keys):
                found.append((base, [products[each] for each in keys]))
    return found


def _by_level(array: Floats, base: int, block: list[int]) -> Floats:
    """The row `base`, split by level: first the reference level's part, which is what the `block` leaves of it."""
    return np.vstack((array[base] - array[block].sum(axis=0), array[block]))
