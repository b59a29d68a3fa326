"""A parallel map on this machine, for msic's own work other than a study's fits."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from functools import partial
from typing import Any

from .failure import RunFailed

# Applies a function to each task, and yields the results as they finish.
Pool = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]


def local_pool(jobs: int) -> Pool:
    return map if jobs == 1 else partial(_joblib_map, jobs)


def end_with(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _joblib_map(jobs: int, function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
    from joblib import Parallel, delayed, parallel_config

    warnings.filterwarnings("ignore", ".*adjusting the input task iterator")  # said when a run is cut short
    with parallel_config("loky", inner_max_num_threads=1, initializer=end_with, initargs=(os.getpid(),)):
        parallel = Parallel(jobs, return_as="generator_unordered", batch_size=1)
    try:
        yield from parallel(map(delayed(function), tasks))
    except BrokenExecutor:
        raise RunFailed("A worker was killed, perhaps for lack of memory.") from None
