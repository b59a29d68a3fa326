"""Data frames between pandas and R, with their missing values and their factors' order of levels."""

from typing import Any

import numpy as np

from .r_session import RError, call, names_of, numbers_of, r_function, session, vector

_FRAME = "function(names, ...) list2DF(stats::setNames(list(...), names))"
_NUMBERS = "function(x, mode) as.vector(replace(x, is.nan(x), NA), mode)"
_FACTOR = "function(codes, levels, ordered) factor(codes, seq_along(levels) - 1, levels, ordered = ordered)"
_KIND = """function(x) {
  if (is.factor(x)) class(x)[1] else if (is.atomic(x) && NCOL(x) == 1) typeof(x) else "other"
}"""
_R_INTEGERS = 2**31  # R's integers are smaller than this in size


def to_r(frame: Any) -> Any:
    names = session().StrSexpVector(list(frame.columns))
    return r_function(_FRAME)(names, *(_column_to_r(frame[name]) for name in frame.columns))


def _column_to_r(column: Any) -> Any:
    kind = column.dtype.kind
    if kind in "biuf":
        is_integer = kind in "iu" and (column.abs() < _R_INTEGERS).all()
        mode = "logical" if kind == "b" else "integer" if is_integer else "double"
        return r_function(_NUMBERS)(vector(column.to_numpy(float)), mode)
    factor = column.astype("category").array
    levels = session().StrSexpVector(list(map(str, factor.categories)))
    in_r = r_function(_FACTOR)(vector(factor.codes), levels, bool(factor.ordered))
    return in_r if column.dtype.name == "category" else r_function("as.character")(in_r)


def from_r(frame: Any) -> dict[str, Any]:
    """The columns of a data frame or a named list. Integers and logicals become floats if any is missing."""
    names = names_of(frame)
    if not isinstance(frame, session().ListSexpVector) or len(set(names) - {""}) < len(frame):
        raise RError("generate must return a data frame, with a different name for each column.")
    return {name: _column_from_r(column, name) for name, column in zip(names, frame, strict=True)}


def _column_from_r(column: Any, name: str) -> Any:
    import pandas as pd

    (kind,) = r_function(_KIND)(column)
    if kind in ("double", "integer", "logical"):
        values = np.asarray(numbers_of(column))
        if np.isnan(values).any():
            return np.where(np.isnan(values), np.nan, values)  # R's NA is a NaN that numpy would warn of
        return values.astype({"double": float, "integer": int, "logical": bool}[kind])
    if kind not in ("factor", "ordered", "character"):
        raise RError(f"The column {name!r} must hold numbers, logicals, text or a factor, with one value in each row.")
    factor = call(r_function("as.factor"), {}, column)
    codes = np.nan_to_num(np.asarray(numbers_of(factor))).astype(int) - 1  # pandas counts from 0, and -1 is missing
    found = pd.Categorical.from_codes(codes, list(r_function("levels")(factor)), ordered=kind == "ordered")
    return np.asarray(found) if kind == "character" else found
