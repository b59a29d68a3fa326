"""What a record keeps of its fit's warnings, so that a report can count them by kind."""

import re
from collections.abc import Iterable
from warnings import WarningMessage

from msic.errors import CureModelWarning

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
    return UNCODED, _first_clause(str(warning.message)) or warning.category.__name__


def _first_clause(message: str) -> str:
    """A warning of R's or of a library's has no code. Its first clause stands for one, with # for each number."""
    text = re.sub(r"(?<![\w.])-?\d[\d.,]*(e[-+]?\d+)?(?<![.,])", "#", " ".join(message.split()))
    clauses = re.split(r"[:;,.](?: |$)", text)
    kind = clauses[0] if " " in clauses[0] else ": ".join(filter(None, clauses[:2]))  # as in "glm.fit: ..."
    return re.sub(r" (in|after|within) # \w+$", "", kind)[:80]
