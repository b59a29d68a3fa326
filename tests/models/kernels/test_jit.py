"""The cache, the process that a fit leaves behind, and the internals of numba that the kernels rely on."""

import os
import shutil
import subprocess
import sys

import numba
import numpy as np
import pytest
from joblib import cpu_count
from numba.experimental import jitclass

import msic
from msic.kernels import ahead
from msic.kernels.sums import dot, total

from support import ROOT

FIT = """
import gc, os, sys, numba, numpy as np, psutil
from numba.core import event

def state():
    config = {name: value for name, value in vars(numba.config).items() if name.isupper()}
    listeners = {kind: list(each) for kind, each in event._registered.items() if each}
    collector = gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()
    return config, listeners, collector, dict(os.environ), np.geterr(), psutil.Process().children()

before = state()
from msic import MonotoneIndexCureFitter
MonotoneIndexCureFitter().fit_arrays(*np.load(sys.argv[1]).values())
assert state() == before
"""

FIRST_FIT = """
import sys, numpy as np, psutil
from msic import MonotoneIndexCureFitter
from msic.kernels.parametric import fit_parametric

model = MonotoneIndexCureFitter().fit_arrays(*np.load(sys.argv[1]).values())
print(repr(model.log_likelihood_), bool(fit_parametric.stats.cache_hits), psutil.Process().children())
"""

USE = """
import os, sys, numpy as np
from copied.kernels import ahead, linalg

def replace(source, target, replace=os.replace):
    if "die" in sys.argv and "linalg.unit" in target and target.endswith(".nbc"):
        os._exit(9)  # numba has listed the kernel in its index, and has yet to store it
    replace(source, target)

os.replace = replace
sys.executable = None  # so that no helper compiles beside this process
with ahead.compiling_ahead():
    print(linalg.unit(np.array([4.0]))[0], "loaded" if linalg.unit.stats.cache_hits else "compiled")
"""


def test_importing_and_fitting_leave_the_process_as_it_was(samples, tmp_path):
    np.savez(tmp_path / "sample.npz", *samples["A-250-0.1-0"])
    subprocess.run([sys.executable, "-c", FIT, "sample.npz"], cwd=tmp_path, check=True)


def test_the_helper_gives_each_kernel_the_argument_types_that_fits_do(samples):
    """Two processes that stored different types of one kernel at the same moment could mix up numba's cache."""
    for fitter in (
        msic.LogisticCureFitter(latency_model="lognormal"),
        msic.MonotoneIndexCureFitter(),
        msic.MonotoneIndexCureFitter(as_published=True, truncation="cv", smooth=False),
        msic.SingleIndexCureFitter(),
    ):
        fitter.fit_arrays(*samples["A-250-0.1-0"])
    modules = [module for name, module in sys.modules.items() if name.startswith("msic.kernels.")]
    kernels = {each for module in modules for each in vars(module).values() if numba.extending.is_jitted(each)}
    by_fits = {kernel: kernel.signatures for kernel in kernels if kernel.signatures}
    ahead.compile_late_kernels()
    assert len(by_fits) > 20
    assert {kernel: kernel.signatures for kernel in by_fits} == by_fits


@pytest.mark.slow
@pytest.mark.skipif(cpu_count() < 2, reason="One core gets no helper.")
def test_a_first_fit_loads_what_the_helper_compiled_and_leaves_no_process(samples, tmp_path):
    np.savez(tmp_path / "sample.npz", *samples["A-250-0.1-0"])
    (tmp_path / "numpy.py").write_text("raise SystemExit")  # the helper must not import from the working folder
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-P", "-c", FIRST_FIT, "sample.npz"]
    first = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
    warm = msic.MonotoneIndexCureFitter().fit_arrays(*samples["A-250-0.1-0"])
    assert first.stdout == f"{warm.log_likelihood_!r} True []\n"
    assert first.stderr.count("compiling") == 1


def test_other_numba_code_works_after_a_fit(samples):
    msic.LogisticCureFitter().fit_arrays(*samples["A-250-0.1-0"])

    @jitclass([("value", numba.float64)])
    class Box:
        def __init__(self, value):
            self.value = value

    made = {}
    exec("def double(x): return 2 * x", made)
    assert numba.njit(made["double"])(Box(1.5).value) == 3


@pytest.mark.slow
def test_cache_of_an_unwritable_package_survives_a_kill_and_notices_an_edited_callee(tmp_path):
    kernels, cache = tmp_path / "copied/kernels", tmp_path / "cache"
    shutil.copytree(ROOT / "msic/kernels", kernels, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "msic/arrays.py", kernels.parent)
    (kernels / "__pycache__").touch()  # not even root can write into this
    environment = os.environ | {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(cache)}

    def use(*arguments):
        command = [sys.executable, "-c", USE, *arguments]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    killed = use("die")
    assert killed.returncode == 9 and "compiling" in killed.stderr
    assert use().stdout == "1.0 compiled\n"
    files, warm = set(cache.rglob("*")), use()
    assert (warm.stdout, warm.stderr) == ("1.0 loaded\n", "")
    assert set(cache.rglob("*")) == files

    sums = kernels / "sums.py"
    sums.write_text(sums.read_text().replace("rest += a[i] * b[i]", "rest += a[i]"))
    assert use().stdout == "2.0 compiled\n"


@pytest.mark.parametrize("n", [0, 7, 8, 1003])
def test_sums_keep_their_order_to_the_bit(n):
    a, b = np.random.default_rng(n).normal(size=(2, n))
    for ours, terms in ((total(a), a), (dot(a, b), a * b)):
        lanes, rest = sum(terms[: n - n % 8].reshape(-1, 8), np.zeros(8)), sum(terms[n - n % 8 :])
        while len(lanes) > 1:
            lanes = lanes[::2] + lanes[1::2]
        assert ours == lanes[0] + rest


def test_numba_still_has_the_private_options():
    options = numba.core.cpu.CPUTargetOptions
    assert all(hasattr(options, name) for name in ("_nrt", "no_cpython_wrapper", "no_cfunc_wrapper", "forceinline"))
