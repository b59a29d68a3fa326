"""Repeated fits, on every core."""

from collections.abc import Callable
from typing import TypeVar

from .. import checks
from ..errors import InputError
from .progress import progress

FEW_ROWS = 500  # a fit to fewer is mostly Python, where threads only hold each other up
T = TypeVar("T")


def repeat(
    task: Callable[[int], T], count: int, jobs: int, label: str, log: bool = False, rows: int = FEW_ROWS
) -> list[T]:
    """task(0), ..., task(count - 1), each a fit to `rows`. The kernels release the GIL, so threads suffice."""
    from joblib import Parallel, delayed

    if checks.whole(jobs, "jobs", -1) == 0:
        raise InputError("jobs must be positive, or -1 for every core.")
    results, threads = [], int(jobs) if rows >= FEW_ROWS else 1
    with progress(count, label, log) as advance:
        for result in Parallel(threads, prefer="threads", return_as="generator")(map(delayed(task), range(count))):
            results.append(result)
            advance(1)
    return results
