"""No command harms an input, a file of the user's, or the earlier outputs."""

import errno
import itertools
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from msic.experiments import load
from msic.experiments.reporting.latex import latex
from msic.experiments.reporting.tabular import Table, headings

from support import ONE_CELL, ROOT, write

pytestmark = pytest.mark.usefixtures("no_figures", "unguarded")
DATA = ["survival.csv", "--time=time", "--event=event", "--incidence=x2"]
FIT, COMPARE = ["fit", *DATA, "--method=lc"], ["compare", *DATA, "--repeats=1", "--folds=2", "--bootstrap=19"]
RUN = ["run", *ONE_CELL, "method=lc", "replicates=2"]


@pytest.fixture(autouse=True)
def data(cli):
    pd.read_csv(ROOT / "tests/reference/samples.csv").head(150).to_csv("survival.csv", index=False)


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {
        path: path.read_bytes()
        for path in files
        if not {".pending", ".outputs", ".lock", "records", "fits.log"} & set(path.parts)
    }


def test_an_input_is_never_an_output(cli):
    before = contents(".")
    assert "is an input" in cli(*FIT, "--times=1,2", "--out=.", status=2) and contents(".") == before
    cli(*FIT, "--out=.")  # which writes no survival.csv
    assert "is an input" in cli(*FIT, "--times=1,2", "--out=.", status=2)
    assert "is an input" in cli(*FIT, "--predict=predictions.csv", "--out=.", status=2)
    cli(*RUN)
    assert "is an input" in cli(*RUN, "published=out/summary.csv", status=2)


@pytest.mark.parametrize("name", ["effects.csv", "figures/effect_1.png"])
def test_a_users_file_beside_msics_is_kept(cli, name):
    cli(*FIT, "--out=out")
    write(f"out/{name}", "mine")
    before = contents("out")
    assert "did not write" in cli(*FIT, "--effect=x2", "--out=out", status=2) and contents("out") == before
    cli(*FIT, "--out=out")
    assert Path(f"out/{name}").read_text() == "mine"


def test_the_folder_is_checked_before_the_data_are_read(cli):
    write("taken", "")
    for command in (FIT, COMPARE):
        assert "taken is a file" in cli(*command, "--latency=nothing", "--out=taken/out", status=2)
    write("out/fits.log", "mine")
    assert "did not write" in cli(*RUN, status=2)


def test_a_copy_without_the_hidden_files_is_still_msics(cli):
    cli(*RUN)
    Path("out/.outputs").unlink()
    assert "Report:" in cli("report", "out")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([*FIT, "--times=1", "--out=out"], [*FIT, "--latency=x1", "--out=out"]),
        pytest.param([*COMPARE, "--out=out"], [*COMPARE, "--seed=2", "--out=out"], marks=pytest.mark.slow),
        pytest.param(RUN, [*RUN, "seed=2"], marks=pytest.mark.slow),
        pytest.param(RUN, ["report", "out"], marks=pytest.mark.slow),
    ],
    ids=["fit", "compare", "run", "report"],
)
def test_a_write_that_fails_at_any_step_leaves_the_earlier_output_whole(cli, monkeypatch, first, second):
    from msic.experiments.cli import main

    cli(*first)
    before, means = contents("out"), first is RUN and load("out").summary
    for failing in itertools.count():
        steps = itertools.count()

        def faulty(action, *arguments, failing=failing, steps=steps):
            if next(steps) == failing:
                raise OSError(errno.ENOSPC, "No space left on device")
            return action(*arguments)

        with monkeypatch.context() as patch:  # every write ends in one of these
            patch.setattr(os, "replace", lambda *paths, action=os.replace: faulty(action, *paths))
            patch.setattr(shutil, "move", lambda *paths, action=shutil.move: faulty(action, *paths))
            if main(second) == 0:
                break
        assert contents("out") == before and (means is False or load("out").summary.equals(means))
    assert failing > 10 and (contents("out") != before) == (second[0] != "report")
    assert not Path("out/.pending").exists() and not Path("out/survival.csv").exists()


def test_a_very_long_table_has_a_latex_form():
    assert latex(Table("t", "", headings("a"), [["x"]] * 60_000, 1)).count("\nx \\\\") == 60_000
