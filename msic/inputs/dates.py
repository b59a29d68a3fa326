"""Follow-up in days, from a column of start dates and a column of end dates."""

import itertools
import re

import pandas as pd

from ..arrays import Floats
from ..errors import InputError
from .columns import distinct

_DAYS = ("%Y %m %d", "%Y%m%d", "%d %m %Y", "%m %d %Y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d%b%Y")
_CLOCKS = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")
_ADVICE = "Give --date-format on the command line, such as %d/%m/%Y; in Python, convert it with pd.to_datetime."


def days_between(start: pd.Series, end: pd.Series) -> Floats:
    first, last = as_dates(start, end)
    days = ((last - first) / pd.Timedelta(days=1)).to_numpy(dtype=float)
    if (early := days < 0).any():
        where = start.index[early][0]
        raise InputError(f"{end.name!r} is before {start.name!r} in {early.sum()} row(s), first in row {where}.")
    return days


def as_dates(start: pd.Series, end: pd.Series, layout: str | None = None) -> list[pd.Series]:
    """Both columns as dates. Text must have one reading, but either column can prove the order of day and month."""
    readings = [_readings(values, layout) for values in (start, end)]
    shared = {name for name in readings[0] if name in readings[1]}
    columns = []
    for values, options in zip((start, end), readings, strict=True):
        dates, *others = (each for name, each in options.items() if name in shared or not shared)
        if others and (differ := (dates != others[0]) & dates.notna()).any():
            raise InputError(
                f"{values[differ].iloc[0]!r} in {values.name!r} could have the day or the month first. {_ADVICE}"
            )
        columns.append(dates)
    return columns


def _readings(values: pd.Series, layout: str | None) -> dict[str, pd.Series]:
    """The column under each order of day, month and year that fits all its values."""
    if values.dtype.kind == "M" or values.isna().all():
        return {"dates": pd.to_datetime(values, utc=True)}
    codes, found = distinct(values)
    texts = pd.Series(list(map(str, found)), dtype=object)
    spaced = texts.str.replace(r"[-/.,\s]+", " ", regex=True).str.strip()
    # Whole dates only: pandas would take a year or a month alone as its first day.
    attempts = [("%Y %m %d", texts.where(texts.str.match(r"\d{4}-\d\d-\d\d")), "ISO8601")]
    whole = spaced.where(~spaced.str.fullmatch(r"\d{1,7}"))
    attempts += [(day, whole, day + clock) for day, clock in itertools.product(_DAYS, _CLOCKS)]
    readings, unread = {}, texts
    for name, source, form in [(layout, texts, layout)] if layout else attempts:
        if _parsed(source[:1], form).notna().all():
            dates = _parsed(source, form)
            unread = min(unread, texts[dates.isna()], key=len)
            if dates.notna().all():
                readings[name] = pd.Series(dates.array.take(codes, allow_fill=True), values.index, name=values.name)
    if not readings and not layout and re.fullmatch(r"\d{1,5}(\.\d+)?", unread.iloc[0]):
        raise InputError(
            f"{unread.iloc[0]!r} in {values.name!r} is not a date but a number, such as a year or a spreadsheet's "
            "count of days. Save the column as dates, or give the follow-up itself as the time."
        )
    if not readings:
        wanted = f"of the form {layout}." if layout else f"with a four-digit year, written like the others. {_ADVICE}"
        raise InputError(
            f"{unread.iloc[0]!r} in {values.name!r} is not a date {wanted} If it marks a missing value, name it with "
            "missing (--missing)."
        )
    return readings


def _parsed(texts: pd.Series, form: str) -> pd.Series:
    try:  # pandas reads the words "now" and "today" as dates under any format
        return pd.to_datetime(texts.mask(texts.isin(["now", "today"])), format=form, errors="coerce", utc=True)
    except Exception:  # a ValueError, or the regular expression's error if a directive is repeated
        raise InputError(f"--date-format: {form!r} is not a format such as %d/%m/%Y.") from None
