"""A user's config wins over a packaged one that release 0.3 did not have."""

import pandas as pd
import pytest

from msic.experiments.running.plan import plan
from msic.experiments.running.settings import settings_for

from support import ONE_CELL, write

KM = "{_target_: msic.experiments.simulation.methods.plateau.kaplan_meier_plateau}"


def only_entry(folder, *arguments):
    (entry,) = plan(settings_for([*ONE_CELL, *arguments], str(folder)))
    return entry


def test_a_file_wins(cli, tmp_path):
    assert "Cox's model with no cure" in cli("list")
    cli("new", "method", "cox")
    entry = only_entry(tmp_path / "my", "method=cox")
    assert entry.options == {"_target_": "cox_method.ShrunkenLogistic", "shrinkage": 0.2}
    assert entry.departures == ["method"]
    listed = cli("list", "--config-dir", "my")
    assert "Cox's model with no cure" not in listed and "ignored" not in listed


def test_a_whole_inline_config_wins_and_a_part_changes_the_packaged_one(tmp_path):
    write(tmp_path / "study/whole.yaml", f"method: {{logrank: {KM}}}")
    write(tmp_path / "study/part.yaml", "method: {logrank: {by: x4}}")
    assert list(only_entry(tmp_path, "study=whole").options) == ["_target_"]
    options = only_entry(tmp_path, "study=part").options
    assert options["by"] == "x4" and options["_target_"].endswith("LogRank")


@pytest.mark.usefixtures("no_figures")
def test_a_multirun_finds_the_added_configs(cli):
    cli("run", "-m", *ONE_CELL, "method=cox,km", "replicates=2")
    assert list(pd.read_csv("out/summary.csv")["method"]) == ["cox", "km"]
