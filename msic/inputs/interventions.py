"""The training rows by a column's values: those that have a value, or all of them with the column set to it.

When a column is set, every term that is made from it follows.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError, listing, suggest
from ..estimation.data import SurvivalData
from .validation import check_memory

FEW_NUMBERS = 5  # a column with no more than these is shown value by value, as a factor is


class Patched(NamedTuple):
    """A matrix, kept as the columns in which it differs from a shared one.

    Two levels of a factor differ in few columns. Whole matrices would take memory in the square of the levels.
    """

    shared: Floats
    columns: dict[int, Floats]  # by position. A constant column is kept as one value

    @classmethod
    def of(cls, matrix: Floats, shared: Floats) -> Self:
        changed = {k: matrix[:, k] for k in np.flatnonzero((matrix != shared).any(axis=0)).tolist()}
        return cls(shared, {k: (new if np.ptp(new) else new[:1]).copy() for k, new in changed.items()})

    def whole(self) -> Floats:
        matrix = self.shared.copy(order="K")
        for k, new in self.columns.items():
            matrix[:, k] = new
        return matrix


class Intervention(NamedTuple):
    """The training matrices X and Z with one column set to `value`. Their rows are in the order of the sorted data."""

    value: Any
    x: Patched
    z: Patched

    def matrices(self) -> tuple[Floats, Floats]:
        return self.x.whole(), self.z.whole()


@dataclass(frozen=True)
class Exposure:
    """A column whose effect is asked for."""

    name: str
    observed: Floats  # by row of the sorted data: its number or, in a factor, its place among the `levels`
    levels: Sequence[Any] | None
    parts: Sequence[str]  # those of "incidence" and "latency" that use it
    matrices: Callable[[Any], tuple[Floats, Floats]]  # from a value to X and Z

    @property
    def groups(self) -> dict[Any, float]:
        """A dict from each of the column's values to the number that stands for it in `observed`.

        It is empty for a numeric column with more than FEW_NUMBERS distinct values.
        """
        if self.levels is not None:
            return {level: k for k, level in enumerate(self.levels)}
        return {_short(x): x for x in distinct} if len(distinct := np.unique(self.observed)) <= FEW_NUMBERS else {}

    def interventions(self, values: Any, data: SurvivalData) -> list[Intervention]:
        """Return an Intervention for each of `values`, which default to the `groups` or, without any, the quartiles.

        Raises InputError if there is no value, if the column cannot take one of them, or if memory is too short.
        """
        from .columns import several

        chosen = self._usual() if values is None else list(map(self._checked, several(values)))
        if not chosen:
            raise InputError("values needs at least one value.")
        width = len(data.x.names) + len(data.z.names)
        check_memory(data.n, width + len(chosen), "The rows at these values", "Give fewer values with values=.")
        first = self.matrices(chosen[0])
        found = [Intervention(chosen[0], Patched(first[0], {}), Patched(first[1], {}))]
        return found + [Intervention(value, *map(Patched.of, self.matrices(value), first)) for value in chosen[1:]]

    def _usual(self) -> list[Any]:
        if groups := self.groups:
            return list(groups)
        quartiles = np.unique(np.quantile(self.observed, [0.25, 0.5, 0.75], method="lower"))
        if len(quartiles) == 1:  # as for a count that is mostly 0: compare with the middle of the other rows
            others = self.observed[self.observed != quartiles[0]]
            quartiles = np.union1d(quartiles, np.quantile(others, 0.5, method="lower"))
        return list(map(_short, quartiles))

    def _checked(self, value: Any) -> Any:
        from .columns import meaning, plain

        value = plain(value)
        if self.levels is not None:
            same = [level for level in self.levels if level == value]
            if len(same := same or [level for level in self.levels if meaning(level) == meaning(value)]) != 1:
                raise InputError(f"{self.name!r} has no level {value!r}. {suggest(value, self.levels)}")
            return same[0]
        if not isinstance(value, int | float) or not np.isfinite(float(value)):
            raise InputError(f"{self.name!r} holds numbers, so its values must be finite numbers, not {value!r}.")
        return value

    def doubts(self, interventions: Sequence[Intervention]) -> list[str]:
        low, high = self.observed.min(), self.observed.max()
        outside = [each.value for each in interventions if self.levels is None and not low <= each.value <= high]
        seen = f"{self.name!r} runs from {low:g} to {high:g} in the data"
        return [f"{seen}, so the effect at {listing(outside)} is extrapolated."] if outside else []


def _short(number: float) -> float:
    return int(number) if number.is_integer() and abs(number) < 1e15 else float(number)


def array_exposure(column: Any, data: SurvivalData, labels: Sequence[Sequence[str] | None]) -> Exposure:
    """Return the Exposure for a column of a model that was fitted to arrays.

    `labels` holds the column labels of X and of Z, or None for one that had none. Every column of X or Z that equals
    the named one in all rows is taken to be the same covariate, and is set along with it.
    """
    both = data.x, data.z
    columns = {
        name: values
        for part, own in zip(both, labels, strict=True)
        for names in (part.names, own or ())
        for name, values in zip(names, part.original.T, strict=False)
    }
    observed = columns[known_column(column, list(columns))]
    chosen = [(part.original == observed[:, None]).all(axis=0) for part in both]

    def matrices(value: float) -> tuple[Floats, Floats]:
        return np.where(chosen[0], value, data.x.original), np.where(chosen[1], value, data.z.original)

    parts = [name for name, used in zip(("incidence", "latency"), chosen, strict=True) if used.any()]
    return Exposure(str(column), observed, None, parts, matrices)


def known_column(column: Any, names: Sequence[str]) -> str:
    from .columns import position

    try:
        return names[position(names, column)]
    except InputError:
        raise InputError(
            f"An effect is that of a column in the model, not {column!r}. {suggest(column, names)}"
        ) from None


class Level(NamedTuple):
    """One value of a factor or a flag."""

    column: str
    value: Any
    rows: Bools  # which rows of the sorted data have it


def model_levels(inputs: Any, data: SurvivalData) -> Iterator[Level]:
    """Each level of the model's factors and then of its flags, which are the terms that take two values.

    `inputs` is the fit's `Inputs`. Only those of a data frame know factors, and only those of arrays have labels.
    """
    seen = set()
    if (table := getattr(inputs, "covariates", None)) is not None:
        from .factors import as_factor

        for name in table:
            if levels := inputs.x.levels(name) or inputs.z.levels(name):
                codes = as_factor(table[name], levels).codes[data.order]
                for k, level in enumerate(levels):
                    seen.add((rows := codes == k).tobytes())
                    yield Level(name, level, rows)
    for part, labels in ((data.x, getattr(inputs, "x_labels", None)), (data.z, getattr(inputs, "z_labels", None))):
        for name, values in zip(labels or part.names, part.original.T, strict=True):
            if len(set(values[:8].tolist())) > 2:  # a quick way past most continuous terms
                continue
            rows = values == values[0]
            other = values[rows.argmin()]
            sides = {rows.tobytes(), (others := values == other).tobytes()}
            # A factor's own 0/1 columns, and a flag that is in both parts, have been seen already.
            if np.count_nonzero(rows | others) == data.n and seen.isdisjoint(sides):
                seen |= sides
                yield Level(name, _short(values.item(0)), rows)
                yield Level(name, _short(float(other)), others)
