"""Noticing a true value that is typed as a number, and so stays as it is while its scenario changes."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from msic.errors import listing

from ..simulation.scenarios.scenario import Scenario
from .configs import KeyPath

# These change what is observed, and not the population that a true value is of.
_OF_OBSERVING = {"censoring", "lambda_c", "accrual", "cutoff", "round_times", "given", "estimands"}


def stale_truths(variants: Sequence[Scenario], given: Collection[KeyPath]) -> dict[str, str]:
    """A notice, by name, for each scenario that a sweep, a case or the command changes under a typed truth."""
    notices = {}
    populations: dict[tuple[str, str, Any], set[str]] = {}  # those that share one value of a scenario's estimand
    for scenario in variants:
        for name, value in _typed(scenario).items():
            populations.setdefault((scenario.name, name, value), set()).add(repr(_population(scenario.config)))
    for scenario in variants:
        changed = [path[2:] for path in given if path[:2] == ("scenario", scenario.name)]
        moved = any(path and not _OF_OBSERVING & set(path) for path in changed)
        stale = [
            name
            for name, value in _typed(scenario).items()
            if len(populations[scenario.name, name, value]) > 1 or (moved and ("estimands", name) not in changed)
        ]
        if stale:
            notices[scenario.name] = (
                f"The true {listing(stale)} of {scenario.path} is typed, and stays the same while the scenario "
                "changes, so its bias and coverage may be false. Have it computed, as in estimands: {median: "
                "{quantity: median, uncured: true}}, or set it in each case."
            )
    return notices


def _typed(scenario: Scenario) -> dict[str, Any]:
    estimands = {} if "_target_" in scenario.config else scenario.config.get("estimands") or {}
    return {name: value for name, value in estimands.items() if not isinstance(value, Mapping | None)}


def _population(config: Any) -> Any:
    if not isinstance(config, Mapping):
        return config
    return {key: _population(value) for key, value in config.items() if key not in _OF_OBSERVING}
