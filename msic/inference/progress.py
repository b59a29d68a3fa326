"""A progress bar, for work that has taken two seconds."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

DELAY = 2.0  # seconds
_outermost = threading.Lock()


@contextmanager
def progress(total: int, label: str, log: bool = False) -> Iterator[Callable[[int], None]]:
    """Yields the function to call with each number of finished steps.

    A terminal or a notebook gets a bar. Any other stderr gets plain lines if `log`, and else nothing. Work that is
    part of other work with a bar shows none of its own.
    """
    if not _outermost.acquire(blocking=False):
        yield lambda steps: None
        return
    watched = type(sys.stderr).__module__.startswith("ipykernel") or (sys.stderr is not None and sys.stderr.isatty())
    started = last_line = time.monotonic()
    done, bar = 0, None

    def advance(steps: int) -> None:
        nonlocal done, last_line, bar
        new_tenth = 10 * (done + steps) // total > 10 * done // total
        done, now = done + steps, time.monotonic()
        if now - started < DELAY:
            return
        if watched:
            bar = bar or stack.enter_context(_bar(total, label))
            bar(done)
        elif log and (new_tenth or now - last_line > 60):
            last_line = now
            print(f"{label}: {done:,} of {total:,} after {now - started:.0f} s", file=sys.stderr, flush=True)

    with ExitStack() as stack:
        stack.callback(_outermost.release)
        yield advance


@contextmanager
def _bar(total: int, label: str) -> Iterator[Callable[[int], None]]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.update(task, completed=done)
