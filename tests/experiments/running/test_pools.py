"""Real processes: parallel workers, dask, submitit, signals and kills."""

import importlib
import os
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import psutil
import pytest
from distributed import LocalCluster

from msic import LogisticCureFitter
from msic.experiments import workflows
from msic.experiments.running.failure import RunFailed
from msic.experiments.running.pools import in_sandbox, open_pool, parallel_map

from support import COMMAND, ONE_CELL, assert_all_end, records, write

pytestmark = pytest.mark.usefixtures("no_figures")
RUN = ["run", *ONE_CELL, "scenario=[A,B]", "method=[msic,sic,gated]", "replicates=8", "--config-dir", "my"]
LINK = "+scenario.A.link._target_=gated_model.link"
MODEL = """
import os, time
import numpy as np
from msic import LogisticCureFitter

def link(u, c):
    return np.clip(0.5 + u / (4 * c), 0.1, 0.9)

class Gated(LogisticCureFitter):
    '''Hangs on request, once some work is saved.'''
    def fit_arrays(self, *sample):
        if os.path.exists("out/records"):
            if os.path.exists("hang"):
                open("hanging", "w").close()
                time.sleep(600)
        return super().fit_arrays(*sample)
"""


@pytest.fixture
def in_process(cli, no_figures, monkeypatch):
    """The records of a command, computed without any worker."""
    write("my/gated_model.py", MODEL)
    write("my/method/gated.yaml", "gated: {_target_: gated_model.Gated}")

    def run(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(workflows, "open_pool", lambda workers, entries: open_pool(workers, []))
            cli(*RUN, LINK, *arguments, "out=serial")
        return records("serial")

    return run


@pytest.fixture
def serial(in_process):
    assert set((found := in_process())["status"]) <= {"ok", "not_converged"}
    return found


@pytest.mark.slow
@pytest.mark.parametrize("runner", ["joblib", "dask"])
def test_parallel_runs_equal_the_serial_one(cli, serial, runner):
    cli(*RUN, LINK, "jobs=2", f"runner={runner}")
    assert records("out").equals(serial)


@pytest.mark.slow
def test_a_standing_dask_cluster(cli, serial, in_process):
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        command = [*RUN, LINK, "runner=dask", f"runner.address={cluster.scheduler_address}"]
        cli(*command)
        assert records("out").equals(serial)
        write("my/gated_model.py", MODEL.replace("4 * c", "8 * c"))  # its worker must not use the old code
        cli(*command)
    assert records("out").equals(in_process()) and not records("out").equals(serial)


@pytest.mark.slow
def test_other_work_is_shared_with_a_sandbox_and_keeps_its_order_and_its_output(tmp_path, capsys):
    def work(k):
        print("at", k)
        (tmp_path / str(k)).touch()
        deadline = time.monotonic() + 120
        while k == 4 and not (tmp_path / "2").exists() and time.monotonic() < deadline:  # until the sandbox is there
            time.sleep(0.05)
        return -k, os.getpid() == parent

    parent = os.getpid()
    values, here = zip(*parallel_map(work, range(5), 2), strict=True)
    assert values == (0, -1, -2, -3, -4)
    assert (here[0], here[4]) == (False, True)
    assert "at 0\n" in capsys.readouterr().err


@pytest.mark.slow
def test_a_sandbox_tells_a_death_from_work_that_it_cannot_load():
    class Unloadable:
        def __reduce__(self):
            return importlib.import_module, ("no_such_module",)

    with pytest.raises(RunFailed, match="A worker was killed"):
        in_sandbox(partial(os._exit, 1))
    with pytest.raises(RunFailed, match="could not load its work: ModuleNotFoundError.*no_such_module"):
        in_sandbox(Unloadable())


@pytest.mark.slow
def test_submitit_launcher(cli, serial):
    cli(*RUN, LINK, "-m", "seed=1,2", "hydra/launcher=submitit_local")
    assert records("out").query("seed == '1'").drop(columns="seed").equals(serial)


@pytest.mark.slow
@pytest.mark.parametrize("sent", [signal.SIGKILL, signal.SIGINT], ids=["kill", "ctrl-c"])
def test_a_stopped_run_resumes_to_the_same_records(cli, in_process, sent):
    write("hang", "")
    process = subprocess.Popen(
        [*COMMAND, *RUN, LINK, "jobs=2", "replicates=30"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it ignored
    )
    try:
        while not Path("hanging").exists():
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.05)
        workers = psutil.Process(process.pid).children(recursive=True)
        (os.killpg if sent == signal.SIGINT else os.kill)(process.pid, sent)
        printed = process.communicate(timeout=120)[1]
    finally:
        process.kill()
    assert_all_end(workers)
    if sent == signal.SIGINT:
        assert process.returncode == 130 and "repeat the same command" in printed and "Traceback" not in printed
    Path("hang").unlink()
    assert ", 0 already saved" not in cli(*RUN, LINK, "replicates=30")
    assert records("out").equals(in_process("replicates=30"))


@pytest.mark.parametrize("error", [RuntimeError("Job not requeued"), SystemExit(-1)], ids=["limit", "requeue"])
@pytest.mark.parametrize("converted", [(), BaseException])
def test_what_a_signals_handler_raises_is_no_failed_fit(cli, monkeypatch, error, converted):
    def handler(number, frame):
        raise error

    def fit_arrays(self, *sample):
        try:
            signal.raise_signal(signal.SIGUSR2)
        except converted as caught:
            raise SystemError("returned a result with an exception set") from caught  # as numba does

    command, before = ["run", *ONE_CELL, "method=lc", "replicates=2"], signal.signal(signal.SIGUSR2, handler)
    try:
        with monkeypatch.context() as patch, pytest.raises(type(error)):
            patch.setattr(LogisticCureFitter, "fit_arrays", fit_arrays)
            cli(*command)
    finally:
        assert signal.signal(signal.SIGUSR2, before) is handler
    assert "2 fits to compute" in cli(*command) and set(records("out")["status"]) == {"ok"}


@pytest.mark.slow
def test_a_cluster_that_loses_its_last_worker_ends_the_run(cli, in_process):
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    write("hang", "")
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster, ThreadPoolExecutor() as threads:

        def leave():
            while not Path("hanging").exists():
                time.sleep(0.05)
            cluster.scale(0)

        threads.submit(leave)
        command = [*RUN, LINK, "runner=dask", f"runner.address={cluster.scheduler_address}", "runner.wait=1"]
        assert "has had no worker for runner.wait = 1 s. Finished fits are saved" in cli(*command, status=1)
