"""What a record keeps of its fit's warnings, so that a report can count them by kind."""

from collections.abc import Iterable
from warnings import WarningMessage

from msic.errors import CureModelWarning, first_clause

from .records import Record

SEPARATOR = "; "
UNCODED = "other"  # the code of any warning that is not msic's
# These come once in a process, often from an import, so counting them would make records depend on the worker.
_UNCOUNTED = (DeprecationWarning, PendingDeprecationWarning, FutureWarning, ImportWarning, ResourceWarning)


def warning_columns(caught: Iterable[WarningMessage]) -> Record:
    """`warnings` has a few words for each kind, and `warning_codes` has their codes in the same order."""
    kinds = dict.fromkeys(_kind(each) for each in caught if not issubclass(each.category, _UNCOUNTED))
    if not kinds:
        return {}
    codes, headings = zip(*kinds, strict=True)
    return {"warnings": SEPARATOR.join(headings), "warning_codes": SEPARATOR.join(codes)}


def _kind(warning: WarningMessage) -> tuple[str, str]:
    if isinstance(warning.message, CureModelWarning) and (code := warning.message.code):
        return code.replace(";", ","), (warning.message.heading or code).replace(";", ",")
    # A warning of R's or of a library's has no code, so its first clause stands for one.
    return UNCODED, first_clause(str(warning.message)) or warning.category.__name__
