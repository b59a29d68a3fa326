"""Where work runs: in this process, in sandboxes on this machine, or in sandboxes on a dask cluster."""

import logging
import signal
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from msic.errors import InputError

from .entry import Entry
from .failure import RunFailed
from .settings import Workers
from .tasks import Outcome, Task, run_task

# If all the fits together have no more rows than this, they take at most about as long as starting workers would.
FEW_ROWS = 200_000
T = TypeVar("T")
# A pool runs the tasks, and then any that their outcomes list as `remaining`. It yields each outcome as it arrives.
Pool = Callable[[Iterable[Task]], Iterator[Outcome]]


@contextmanager
def open_pool(workers: Workers, entries: Sequence[Entry]) -> Iterator[Pool]:
    """Yield the Pool that will run these entries' fits, and shut its workers down when the block ends.

    The fits run in this process if they use only msic's own code, there is neither a timeout nor dask, and there is one
    job or too little work to share. Otherwise they run in sandboxes.
    """
    rows = sum(entry.n * entry.replicates * (1 + entry.scoring.resamples) for entry in entries)
    alone = (workers.jobs == 1 or rows <= FEW_ROWS) and not any(entry.foreign for entry in entries)
    if alone and not workers.dask and not workers.timeout:
        yield in_process
        return

    from . import sandbox

    with _sandboxes(workers) as (run, threads):
        work = partial(sandbox.run_supervised, run, workers.timeout)
        if workers.dask:
            yield partial(_on_dask, threads, work, workers.wait)
        else:
            # A large study's workers start now, and load while this process prepares. Saved fits count as work.
            for _ in range(min(workers.jobs, rows // FEW_ROWS)):
                threads.submit(sandbox.start, run, workers.timeout)
            yield partial(_outcomes, threads, work, lambda: workers.jobs, ())


def parallel_map(function: Callable[[Any], T], items: Iterable[Any], jobs: int) -> list[T]:
    """Return `function(item)` for each item, computed by this process and `jobs` - 1 local sandboxes.

    This is for msic's own work other than a study's fits, such as drawing figures. The sandboxes begin with the first
    items, and this process with the last. It never waits for a sandbox, which takes seconds to start, so an item may
    be computed twice.
    """
    if jobs == 1:
        return list(map(function, items))

    from . import sandbox

    results = deque[T]()
    with _sandboxes(Workers(jobs - 1)) as (run, threads):
        submitted = [(item, threads.submit(sandbox.call, run, function, item)) for item in items]
        for item, future in reversed(submitted):
            is_ready = not future.cancel() and future.done()
            results.appendleft(future.result() if is_ready else function(item))
    return list(results)


def in_sandbox(work: Callable[[], T]) -> T:
    """Return `work()`, computed in a process of its own, so that a crash in a user's code cannot end this one."""
    from . import sandbox

    with _sandboxes(Workers(1)) as (run, threads):
        return threads.submit(sandbox.call, run, work).result()


@contextmanager
def _sandboxes(workers: Workers) -> Iterator[tuple[str, Any]]:
    """Yield a unique name for the run, and a thread pool or a dask client to run its work.

    The sandboxes that their threads start are closed when the block ends.
    """
    from .sandbox import close

    run = uuid.uuid4().hex
    with ExitStack() as stack:
        if workers.dask:
            threads = stack.enter_context(_dask_client(workers))
            stack.callback(_on_every_worker, threads, partial(close, run))
        else:
            threads = ThreadPoolExecutor(workers.jobs)
            stack.callback(threads.shutdown, cancel_futures=True)
            stack.callback(close, run)
        yield run, threads


def in_process(tasks: Iterable[Task]) -> Iterator[Outcome]:
    for task in tasks:
        with _signals_pass_through():
            outcome = run_task(task)
        yield outcome
        yield from in_process(outcome.remaining)


@contextmanager
def _signals_pass_through() -> Iterator[None]:
    """Let an exception from a signal handler leave the block, and not be recorded as a failed fit.

    submitit's handler, for example, raises at a job's time limit. Python raises that exception in whatever code is
    running, which may catch it or, as numba does, turn it into another error. So each handler is wrapped to save its
    exception and interrupt the fit, and the saved exception is raised again when the block ends.
    """
    raised: list[BaseException] = []

    def noting(handler: Callable[..., Any], *arguments: Any) -> None:
        try:
            handler(*arguments)
        except BaseException as error:
            raised.append(error)
            raise KeyboardInterrupt from None  # which nothing in a fit catches

    numbers = signal.valid_signals() if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: handler for number in numbers if callable(handler := signal.getsignal(number))}
    try:
        for number, handler in handlers.items():
            signal.signal(number, partial(noting, handler))
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if raised:
            raise raised[0] from None


def _outcomes(
    executor: Executor, work: Callable[[Task], Outcome], size: Callable[[], int], lost: Any, tasks: Iterable[Task]
) -> Iterator[Outcome]:
    """Run the tasks on `executor`, and yield each outcome as it arrives.

    `size()` gives the current number of workers, and up to two tasks for each are kept submitted. A task that raises
    `lost`, the error for a lost worker, is submitted again up to 10 times. After that, this raises RunFailed.
    """
    waiting, again = ((task, 0) for task in tasks), deque[tuple[Task, int]]()  # each with its number of losses
    running: dict[Future[Outcome], tuple[Task, int]] = {}
    while True:
        room = 2 * max(size(), 1)
        while len(running) < room and (entry := again.popleft() if again else next(waiting, None)):
            running[executor.submit(work, entry[0])] = entry
        if not running:
            return
        for future in wait(running, 1, FIRST_COMPLETED).done:
            task, losses = running.pop(future)
            try:
                outcome = future.result()
            except lost:
                if losses >= 10:
                    raise RunFailed(
                        "One task has lost its dask worker again and again. Look at the workers' logs."
                    ) from None
                again.append((task, losses + 1))
            else:
                again.extend((rest, 0) for rest in outcome.remaining)
                yield outcome


def _on_dask(client: Any, work: Callable[[Task], Outcome], patience: float, tasks: Iterable[Task]) -> Iterator[Outcome]:
    from distributed import KilledWorker

    last_seen = time.monotonic()

    def size() -> int:
        nonlocal last_seen
        if threads := sum(client.nthreads().values()):
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > patience:
            raise RunFailed(f"The dask cluster has had no worker for runner.wait = {patience:g} s.")
        return threads

    executor = client.get_executor(pure=False)
    try:
        yield from _outcomes(executor, work, size, KilledWorker, tasks)
    except (CancelledError, OSError):
        raise RunFailed("The connection to the dask scheduler was lost.") from None


def _on_every_worker(client: Any, action: Callable[[], None]) -> None:
    with suppress(OSError):  # if a worker cannot be reached, its sandbox still ends when it does
        client.run(action, on_error="ignore")


@contextmanager
def _dask_client(workers: Workers) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise InputError("runner=dask needs the dask extra: pip install '.[dask]' in msic's checkout.") from None
    with ExitStack() as stack:
        cluster: Any = workers.address or stack.enter_context(
            distributed.LocalCluster(
                n_workers=workers.jobs,
                threads_per_worker=1,
                processes=False,  # the fits have processes of their own
                memory_limit=None,
                protocol="tcp://",
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = stack.enter_context(distributed.Client(cluster, timeout=min(workers.wait, 30)))
            client.wait_for_workers(1, timeout=workers.wait)
        except (OSError, ValueError) as error:
            raise InputError(f"runner.address: no scheduler with a worker at {workers.address}: {error}") from None
        yield client
