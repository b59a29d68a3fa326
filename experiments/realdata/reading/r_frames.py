"""The data frames of an .rds or .RData file. Only the wanted columns are converted, each by its class."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from msic.errors import InputError, listing

from . import r_objects as r
from .decoding import decode, decode_name
from .r_objects import RObject
from .tables import Cells, Query, spans

_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
_EPOCH = np.datetime64("1970-01-01")
_CLASSES = {
    *("factor", "ordered", "Date", "IDate", "POSIXct", "POSIXlt", "POSIXt", "difftime", "hms", "integer64"),
    *("haven_labelled", "haven_labelled_spss", "labelled", "labelled_spss"),  # these are read by their attributes alone
    *("AsIs", "vctrs_vctr", "glue", "matrix", "array", "numeric", "double", "integer", "character", "logical"),
}


class _Unknown(Exception):
    """Raised for a column that cannot be converted. The message says what it holds, such as a matrix."""


def read_r(file: Path, query: Query) -> Cells:
    try:
        content, encoding = r.load(file.read_bytes())
    except RecursionError:
        raise InputError(f"{query.path} has an object that is nested too deeply. Save the data frame alone.") from None
    if not query.encoding and encoding not in ("UTF-8", "ANSI_X3.4-1968", "US-ASCII", "ASCII"):
        # Use the encoding of the R session that saved the file. UTF-8 and ASCII are not passed on: a string that is
        # invalid in them is in some other encoding, which `decode` must stay free to guess.
        query = replace(query, encoding=encoding)
    members = content.value if content.type == r.PAIRLIST else _members(content, query)
    frames = {
        _name(name, query): _members(each, query)
        for name, each in [("", content), *members]
        if "data.frame" in _attribute(each, "class", query)
    }
    columns = frames[query.choose({key: [[name for name, _ in each]] for key, each in frames.items()}, "data frame")]
    table: dict[str, pd.Series] = {}
    labels: dict[str, dict[Any, str]] = {}
    for name, k in query.places([name for name, _ in columns]).items():
        try:
            table[name], found = pd.Series(_column(columns[k][1], query)), _labels(columns[k][1], query)
        except _Unknown as kind:
            raise query.unknown_kind(name, str(kind)) from None
        query.check_size(len(table[name]), len(table))
        if found and query.labels:
            labels[name] = found
    # With no column wanted, the first one gives the number of rows.
    (rows,) = {len(values) for values in table.values()} or {len(_vector(columns[0][1], query))}
    return Cells(pd.DataFrame(table, range(rows)), labels=labels, declared=True)


def _name(name: str | bytes | None, query: Query) -> str:
    return decode_name(name, query) if isinstance(name, bytes) else name or ""


def _members(item: RObject, query: Query) -> list[tuple[str, RObject]]:
    """Return the (name, item) pairs of an R list, or [] for another object. Names may repeat, so it is not a dict."""
    item, names = _unwrapped(item), _attribute(item, "names", query)
    if item.type != r.LIST:
        return []
    return [(_name(name, query), each) for name, each in zip(names, item.value, strict=False)]


def _attribute(item: RObject, name: str, query: Query) -> list[Any]:
    return list(_vector(item.attributes[name], query)) if name in item.attributes else []


def _unwrapped(item: RObject) -> RObject:
    """Return the vector inside R's wrappers, which R adds to mark it as sorted or to set attributes without a copy."""
    while item.type == r.COMPACT and item.value[0].startswith("wrap_"):
        item = item.value[1].value[0][1]
    return item


def _vector(item: RObject, query: Query) -> np.ndarray:
    """Return a vector's stored values, ignoring its class: floats with NaN for NA, or strings with None for NA.

    Raises _Unknown for any other kind of object.
    """
    item = _unwrapped(item)
    if item.type == r.DOUBLE:
        return item.value.astype(float)
    if item.type in (r.INTEGER, r.LOGICAL):
        return np.where(item.value == r.NA_INTEGER, np.nan, item.value)
    if item.type == r.CHARACTER:
        return np.array(item.value, object)
    if item.type != r.COMPACT:
        raise _Unknown("lists, complex numbers or other objects for values")
    scheme, state = item.value
    if scheme in ("compact_intseq", "compact_realseq"):  # such as 1:n
        count, first, step = state.value
        query.check_size(int(count), 1)
        return first + step * np.arange(count)
    if scheme == "deferred_string":  # as.character() of numbers
        return np.array([None if np.isnan(x) else f"{x:.15g}" for x in _vector(state.value[0][1], query)], object)
    raise _Unknown(f"R's compact form {scheme}")


def _decoded(values: Any, query: Query) -> np.ndarray:
    texts = {each: decode(each, query) for each in set(values) if isinstance(each, bytes)}
    return np.array([texts.get(each, each) for each in values], object)


def _column(item: RObject, query: Query) -> Any:
    classes = _attribute(item, "class", query)
    if not _CLASSES.issuperset(classes):
        raise _Unknown(f"R's class {listing(each for each in classes if each not in _CLASSES)}")
    if (width := np.prod(_attribute(item, "dim", query)[1:])) != 1:
        raise _Unknown(f"a matrix of {width:.0f} columns")
    if "POSIXlt" in classes:
        return _calendar_times({name: _vector(part, query) for name, part in _members(item, query)})
    values = _vector(item, query)
    if "factor" in classes:  # addNA() makes NA a level like any other
        levels = ["NA" if each is None else each for each in _decoded(_attribute(item, "levels", query), query)]
        labels = np.array([None, *levels], object)[np.nan_to_num(values).astype(int)]
        return pd.Categorical(labels, list(dict.fromkeys(levels)))
    if "integer64" in classes:  # the bits of a whole number, kept in a double
        whole = values.view(np.int64)
        values = np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    if "Date" in classes or "POSIXct" in classes:
        return _EPOCH + spans(values * _SECONDS["days" if "Date" in classes else "secs"])
    if "difftime" in classes and (unit := _attribute(item, "units", query)[0]) != "days":
        return spans(values * _SECONDS[unit])
    missing = pd.Series(values).isin(_attribute(item, "na_values", query)).to_numpy()
    if bounds := _attribute(item, "na_range", query):
        missing = missing | pd.Series(values).between(*bounds).to_numpy()
    return np.where(missing, np.nan, _decoded(values, query) if values.dtype == object else values)


def _calendar_times(parts: dict[str, np.ndarray]) -> np.ndarray:
    """Return the datetimes that the parts of a POSIXlt describe.

    R counts its years from 1900 and its months from 0. The offset from UTC may be absent or NA, and is then taken as 0.
    """
    months = (12 * (parts["year"] - 70) + parts["mon"]).astype("timedelta64[M]")
    seconds = 86_400 * (parts["mday"] - 1) + 3600 * parts["hour"] + 60 * parts["min"] + parts["sec"]
    return np.datetime64("1970-01") + months + spans(seconds - np.nan_to_num(parts.get("gmtoff", 0)))


def _labels(item: RObject, query: Query) -> dict[Any, str]:
    """Value labels, as the haven and foreign packages keep them."""
    named = item.attributes.get("labels") or item.attributes.get("value.labels")
    if named is None or "levels" in item.attributes:
        return {}
    codes, names = _vector(named, query), _attribute(named, "names", query)
    return dict(zip(_decoded(codes, query), _decoded(names, query), strict=False))
