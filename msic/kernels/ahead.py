"""Compiling on a second core, during a new install's first fit.

numba compiles one kernel at a time in a process. So a helper process compiles those that a fit reaches late, and the
fit then finds them in the cache. The fit never waits for the helper: it compiles whatever is not there yet.

numba's cache is safe for two writers as long as they give a kernel the same argument types, which a test checks.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from . import kernel_search, monotone_search
from .isotonic import MAX_ROUNDS, TOLERANCE, monotone_link, space_for
from .jit import cache_folder
from .likelihood import bernoulli_loss
from .parametric import EXTREME_VALUE, ParametricProblem, fit_parametric
from .smoothing import loss_slopes, pieces_of, smooth_link
from .truncation import cross_validated_bounds

_first_block = threading.Lock()  # taken by this process's first `compiling_ahead`, and never released


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """If the cache is empty, say that there will be a pause, and run the helper until the block ends."""
    if not _first_block.acquire(blocking=False) or ((folder := cache_folder()) and any(folder.glob("*/*"))):
        yield
        return
    from joblib import cpu_count  # slow to import

    kept = "kept for later runs" if folder else "no cache folder is writable to keep it"
    print(f"msic: compiling each estimator at its first fit (up to a minute; {kept}) ...", file=sys.stderr)
    with ExitStack() as stack:
        if folder and sys.executable and cpu_count() > 1:
            with suppress(OSError):  # the fit does without a helper that cannot start
                helper = stack.enter_context(_helper())
                stack.callback(helper.kill)  # this comes first on leaving, and then the wait for its end
        yield


def _helper() -> subprocess.Popen[bytes]:
    """It imports from this process's path, and not from the working folder."""
    command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    return subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet)


def compile_late_kernels() -> None:
    """Call each on a toy sample. The order keeps the helper ahead of a fit of mSIC."""
    n = 10
    index, rows, half = np.linspace(0.1, 0.9, n), np.arange(n), np.full(n, 0.5)
    event, x, gamma = (rows % 2).astype(float), np.array([index, index**2]), np.array([0.6, 0.8])

    # The check of follow-up, which every fit ends with.
    design = np.column_stack((half, half, index))
    fit_parametric(ParametricProblem(EXTREME_VALUE, design, 1, event, np.zeros(n), half), np.ones(3), np.ones(3))

    # The parts of mSIC's search.
    levels, jumps = np.array([0.2, 0.8]), index[:1]
    monotone_link(index, event, half, half, (0.1, 0.9), TOLERANCE, MAX_ROUNDS, space_for(n))
    p = smooth_link(index, levels, jumps, 1.0)
    loss_slopes(pieces_of(levels, jumps, 1.0), levels, rows[:1], 0.0, index, half, p, np.empty(n))
    bernoulli_loss(half, p, np.empty(n))

    # What a study of several estimators goes on to.
    kernel_search.select_bandwidth(gamma, kernel_problem := kernel_search.kernel_problem(x, index), 0.4, 1.0)
    kernel_search.maximize_likelihood(gamma, kernel_problem, 1.0)
    cross_validated_bounds(index, half, event, half, rows % 2, 2, space_for(n))
    monotone_search.hold(problem := monotone_search.problem_for(x, 0.1, 0.9), event, half, half)
    monotone_search.solve_score(gamma, problem)


if __name__ == "__main__":
    compile_late_kernels()
