"""The numba decorators, and a compilation cache that cannot go stale."""

import atexit
import gc
import hashlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

U = np.uint64  # an unsigned position spares numba its test for a negative one, which keeps a loop from vectorising
F = TypeVar("F", bound=Callable[..., Any])


@cache
def _cache_folder(module: Path | None) -> str | None:
    """The first writable cache folder, or None.

    numba misses edits to a callee in another file, so the folder is named after all the kernels' source,
    and that of `module` if it keeps kernels elsewhere.
    """
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), *filter(None, [module])]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), str(here / "__pycache__"), user_cache)):
        folder = Path(root, f"msic-{digest[:12]}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


_OPTIONS: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}


class _FirstCompilation(event.Listener):
    """Explains the pause when a kernel is compiled rather than loaded, and shortens it."""

    said = False
    depth = 0

    def on_start(self, event: Any) -> None:
        if self.depth or event.data["dispatcher"].py_func.__module__.startswith("msic."):
            self.depth += 1
            if self.depth == 1:  # the compiler makes millions of objects, and collecting takes a tenth of its time
                self.collecting = gc.isenabled()
                gc.disable()
            if not self.said:
                self.said = True
                when = "once" if _cache_folder(None) else "at every start, since no cache folder is writable"
                print(f"msic: compiling the estimators ({when}; up to half a minute) ...", file=sys.stderr, flush=True)
                _compile_ahead()

    def on_end(self, event: Any) -> None:
        if self.depth:
            self.depth -= 1
            if self.depth == 0 and self.collecting:
                gc.enable()


def _compile_ahead() -> None:
    """Let a second core fill the cache with the kernels that this process will want later."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    folder = _cache_folder(None)
    if folder and cores > 1 and sys.executable and not hasattr(sys, "frozen") and "MSIC_AHEAD" not in os.environ:
        environment = os.environ | {"MSIC_AHEAD": folder, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        command, quiet = [sys.executable, "-P", "-m", f"{__package__}.ahead"], subprocess.DEVNULL
        with suppress(OSError):
            helper = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment)
            atexit.register(lambda: (helper.kill(), helper.wait()))  # type: ignore[func-returns-value]


event.register("numba:compile", _FirstCompilation())


def _decorator(**options: Any) -> Callable[[F], F]:
    def compile_lazily(function: F) -> F:
        module = Path(function.__code__.co_filename)
        folder = _cache_folder(None if module.parent == Path(__file__).parent else module)
        # numba reads its cache folder when it wraps a function; other packages keep their own setting.
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder or ""  # type: ignore[attr-defined]
        try:
            return numba.njit(cache=bool(folder), **_OPTIONS, **options)(function)
        finally:
            numba.config.CACHE_DIR = before  # type: ignore[attr-defined]

    return compile_lazily


# Strict floating point: equal rows get equal outputs, which ties rely on, and every process gets the same bits.
kernel = _decorator(fastmath=False)
# A product and a sum may be fused. Only for functions that no other kernel calls, since each caller gets its own copy.
# Sums are never reordered: with that allowed, the last bits differed from one compilation to the next.
fused = _decorator(fastmath={"contract"})
# For optimisers that take their criterion as an argument: numba can cache the caller only if they are inlined. Also
# for a few lines that only join large kernels, since numba optimises each callee again at every level of calls.
inlined = _decorator(inline="always", fastmath=False)
# For private functions that only kernels call. They get no entry point for Python, which takes as long to compile.
inner = _decorator(no_cpython_wrapper=True, fastmath=False)
