"""One row for each subject: choosing rows with --where, and finding subjects that have several."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from msic.arrays import Bools
from msic.errors import InputError, listing
from msic.inputs.columns import column, distinct, folded, meaning, unmarked
from msic.inputs.status import status

from .tables import Cells, clean
from .values import MISSING, matching

# These patterns are for a column's name in lower case, with only its letters.
_NUMBER = r"(id|identifier|no|nr|num|number|code|key)"
_PERSON = r"(u?subj(ect)?|pat(ient)?|pt|person|participant|individual|respondent|customer|client|user|animal|child)"
_SUBJECT = re.compile(rf"(unique|study)?{_PERSON}{_NUMBER}?|{_NUMBER}{_PERSON}|pid|mrn|nhs{_NUMBER}")
_PLAIN_ID = re.compile(rf"u?u?id|ident(ifier)?|(case|record|study|unique){_NUMBER}|id{_NUMBER}")
_OTHER_ID = re.compile(rf".*{_NUMBER}|id.*")
_GROUP = re.compile(
    r"site|cent(er|re)|hosp|clinic|inst|ward|practice|provider|doctor|physician|surgeon|^inv|fam|^fid|house|^hh|mother"
    r"|father|parent|sib|twin|litter|pair|match|^set|strat|cluster|block|batch|group|school|region|county|country"
    r"|village|zip|post|trial|cohort|donor"
)
_NUMBERS_ITS_OWN = re.compile(rf"(study|site|cent(er|re)|hosp(ital)?|clinic|fam(ily)?|f|household|hh){_NUMBER}?")
_FEWEST = 10  # a column with fewer values holds categories, not subjects
_ADVICE = "If the file stacks endpoints, keep one with --where COLUMN=VALUE. Join start-stop episodes into one row."


def conditions(where: Sequence[str]) -> dict[str, list[str]]:
    """Return the values that --where gives for each column."""
    found: dict[str, list[str]] = {}
    for text in where:
        name, equals, value = text.partition("=")
        if not equals or not name.strip() or name.endswith(("!", "<", ">")):
            raise InputError(f"--where takes COLUMN=VALUE, such as PARAMCD=OS, not {text!r}.")
        name = next((each for each in found if folded(each) == folded(name)), name.strip())
        found.setdefault(name, []).append(value)
    return found


def chosen_rows(cells: Cells, where: Sequence[str]) -> Bools:
    """Return which rows have one of the named values in each named column. Raises InputError if none has."""
    chosen = np.ones(len(cells.table), bool)
    for name, values in conditions(where).items():
        chosen &= np.any([_rows_with(column(cells.table, name), value, cells) for value in values], axis=0)
    if not chosen.any():
        raise InputError(f"--where: no row has {' and '.join(where)}.")
    return chosen


def _rows_with(values: pd.Series, named: str, cells: Cells) -> Bools:
    if values.dtype == np.float32:  # by way of its text, so that 0.1 stays 0.1
        values = values.astype(str).astype(float)
    codes, found = distinct(values)
    shown = [clean(str(value)).removesuffix(" 00:00:00") for value in found]
    labels = cells.labels.get(str(values.name), {})
    numbers = all(isinstance(meaning(text), float) or folded(text) in MISSING for text in shown)
    if numbers and not cells.declared:  # in a text file, 1 and 1.0 are one number
        wanted = [text for text in shown if meaning(text) == meaning(named)]
    else:
        wanted = matching(shown, named)
    hits = [k for k, value in enumerate(found) if value in labels and folded(labels[value]) == folded(named)]
    hits = hits or [k for k, text in enumerate(shown) if text in wanted]
    if not hits and len(found) <= 2:  # TRUE for 1, or 1 for True
        hits = [k for k, text in enumerate(shown) if status(text) == status(named)]
    if not hits:
        known = listing(repr(labels.get(value, text)) for value, text in zip(found, shown, strict=True))
        raise InputError(f"--where: {values.name!r} is never {named!r}. It holds {known}.")
    return np.isin(codes, hits)


def _letters(name: str) -> str:
    return re.sub(r"[\W\d_]", "", folded(name))


def _may_be_subject(name: str) -> bool:
    word = _letters(name)
    return not _GROUP.search(word) and any(each.fullmatch(word) for each in (_SUBJECT, _PLAIN_ID, _OTHER_ID))


def _numbers_its_own(name: str) -> bool:
    """Return whether the column names groups, such as centres, that may each count their subjects from 1."""
    return bool(_NUMBERS_ITS_OWN.fullmatch(_letters(name)))


def identifying(header: Sequence[str]) -> list[str]:
    """Return the columns that `repeat_warning` needs: those named as identifiers, and the groups that they lie in."""
    names = [name for name in header if header.count(name) == 1]
    subjects = list(filter(_may_be_subject, names))
    return [name for name in names if name in subjects or _numbers_its_own(name)] if subjects else []


def _known(ids: pd.Series, markers: Sequence[str]) -> pd.Series:
    """Return the identifiers without stray spaces, and without the rows that have none."""
    ids = ids.dropna()
    distinct(ids[:1])  # refuses lists
    if ids.dtype.kind not in "iuf":
        ids = ids.astype(str).str.strip()
        ids = ids[~ids.str.casefold().isin(MISSING)]
    return unmarked(ids, markers).dropna()


def _repeats(ids: pd.Series) -> str:
    codes, found = distinct(ids)
    counts = np.bincount(codes)
    example = f"{found[counts.argmax()]!r} is in {counts.max()}"
    return f"{ids.name!r} repeats: {len(ids):,} rows have {len(found):,} different values, and {example} rows."


def refuse_repeats(ids: pd.Series, markers: Sequence[str]) -> None:
    if not (ids := _known(ids, markers)).is_unique:
        raise InputError(f"--id: {_repeats(ids)} A model needs one row for each subject. {_ADVICE}")


def repeat_warning(table: pd.DataFrame, covariates: pd.DataFrame, markers: Sequence[str]) -> str | None:
    """Return a warning if one of the `identifying` columns in `table` seems to name subjects, and repeats."""
    columns = {name: _known(table[name], markers) for name in table if _may_be_subject(name)}
    subjects = {name: ids for name, ids in columns.items() if _SUBJECT.fullmatch(_letters(name))}
    if any(ids.is_unique and len(ids) > len(table) / 2 for ids in subjects.values()):
        return None
    for name, ids in (subjects | columns).items():
        if ids.is_unique or ids.nunique() < max(_FEWEST, len(ids) / 200):
            continue
        groups = [other for other in table if other != name and _numbers_its_own(other)]
        repeats_within_groups = table.loc[ids.index, [name, *groups]].duplicated().any()
        named_as_subject = name in subjects or _PLAIN_ID.fullmatch(_letters(name))
        if (named_as_subject and repeats_within_groups) or _rows_agree(ids, covariates):
            return (
                f"{_repeats(ids)} Each row is fitted as a separate subject, so the estimates and their intervals may "
                f"be wrong. {_ADVICE} If another column names the subjects, give it as --id."
            )
    return None


def _rows_agree(ids: pd.Series, covariates: pd.DataFrame) -> bool:
    """Return whether the few rows of each value agree in at least half of the covariates, as one subject's rows do."""
    others = covariates.loc[ids.index].drop(columns=[ids.name], errors="ignore")
    if others.empty or ids.duplicated().sum() < _FEWEST or ids.nunique() < len(ids) / 10:
        return False
    return bool((others.groupby(ids).nunique() <= 1).all().mean() >= 0.5)
