"""Methods that crash, hang, print or always fail, and workers that are killed from outside."""

import contextlib
import random
import threading
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

from support import assert_all_end, records, write

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_figures", "plug_ins")]
RUN = ["run", "-cd", "my", "scenario=light", "method=[steady,wild]", "n=20", "replicates=12", "test_size=20", "out=out"]
# It needs numpy alone, so that a new worker starts quickly. Files named after a sample's number set off its faults.
CODE = """
import ctypes, os, pathlib, resource, signal, subprocess, time, warnings
import numpy as np

class Light:
    incidence = ["x"]
    def sample(self, n, rng):
        return {"time": rng.random(n), "event": np.ones(n), "x": rng.random(n), "cure_probability": rng.random(n)}

def segfault():
    open("child", "w").write(str(subprocess.Popen(["sleep", "600"]).pid))
    ctypes.string_at(0)

def leave():
    print("last words")
    os._exit(3)

def exhaust():
    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
    np.ones(2**30)

def spin():  # in C, holding the interpreter's lock
    sum(range(10**15))

def talk():
    print("from Python")
    ctypes.CDLL(None).printf(b"from C")
    warnings.warn("Step 17 of 30 is slow; try less.")

def leak(kept=[]):  # loky looks once a second, and replaces a process that has grown by 300 MB
    kept.append(np.ones(50_000_000))
    time.sleep(1.1)

def signalled():  # twice, which would convict a fit of any other death
    if len(os.listdir("signals")) < 2:
        open(f"signals/{os.getpid()}", "w").close()
        os.kill(os.getpid(), signal.SIGUSR2)

def fail():
    raise ValueError("no good")

class Method:
    def __init__(self, wild):
        self.wild = wild
    def fit_arrays(self, time_, event, X, Z):
        self.cure = np.random.rand()
        time.sleep(0.02 * os.path.exists("slow"))
        for name in (f"{time_[0]:.9f}", "always") if self.wild else ():
            if os.path.exists(name):
                globals()[pathlib.Path(name).read_text()]()
    def predict_cure_probability(self, X):
        return np.full(len(X), self.cure)
"""


@pytest.fixture
def plug_ins(cli):
    write("my/unruly.py", CODE)
    write("my/scenario/light.yaml", "light: {_target_: unruly.Light}")
    for name in ("steady", "wild"):
        write(f"my/method/{name}.yaml", f"{name}: {{_target_: unruly.Method, wild: {name == 'wild'}}}")


def arm(faults):
    from msic.experiments import simulate

    files = [f"{simulate('light', 20, replicate=replicate, config_dir='my')['time'][0]:.9f}" for replicate in faults]
    for file, fault in zip(files, faults.values(), strict=True):
        write(file, fault)
    return files


def workers():
    found = []
    for process in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            found += [process] if "popen_loky_posix" in " ".join(process.cmdline()) else []
    return found


@pytest.mark.parametrize("runner", ["jobs=1", "jobs=2", "jobs=2 runner=dask"])
def test_exactly_the_guilty_fits_fail(cli, runner):
    others = workers()
    cli(*RUN, "jobs=1", "out=clean")
    files = arm({1: "segfault", 2: "leave", 6: "exhaust", 11: "spin"})
    command = [*RUN, *runner.split(), "runner.timeout=2"]
    assert "4 of 24 fits failed" in cli(*command)
    assert_all_end([process for process in workers() if process not in others])
    with contextlib.suppress(psutil.NoSuchProcess):
        assert_all_end([psutil.Process(int(Path("child").read_text()))])

    ours, clean = records("out"), records("clean")
    failed = ours["status"] == "failed"
    assert list(ours.index[failed]) == [12 + 1, 12 + 2, 12 + 6, 12 + 11] and ours[~failed].equals(clean[~failed])
    for message, reason in zip(
        ours["message"][failed], ("SIGSEGV", "exit status 3", "MemoryError", "runner.timeout = 2"), strict=True
    ):
        assert reason in message
    assert all(text in Path("out/fits.log").read_text() for text in ("last words", "in segfault", "in spin"))

    for file in files:
        Path(file).unlink()
    assert "0 fits to compute" in cli(*command)
    assert "4 fits to compute" in cli(*RUN, "jobs=1", "runner.retry_failed=true")
    assert records("out").equals(clean)


def test_no_fit_is_blamed_for_a_schedulers_signal(cli):
    arm({1: "signalled"})
    Path("signals").mkdir()
    cli(*RUN, "jobs=1")
    assert len(list(Path("signals").iterdir())) == 2 and set(records("out")["status"]) == {"ok"}


def test_twenty_kills_change_no_record(cli):
    command, others, kills = [*RUN, "replicates=200", "jobs=2"], workers(), []
    cli(*command, "out=clean")
    write("slow", "")

    def kill():
        chance = random.Random(0)
        while len(kills) < 20 and Path("slow").exists():
            time.sleep(chance.uniform(0, 0.8))
            with contextlib.suppress(IndexError, psutil.NoSuchProcess):
                chance.choice([process for process in workers() if process not in others]).kill()
                kills.append(1)

    killer = threading.Thread(target=kill)
    killer.start()
    try:
        cli(*command)
    finally:
        Path("slow").unlink()
        killer.join()
    assert len(kills) == 20 and records("out").equals(records("clean"))


def test_output_goes_to_the_log_and_warnings_are_counted(cli):
    arm({3: "talk", 4: "talk", 0: "leak"})
    printed = cli(*RUN, "jobs=1")
    assert "from Python" not in printed and "failed" not in printed and "Step # of # is slow (2)" in printed
    assert "method=wild replicate=3]\nfrom Python\nfrom C\nWarning: Step 17 of 30" in Path("out/fits.log").read_text()
    assert list(pd.read_csv("out/summary.csv")["warnings"]) == [0, 2]


def test_a_method_that_always_fails_stops_early(cli):
    write("always", "fail")
    command = [*RUN, "replicates=50", "jobs=1"]
    printed = cli(*command)
    assert (
        "wild stopped early in light, n = 20. Its first 10 fits all failed, the first with: ValueError: no good"
        in printed
    )
    assert list(pd.read_csv("out/summary.csv")["replicates"]) == [50, 10] and "incomplete" not in printed
    assert "50 of 100 fits failed" in cli(*command, "runner.give_up_after=null")
