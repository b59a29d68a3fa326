"""The variants among a run's entries, and their true survival curves. A variant is a scenario at one setting."""

import itertools
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from msic.errors import InputError

from ..simulation.scenarios.building import build_scenario
from .entry import Entry

MOST_CURVES = 6  # variants whose curves are kept. Each takes time to compute, and room in the figure


def variants_by_scenario(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    """The first entry of each variant."""
    found: dict[str, dict[str, Entry]] = {}
    for entry in entries:
        found.setdefault(entry.scenario, {}).setdefault(repr(entry.scenario_config), entry)
    return {name: list(variants.values()) for name, variants in found.items()}


def survival_curves(entries: Iterable[Entry], config_dir: str | None) -> dict[str, Any] | None:
    """The curves as the manifest keeps them, since a report is redrawn without the scenario's code."""
    by_scenario = variants_by_scenario(entries).values()
    in_turn = [entry for turn in itertools.zip_longest(*by_scenario) for entry in turn if entry]
    kept = []
    for entry in in_turn[:MOST_CURVES]:
        with suppress(InputError):  # a figure is no reason to stop a run
            if found := build_scenario(entry.scenario, entry.scenario_config, config_dir).survival_curves():
                times, curves = found
                kept.append(
                    {
                        "scenario": entry.scenario,
                        "swept": entry.scenario_swept,
                        "times": np.asarray(times).tolist(),
                        "survival": {str(group): np.round(each, 5).tolist() for group, each in curves.items()},
                    }
                )
    return {"of": len(in_turn), "variants": kept} if kept else None
