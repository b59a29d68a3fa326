"""Follow-up in days, from a column of start dates and a column of end dates."""

import itertools
import re
from contextlib import suppress
from datetime import UTC, date, datetime

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..errors import InputError
from .columns import distinct

_DAYS = ("%Y %m %d", "%Y%m%d", "%d %m %Y", "%m %d %Y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d%b%Y")
_CLOCKS = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")
_ADVICE = "Give --date-format on the command line, such as %d/%m/%Y; in Python, convert it with pd.to_datetime."
CUTOFF_ADVICE = (
    "If those rows were still open when follow-up ended, give that date with --cutoff YYYY-MM-DD (cutoff in Python)."
)
_DAY = pd.Timedelta(1, "D").as_unit("s")
_YEARS = (1678, 2262)  # the first and last year in which follow-up may start
# Limits on end dates, in years. Without a cutoff, an end may be at most _FAR after the latest start or event. An event
# may be at most _LIFETIME after the latest start.
_FAR, _LIFETIME = 50, 150


def as_cutoff(value: object) -> date:
    with suppress(ValueError):
        return date.fromisoformat(re.split("[ T]", str(value))[0])
    raise InputError(f"cutoff (--cutoff) must be a date such as 2024-12-31, not {value!r}.")


def close_open_rows(start: pd.Series, end: pd.Series, censored: Bools, cutoff: date | None) -> list[pd.Series]:
    """Return the start and end columns as dates, with an end filled in for the rows that are still open.

    An open row is censored and has no end date. If there is a cutoff, it gets the day after, which `days_between` then
    cuts back to the cutoff. Raises InputError for an implausible year, and for a start after the cutoff.
    """
    first, last = as_dates(start, end)
    _refuse(first.notna() & ~first.dt.year.between(*_YEARS), f"{start.name!r} has a year that cannot be meant")
    # End dates are compared with the other dates and not with today, because some registries shift all their dates by a
    # century to hide the real ones.
    years, latest = last.dt.year, first.dt.year.max()
    _refuse(~censored & (years > latest + _LIFETIME), f"{end.name!r} is far in the future for an event")
    if cutoff is None:
        far = years > np.fmax(latest, years[~censored].max()) + _FAR
        _refuse(far, f"{end.name!r} is far in the future", CUTOFF_ADVICE)
        return [first, last]
    _refuse(is_after(first, cutoff), f"{start.name!r} is after the cutoff {cutoff}", "Leave those rows out.")
    return [first, last.mask(censored & last.isna(), pd.Timestamp(cutoff, tz="UTC") + _DAY)]


def is_after(dates: pd.Series, cutoff: date) -> pd.Series:
    """Return which dates fall on a later day than the cutoff. No hour of the cutoff's own day counts as after it."""
    return dates >= pd.Timestamp(cutoff, tz="UTC") + _DAY


def days_between(first: pd.Series, last: pd.Series, cutoff: date | None) -> Floats:
    """Return the days from `first` to `last`, or to the cutoff if `last` is on a later day.

    Raises InputError if a row ends before it starts.
    """
    _refuse(last < first, f"{last.name!r} is before {first.name!r}")
    if cutoff is not None:
        last = last.mask(is_after(last, cutoff), pd.Timestamp(cutoff, tz="UTC"))
    return np.maximum(((last - first) / _DAY).to_numpy(dtype=float), 0)


def _refuse(wrong: pd.Series, fault: str, advice: str = "") -> None:
    if wrong.any():
        raise InputError(f"{fault} in {wrong.sum()} row(s), first in row {wrong.idxmax()}. {advice}".strip())


def as_dates(start: pd.Series, end: pd.Series, layout: str | None = None) -> list[pd.Series]:
    """Return the start and end columns as dates, reading text by the strptime format `layout` if it is given.

    Text such as 01/02/2020 may have the day or the month first. If only one order fits both columns, that order is
    used. Raises InputError if the order stays in doubt, or if a value is not a date.
    """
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
    """Return the column as dates under each format that fits all its values, keyed by the format.

    A column that is empty or already holds dates has the one key "dates". Raises InputError if no format fits.
    """
    if values.isna().all():
        return {"dates": pd.Series(pd.NaT, values.index, "datetime64[us, UTC]", values.name)}
    if values.dtype.kind == "M":
        return {"dates": _in_utc(pd.to_datetime(values, utc=True))}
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
        dates = _in_utc(
            pd.to_datetime(texts.mask(texts.isin(["now", "today"])), format=form, errors="coerce", utc=True)
        )
    except Exception:  # a ValueError, or the regular expression's error if a directive is repeated
        raise InputError(f"--date-format: {form!r} is not a format such as %d/%m/%Y.") from None
    for k, text in texts[dates.isna()].dropna()[:100].items():  # pandas 2 reads no year after 2262, such as 9999
        with suppress(ValueError):
            found = datetime.fromisoformat(text) if form == "ISO8601" else datetime.strptime(text, form)
            dates[k] = found.replace(tzinfo=UTC) if found.year >= _YEARS[1] else pd.NaT
    return dates


def _in_utc(dates: pd.Series) -> pd.Series:
    """Return the dates in microseconds, because pandas' nanoseconds cannot hold a year as late as 9999."""
    return dates.astype("datetime64[us, UTC]")
