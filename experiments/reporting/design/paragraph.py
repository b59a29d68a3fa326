"""A manuscript's paragraph on each scenario. It needs only the entries, so any stored run gets it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from ...running.entry import Entry
from ...running.variants import variants_by_scenario
from ...simulation.keys import tidied
from ..results import Result
from ..text import joined
from .model import model
from .phrases import say, series, written


def paragraphs(entries: Sequence[Entry]) -> list[str]:
    found = []
    for name, variants in variants_by_scenario(entries).items():
        own = [entry for entry in entries if entry.scenario == name]
        opening = say("Scenario {}.", name)
        if len(variants) > 1:
            opening = say("Scenario {} has {} settings, of which this is the first.", name, len(variants))
        found.append(joined(opening, *model(variants[0].scenario_config), *_varied(variants), *_runs(own)))
    return found


def _varied(variants: Sequence[Entry]) -> Iterator[str]:
    """Every value in which the settings differ, also one that follows from a swept value."""
    configs = [dict(_leaves(tidied(entry.scenario_config))) for entry in variants]
    clauses = []
    for path in dict.fromkeys(path for config in configs for path in config):
        values = dict.fromkeys(written(config.get(path, "not set")) for config in configs)
        if len(values) > 1:
            clauses.append(say("{} is {}", path, series(values, " or ")))
    if clauses:
        yield say("Across the settings, {}.", series(clauses, "; ", "; "))


def _leaves(config: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in config.items():
        if isinstance(value, Mapping):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _runs(entries: Sequence[Entry]) -> Iterator[str]:
    def either(field: str) -> str:
        return series(sorted({getattr(entry, field) for entry in entries} - {None}), " or ")

    rated = [entry for entry in entries if entry.lambda_c is not None]
    if rated and all(entry.censored is not None for entry in rated):
        yield say("The censoring rate $λ$ is solved to censor a share of {}.", either("censored"))
    elif rated:
        yield say("The censoring rate $λ$ is {}.", either("lambda_c"))
    cells = len({entry.cell for entry in entries})
    yield say(
        "The design has {} of {} replicates, with the sample size $n$ = {} and the seed {}.",
        "one cell" if cells == 1 else f"{cells:,} cells, each", either("replicates"), either("n"), either("seed"),
    )  # fmt: skip
    no_records = pd.DataFrame()
    methods = dict.fromkeys(Result(entry, no_records, []).method_label for entry in entries)
    if len(methods) == 1:
        yield say("The method is {}.", *methods)
    else:
        yield say("The methods, which share the samples of a cell, are: {}.", series(methods, "; ", "; "))
    by_default = [entry.terms for entry in entries if not entry.options.get("_given_")]
    if entries[0].scenario_config.get("given") and by_default and all(each == by_default[0] for each in by_default):
        parts = (f"{series(terms) or 'no terms'} for the {part}" for part, terms in by_default[0].items())
        yield say("A method that names no terms of its own is given {}.", series(parts, ", and "))
