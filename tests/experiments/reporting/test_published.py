"""A run beside a file of printed numbers."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from support import ONE_CELL, write

pytestmark = pytest.mark.usefixtures("no_figures")
RUN = ["run", *ONE_CELL, "method=[lc,msic]", "replicates=10", "published=print.csv"]


def test_gressanis_study(cli):
    assert "of 15 printed numbers agree" in cli("run", "study=gressani", "replicates=30", "jobs=1", "out=out")
    table, ours = pd.read_csv("out/comparison.csv"), pd.read_csv("out/parameters.csv").set_index("term")
    row = table.set_index(["term", "quantity"]).loc["x1", "mean"]
    assert row["ours"] == ours.loc["x1", "mean"] and row["published"] == -1.184
    assert row["se"] == pytest.approx(np.sqrt(ours.loc["x1", "sd"] ** 2 / 30 + 0.243**2 / 500))
    assert set(table["quantity"]) == {"mean", "sd", "coverage"}


def test_means_of_measures_in_a_european_file(cli):
    Path("print.csv").write_text(
        "method;lambda_c;mse_mean;mse_mean_se;auc_mean\nlc;0,1;0,5;0,01;0,7\nmine;0,1;0,1;;\n", "utf-16"
    )
    printed = cli(*RUN)
    assert "0 of 1 printed numbers agree" in printed and "2 numbers of print.csv have no counterpart" in printed
    ours, row = pd.read_csv("out/summary.csv").iloc[0], pd.read_csv("out/comparison.csv").iloc[0]
    assert row["z"] == pytest.approx((ours["mse_mean"] - 0.5) / np.hypot(ours["mse_mean_se"], 0.01))
    Path("print.csv").unlink()
    assert "0 of 1 printed numbers agree" in cli("report", "out")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("term,coverge\nx1,0.9", "Did you mean 'coverage'?"),
        ("term,coverage\nx1,96.2", "shares from 0 to 1, not 96.2"),
        ("term,mean\nx1,0.5 (0.1)", "must hold numbers"),
        ("n,mse_mean\n999,1", "no row of print.csv"),
        ("", "cannot be read"),
    ],
)
def test_an_unclear_file_is_refused(cli, text, message):
    write("print.csv", text)
    assert message in cli(*RUN, status=2) and not Path("out").exists()
