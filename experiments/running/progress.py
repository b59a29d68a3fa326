"""A bar on a terminal; plain lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(total: int) -> Iterator[Callable[[int], None]]:
    """Yields the function to call with each number of finished fits."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress

        with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True)) as bar:
            task = bar.add_task("Fitting", total=total)
            yield lambda fits: bar.advance(task, fits)
        return

    started = last_line = time.monotonic()
    done = 0

    def advance(fits: int) -> None:
        nonlocal done, last_line
        new_tenth = 10 * (done + fits) // total > 10 * done // total
        done, now = done + fits, time.monotonic()
        if new_tenth or now - last_line > 60:
            last_line = now
            print(f"{done:,} of {total:,} fits after {now - started:.0f} s", file=sys.stderr, flush=True)

    yield advance
