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
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

U: Any = np.uint64  # an unsigned position spares numba its test for a negative one, which stops vectorising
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
                kept = "kept for later runs" if _cache_folder(None) else "no cache folder is writable to keep them"
                print(f"msic: compiling the estimators (up to half a minute; {kept}) ...", file=sys.stderr, flush=True)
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


# Floating point is strict: equal rows get equal outputs, which ties rely on, and every process gets the same bits.
# With sums reordered, the last bits differed from one compilation to the next.
kernel = _decorator(fastmath=False)
# A product and a sum may be fused. Only for functions that no other kernel calls, since each caller gets its own copy.
fused = _decorator(fastmath={"contract"})
# A kernel that counts no references, and so compiles and runs faster. It must neither make nor return an array.
loop = _decorator(fastmath=False, _nrt=False)
# A loop that only loops call. It gets no entry point for Python, which takes as long to compile as a short loop.
inner = _decorator(fastmath=False, _nrt=False, no_cpython_wrapper=True)
# A function of numbers that becomes part of the loop that calls it, which can then be vectorised.
scalar = _decorator(fastmath=False, _nrt=False, forceinline=True)


class _Routine:
    """A function that makes arrays and joins loops, and has no loop over rows of its own.

    numba would compile all those loops again with it, which only pays over many fits. So Python runs it, until it is
    in the cache or routines have been called often. Its arithmetic must give the same bits either way: the four
    operations and square roots do. In compiled code it is inlined, so it may take a routine as an argument.
    """

    patience = 100_000  # calls: those of some fifty fits

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.compiled = cast(Any, _decorator(inline="always", fastmath=False)(function))
        self.py_func, self.targetoptions = function, self.compiled.targetoptions  # what numba inlines by
        self._numba_type_ = numba.typeof(self.compiled)

    @cached_property
    def _in_cache(self) -> bool:
        name = f"{Path(self.py_func.__code__.co_filename).stem}.{self.py_func.__name__}"
        return any(Path(self.compiled.stats.cache_path or os.devnull).glob(f"{name}-*.nbi"))

    def __call__(self, *arguments: Any) -> Any:
        if self._in_cache or _Routine.patience <= 0:
            return self.compiled(*arguments)
        _Routine.patience -= 1
        with np.errstate(all="ignore"):
            return self.py_func(*arguments)


def routine(function: F) -> F:
    return cast(F, _Routine(function))


def expect_many_fits() -> None:
    """Compile each routine at its next call."""
    _Routine.patience = 0
