"""Taking apart the compound names that R's c() makes: c(p = row["Pr(>|t|)"]) has the name p.Pr(>|t|).

A name with a dot need not be compound, and only the script's text tells which it is.
"""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from .estimates import FIELDS


def names_a_field(name: str, script: str) -> bool:
    """Whether a lone number's name says which of FIELDS it is. That of coef(fit)["p.dose"] does not."""
    return name in FIELDS or (_head(name) in FIELDS and not _is_quoted(name, script))


def by_field(values: Mapping[str, Any]) -> dict[str, Any]:
    """One estimand's values, with se.x1 renamed se. Two of one field keep their names, and are refused later."""
    heads = Counter(map(_head, values))
    renamed = {name: _head(name) for name in values if _head(name) in FIELDS and heads[_head(name)] == 1}
    return {renamed.get(name, name): value for name, value in values.items()}


def by_estimand(values: Mapping[str, Any], script: str) -> dict[str, Any]:
    """A flat vector's values, under the names that the script wrote.

    median.50% becomes median, and arm.estimate and arm.se become the fields of arm. Several other values under one
    name, such as slope.x1 and slope.x2, keep their compound names.
    """
    groups: dict[str, dict[str, Any]] = {}
    for name, value in values.items():
        groups.setdefault(_as_written(name, script), {})[name] = value
    found = {}
    for written, group in groups.items():
        inner = {name[len(written) + 1 :]: value for name, value in group.items()}
        if all(names_a_field(name, script) for name in inner):
            found[written] = by_field(inner)
        elif len(group) == 1:
            [found[written]] = group.values()
        else:
            found |= group
    return found


def _as_written(name: str, script: str) -> str:
    """The longest start of the name, up to a dot, that the script has before an =. A quoted name stays whole."""
    if _is_quoted(name, script):
        return name
    starts = [name.rsplit(".", cuts)[0] for cuts in range(name.count(".") + 1)]
    return next(
        (each for each in starts if re.search(rf"[(,\s][`'\"]?{re.escape(each)}[`'\"]?\s*=(?!=)", script)), name
    )


def _is_quoted(name: str, script: str) -> bool:
    return f'"{name}"' in script or f"'{name}'" in script


def _head(name: str) -> str:
    return name.partition(".")[0]
