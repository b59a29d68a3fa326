"""What a worker does. It is sent configs and replicate numbers, never arrays."""

import gc
import json
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

from ..simulation.methods import build_method
from ..simulation.plugins import fingerprint
from ..simulation.replicate import Record, fit_record
from ..simulation.scenario import Scenario
from .arm import Arm
from .failure import RunFailed

PATIENCE = 3.0  # seconds after which a task returns what it has, so that slow fits are saved promptly
_ONE_AT_A_TIME = threading.Lock()  # a dask worker may have threads, but warnings and np.random.seed are global


@dataclass(frozen=True)
class Task:
    arms: list[Arm]  # all in one cell
    todo: list[tuple[int, list[int]]]  # a replicate, and the positions in `arms` that lack it
    config_dir: str | None


@dataclass(frozen=True)
class Outcome:
    records: dict[str, list[Record]]  # by the arm's key
    remaining: list[Task]


def run_task(task: Task) -> Outcome:
    with _ONE_AT_A_TIME:
        built = [build(arm, task.config_dir) for arm in task.arms]
        if any(code != arm.code for arm, (_, _, code) in zip(task.arms, built, strict=True)):
            raise RunFailed(
                "A worker's code differs from this run's: a file was edited meanwhile, or the worker has "
                "another version of msic."
            )
        scenario, cell = built[0][0], task.arms[0]
        records: dict[str, list[Record]] = {}
        deadline, done = time.monotonic() + PATIENCE, 0
        for replicate, lacking in task.todo:
            sample = scenario.sample(cell.n, cell.lambda_c, cell.seed, replicate)
            for k in lacking:
                record = fit_record(scenario, sample, built[k][1], replicate)
                records.setdefault(task.arms[k].key, []).append(record)
            done += 1
            if time.monotonic() > deadline:
                break
    _freeze_libraries()
    rest = [replace(task, todo=task.todo[k : k + done]) for k in range(done, len(task.todo), done)]
    return Outcome(records, rest)


@cache
def _freeze_libraries() -> None:
    """Exempt what is loaded by now from garbage collection, which joblib's workers may run every second."""
    gc.freeze()


def build(arm: Arm, config_dir: str | None) -> tuple[Scenario, Callable[[], Any], list[str]]:
    """The arm's scenario, its estimator's factory, and the fingerprints of the code that this process has."""
    scenario, scenario_code = _scenario(arm.scenario, json.dumps(arm.design), arm.code[0], config_dir)
    make, method_code = _method(arm.method, json.dumps(arm.options), arm.code[1], config_dir)
    return scenario, make, [scenario_code, method_code]


@lru_cache(maxsize=4)  # each holds its grid
def _scenario(name: str, design: str, expected_code: str, config_dir: str | None) -> tuple[Scenario, str]:
    spec = json.loads(design)
    return Scenario.build(name, spec, config_dir), fingerprint(spec["link"].get("_target_"))


@lru_cache(maxsize=256)
def _method(name: str, options: str, expected_code: str, config_dir: str | None) -> tuple[Callable[[], Any], str]:
    spec = json.loads(options)
    return build_method(name, spec, config_dir), fingerprint(spec["_target_"])
