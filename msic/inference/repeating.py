"""Repeated fits, on every core."""

from collections.abc import Callable
from typing import TypeVar

from .. import checks
from ..errors import InputError
from .progress import progress

FEW_ROWS = 500  # smaller fits run in one thread, since they spend their time in Python, which holds the GIL
T = TypeVar("T")


def repeat(
    task: Callable[[int], T], count: int, jobs: int, label: str, log: bool = False, rows: int = FEW_ROWS
) -> list[T]:
    """The results of task(0), ..., task(count - 1), with a progress bar. `rows` is the size of the data that each fits.

    The kernels release the GIL, so the tasks run in threads.
    """
    from joblib import Parallel, delayed

    if checks.whole(jobs, "jobs", -1) == 0:
        raise InputError("jobs must be positive, or -1 for every core.")
    results, threads = [], int(jobs) if rows >= FEW_ROWS else 1
    with progress(count, label, log) as advance:
        for result in Parallel(threads, prefer="threads", return_as="generator")(map(delayed(task), range(count))):
            results.append(result)
            advance(1)
    return results
