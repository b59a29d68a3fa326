"""Who is called best, and what the report's opening says, on made-up contenders with known truths."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from msic.experiments import load, run
from msic.experiments.reporting.best import WORSE, ranked
from msic.experiments.reporting.contrasts import ratio_of
from msic.experiments.reporting.statistics import MEAN, MEDIAN, RATE, ROOT_MEAN, SD, VARIANCE
from msic.experiments.reporting.targets import Series

from support import ONE_CELL, write

pytestmark = pytest.mark.usefixtures("no_figures", "unguarded")
RUNS = 400


def series(values, summary):
    return Series(np.arange(len(values)), values.astype(float), summary, ())


KINDS = {  # from errors that are standard normal: each replicate's value, its summary, and the goal
    "mean": (lambda e: e, MEAN, "low"),
    "skewed": (lambda e: np.exp(e), MEAN, "low"),
    "rmse": (np.square, ROOT_MEAN, "low"),
    "sd": (lambda e: e, SD, "low"),
    "median": (lambda e: e, MEDIAN, "high"),
    "no bias": (lambda e: e, MEAN, 0.0),
    "opposite biases": (lambda e: e + 0.05 * (-1) ** np.arange(len(e))[:, None], MEAN, 0.0),
    "coverage": (lambda e: np.abs(e) < 1.96, RATE, 0.95),
}


@pytest.mark.parametrize(("contenders", "replicates", "correlation"), [(2, 30, 0), (2, 200, 0.95), (6, 100, 0.7)])
@pytest.mark.parametrize("kind", KINDS)
def test_among_equals_a_given_one_is_seldom_called_worse(kind, contenders, replicates, correlation):
    (values, summary, goal), rng, worse = KINDS[kind], np.random.default_rng(1), 0
    for _ in range(RUNS):
        own = rng.normal(size=(contenders, replicates))
        errors = np.sqrt(correlation) * rng.normal(size=replicates) + np.sqrt(1 - correlation) * own
        worse += ranked([series(each, summary) for each in values(errors)], goal)[0].verdict == WORSE
    assert worse <= 0.05 * RUNS


@pytest.mark.parametrize("kind", KINDS)
def test_a_clearly_worse_one_always_is(kind):
    (values, summary, goal), rng = KINDS[kind], np.random.default_rng(2)
    for _ in range(50):
        errors = rng.normal(size=(4, 300))
        errors[0] = 1.5 * errors[0] + (-1 if goal == "high" else 1)
        assert ranked([series(each, summary) for each in values(errors)], goal)[0].verdict == WORSE


@pytest.mark.parametrize("summary", [MEAN, SD, VARIANCE, ROOT_MEAN, MEDIAN])
def test_a_paired_ratios_error_is_its_spread_over_runs(summary):
    rng = np.random.default_rng(3)
    first = rng.gamma(5, size=(500, 400))
    second = first + rng.gamma(3, size=first.shape)
    value, se = np.array(
        [ratio_of(series(a, summary), series(b, summary)) for a, b in zip(first, second, strict=True)]
    ).T
    assert se.mean() == pytest.approx(value.std(), rel=0.12)


def shifted(sample, by=0.0, fragile=False):
    if fragile and sample["time"][0] < 0.1:
        raise ValueError("a hard sample")
    return {"cure_fraction": 1 - sample["event"].mean() + by}


def test_best_csv_and_the_opening(capsys):
    methods = {"plain": {"_target_": shifted}, "shaky": {"_target_": shifted, "by": 0.3, "fragile": True}}
    keys = {"sweep": {"method.plain.by": [-0.3, 0.1, 0.2]}, "focus": "cure_fraction.bias", "replicates": 60}
    scenario = {
        "cured": 0.3,
        "baseline": {"distribution": "exponential", "rate": 1},
        "censoring": {"end_of_follow_up": 99},
    }
    result = run(scenario={"S": scenario}, method=methods, n=[50, 100], jobs=1, out="out", **keys)
    best = result.best.query("n == 50")
    assert list(best["verdict"]) == ["worse", "best", "worse", "worse"]
    assert list(best["gap"])[2:] == pytest.approx([0.1, 0.2]) and best.equals(pd.read_csv("out/best.csv").head(4))
    page = Path("out/report.html").read_text().partition("<details>")[0]
    assert "plain, by = 0.1 is best in 2 of 2 cells" in page and "by moves it." in page
    assert "In 2 cell(s) the contenders failed" in page and page.count("<img") == page.count("<table>") == 1
    assert "is best in 2 of 2" in result._repr_html_()


def test_a_direction_that_msic_cannot_know(cli):
    command = ["run", *ONE_CELL, "method=[lc,km]", "replicates=3", "focus=cure_fraction.mean"]
    assert "Add better=low or better=high" in cli(*command) and load("out").best["verdict"].isna().all()
    cli(*command, "better=high")
    best = load("out").best
    assert best["verdict"][best["value"].idxmax()] == "best"
    assert "It has: mse.{mean," in cli(*command, "focus=msee.mean")


def test_a_rerun_of_the_paper_has_every_cell_and_method(cli):
    keys = ["study=main", "method=[msic,sic,lc]", "n=[100,250]", "scenario=A", "replicates=2", "jobs=1", "out=out"]
    cli("run", *keys, "method.sic.tol=0.01")
    table = pd.read_csv("out/tables/table2.csv")
    ours, printed = (table[table["Source"] == source] for source in ("ours", "published"))
    assert len(ours) == 12 and set(ours["Method"]) == {"mSIC", "SIC, tol = 0.01", "Logistic/Cox"}
    assert printed[["Size", "Method", "MSE Mean"]].to_numpy().tolist() == [
        [250, "mSIC", 0.00939],
        [250, "mSIC", 0.01141],
    ]
    assert "The paper&#x27;s claims" not in Path("out/report.html").read_text().partition("<details>")[0]


def test_a_share_of_censoring_is_a_label_and_its_cells_are_not_paired(cli):
    keys = ["method=lc", "n=100", "replicates=3", "jobs=1", "out=out", "lambda_c={censored:0.5}"]
    cli("run", *keys, "+sweep.scenario.A.baseline.shape=[0.5,1,2]")
    result = load("out")
    assert set(result.statistics["censored"]) == {0.5} and result.summary["lambda_c"].nunique() == 3
    figure = result.plot()
    assert figure.get_supxlabel() == "shape" and list(figure.axes[0].lines[0].get_xdata()) == [0.5, 1, 2]
    assert "are not paired" in result.table(relative_to={"shape": 1}).markdown()


def test_another_run_as_print(cli):
    keys = ["run", *ONE_CELL, "method=lc", "replicates=3"]
    cli(*keys, "out=before")
    assert "that this run shares with before are unchanged" in cli(*keys, "published=before")
    assert "are not the same as in before" in cli(*keys, "published=before", "method.lc.max_iter=2")
    assert list(load("out").table(published=True).frame.index) == ["ours", "published"]
    assert "would replace" in cli(*keys, "published=out", status=2)
    write("printed.csv", "method,mse.mean\nlc,0.02\n")
    cli(*keys, "published=printed.csv")
    assert load("out").table(published=True).frame.iloc[1, 0] == 0.02
