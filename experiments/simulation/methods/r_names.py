"""Taking apart the compound names that R's c() makes: c(p = row["Pr(>|t|)"]) has the name p.Pr(>|t|).

A name with a dot need not be compound, and only the script's text tells which it is.
"""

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


def _is_quoted(name: str, script: str) -> bool:
    return f'"{name}"' in script or f"'{name}'" in script


def _head(name: str) -> str:
    return name.partition(".")[0]
