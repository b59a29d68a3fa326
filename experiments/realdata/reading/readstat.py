"""Stata, SAS and SPSS files. pyreadstat gives the stored values, and a column's format says what they are."""

import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from msic.errors import InputError
from msic.inputs.validation import MAX_CELLS, MAX_ROWS

from .decoding import decode, decode_name
from .tables import Cells, Query, spans

_DAY = 86_400
# Each program's formats for dates and time spans, as (a pattern for the format's name, the date from which it counts or
# None for a time span, its unit in seconds).
_Formats = list[tuple[str, str | None, float]]
_STATA: _Formats = [(r"%-?t?d.*", "1960-01-01", _DAY), (r"%-?t[cC].*", "1960-01-01", 0.001)]
_SPSS: _Formats = [(r"[AEJS]?DATE|DATETIME|YMDHMS|QYR|MOYR|WKYR", "1582-10-14", 1), (r"[DM]?TIME", None, 1)]
_SAS: _Formats = [
    (r"DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|(B|E|IS)8601DA|(WEEK|WORD)DAT[EX]", "1960-01-01", _DAY),
    (r"MONYY|YYMON|JULIAN|JULDAY|YEAR|QTRR?|MONTH|MONNAME|DAY|WEEKDAY|DOWNAME|WEEK[UVW]", "1960-01-01", _DAY),
    (r"NLDATE\w*|EURDF(DD|DE|MY|WDX|WKX)|MINGUO|NENGO", "1960-01-01", _DAY),
    (r"DATETIME|(DATE|MDY)AMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|(B|E|IS)8601D[NTXZ]|NLDATM\w*|EURDFDT", "1960-01-01", 1),
    (r"TIME|TIMEAMPM|TOD|HHMM|HOUR|MMSS|(B|E|IS)8601T[MXZ]|NLTIME", None, 1),
]
# A column with no format has "", or "NULL" in an old pyreadstat.
_SAS_NUMBERS = r"|NULL|BESTD?X?|[DEFZ]|(COMMA|DOLLAR|EURO|NUM)X?|PERCENTN?|NEGPAREN|PVALUE|NL(NUM|MNY|PCT)\w*"
_STATA_PERIODS = {"w": 52, "m": 12, "q": 4, "h": 2, "y": 1}  # how many of each period a year has


def read_labelled(kind: str, file: Path, query: Query) -> Cells:
    import pyreadstat

    # The format stores no count of rows, so only the file's size can show that it was cut short.
    if kind == "xport" and file.stat().st_size % 80:
        raise InputError(f"{query.path} is cut short or damaged: a SAS transport file has records of 80 bytes.")
    read = partial(getattr(pyreadstat, f"read_{kind}"), str(file), disable_datetime_conversion=True)
    # If the user gives an encoding, or the file's own is absent or unreliable, read its text as Latin-1. That keeps
    # every byte, so `decode` can decode it properly afterwards.
    raw = bool(query.encoding) or kind in ("dta", "xport") or not _is_readable(read)
    read = partial(read, encoding="ISO-8859-1") if raw else read

    def text(value: Any, how: Callable[[bytes, Query], str] = decode) -> Any:
        return how(value.encode("latin-1"), query) if raw and isinstance(value, str) else value

    header = read(metadataonly=True)[1].column_names
    wanted = {name: header[k] for name, k in query.places([text(each, decode_name) for each in header]).items()}
    most = min(MAX_ROWS, MAX_CELLS // max(len(wanted), 1)) + 1  # enough rows to show that it is past the limits
    stored, about = read(usecols=list(wanted.values()) or header[:1], row_limit=most)
    query.check_size(len(stored), len(wanted))
    table, labels = {}, {}
    for name, own in wanted.items():
        values, form = stored[own], about.original_variable_types[own] or ""
        form = form if kind == "dta" else _without_width(form)
        found = about.variable_value_labels.get(own, {}) if query.labels else {}
        if about.readstat_variable_types[own] == "string":
            if about.variable_storage_width[own]:  # Stata's strL has no width, and always comes as UTF-8
                values = values.map({each: text(each) for each in values.dropna().unique()})
        else:
            single = about.readstat_variable_types[own] == "float"
            values = _by_format(values.astype("float32" if single else float), name, kind, form, query)
        if present := found and found.keys() & set(stored[own].unique()):
            labels[name] = {text(code): text(found[code]) for code in present}
        if kind in ("sas7bdat", "xport") and query.labels and values.dtype.kind not in "mM":
            labels |= _from_catalog(values, name, form, query)
        table[name] = values
    return Cells(pd.DataFrame(table, stored.index), labels=labels, declared=True)


def _without_width(form: str) -> str:
    return re.sub(r"[\d.]*$", "", form.upper())


def _is_readable(read: Callable[..., Any]) -> bool:
    """Return whether pyreadstat can read the metadata. One undecodable byte in any column's label makes it fail."""
    try:
        read(metadataonly=True)
    except Exception:
        return False
    return True


def _by_format(numbers: pd.Series, name: str, kind: str, form: str, query: Query) -> Any:
    """Return the column as dates or time spans if its format says that it holds those, and else unchanged.

    pyreadstat's own conversion knows too few formats, and fails on far dates. Raises InputError for Stata's business
    calendars.
    """
    counts = numbers.to_numpy(float)
    for pattern, origin, unit in {"dta": _STATA, "sav": _SPSS}.get(kind, _SAS):
        if re.fullmatch(pattern, form):
            return np.datetime64(origin) + spans(counts * unit) if origin else spans(counts * unit)
    period = match[1] if kind == "dta" and (match := re.match(r"%-?t([bwmqhy])", form)) else None
    if period == "b":
        raise query.unknown_kind(name, f"the business calendar {form}")
    if period is None or (period == "y" and not query.stays_text(name)):  # as a covariate, a year is its number
        return numbers
    if period == "y":  # Stata stores a year as itself, but counts the other periods from 1960
        counts = counts - 1960
    years, part = np.divmod(counts, _STATA_PERIODS[period])
    months, days = (0, 7 * part) if period == "w" else (12 / _STATA_PERIODS[period] * part, 0 * part)
    return np.datetime64("1960-01") + (12 * years + months).astype("timedelta64[M]") + spans(days * _DAY)


def _from_catalog(values: Any, name: str, form: str, query: Query) -> dict[str, dict[Any, str]]:
    """Return {name: value labels} from a SAS catalog beside the file, or {} if none defines the format `form`.

    SAS keeps value labels in a separate catalog, under the format's name. Raises InputError if a catalog is unreadable.
    """
    import pyreadstat

    if re.fullmatch(rf"{_SAS_NUMBERS}|\$(CHAR|F)?", form):
        return {}
    catalogs = (query.path.with_suffix(".sas7bcat"), query.path.with_name("formats.sas7bcat"))
    for catalog in filter(Path.is_file, catalogs):
        try:
            sets = pyreadstat.read_sas7bcat(str(catalog), encoding=query.encoding)[1].value_labels
        except Exception:
            raise InputError(f"{catalog} cannot be read as a SAS catalog. --no-labels does without it.") from None
        if labels := {_without_width(key): each for key, each in sets.items()}.get(form):
            return {name: labels}
    if values.dtype.kind == "f":
        print(
            f"msic: {name!r} has the SAS format {form}, which no catalog beside the file defines, so its stored "
            f"numbers are used. If they are codes, write C({name}).",
            file=sys.stderr,
        )
    return {}
