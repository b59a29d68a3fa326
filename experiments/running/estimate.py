"""What a run has left to fit, and how long it would take, from a few trial fits. Nothing here is stored."""

import math
import os
import statistics
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from .entry import Entry
from .pools import Pool, in_process, open_pool
from .settings import Workers
from .store import Store
from .tasks import Task

BUDGET = 4.0  # seconds of timed fits. Each method gets one fit, however long that takes
MOST_TRIALS = 24  # entries that are timed
MOST_ROWS, MOST_RESAMPLES = 10_000, 20  # of a trial fit. The time of a larger fit is taken to grow in proportion
# Seconds that are not measured: the start of the workers, and the report as a whole, by entry and by fit.
WORKERS_START, REPORT, REPORT_ENTRY, REPORT_FIT = 2.0, 3.0, 0.02, 0.0001


class Work(NamedTuple):
    saved: int
    missing: dict[str, int]  # the fits to compute, by the entry's key


class Timing(NamedTuple):
    entry: Entry  # as it was tried
    seconds: float  # of one fit, with its sample and measures
    set_up: float  # what the entry's first fit took beyond that
    fits: int
    failures: list[str]


def work_left(entries: Sequence[Entry], folder: Path, workers: Workers) -> Work:
    store, saved, missing = Store(folder, read_only=True), 0, {}
    for key, entry in {entry.key: entry for entry in entries}.items():
        statuses = store.statuses(key)
        if workers.retry_failed:
            statuses = {replicate: status for replicate, status in statuses.items() if status != "failed"}
        count = sum(replicate < entry.replicates for replicate in statuses)
        has_stopped = set(statuses.values()) == {"failed"} and count >= (workers.give_up_after or math.inf)
        saved, missing[key] = saved + count, 0 if has_stopped else entry.replicates - count
    return Work(saved, missing)


def time_fits(entries: Sequence[Entry], pool: Pool, config_dir: str | None) -> list[Timing]:
    """Time a few entries of each method, in a pool of one worker."""
    by_method: dict[str, list[Entry]] = {}
    for entry in sorted(entries, key=_size):
        by_method.setdefault(entry.method, []).append(entry)
    timings = []
    for members in by_method.values():
        count = min(len(members), max(2, MOST_TRIALS // len(by_method)))
        spread = [members[k * (len(members) - 1) // max(count - 1, 1)] for k in range(count)]
        left, warm = BUDGET / len(by_method), set()
        for entry in [spread[0], *reversed(spread[1:])]:  # both ends come first, should time run out
            if left <= 0:
                break
            # Options that are words or flags may choose other kernels. A small fit compiles those, and is not timed.
            if (kind := str([each for each in entry.options.values() if isinstance(each, str | bool)])) not in warm:
                _fit(_reduced(entry, 100, 2), range(1), pool, config_dir)
                warm.add(kind)
            timing = _time(
                _reduced(entry, MOST_ROWS, MOST_RESAMPLES), BUDGET / len(by_method) / count, pool, config_dir
            )
            timings.append(timing)
            left -= timing.seconds * timing.fits
    return timings


def _reduced(entry: Entry, rows: int, resamples: int) -> Entry:
    scoring = replace(entry.scoring, resamples=min(entry.scoring.resamples, resamples))
    return replace(entry, n=min(entry.n, rows), scoring=scoring)


def _time(entry: Entry, budget: float, pool: Pool, config_dir: str | None) -> Timing:
    first, failures = _fit(entry, range(1), pool, config_dir)
    if first > BUDGET:
        return Timing(entry, first, 0.0, 1, failures)
    more = max(1, min(int(budget / first), entry.replicates - 1, 50))
    seconds, later = _fit(entry, range(1, 1 + more), pool, config_dir)
    return Timing(entry, seconds / more, max(first - seconds / more, 0.0), 1 + more, failures + later)


def _fit(entry: Entry, replicates: range, pool: Pool, config_dir: str | None) -> tuple[float, list[str]]:
    """The seconds that these fits take, and the messages of those that fail."""
    started = time.perf_counter()
    outcomes = list(pool([Task([entry], [(replicate, 0) for replicate in replicates], config_dir)]))
    records = (record for outcome in outcomes for record in outcome.records.get(entry.key, ()))
    return time.perf_counter() - started, [each["message"] for each in records if each["status"] == "failed"]


def _size(entry: Entry) -> int:
    return entry.n * (1 + entry.scoring.resamples)


def fitting_seconds(entries: Sequence[Entry], missing: Mapping[str, int], timings: Sequence[Timing]) -> float:
    """On one worker. An entry that was not timed is scaled from those of its method that are most like it."""
    total = 0.0
    for key, entry in {entry.key: entry for entry in entries if missing[entry.key]}.items():
        own = [each for each in timings if each.entry.method == entry.method]
        unlike = [
            (
                each.entry.key != key,
                each.entry.options != entry.options,
                abs(math.log(_size(each.entry) / _size(entry))),
            )
            for each in own
        ]
        least = min(unlike)
        nearest = [each for each, distance in zip(own, unlike, strict=True) if distance == least]
        seconds = statistics.fmean(each.seconds * _size(entry) / _size(each.entry) for each in nearest)
        total += missing[key] * seconds + statistics.median(each.set_up for each in own)
    return total


def sharing(entries: Sequence[Entry], workers: Workers, fits: int) -> tuple[int, float]:
    """How many fits would run at once, and the seconds that their workers take to start."""
    if not workers.dask:
        with open_pool(workers, entries) as pool:  # no worker starts until it has a task
            if pool is in_process or not fits:
                return 1, 0.0
    cores = workers.jobs if workers.address else os.cpu_count() or 1
    return max(1, min(workers.jobs, cores, fits)), WORKERS_START


def report_seconds(entries: Sequence[Entry]) -> float:
    return REPORT + sum(REPORT_ENTRY + REPORT_FIT * entry.replicates for entry in entries)
