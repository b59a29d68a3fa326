"""A run beside a file of printed numbers."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from msic.experiments import run, simulate

from support import ONE_CELL, write

pytestmark = pytest.mark.usefixtures("no_figures")
RUN = ["run", *ONE_CELL, "method=[lc,msic]", "replicates=10", "published=print.csv"]
ONE = {"jobs": 1, "out": "out"}
PLAIN = {"cured": 0, "baseline": {"distribution": "exponential", "rate": 1}, "censoring": {"end_of_follow_up": 1000}}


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


def verdicts(function, text, replicates=100):
    """Those of a function's estimands beside a printed file, and the page."""
    write("print.csv", text)
    run(scenario={"T": PLAIN}, method={"f": function}, n=20, replicates=replicates, published="print.csv", **ONE)
    return pd.read_csv("out/comparison.csv"), Path("out/report.html").read_text()


def test_a_number_without_spread_is_judged_and_none_is_dropped(unguarded):
    text = "estimand,rejection,mean\nalways,0.10,\nnever,0.00,\nconstant,,3.1\nconstant,0.5,3.0\nabsent,0.5,"
    table, page = verdicts(lambda sample: {"always": {"p": 0}, "never": {"p": 1}, "constant": 3}, text)
    assert list(table["verdict"]) == ["differs", "agrees", "differs", "agrees", "no counterpart", "no counterpart"]
    assert "2 of 4 printed numbers agree" in page and "2 numbers of print.csv have no counterpart" in page


def test_the_printed_rounding_is_allowed_for(unguarded):
    text = "estimand,mean\na,0.001\na,0.0010\na,1e-3\na,0.002"
    table, _ = verdicts(lambda sample: {"a": 0.00146 + 1e-5 * (sample["time"][0] - 1)}, text)
    assert list(table["verdict"]) == ["agrees", "differs", "agrees", "differs"]


def test_two_wild_fits_make_nothing_agree(unguarded):
    wild = [simulate({"T": PLAIN}, 20, replicate=k)["time"][0] for k in (3, 7)]

    def estimate(sample):
        return {"a": 130 if sample["time"][0] in wild else sample["time"].mean() / 4}

    table, page = verdicts(estimate, "estimand,mean\na,0.247")
    assert table["ours"][0] > 2.8 and abs(table["z"][0]) < 3 and table["verdict"][0] == "cannot tell"
    assert "0 of 1 printed numbers agree" in page and "The run cannot tell for 1" in page


def test_parsas_study_judges_every_printed_number(cli):
    assert "of 54 printed numbers agree" in cli("run", "study=parsa", "replicates=3", "jobs=1", "out=out")
    table = pd.read_csv("out/comparison.csv")
    assert len(table) == 54 and table["ours"].notna().all()
    printed = [78, 72, 55, 70, 65, 50, 58, 55, 45, 75, 56, 42, 66, 49, 39, 55, 42, 36]  # the censored shares
    assert list(pd.read_csv("out/tables/shares.csv")["Censored"]) == pytest.approx(printed, abs=5)
