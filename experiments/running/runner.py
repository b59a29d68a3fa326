"""Computing the records that are missing, each once, and saving them as they arrive."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from itertools import islice
from pathlib import Path

from msic.errors import InputError
from msic.inference.progress import progress
from msic.kernels.ahead import compiling_ahead

from ..simulation.loading import objects
from ..simulation.replicates.records import Record
from .entry import Entry
from .pools import Pool, in_process
from .settings import Workers
from .store import Store
from .tasks import Task

# A task has TASK_SIZE replicates, or more if they are quick enough to take under TASK_SECONDS. That is enough to make
# sending and saving cheap beside the fits, and few enough that the workers finish at about the same time.
TASK_SIZE, LARGEST_TASK, TASK_SECONDS = 25, 1000, 0.25
FUNCTION_TRIALS = 5  # a method that is a function is refused if it fails on this many samples in a row


class _Need:
    """Tracks which replicates of one entry each store lacks, and saves new records to the stores that lack them."""

    def __init__(self, entry: Entry) -> None:
        self.entry = entry
        self.lacking: dict[Store, set[int]] = {}
        self.works = False  # whether at least one of its records is not a failure

    def register(self, store: Store) -> None:
        saved = store.statuses(self.entry.key)
        self.lacking[store] = set(range(self.entry.replicates)) - saved.keys()
        self.works |= any(status != "failed" for status in saved.values())

    def supply(self, records: list[Record]) -> None:
        self.works |= any(record["status"] != "failed" for record in records)
        for store, lacking in self.lacking.items():
            if wanted := [record for record in records if record["replicate"] in lacking]:
                store.save(self.entry.key, wanted)
                lacking.difference_update(record["replicate"] for record in wanted)

    def missing(self) -> set[int]:
        return set().union(*self.lacking.values())


class _Pace:
    """Sizes the next task by the speed of the last one. No record depends on the task that it was part of.

    A task that turns out too long, as in a slower cell, returns early: see `tasks.PATIENCE`.
    """

    def __init__(self, most: int) -> None:
        self._most, self._fits_in_time = most, 0

    def note(self, fits: int, seconds: float) -> None:
        self._fits_in_time = int(fits * TASK_SECONDS / seconds) if seconds else 0

    def replicates(self, methods: int) -> int:
        return max(1, min(max(TASK_SIZE, self._fits_in_time // methods), LARGEST_TASK, self._most))


def try_out(plans: Mapping[Path, Sequence[Entry]], pool: Pool, config_dir: str | None) -> None:
    """Try the user's own code on one sample, so that a fault in it stops the run before its folder is touched.

    Of the entries with no saved records, one is tried for each pair of a scenario and a method. Raises InputError if a
    script cannot be loaded, if a measure fails, or if a method that is a plain function fails on FUNCTION_TRIALS
    samples in a row.
    """
    first: dict[tuple[str, str], Entry] = {}
    for path, entries in plans.items():
        saved = Store(path).keys()
        for entry in entries:
            if entry.foreign and entry.key not in saved:
                first.setdefault((entry.scenario, entry.method), entry)
    by_key = {entry.key: entry for entry in first.values()}
    # An estimator may fail on a sample without being faulty. So if it is the only code of the user's in an entry, it is
    # set up but not fitted.
    tried = [
        (entry, [] if entry.foreign == ["method"] and not entry.is_function else [(0, 0)]) for entry in first.values()
    ]
    for replicate in range(1, FUNCTION_TRIALS + 1):
        outcomes, tried = list(pool(_task([entry], fits, config_dir) for entry, fits in tried)), []
        for key, (record,) in (each for outcome in outcomes for each in outcome.records.items()):
            entry = by_key[key]
            faults = [line for line in record.get("measure_failures", "").splitlines() if line.startswith("measure.")]
            if entry.is_function and record["status"] == "failed" and not record["message"].startswith("The scenario"):
                tried.append((entry, [(replicate, 0)]))  # one sample may just be a hard one
                faults = [f"method.{entry.method}: {record['message']}"] * (replicate == FUNCTION_TRIALS)
            if faults:
                raise InputError(f"{faults[0]} (On a trial fit of {entry.method} to {entry.scenario}.)")


def complete(
    plans: Mapping[Path, Sequence[Entry]],
    pool: Pool,
    workers: Workers,
    config_dir: str | None,
    log: Path,
    others: Iterable[Path] = (),
    is_first: bool = True,
) -> None:
    """Give each folder the records of its entries, copying any that the other folders already have.

    A run that goes in stages calls this for each. Only the first stage compiles, and speaks of unused records.
    """
    needs = _needs(plans, others, workers.retry_failed)
    for path, entries in plans.items() if is_first else ():
        if unused := Store(path).keys() - {entry.key for entry in entries}:
            _say(f"{path} keeps {len(unused)} set(s) of records from other settings or code. They are not used.")
    total = sum(len(need.missing()) for need in needs.values())
    _say(f"{total:,} fits to compute, {sum(need.entry.replicates for need in needs.values()) - total:,} already saved.")
    if not total:
        return
    if is_first and workers.jobs > 1 and not workers.address and pool is not in_process:
        _compile([need.entry for need in needs.values() if need.missing()], config_dir)
    pace = _Pace(most=total // (4 * workers.jobs))
    with progress(total, "Fitting", log=True) as advance:
        for todo in _rounds(list(needs.values()), workers.give_up_after):
            for outcome in pool(_tasks(todo, pace, config_dir)):
                for key, records in outcome.records.items():
                    needs[key].supply(records)
                if outcome.log:
                    with log.open("a", encoding="utf-8") as file:
                        file.writelines(outcome.log)
                fits = sum(map(len, outcome.records.values()))
                pace.note(fits, outcome.seconds)
                advance(fits)


def _needs(plans: Mapping[Path, Sequence[Entry]], others: Iterable[Path], retry_failed: bool) -> dict[str, _Need]:
    stores = {path: Store(path) for path in (*plans, *others)}
    needs: dict[str, _Need] = {}
    for path, entries in plans.items():
        for entry in entries:
            for store in stores.values() if retry_failed else ():
                store.forget_failed(entry.key)
            needs.setdefault(entry.key, _Need(entry)).register(stores[path])
    for key, need in needs.items():
        for store in stores.values() if len(stores) > 1 else ():
            for piece in store.pieces(key) if need.missing() else ():
                need.supply(piece)
    return needs


def _rounds(needs: list[_Need], first: int | None) -> Iterator[list[tuple[Entry, set[int]]]]:
    """Yield the fits to compute in up to two rounds, each a list of (entry, replicates). Finish one before the next.

    The first round has the `first` replicates of each entry that has had no success yet. The second has all that is
    still missing, but leaves out the entries that have only failed. Deciding between rounds keeps that choice
    independent of the order in which workers finish. Without `first`, one round has everything.
    """
    if first:
        yield [(need.entry, {r for r in need.missing() if r < first}) for need in needs if not need.works]
    yield [(need.entry, need.missing()) for need in needs if need.works or not first]


def _tasks(todo: list[tuple[Entry, set[int]]], pace: _Pace, config_dir: str | None) -> Iterator[Task]:
    """Tasks that draw each sample once, for all the methods that lack it."""
    cells: dict[str, list[tuple[Entry, set[int]]]] = {}
    for entry, missing in todo:
        cells.setdefault(entry.cell, []).append((entry, missing))
    for members in cells.values():
        entries, lacking = [entry for entry, _ in members], [missing for _, missing in members]
        numbers = iter(sorted(set().union(*lacking)))
        while batch := list(islice(numbers, pace.replicates(len(entries)))):
            fits = [(r, k) for r in batch for k, each in enumerate(lacking) if r in each]
            yield _task(entries, fits, config_dir)


def _task(entries: list[Entry], fits: list[tuple[int, int]], config_dir: str | None) -> Task:
    return Task(
        entries,
        fits,
        config_dir,
        objects.pickles_for([(entry.scenario_config, entry.options, entry.scoring) for entry in entries]),
    )


def _compile(entries: list[Entry], config_dir: str | None) -> None:
    """Fit each built-in estimator to a small sample, so that workers find its kernels in the cache."""
    kinds = {
        str([value for value in entry.options.values() if isinstance(value, str | bool)]): entry
        for entry in entries
        if not entry.foreign
    }
    small = (replace(entry, n=100, scoring=replace(entry.scoring, intervals=None)) for entry in kinds.values())
    with compiling_ahead() if kinds else nullcontext():
        list(in_process(Task([entry], [(0, 0)], config_dir) for entry in small))


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
