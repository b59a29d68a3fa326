"""Running tasks in a process that may die or hang, and finding out which fit is to blame.

Each thread that runs tasks, ours or a dask worker's, owns one loky process: its sandbox. At the start of a file that
both share, the process keeps a note of which fit it is running. Its output goes to the rest of that file. If the
process dies, the thread reads the file to learn which fit was running and what it printed.
"""

import ctypes
import faulthandler
import math
import mmap
import multiprocessing
import os
import re
import signal
import struct
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from joblib.externals.loky import ProcessPoolExecutor

from ..simulation.replicates.records import failed
from .failure import RunFailed
from .tasks import Outcome, Task, Watch, run_task

# A fit is recorded as a crash once its process has died this many times in a row. After the first death it is retried
# alone in a new process. SIGKILL needs more deaths, because people and schedulers send it too, and it need not mean
# that the fit ran out of memory.
DEATHS, DEATHS_BY_KILL = 2, 4
_FROM_OUTSIDE = ("SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2", "SIGXCPU")  # for which no fit is blamed
MOST_LOSSES = 50  # processes that may die on one task before the run fails
MOST_OUTPUT = 20_000  # bytes of one fit that reach the log
# The note: the process's id, the running fit's position in the task (-1 between fits), and that fit's deadline.
_NOTE = struct.Struct("qqd")
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OPENBLAS", "OMP", "MKL")}

_sandboxes: dict[tuple[str, int], "_Sandbox"] = {}  # by run and thread
_closed_runs: set[str] = set()
_lock = threading.Lock()


def run_supervised(run: str, timeout: float | None, task: Task) -> Outcome:
    """Run the task in this thread's sandbox, and return its Outcome, as `run_task` does.

    A fit that passes the timeout, or kills its process repeatedly, gets a failed record. After a death in a fit, the
    task's other fits are returned in the outcome's `remaining`. Raises RunFailed if MOST_LOSSES processes die with no
    fit to blame, or if the run has been closed.
    """
    postponed: list[Task] = []
    deaths = 0
    for _ in range(MOST_LOSSES):
        sandbox, future = _submit(run, timeout, _run, task)
        try:
            outcome = future.result()
            if outcome.spent:
                _discard(run)
        except BrokenExecutor as error:
            death = sandbox.inquest(error)
            _discard(run)
            if death.position < 0 or death.cause in _FROM_OUTSIDE:
                continue
            k, deaths = death.position, deaths + 1
            postponed += task.parts(task.todo[:k], task.todo[k + 1 :])
            (task,) = task.parts(task.todo[k : k + 1])
            if not death.late and deaths < (DEATHS_BY_KILL if death.cause == "SIGKILL" else DEATHS):
                continue
            outcome, (replicate, entry) = Outcome(), task.todo[0]
            reason = f"Timeout: the fit passed runner.timeout = {timeout:g} s." if death.late else death.reason
            outcome.add(task.entries[entry], failed(replicate, reason), [death.output, reason])
        outcome.remaining += postponed
        return outcome
    advice = "Find what sends that signal." if death.cause in _FROM_OUTSIDE else "Try a lower jobs=."
    raise RunFailed(f"A worker died {MOST_LOSSES} times before it could fit, last with {death.cause}. {advice}")


def start(run: str, timeout: float | None) -> None:
    """Start this thread's sandbox ahead of its first task. If that fails, the task finds out."""
    _submit(run, timeout, int)[1].exception()


