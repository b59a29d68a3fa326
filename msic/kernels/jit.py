"""The numba decorators, and a cache of compiled code that cannot go stale."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np

# U(i) makes an array index unsigned. numba then omits its test for a negative index, which would prevent vectorising.
U: Any = np.uint64
F = TypeVar("F", bound=Callable[..., Any])
# Pass Int(1) to a kernel in place of 1. numba gives a literal a type of its own, and would compile the kernel again.
Int: Any = np.int64
Records = Any  # an array of a `record` type
_HERE = Path(__file__).parent


def record(**fields: type) -> np.dtype[Any]:
    """The type of an array's elements, with named fields: `blocks[b].level`."""
    return np.dtype((np.record, list(fields.items())), align=True)


@cache
def cache_folder(*elsewhere: Path) -> Path | None:
    """Return the first writable folder for compiled code, or None if there is none.

    numba does not notice when a function that a kernel calls is edited in another file. So the folder's name has a hash
    of all the kernels' source, and any edit leads to a new one. `elsewhere` adds files of kernels outside this package
    to the hash.
    """
    sources = [*sorted(_HERE.glob("*.py")), *elsewhere]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), str(_HERE / "__pycache__"), user_cache)):
        folder = Path(root, f"msic-{digest[:12]}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _decorator(fastmath: bool | set[str] = False, **options: Any) -> Callable[[F], F]:
    options |= {"fastmath": fastmath, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

    def compile_lazily(function: F) -> F:
        module = Path(function.__code__.co_filename)
        folder = cache_folder() if module.parent == _HERE else cache_folder(module)
        # numba has no argument for one function's cache folder. It reads this setting as it wraps the function.
        config: Any = numba.config
        before, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
        try:
            return numba.njit(cache=bool(folder), **options)(function)
        finally:
            config.CACHE_DIR = before

    return compile_lazily


# Floating point is strict: equal rows get equal outputs, which ties rely on, and every process gets the same bits.
kernel = _decorator()
# A kernel in which a * b + c may become one instruction, which changes the last bits. Use it only for functions that no
# other kernel calls, because each caller compiles its own copy, and the copies could round differently.
fused = _decorator(fastmath={"contract"})
# A kernel that neither makes nor returns an array. numba's private `_nrt` spares it the counting of references.
loop = _decorator(_nrt=False)
# Like `loop`, but only kernels may call it. It has no entry point for Python, which would take as long to compile as a
# short loop does.
inner = _decorator(_nrt=False, no_cpython_wrapper=True)
# A function of numbers that becomes part of the loop that calls it, which can then be vectorised.
scalar = _decorator(_nrt=False, forceinline=True)
# A function whose body is pasted into each kernel that calls it. One that takes a function as an argument needs this,
# or numba could not cache its callers.
inlined = _decorator(inline="always")
