"""Computing the records that are missing, each once, and saving them as they arrive."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from .arm import Arm
from .pools import open_pool
from .progress import progress
from .settings import Workers
from .store import Record, Store
from .tasks import Task, run_task

TASK_SIZE = 25  # replicates: enough to hide the cost of sending and saving, few enough to end together


class _Need:
    """The replicates of one key that each store lacks."""

    def __init__(self, arm: Arm) -> None:
        self.arm = arm
        self.lacking: dict[Store, set[int]] = {}

    def supply(self, records: list[Record]) -> None:
        for store, lacking in self.lacking.items():
            if wanted := [record for record in records if record["replicate"] in lacking]:
                store.save(self.arm.key, wanted)
                lacking.difference_update(record["replicate"] for record in wanted)

    def missing(self) -> set[int]:
        return set().union(*self.lacking.values())


def complete(
    plans: Mapping[Path, Sequence[Arm]], workers: Workers, config_dir: str | None, others: Iterable[Path] = ()
) -> None:
    """Give each folder the records of its arms, copying any that the other folders already have."""
    stores = {path: Store(path) for path in (*plans, *others)}
    needs: dict[str, _Need] = {}
    for path, arms in plans.items():
        for arm in arms:
            need = needs.setdefault(arm.key, _Need(arm))
            need.lacking[stores[path]] = set(range(arm.replicates)) - stores[path].replicates(arm.key)
        if unused := stores[path].keys() - {arm.key for arm in arms}:
            _say(f"{path} keeps {len(unused)} set(s) of records from other settings or code. They are not used.")
    for key, need in needs.items():
        for store in stores.values() if len(stores) > 1 else ():
            for piece in store.pieces(key) if need.missing() else ():
                need.supply(piece)

    total = sum(len(need.missing()) for need in needs.values())
    _say(f"{total:,} fits to compute, {sum(need.arm.replicates for need in needs.values()) - total:,} already saved.")
    if not total:
        return
    pending = [need for need in needs.values() if need.missing()]
    if workers.jobs > 1 and not workers.address:
        _compile([need.arm for need in pending], config_dir)
    size = max(1, min(TASK_SIZE, total // (4 * workers.jobs)))
    tasks: Iterable[Task] = _tasks(pending, size, config_dir)
    with open_pool(workers) as pool, progress(total) as advance:
        while tasks:
            remaining = []
            for outcome in pool(run_task, tasks):
                for key, records in outcome.records.items():
                    needs[key].supply(records)
                advance(sum(map(len, outcome.records.values())))
                remaining += outcome.remaining
            tasks = remaining


def _tasks(needs: list[_Need], size: int, config_dir: str | None) -> Iterator[Task]:
    """Tasks that draw each sample once, for all the methods that lack it."""
    cells: dict[str, list[tuple[Arm, set[int]]]] = {}
    for need in needs:
        cells.setdefault(need.arm.cell, []).append((need.arm, need.missing()))
    for members in cells.values():
        arms, missing = [arm for arm, _ in members], [lacking for _, lacking in members]
        numbers = sorted(set().union(*missing))
        for begin in range(0, len(numbers), size):
            todo = [(r, [k for k, each in enumerate(missing) if r in each]) for r in numbers[begin : begin + size]]
            yield Task(arms, todo, config_dir)


def _compile(arms: list[Arm], config_dir: str | None) -> None:
    """Fit each built-in estimator to a small sample, so that workers find its kernels in the cache."""
    kinds = {
        str([value for value in arm.options.values() if isinstance(value, str | bool)]): arm
        for arm in arms
        if arm.options["_target_"].startswith("msic.")
    }
    for arm in kinds.values():
        run_task(Task([replace(arm, n=100)], [(0, [0])], config_dir))


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
