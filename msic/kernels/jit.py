"""The numba decorators: one for each kind of kernel."""

import os
from collections.abc import Callable
from functools import cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from .compiling import cache_folder

U: Any = np.uint64  # an unsigned position spares numba its test for a negative one, which stops vectorising
F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}


def _decorator(**options: Any) -> Callable[[F], F]:
    def compile_lazily(function: F) -> F:
        module = Path(function.__code__.co_filename)
        folder = cache_folder(None if module.parent == Path(__file__).parent else module)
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
    return function if numba.config.DISABLE_JIT else cast(F, _Routine(function))  # type: ignore[attr-defined]


def expect_many_fits() -> None:
    """Compile each routine at its next call."""
    _Routine.patience = 0
