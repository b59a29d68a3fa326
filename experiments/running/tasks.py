"""What a worker does. It is sent configs and replicate numbers, never arrays."""

import json
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from functools import lru_cache
from typing import Any

from ..simulation.loading import objects
from ..simulation.loading.fingerprints import fingerprint, targets_in
from ..simulation.loading.r_code import r_code
from ..simulation.methods.r_method import RMethod
from ..simulation.replicates.records import Record
from ..simulation.replicates.replicate import Procedure, fit_record
from ..simulation.replicates.scoring import Scoring
from ..simulation.replicates.trial import Draw
from ..simulation.scenarios.building import build_scenario
from ..simulation.scenarios.scenario import Scenario
from .entry import Entry, with_pairs, without_pairs
from .failure import RunFailed

PATIENCE = 3.0  # seconds after which a task returns what it has, so that slow fits are saved promptly
Fit = tuple[int, int]  # a replicate, and a position in a task's entries


@dataclass(frozen=True)
class Task:
    entries: list[Entry]  # all in one cell
    todo: list[Fit]
    config_dir: str | None
    pickles: Mapping[str, bytes] = field(default_factory=dict)  # of the objects in the entries' configs

    def parts(self, *todos: Sequence[Fit]) -> list["Task"]:
        return [replace(self, todo=list(todo)) for todo in todos if todo]


@dataclass
class Outcome:
    records: dict[str, list[Record]] = field(default_factory=dict)  # by the entry's key
    remaining: list[Task] = field(default_factory=list)
    log: list[str] = field(default_factory=list)
    seconds: float = 0.0  # that its fits took, with their samples and measures
    spent: bool = False  # the worker ran out of memory, and should not be trusted with more

    def add(self, entry: Entry, record: Record, said: Sequence[str]) -> None:
        self.records.setdefault(entry.key, []).append(record)
        if any(said):
            labels = " ".join(f"{key}={value}" for key, value in entry.labels.items() if value is not None)
            self.log.append(f"[{labels} replicate={record['replicate']}]\n{''.join(said).rstrip()}\n")


class Watch:
    """Hooks by which a sandbox times each fit and collects what it prints. In the main process they do nothing."""

    @contextmanager
    def fit(self, position: int) -> Iterator[None]:
        yield

    def printed(self) -> str:
        return ""


def run_task(task: Task, watch: Watch | None = None) -> Outcome:
    watch, outcome, draw = watch or Watch(), Outcome(), None
    objects.receive(task.pickles)
    built = {k: build(task.entries[k], task.config_dir) for k in range(len(task.entries))}
    if any(code != task.entries[k].code for k, (_, _, code) in built.items()):
        raise RunFailed(
            "A worker's code differs from this run's: a file was edited meanwhile, or the worker has "
            "another version of msic."
        )
    started = time.monotonic()
    for done, (replicate, k) in enumerate(task.todo, 1):
        scenario, procedure, _ = built[k]
        if draw is None or draw.replicate != replicate:
            draw = draw_of(task.entries[k], scenario, replicate, any(entry.foreign for entry in task.entries))
        with watch.fit(done - 1):
            record, said = fit_record(draw, procedure)
        outcome.add(task.entries[k], record, [watch.printed(), *said])
        outcome.spent = "MemoryError" in record["message"].partition(":")[0]
        outcome.seconds = time.monotonic() - started
        if outcome.spent or outcome.seconds > PATIENCE:
            outcome.remaining = task.parts(*(task.todo[j : j + done] for j in range(done, len(task.todo), done)))
            break
    return outcome


def draw_of(entry: Entry, scenario: Scenario, replicate: int, foreign: bool = True) -> Draw:
    return Draw(scenario, entry.n, entry.lambda_c, entry.seed, replicate, entry.cell, entry.scoring.test_size, foreign)


def fingerprints(
    scenario: Scenario, options: Mapping[str, Any], scoring: Scoring, procedure: Procedure
) -> tuple[list[str], list[str]]:
    """A digest each of the code of the scenario, the method and the measures; and which of the three are not msic's."""
    configs = {"scenario": scenario.config, "method": options, "measure": scoring.measures}
    targets = {kind: list(targets_in(config)) for kind, config in configs.items()}
    method = procedure.make()
    texts = {"scenario": getattr(scenario, "script_code", ""), "method": getattr(method, "source_text", str)()}
    if isinstance(method, RMethod):
        texts["method"] = r_code(texts["method"], method.script.parent)
    code = [fingerprint(each, texts.get(kind, "")) for kind, each in targets.items()]
    return code, [kind for kind, each in targets.items() if texts.get(kind) or any(t[:5] != "msic." for t in each)]


def build(entry: Entry, config_dir: str | None) -> tuple[Scenario, Procedure, list[str]]:
    """The entry's scenario and procedure, ready to fit, and the fingerprints of the code that this process has."""
    configs = json.dumps(with_pairs([entry.options, asdict(entry.scoring), list(entry.labels), entry.code]))
    return _built(
        entry.scenario, json.dumps(with_pairs(entry.scenario_config)), entry.code[0], entry.method, configs, config_dir
    )


@lru_cache(maxsize=4)  # each holds its grid
def _scenario(name: str, config: str, expected_code: str, config_dir: str | None) -> Scenario:
    return build_scenario(name, without_pairs(json.loads(config)), config_dir)


@lru_cache(maxsize=32)
def _built(
    name: str, config: str, expected_code: str, method: str, configs: str, config_dir: str | None
) -> tuple[Scenario, Procedure, list[str]]:
    scenario = _scenario(name, config, expected_code, config_dir)
    options, scoring, labels, _ = without_pairs(json.loads(configs))
    scoring = Scoring(**scoring)
    procedure = Procedure.build(scenario, method, options, scoring, config_dir, labels)
    getattr(procedure.make(), "set_up", str)()  # such as starting R, which is no part of a fit's time
    return scenario, procedure, fingerprints(scenario, options, scoring, procedure)[0]
