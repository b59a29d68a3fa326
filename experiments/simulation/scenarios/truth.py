"""A scenario's true coefficients and estimands, and matching them by name to the terms that a method gets."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from msic import checks

from ..keys import section
from .terms import canonical

INTERCEPT = "Intercept"  # the truth has one exactly when its link is logistic
PARTS = ("incidence", "latency")
Truth = dict[str, dict[str, float]]  # by part and term; and "estimands", by name


def declared_truth(
    link: Mapping[str, Any], x: Sequence[str], gamma: Iterable[float], z: Sequence[str], beta: Iterable[float]
) -> Truth:
    """That of a scenario in YAML."""
    named = {} if "_target_" in link else link
    slope = float(named.get("slope", 1))
    intercept = {INTERCEPT: float(named.get("c", 0))} if named.get("name") == "logistic" else {}
    return {
        "incidence": intercept | {name: slope * float(value) for name, value in zip(x, gamma, strict=True)},
        "latency": {name: float(value) for name, value in zip(z, beta, strict=True)},
    }


def checked_truth(truth: Any, path: str) -> Truth:
    return {
        part: {
            str(term): checks.number(value, f"{path}.{part}.{term}")
            for term, value in section(values, f"{path}.{part}").items()
        }
        for part, values in section(truth or {}, path, [], (*PARTS, "estimands")).items()
    }


def matched(truth: Truth, terms: Mapping[str, Sequence[str]], complete: bool) -> Truth:
    """The truth in a method's spelling of the terms. If it is `complete`, a term that a part lacks has no effect."""
    found = {}
    for part, names in terms.items():
        spelling = {canonical(name): name for name in names} | {"intercept": INTERCEPT}
        known = {spelling.get(canonical(term), term): value for term, value in truth.get(part, {}).items()}
        found[part] = (dict.fromkeys(names, 0.0) if complete and part in truth else {}) | known
    return found | {key: truth[key] for key in truth.keys() & {"estimands"}}


def compares_directions(truth: Truth, logistic_method: bool) -> bool:
    """Raw slopes are comparable only where both links are logistic. Without a truth, a logistic method keeps its."""
    return not logistic_method or (bool(truth["incidence"]) and INTERCEPT not in truth["incidence"])
