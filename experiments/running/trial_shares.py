"""The shares that each cell cures and censors, from the first samples that a run would draw."""

import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from ..simulation.scenarios.building import build_scenario
from .entry import Entry
from .pools import in_sandbox
from .tasks import draw_of

BUDGET, LIMIT = 1.5, 5.0  # seconds that the cells share, and after which no further cell is begun
MOST_SAMPLES = 200  # of a cell
Shares = list[dict[str, float]]  # of each sample


def trial_shares(cells: Sequence[Entry], config_dir: str | None) -> list[Shares]:
    """For one entry of each cell. A user's scenario is drawn in a sandbox."""
    draw = partial(_draw, config_dir, cells)
    return in_sandbox(draw) if any("scenario" in entry.foreign for entry in cells) else draw()


def _draw(config_dir: str | None, cells: Sequence[Entry]) -> list[Shares]:
    found: list[Shares] = [[] for _ in cells]
    limit, built = time.monotonic() + LIMIT, None
    for entry, shares in zip(cells, found, strict=True):
        if time.monotonic() > limit:
            break
        if built != (entry.scenario, entry.scenario_config):
            built = entry.scenario, entry.scenario_config
            scenario = build_scenario(*built, config_dir)
        deadline = time.monotonic() + BUDGET / len(cells)
        for replicate in range(min(entry.replicates, MOST_SAMPLES)):
            # A sample that fails has no shares, as in a run.
            with suppress(Exception), warnings.catch_warnings(action="ignore"):
                shares.append(draw_of(entry, scenario, replicate, bool(entry.foreign)).shares)
            if time.monotonic() > deadline:
                break
    return found
