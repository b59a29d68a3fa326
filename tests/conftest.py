import json
import os
from pathlib import Path

for library in ("OPENBLAS", "OMP", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "Agg"

import pandas as pd
import pytest

REFERENCE = Path(__file__).parent / "reference"


@pytest.fixture(scope="session")
def samples():
    """The reference samples by name, each as (time, event, X, Z)."""
    columns = ("time", "event", ["x1", "x2", "x3", "x4"], ["x1", "x4"])
    groups = pd.read_csv(REFERENCE / "samples.csv").groupby("sample")
    return {name: tuple(rows[each].to_numpy() for each in columns) for name, rows in groups}


@pytest.fixture(scope="session")
def steps():
    return json.loads((REFERENCE / "steps.json").read_text())


@pytest.fixture(scope="session")
def fits():
    return json.loads((REFERENCE / "fits.json").read_text())


@pytest.fixture
def melanoma():
    from msic.experiments.paper.application import melanoma

    return melanoma()


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run `msic ...` in this process, in an empty folder. Returns what it printed."""
    from msic.experiments.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        code = main([str(argument) for argument in arguments])
        text = "".join(capsys.readouterr())
        assert code == status, text
        return text

    return run


@pytest.fixture
def no_figures(monkeypatch):
    """Skip the drawing, which takes most of a small run's time, where a test is about something else."""
    from msic.experiments.reporting import page

    monkeypatch.setattr(page, "render", lambda picture: {"png": bytes(24)})
    monkeypatch.setattr(page, "parallel_map", lambda function, items, jobs: map(function, items))


@pytest.fixture
def unguarded(monkeypatch, tmp_path):
    """Run a test's own code in this process and in an empty folder, where the test is not about workers."""
    from msic.experiments import workflows
    from msic.experiments.running.pools import open_pool

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(workflows, "open_pool", lambda workers, entries: open_pool(workers, []))
