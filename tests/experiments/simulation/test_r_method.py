"""Methods in R. All but the first test are skipped where R is absent."""

import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression

from msic.experiments import simulate
from msic.experiments.simulation.loading import r_session

from support import ONE_CELL, records, write

pytestmark = pytest.mark.usefixtures("no_figures")
needs_r = pytest.mark.skipif(not (shutil.which("R") and find_spec("rpy2")), reason="needs R and the r extra")
RUN = ["run", *ONE_CELL, "-cd", "my", "method=mine", "replicates=4"]
MOODY = """
fit <- function(time, event, X, Z, tail, weights, label) {
  stopifnot(identical(weights, c(1, 2.5)), label == "a'); stop('b", ncol(Z) == 2)
  cat("hello from R\\n")
  warning("glm.fit: algorithm did not converge")
  if (X[1, 1] < 0.5) stop("out of luck")
  list(cure = runif(1), converged = FALSE)
}
predict_cure <- function(model, X) rep(model$cure, nrow(X))
"""


def test_without_r_the_refusal_says_what_to_install(cli, monkeypatch):
    cli("new", "method", "mine", "--language", "r")
    monkeypatch.setattr(r_session, "find_spec", lambda name: None)
    assert "apt install r-base-dev" in cli(*RUN, status=2)


@pytest.mark.slow
@needs_r
def test_the_template_equals_scikit_learn_and_an_edit_is_noticed(cli):
    cli("new", "method", "mine", "--language", "r")
    cli(*RUN, "intervals=model")
    row, frame = pd.read_csv("out/replicates.csv").iloc[2], simulate("A", 100, 0.1, replicate=2)
    known = frame[(frame["event"] == 1) | (frame["time"] > frame["time"][frame["event"] == 1].max())]
    model = LogisticRegression(C=np.inf, tol=1e-10, max_iter=1000).fit(known.filter(like="x"), known["event"])
    assert list(row.filter(regex=r"^(gamma_\d|intercept)$")) == pytest.approx(
        [*model.coef_[0], *model.intercept_], abs=1e-4
    )
    assert row["gamma_1_upper"] == pytest.approx(row["gamma_1"] + 1.959964 * row["gamma_1_se"]) and row["mse"] < 0.1
    write("my/mine_method.R", Path("my/mine_method.R").read_text().replace("predict_cure <-", "predict <-"))
    assert "mine_method.R defines no function predict_cure" in cli(*RUN, "intervals=model", status=2)


@pytest.mark.slow
@needs_r
def test_seeds_errors_warnings_and_output(cli):
    cli("new", "method", "mine", "--language", "r")
    write("my/mine_method.R", MOODY)
    write(
        "my/method/mine.yaml", Path("my/method/mine.yaml").read_text() + "  weights: [1, 2.5]\n  label: a'); stop('b\n"
    )
    assert "hello" not in cli(*RUN, "replicates=8")
    cli(*RUN, "replicates=8", "jobs=2", "out=again")
    fits = records("out")
    assert fits.equals(records("again")) and fits["mse"].dropna().is_unique
    assert set(fits["status"]) == {"failed", "not_converged"} and "RError: out of luck" in set(fits["message"])
    assert set(fits["warnings"]) == {"glm.fit: algorithm did not converge"}
    assert Path("out/fits.log").read_text().count("hello from R") == 8


@pytest.mark.slow
@needs_r
def test_an_option_never_takes_the_place_of_the_sample(tmp_path):
    for time, event in (("time", "event"), ("times", "ended")):
        body = f"list(gamma = c(sum({time}), sum({event}), ncol(X), ncol(Z), list(...)$t, list(...)$e))"
        write(tmp_path / f"{time}.R", f"fit <- function({time}, {event}, X, Z, ...) {body}\npredict_cure <- identity")
    code = (
        "import numpy as np; from msic.experiments import RMethod\n"
        "for f in ('time.R', 'times.R'): print(*RMethod(f, t=7, e=8).fit_arrays([2, 3], [0, 1], np.eye(2)).gamma_)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)  # R stays out of pytest
    assert list(map(float, printed.split())) == [5, 1, 2, 0, 7, 8] * 2


@pytest.mark.slow
@needs_r
def test_a_script_may_give_estimates_and_predict_nothing(cli):
    cli("new", "method", "mine", "--language", "r")
    write("my/method/mine.yaml", "mine: {_target_: msic.experiments.RMethod, script: mine_method.R}")
    estimates = "list(longest = max(time), events = c(estimate = mean(event), se = 0.1), test = list(p = 0.01))"
    write("my/mine_method.R", f"fit <- function(time, event, X, Z) list(estimates = {estimates})")
    cli(*RUN)
    row, frame = pd.read_csv("out/replicates.csv").iloc[1], simulate("A", 100, 0.1, replicate=1)
    expected = [frame["time"].max(), frame["event"].mean(), 0.1, 0.01]
    assert list(row[["longest:estimate", "events:estimate", "events:se", "test:p"]]) == pytest.approx(expected)
