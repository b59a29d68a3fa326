"""`msic plan`."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from msic.experiments.running import trial_shares
from msic.experiments.running.estimate import Timing, fitting_seconds
from msic.experiments.running.plan import plan
from msic.experiments.running.settings import settings_for

KEYS = ("method=km", "n=100", "lambda_c=0.1", "jobs=1", "out=out")


def files():
    return {path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes()) for path in Path().rglob("*")}


def test_it_shows_the_runs_shares_and_notices_and_stores_nothing(cli, no_figures, monkeypatch):
    monkeypatch.setattr(trial_shares, "BUDGET", 1000)
    text = cli("plan", *KEYS, "replicates=4", "report=nothing")
    assert not files()
    assert "4 fits to compute, 0 already saved" in text and "report=nothing has no effect" in text
    cli("run", *KEYS, "replicates=4")
    shares = pd.read_csv("out/tables/shares.csv", dtype=str).iloc[0]
    assert [*shares, "4"] in [line.split() for line in text.splitlines()]
    assert pd.read_csv("out/tables/true_values.csv", dtype=str)["cure_fraction"][0] in text


def test_it_counts_saved_fits_and_leaves_even_a_damaged_folder_alone(cli, no_figures):
    cli("run", *KEYS, "replicates=4")
    assert "2 fits to compute, 4 already saved" in cli("plan", *KEYS, "replicates=6")
    assert "to write the report" in cli("plan", *KEYS, "replicates=3")
    for piece in Path("out/records").glob("*/*.json"):
        piece.write_text("damaged")
    before = files()
    assert "4 fits to compute, 0 already saved" in cli("plan", *KEYS, "replicates=4")
    assert files() == before


def test_an_entry_that_was_not_timed_is_scaled_from_the_nearest():
    entries = plan(settings_for(["method=km", "n=[100,1000,2000]", "lambda_c=0.1"], None))
    timings = [Timing(entries[0], 1.0, 0.0, 5, []), Timing(replace(entries[1], n=500), 2.0, 0.0, 5, [])]
    missing = {entry.key: 10 for entry in entries}
    assert fitting_seconds(entries, missing, timings) == pytest.approx(10 * (1 + 4 + 8))


def test_it_refuses_what_it_cannot_plan(cli):
    assert "leave out -m" in cli("plan", "-m", "n=100,200", status=2)
    assert "simulation studies only" in cli("plan", "study=application", status=2)


@pytest.mark.slow
def test_a_users_scenario_is_tried_in_a_sandbox(cli):
    cli("new", "scenario", "G", "--language", "python", "--dir", "my")
    text = cli("plan", "--config-dir", "my", "scenario=G", "method=km", "n=100", "replicates=3", "out=out")
    assert "3 fits to compute" in text and "no samples" not in text and not Path("out").exists()
