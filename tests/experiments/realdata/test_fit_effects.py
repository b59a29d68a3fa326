"""`msic fit` with --effect, --horizon and --times."""

from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import msic

FIT = ["fit", "d.csv", "--time", "time", "--event", "event", "--incidence", "age + site", "--latency", "sex"]
FIT += ["--method", "lc", "--out", "out"]


@pytest.fixture
def clinic(cli, melanoma):
    df = melanoma.assign(site=melanoma["ulcer"].map({0: "=arm", 1: "<b>head"}))
    df.to_csv("d.csv", index=False)
    df[:3].to_csv("new.csv", index=False)
    return df


def test_the_files_hold_what_python_gives(cli, clinic, no_figures):
    flags = "--effect SITE --effect age --effect sex --horizon 1826 --times 365,9000 --predict new.csv"
    printed = cli(*FIT, *flags.split())
    model = msic.LogisticCureFitter().fit(clinic, "time", "event", "age + site", "sex")
    effects, survival, rows = (pd.read_csv(f"out/{name}.csv") for name in ("effects", "survival", "predictions"))
    for name in ("site", "age", "sex"):
        assert_allclose(effects[effects["column"] == name].iloc[:, 3:], model.effect(name, horizon=1826).iloc[:, 2:])
    assert set(effects["value"][:6]) == {"'=arm", "<b>head"}
    assert_allclose(
        survival.pivot(index="time", columns="row"), model.predict_survival_function(clinic[:3], [365, 9000])
    )
    assert list(survival["row"]) == [1, 1, 2, 2, 3, 3]
    assert_allclose(rows["median"], model.predict_median(clinic[:3]))
    assert_allclose(rows["restricted_mean"], model.predict_restricted_mean(clinic[:3], 1826))
    page = Path("out/report.html").read_text("utf-8")
    for text in ("causal only if nothing confounds", "survival.csv is extrapolated"):
        assert text in page and text in printed
    assert "<b>head" not in page and "only in the latency" in page


@pytest.mark.parametrize(
    "flags, message",
    [
        ("--effect thickness", "a column in the model"),
        ("--horizon 0", "horizon must be"),
        ("--times 1;2", "with commas"),
        ("--times 1 --predict short.csv", "sex"),
    ],
)
def test_it_refuses_before_writing(cli, clinic, flags, message):
    clinic[["age", "site"]].to_csv("short.csv", index=False)
    assert message in cli(*FIT, *flags.split(), status=2) and not Path("out").exists()


def test_a_latency_that_lacks_the_column_is_reported(cli, no_figures):
    file = Path(__file__).parents[2] / "inputs" / "faster_arm.csv"
    flags = "--time time --event event --incidence arm+x --latency x --method lc --effect arm --horizon 2 --out out"
    printed = cli("fit", str(file), *flags.split())
    assert "The latency lacks a column" in printed
    assert "The latency lacks a column" in Path("out/report.html").read_text("utf-8")
