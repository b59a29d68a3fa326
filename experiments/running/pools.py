"""Where tasks run: in this process, in joblib's worker processes, or on a dask cluster."""

import logging
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from joblib import Parallel, delayed, parallel_config

from msic.errors import InputError

from .failure import RunFailed
from .settings import Workers

# Applies a function to each task, and yields the results as they finish.
Pool = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]

_KILLED = "A worker was killed, perhaps for lack of memory or by a crash in compiled code. Try a lower jobs=."


@contextmanager
def open_pool(workers: Workers) -> Iterator[Pool]:
    if workers.dask:
        with _dask_client(workers) as client:
            yield partial(_dask_map, client)
    else:
        yield local_pool(workers.jobs)


def local_pool(jobs: int) -> Pool:
    return map if jobs == 1 else partial(_joblib_map, jobs)


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _joblib_map(jobs: int, function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
    warnings.filterwarnings("ignore", ".*adjusting the input task iterator")  # said when a run is cut short
    with parallel_config("loky", inner_max_num_threads=1, initializer=_start_worker, initargs=(os.getpid(),)):
        parallel = Parallel(jobs, return_as="generator_unordered", batch_size=1)
    try:
        yield from parallel(map(delayed(function), tasks))
    except BrokenExecutor:
        raise RunFailed(_KILLED) from None


@contextmanager
def _dask_client(workers: Workers) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise InputError("runner=dask needs the dask extra: pip install '.[dask]' in msic's checkout.") from None
    with ExitStack() as stack:
        cluster: Any = workers.address or stack.enter_context(_local_cluster(workers.jobs))
        try:
            client = stack.enter_context(distributed.Client(cluster, timeout=min(workers.wait, 30)))
            client.wait_for_workers(1, timeout=workers.wait)
        except (OSError, ValueError) as error:
            raise InputError(f"runner.address: no scheduler with a worker at {workers.address}: {error}") from None
        yield client


def _local_cluster(jobs: int) -> Any:
    from distributed import LocalCluster

    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)  # the workers inherit this, and leave Ctrl-C to us
    try:
        return LocalCluster(
            n_workers=jobs,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,
        )
    finally:
        signal.signal(signal.SIGINT, handler)


def _dask_map(client: Any, function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker, as_completed

    waiting, running = iter(tasks), as_completed()
    try:
        while True:
            room = 4 * max(sum(client.nthreads().values()), 1) - running.count()  # the cluster may grow
            for _, task in zip(range(room), waiting, strict=False):
                running.add(client.submit(function, task, pure=False))
            if running.is_empty():
                return
            yield next(running).result()
    except KilledWorker:
        raise RunFailed(_KILLED) from None
    except (CancelledError, OSError):
        raise RunFailed("The connection to the dask scheduler was lost.") from None