def call(run: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """Return `function(*arguments)`, computed in this thread's sandbox, and copy what it printed to stderr.

    This is for work other than fits, so there is no timeout and no retry. Raises RunFailed if the process dies, or
    cannot load the function.
    """
    try:
        result, printed = _submit(run, None, _call, function, *arguments)[1].result()
    except BrokenExecutor as error:
        if error.__cause__ is None:
            raise RunFailed("A worker was killed, perhaps for lack of memory.") from None
        last_line = str(error.__cause__).strip('"\n').splitlines()[-1]  # of the worker's traceback
        raise RunFailed(f"A worker could not load its work: {last_line}.") from None
    sys.stderr.write(printed)
    return result


def close(run: str) -> None:
    """End this process's sandboxes for a run, whatever they are doing."""
    with _lock:
        _closed_runs.add(run)
        ours = [_sandboxes.pop(key) for key in list(_sandboxes) if key[0] == run]
    for sandbox in ours:
        sandbox.close()


def _submit(run: str, timeout: float | None, *work: Any) -> tuple["_Sandbox", Any]:
    with _lock:
        if run in _closed_runs:
            raise RunFailed("The run has ended.")
        if (key := (run, threading.get_ident())) not in _sandboxes:
            _sandboxes[key] = _Sandbox(timeout)
        multiprocessing.current_process().daemon = False  # as a daemon, a dask worker could have no children
        try:
            return _sandboxes[key], _sandboxes[key].executor.submit(*work)
        except BrokenExecutor as error:  # it died while idle
            future: Future[Outcome] = Future()
            future.set_exception(error)
            return _sandboxes[key], future


def _discard(run: str) -> None:
    with _lock:
        sandbox = _sandboxes.pop((run, threading.get_ident()), None)
    if sandbox:
        sandbox.close()


class _Death(NamedTuple):
    position: int
    late: bool
    cause: str
    output: str

    @property
    def reason(self) -> str:
        hint = ", most likely for lack of memory" if self.cause == "SIGKILL" else ""
        return f"Crash: the fit ended its process with {self.cause}{hint}."


class _Sandbox:
    def __init__(self, timeout: float | None) -> None:
        descriptor, self._path = tempfile.mkstemp(prefix="msic-")
        self._file = os.fdopen(descriptor, "r+b", buffering=0)
        self._file.write(_NOTE.pack(0, -1, math.inf))
        warnings.filterwarnings("ignore", "A worker stopped while")  # loky replaces a process that leaks memory
        arguments = (self._path, os.getpid(), timeout)
        self.executor = ProcessPoolExecutor(1, initializer=_start, initargs=arguments, env=_ONE_THREAD)

    def _note(self) -> tuple[int, int, float]:
        self._file.seek(0)
        return _NOTE.unpack(self._file.read(_NOTE.size))

    def inquest(self, error: BaseException) -> _Death:
        _, position, deadline = self._note()
        ended = re.search(r"\{(\w+)\((-?\d+)\)\}", str(error))  # loky gives the status only in its message
        cause = "an unknown status" if not ended else f"exit status {ended[2]}" if ended[1] == "EXIT" else ended[1]
        return _Death(position, time.monotonic() >= deadline, cause, _output(self._file))

    def close(self) -> None:
        process = self._note()[0]
        self.executor.shutdown(kill_workers=True)
        with suppress(OSError, AttributeError):
            if process:
                os.killpg(process, signal.SIGKILL)  # also ends any processes that a method has started
        self._file.close()  # Windows deletes no open file
        with suppress(OSError):
            os.unlink(self._path)


def _output(file: Any) -> str:
    """Return the output that follows the note in the shared file, or its last MOST_OUTPUT bytes if it is longer."""
    size = file.seek(0, os.SEEK_END)
    start = file.seek(max(_NOTE.size, size - MOST_OUTPUT))
    text = file.read().decode(errors="replace")
    return ("(The start is left out.)\n" if start > _NOTE.size else "") + text + "\n" * (text[-1:] not in "\n")


# The rest runs in the sandbox.

_watch = Watch()


def _start(path: str, parent: int, timeout: float | None) -> None:
    global _watch
    _watch = keeper = _Timekeeper(path, timeout)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is left to the parent
    if os.name == "posix":
        os.setpgid(0, 0)
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    # Have Linux kill this process when its parent dies. `_end_with` does the same job, but cannot run while compiled
    # code holds the interpreter's lock.
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG
    if timeout:
        import pandas  # noqa: F401  (no fit should be timed out for being the first to need it)
        from numba.core import event

        event.Listener.register(_Timekeeper)
        event.register("numba:compiler_lock", keeper)


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def _call(function: Callable[..., Any], *arguments: Any) -> tuple[Any, str]:
    return function(*arguments), _watch.printed()


def _run(task: Task) -> Outcome:
    return run_task(task, _watch)


class _Timekeeper(Watch):
    """Runs in the sandbox, where it keeps the note up to date, captures the output and enforces the timeout.

    The timeout uses faulthandler's timer, which does not need the interpreter's lock. It can therefore end a hang in
    compiled code, and it prints a traceback of where the fit hung.
    """

    def __init__(self, path: str, timeout: float | None) -> None:
        self._file = open(path, "a+b", buffering=0)  # noqa: SIM115  (for the life of the process)
        self._note = mmap.mmap(self._file.fileno(), _NOTE.size)
        self._timeout, self._position, self._deadline, self._depth = timeout or math.inf, -1, math.inf, 0
        self._libc = ctypes.CDLL(None) if os.name == "posix" else None
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for descriptor in (1, 2):
            os.dup2(self._file.fileno(), descriptor)
        sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
        self._allow(math.inf)

    def _allow(self, seconds: float) -> None:
        if self._deadline < math.inf:
            faulthandler.cancel_dump_traceback_later()
        self._deadline = time.monotonic() + seconds
        _NOTE.pack_into(self._note, 0, os.getpid(), self._position, self._deadline)
        if seconds < math.inf:
            faulthandler.dump_traceback_later(max(seconds, 1e-3), file=2, exit=True)

    @contextmanager
    def fit(self, position: int) -> Iterator[None]:
        self._position = position
        self._allow(self._timeout)
        try:
            yield
        finally:
            self._position = -1
            self._allow(math.inf)

    def notify(self, event: Any) -> None:
        """Pause the timeout while numba compiles or loads a function. numba calls this as it starts and as it ends.

        Only a process's first fit has that cost, and it should not time out for being first.
        """
        self._depth += 1 if event.is_start else -1
        if event.is_start and self._depth == 1:
            self._left = self._deadline - time.monotonic()
            self._allow(math.inf)
        elif self._depth == 0:
            self._allow(self._left)

    def printed(self) -> str:
        sys.stdout.flush()
        sys.stderr.flush()
        if self._libc:
            self._libc.fflush(None)
        if self._file.seek(0, os.SEEK_END) == _NOTE.size:
            return ""
        text = _output(self._file)
        self._file.truncate(_NOTE.size)
        return text
