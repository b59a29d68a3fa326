"""Any table as a DataFrame: finding its columns, blanking their missing markers, and reading them as numbers."""

import re
import shlex
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, listing, suggest


def as_frame(table: Any) -> pd.DataFrame:
    """Return the table as a pandas DataFrame.

    It may be a data frame of any library that narwhals knows, a dict of columns, or one row as a Series or a dict.
    Raises InputError for anything else, and for a dict whose columns differ in length.
    """
    if isinstance(table, pd.DataFrame):
        return table
    if isinstance(table, pd.Series):
        return table.to_frame().T.infer_objects()
    if isinstance(table, Mapping):
        try:
            return pd.DataFrame(dict(table) if any(map(np.ndim, table.values())) else [dict(table)])
        except ValueError:
            raise InputError("The columns of a dict must be vectors of one length.") from None
    import narwhals as nw

    frame = nw.from_native(table, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, nw.DataFrame):
        raise InputError(f"Expected a data frame, not {type(table).__name__}. For arrays, use fit_arrays.")
    if frame.implementation.is_polars():  # polars' to_pandas needs pyarrow, which may not be installed
        return pd.DataFrame({name: _converted(frame[name], _from_polars) for name in frame.columns})
    try:
        return frame.to_pandas()
    except Exception:  # a column may have a type that pandas lacks, so convert them one by one
        return pd.DataFrame({name: _converted(frame[name], nw.Series.to_pandas) for name in frame.columns})


def _converted(values: Any, convert: Callable[[Any], Any]) -> Any:
    """Return `convert(values)`, or a column of empty lists if that fails.

    A column that pandas has no type for must not stop a fit that does not use it. If the fit does use it, `distinct`
    refuses the lists, with an error that names the column.
    """
    try:
        return convert(values)
    except Exception:
        return pd.Series([[]] * len(values))


def _from_polars(values: Any) -> Any:
    import narwhals as nw

    array = (values.cast(nw.Float64) if values.dtype in (nw.Int128, nw.UInt128) else values).to_numpy()
    if values.dtype == nw.Enum:
        return pd.Categorical(array, list(values.dtype.categories))
    # Sort the levels, because polars keeps them in the order in which they happened to appear.
    if values.dtype == nw.Categorical:
        return pd.Categorical(array, sorted(set(array) - {None}, key=lambda level: (folded(level), level)))
    return array if array.ndim == 1 else list(array)


def folded(name: object) -> str:
    """A name without the differences that people do not see or mean: case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def meaning(value: object) -> float | str:
    """Return the form in which values are compared: a float if the value reads as a number, else its folded text.

    So 2, 2.0 and "02" all compare equal.
    """
    word = folded(value)
    return float(word) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", word) else word


def has_twins(values: Iterable[object]) -> bool:
    """Return whether two texts differ but read as one number, as the codes "174.1" and "174.10" do."""
    texts = {folded(value) for value in values if isinstance(value, str)}
    return len(set(map(meaning, texts))) < len(texts)


def plain(value: Any) -> Any:
    """Return a numpy scalar as a Python one, and a whole float such as 2.0 as an int.

    A value's label then does not depend on how its column was stored.
    """
    value = value.item() if isinstance(value, np.generic) else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def several(values: Any) -> list[Any]:
    """Return an option as a list: empty for None, and of one item for a string or another single value."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [] if values is None else [values]
    return list(values)


def position(names: Sequence[object], name: object) -> int:
    """Return the position of `name` in `names`. Without an exact match, case, spacing and Unicode form are ignored.

    Raises InputError if no name matches, or if several do.
    """
    matches = [k for k, label in enumerate(names) if str(label) == str(name)]
    matches = matches or [k for k, label in enumerate(names) if folded(label) == folded(name)]
    if not matches:
        raise InputError(f"There is no column {name!r}. {suggest(name, names)}")
    if len(matches) > 1:
        raise InputError(f"{len(matches)} columns are called {name!r}. Rename all but one.")
    return matches[0]


def column(df: pd.DataFrame, name: object) -> pd.Series:
    return df.iloc[:, position(list(df.columns), name)]


def is_text(values: pd.Series) -> bool:
    return values.dtype.kind not in "biufcmM"


def is_free_text(values: pd.Series) -> bool:
    return is_text(values) and not isinstance(values.dtype, pd.CategoricalDtype)


def distinct(values: pd.Series) -> tuple[np.ndarray, list[Any]]:
    """Return (codes, values): the column's distinct values, and each row's position among them, or -1 if missing.

    Raises InputError if the cells hold lists or records.
    """
    try:
        codes, found = pd.factorize(values)
    except TypeError:
        raise InputError(
            f"{values.name!r} must hold one value in each row (a number, a label or a date), not lists or records."
        ) from None
    if is_free_text(values):
        known = codes >= 0 if codes.min(initial=0) < 0 else slice(None)  # a slice saves copying a long column
        cells = values.to_numpy(object)[known]
        if (cells != found.to_numpy(object)[codes[known]]).any():  # pandas compares text only up to a NUL
            found = list(dict.fromkeys(cells))
            places = {cell: k for k, cell in enumerate(found)}
            codes[known] = [places[cell] for cell in cells]
    return codes, [plain(value) for value in found]


def unmarked(values: pd.Series, markers: Sequence[object]) -> pd.Series:
    """The column with these values made missing."""
    if not markers:
        return values
    meant = set(map(meaning, markers))
    if values.dtype.kind in "iuf":
        # In float32, Stata's usual type, 99.9 is not equal to the float64 99.9. So compare in the column's precision.
        single = str(values.dtype).lower() == "float32"
        sought = np.array([marker for marker in meant if isinstance(marker, float)], np.float32 if single else float)
        return values.mask(values.isin(sought))
    codes, found = distinct(values)
    return values.mask(np.array([meaning(value) in meant for value in found] + [False])[codes])


def numbers(values: pd.Series) -> Floats:
    if values.dtype.kind in "mM":
        raise InputError(f"{values.name!r} holds dates or time spans. Convert it to a number, such as days.")
    if values.dtype.kind in "biuf":
        return values.to_numpy(dtype=float, na_value=np.nan)
    codes, found = distinct(values)
    parsed = [float(value) if isinstance(value, bool) else meaning(value) for value in found]
    if odd := [value for value, number in zip(found, parsed, strict=True) if isinstance(number, str)]:
        raise InputError(f"{values.name!r} must hold numbers, but has {remedy(odd)}")
    return np.array([*parsed, np.nan])[codes]


def remedy(odd: Sequence[object]) -> str:
    """Return the end of an error message, which lists a column's non-numeric values and says how to mend them."""
    markers = [str(value) for value in odd if not re.match(r"\W*\d", str(value))][:6]
    others = [value for value in odd if re.match(r"\W*\d", str(value))]
    text = f"{listing(map(repr, [*markers, *others[:3]]), 9)}."
    if markers:
        flags = " ".join(f"--missing {shlex.quote(marker)}" for marker in markers)
        text += f" If those mark missing values, give missing={markers} ({flags} on the command line)."
    if others:
        text += " Write each number alone, without a unit or a sign such as < or %."
    return text
