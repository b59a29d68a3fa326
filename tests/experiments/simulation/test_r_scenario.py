"""Scenarios in R. Each command is a process of its own, so that R stays out of pytest's."""

import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
import pytest

from support import COMMAND, records, write

needs_r = pytest.mark.skipif(not (shutil.which("R") and find_spec("rpy2")), reason="needs R and the r extra")
pytestmark = [pytest.mark.slow, needs_r]
VISITS = """
offset <- runif(1)
generate <- function(n, mean) {
  id <- rep(seq_len(n), 1 + rpois(n, 2))
  data.frame(id, y = rnorm(length(id), mean), offset, gap = c(NA, id[-1]), seen = id > 1,
             note = c(NA, letters[id[-1] %% 9 + 1]),
             stage = factor(c("low", "high")[id %% 2 + 1], c("low", "unused", "high"), ordered = TRUE))
}
truth <- function(mean) list(estimands = c(mean = mean))
"""
MEAN = """
fit <- function(sample, s) {
  stopifnot(identical(levels(sample$stage), c("low", "unused", "high")), is.ordered(sample$stage),
            is.integer(sample$id),
            is.logical(sample$seen), is.character(sample$note), is.na(sample$note[1]), is.na(sample$gap[1]), s == 2)
  list(estimates = list(mean = mean(sample$y), rows = nrow(sample), noise = runif(1) + sample$offset[1]))
}
"""
STUDY = """
scenario: {visits: {_target_: msic.experiments.RScenario, script: visits.R, mean: 3}}
method: {mean: {_target_: msic.experiments.RMethod, script: mean.R, s: 2}}
n: 40
replicates: 8
"""


def msic(*arguments):
    done = subprocess.run([*COMMAND, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stderr


def test_a_study_in_r_is_the_same_on_one_worker_and_on_two(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"visits.R": VISITS, "mean.R": MEAN, "study/visits.yaml": STUDY}.items():
        write(f"my/{name}", text)
    for jobs in (1, 2):
        msic("run", "-cd", "my", "study=visits", f"jobs={jobs}", f"out={jobs}")
    fits = pd.read_csv("1/replicates.csv")
    assert records("1").equals(records("2")) and set(fits["status"]) == {"ok"}
    assert fits["mean:estimate"].is_unique and (fits["rows:estimate"] > 40).all()
    assert pd.read_csv("1/estimands.csv").set_index("estimand").loc["mean", "truth"] == 3
    msic("replay", "1", "replicate=5", "--export", "sample.csv")
    assert pd.read_csv("sample.csv")["y"].mean() == pytest.approx(fits.loc[5, "mean:estimate"])


def test_the_template_has_its_truth_and_only_an_edit_to_its_code_redoes_fits(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    msic("new", "scenario", "mine", "--language", "r")
    run = ["run", "-cd", "my", "scenario=mine", "method=lc", "n=20000", "replicates=2", "jobs=1", "out=out"]
    msic(*run)
    parameters = pd.read_csv("out/parameters.csv")
    assert len(parameters) == 4 and (parameters["bias"].abs() < 0.1).all()
    script = Path("my/mine_scenario.R")
    write(script, script.read_text() + "# A comment\n")
    assert "0 fits to compute" in msic(*run)
    write(script, script.read_text().replace("1, 0.5)", "1, 0.4)"))
    assert "2 fits to compute" in msic(*run)
