"""What a worker does. It is sent configs and replicate numbers, never arrays."""

import json
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from ..simulation.loading import objects
from ..simulation.loading.fingerprints import fingerprint
from ..simulation.methods.classifiers import targets_in
from ..simulation.replicates.records import Record
from ..simulation.replicates.replicate import Procedure, fit_record
from ..simulation.replicates.trial import Draw
from ..simulation.scenarios.scenario import Scenario
from .arm import Arm
from .failure import RunFailed

PATIENCE = 3.0  # seconds after which a task returns what it has, so that slow fits are saved promptly
Fit = tuple[int, int]  # a replicate, and a position in a task's arms


@dataclass(frozen=True)
class Task:
    arms: list[Arm]  # all in one cell
    todo: list[Fit]
    config_dir: str | None
    pickles: Mapping[str, bytes] = field(default_factory=dict)  # of the objects in the arms' configs

    def parts(self, *todos: Sequence[Fit]) -> list["Task"]:
        return [replace(self, todo=list(todo)) for todo in todos if todo]


@dataclass
class Outcome:
    records: dict[str, list[Record]] = field(default_factory=dict)  # by the arm's key
    remaining: list[Task] = field(default_factory=list)
    log: list[str] = field(default_factory=list)
    spent: bool = False  # the worker ran out of memory, and should not be trusted with more

    def add(self, arm: Arm, record: Record, said: Sequence[str]) -> None:
        self.records.setdefault(arm.key, []).append(record)
        if any(said):
            labels = " ".join(f"{key}={value}" for key, value in arm.labels.items() if value is not None)
            self.log.append(f"[{labels} replicate={record['replicate']}]\n{''.join(said).rstrip()}\n")


class Watch:
    """Looks on while a worker fits. This one sees nothing, which suits msic's own code in the main process."""

    @contextmanager
    def fit(self, position: int) -> Iterator[None]:
        yield

    def printed(self) -> str:
        return ""


def run_task(task: Task, watch: Watch | None = None) -> Outcome:
    watch, outcome, draw = watch or Watch(), Outcome(), None
    objects.receive(task.pickles)
    built = {k: build(task.arms[k], task.config_dir) for k in range(len(task.arms))}
    if any(code != task.arms[k].code for k, (_, _, code) in built.items()):
        raise RunFailed(
            "A worker's code differs from this run's: a file was edited meanwhile, or the worker has "
            "another version of msic."
        )
    deadline = time.monotonic() + PATIENCE
    for done, (replicate, k) in enumerate(task.todo, 1):
        scenario, procedure, _ = built[k]
        if draw is None or draw.replicate != replicate:
            draw = draw_of(task.arms[k], scenario, replicate, any(arm.foreign for arm in task.arms))
        with watch.fit(done - 1):
            record, said = fit_record(draw, procedure)
        outcome.add(task.arms[k], record, [watch.printed(), *said])
        outcome.spent = "MemoryError" in record["message"].partition(":")[0]
        if outcome.spent or time.monotonic() > deadline:
            outcome.remaining = task.parts(*(task.todo[j : j + done] for j in range(done, len(task.todo), done)))
            break
    return outcome


def draw_of(arm: Arm, scenario: Scenario, replicate: int, foreign: bool = True) -> Draw:
    return Draw(scenario, arm.n, arm.lambda_c, arm.seed, replicate, arm.cell, arm.scoring["test_size"], foreign)


def fingerprints(
    design: Mapping[str, Any], options: Mapping[str, Any], scoring: Mapping[str, Any], procedure: Procedure
) -> tuple[list[str], list[str]]:
    """Of the code behind a scenario, a method and the measures; and which of those are not msic's."""
    script = getattr(procedure.make(), "source_text", str)()
    parts = [design] if "_target_" in design else [design.get(key) or {} for key in ("link", "baseline", "censoring")]
    scenario = [part["_target_"] for part in parts if part.get("_target_")]
    measures = [spec["_target_"] for spec in scoring["measures"].values()]
    method = [options["_target_"], *targets_in(options.get("classifier"))]
    targets = {"scenario": scenario, "method": method, "measure": measures}
    texts = {"method": script}
    code = [fingerprint(each, texts.get(kind, "")) for kind, each in targets.items()]
    return code, [kind for kind, each in targets.items() if texts.get(kind) or any(t[:5] != "msic." for t in each)]


def build(arm: Arm, config_dir: str | None) -> tuple[Scenario, Procedure, list[str]]:
    """The arm's scenario and procedure, ready to fit, and the fingerprints of the code that this process has."""
    configs = json.dumps([arm.options, arm.scoring, list(arm.labels), arm.code])
    return _built(arm.scenario, json.dumps(arm.design), arm.code[0], arm.method, configs, config_dir)


@lru_cache(maxsize=4)  # each holds its grid
def _scenario(name: str, design: str, expected_code: str, config_dir: str | None) -> Scenario:
    return Scenario(name, json.loads(design), config_dir)


@lru_cache(maxsize=32)
def _built(
    name: str, design: str, expected_code: str, method: str, configs: str, config_dir: str | None
) -> tuple[Scenario, Procedure, list[str]]:
    scenario = _scenario(name, design, expected_code, config_dir)
    options, scoring, labels, _ = json.loads(configs)
    procedure = Procedure.build(scenario, method, options, scoring, config_dir, labels)
    getattr(procedure.make(), "set_up", str)()  # such as starting R, which is no part of a fit's time
    return scenario, procedure, fingerprints(json.loads(design), options, scoring, procedure)[0]
