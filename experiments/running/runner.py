"""Computing the records that are missing, each once, and saving them as they arrive."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from msic.errors import InputError
from msic.inference.progress import progress

from ..simulation.loading import objects
from ..simulation.replicates.records import Record
from .arm import Arm
from .pools import Pool, in_process
from .settings import Workers
from .store import Store
from .tasks import Task

# The most replicates in a task: enough to make sending and saving cheap beside the fits, and few enough that the
# workers finish at about the same time.
TASK_SIZE = 25
FUNCTION_TRIALS = 5  # a method that is a function is refused if it fails on this many samples in a row
LOG = "fits.log"


class _Need:
    """Tracks which replicates of one arm each store still lacks, and saves new records to the stores that lack them."""

    def __init__(self, arm: Arm) -> None:
        self.arm = arm
        self.lacking: dict[Store, set[int]] = {}
        self.works = False  # whether at least one of its records is not a failure

    def register(self, store: Store) -> None:
        saved = store.statuses(self.arm.key)
        self.lacking[store] = set(range(self.arm.replicates)) - saved.keys()
        self.works |= any(status != "failed" for status in saved.values())

    def supply(self, records: list[Record]) -> None:
        self.works |= any(record["status"] != "failed" for record in records)
        for store, lacking in self.lacking.items():
            if wanted := [record for record in records if record["replicate"] in lacking]:
                store.save(self.arm.key, wanted)
                lacking.difference_update(record["replicate"] for record in wanted)

    def missing(self) -> set[int]:
        return set().union(*self.lacking.values())


def try_out(plans: Mapping[Path, Sequence[Arm]], pool: Pool, config_dir: str | None) -> None:
    """Try the user's own code on one sample, so that a fault in it stops the run before its folder is touched.

    Of the arms with no saved records, one is tried for each pair of a scenario and a method. Raises InputError if a
    script cannot be loaded, if a measure fails, or if a method that is a plain function fails on FUNCTION_TRIALS
    samples in a row.
    """
    first: dict[tuple[str, str], Arm] = {}
    for path, arms in plans.items():
        saved = Store(path).keys()
        for arm in arms:
            if arm.foreign and arm.key not in saved:
                first.setdefault((arm.scenario, arm.method), arm)
    by_key = {arm.key: arm for arm in first.values()}
    # An estimator may fail on a sample without being faulty. So if it is the only code of the user's in an arm, it is
    # set up but not fitted.
    tried = [(arm, [] if arm.foreign == ["method"] and not arm.is_function else [(0, 0)]) for arm in first.values()]
    for replicate in range(1, FUNCTION_TRIALS + 1):
        outcomes, tried = list(pool(_task([arm], fits, config_dir) for arm, fits in tried)), []
        for key, (record,) in (each for outcome in outcomes for each in outcome.records.items()):
            arm = by_key[key]
            faults = [line for line in record.get("measure_failures", "").splitlines() if line.startswith("measure.")]
            if arm.is_function and record["status"] == "failed" and not record["message"].startswith("The scenario"):
                tried.append((arm, [(replicate, 0)]))  # one sample may just be a hard one
                faults = [f"method.{arm.method}: {record['message']}"] * (replicate == FUNCTION_TRIALS)
            if faults:
                raise InputError(f"{faults[0]} (On a trial fit of {arm.method} to {arm.scenario}.)")


def complete(
    plans: Mapping[Path, Sequence[Arm]],
    pool: Pool,
    workers: Workers,
    config_dir: str | None,
    log: Path,
    others: Iterable[Path] = (),
) -> None:
    """Give each folder the records of its arms, copying any that the other folders already have."""
    needs = _needs(plans, others, workers.retry_failed)
    total = sum(len(need.missing()) for need in needs.values())
    _say(f"{total:,} fits to compute, {sum(need.arm.replicates for need in needs.values()) - total:,} already saved.")
    if not total:
        return
    if workers.jobs > 1 and not workers.address and pool is not in_process:
        _compile([need.arm for need in needs.values() if need.missing()], config_dir)
    size = max(1, min(TASK_SIZE, total // (4 * workers.jobs)))
    with progress(total, "Fitting", log=True) as advance:
        for todo in _rounds(list(needs.values()), workers.give_up_after):
            for outcome in pool(_tasks(todo, size, config_dir)):
                for key, records in outcome.records.items():
                    needs[key].supply(records)
                if outcome.log:
                    with log.open("a", encoding="utf-8") as file:
                        file.writelines(outcome.log)
                advance(sum(map(len, outcome.records.values())))


def _needs(plans: Mapping[Path, Sequence[Arm]], others: Iterable[Path], retry_failed: bool) -> dict[str, _Need]:
    stores = {path: Store(path) for path in (*plans, *others)}
    needs: dict[str, _Need] = {}
    for path, arms in plans.items():
        for arm in arms:
            for store in stores.values() if retry_failed else ():
                store.forget_failed(arm.key)
            needs.setdefault(arm.key, _Need(arm)).register(stores[path])
        if unused := stores[path].keys() - {arm.key for arm in arms}:
            _say(f"{path} keeps {len(unused)} set(s) of records from other settings or code. They are not used.")
    for key, need in needs.items():
        for store in stores.values() if len(stores) > 1 else ():
            for piece in store.pieces(key) if need.missing() else ():
                need.supply(piece)
    return needs


def _rounds(needs: list[_Need], first: int | None) -> Iterator[list[tuple[Arm, set[int]]]]:
    """Yield the fits to compute in up to two rounds, each a list of (arm, replicates). Finish one before the next.

    The first round has the `first` replicates of each arm that has had no success yet. The second has all that is still
    missing, but leaves out the arms that have only failed. Deciding between rounds keeps that choice independent of the
    order in which workers finish. Without `first`, one round has everything.
    """
    if first:
        yield [(need.arm, {r for r in need.missing() if r < first}) for need in needs if not need.works]
    yield [(need.arm, need.missing()) for need in needs if need.works or not first]


def _tasks(todo: list[tuple[Arm, set[int]]], size: int, config_dir: str | None) -> Iterator[Task]:
    """Tasks that draw each sample once, for all the methods that lack it."""
    cells: dict[str, list[tuple[Arm, set[int]]]] = {}
    for arm, missing in todo:
        cells.setdefault(arm.cell, []).append((arm, missing))
    for members in cells.values():
        arms, lacking = [arm for arm, _ in members], [missing for _, missing in members]
        numbers = sorted(set().union(*lacking))
        for begin in range(0, len(numbers), size):
            fits = [(r, k) for r in numbers[begin : begin + size] for k, each in enumerate(lacking) if r in each]
            yield _task(arms, fits, config_dir)


def _task(arms: list[Arm], fits: list[tuple[int, int]], config_dir: str | None) -> Task:
    return Task(arms, fits, config_dir, objects.pickles_for([(arm.design, arm.options, arm.scoring) for arm in arms]))


def _compile(arms: list[Arm], config_dir: str | None) -> None:
    """Fit each built-in estimator to a small sample, so that workers find its kernels in the cache."""
    kinds = {
        str([value for value in arm.options.values() if isinstance(value, str | bool)]): arm
        for arm in arms
        if not arm.foreign
    }
    small = (replace(arm, n=100, scoring=arm.scoring | {"intervals": None}) for arm in kinds.values())
    list(in_process(Task([arm], [(0, 0)], config_dir) for arm in small))


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
