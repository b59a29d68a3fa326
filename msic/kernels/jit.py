"""The numba decorators, and a compilation cache that cannot go stale."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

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


class _CompilationNotice(event.Listener):
    """Explains the pause when the first kernel is compiled rather than loaded."""

    said = False

    def on_start(self, event: Any) -> None:
        if not self.said and event.data["dispatcher"].py_func.__module__.startswith("msic."):
            self.said = True
            when = "once" if _cache_folder(None) else "at every start, since no cache folder is writable"
            print(f"msic: compiling the estimators ({when}; up to a minute) ...", file=sys.stderr, flush=True)

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _CompilationNotice())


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
# Sums may be reordered, for vector instructions. Only for functions that no other kernel calls: numba optimises
# a copy for each caller, and which copy runs depends on the order in which they were compiled or loaded.
vectorized = _decorator(fastmath={"reassoc", "contract", "nsz"})
# For optimisers that take their criterion as an argument: numba can cache the caller only if they are inlined.
inlined = _decorator(inline="always", fastmath=False)
