"""An infinite estimate is kept and counted, and is never averaged away."""

from pathlib import Path

import numpy as np
import pytest
from lifelines import KaplanMeierFitter

from msic.experiments import load, run, simulate
from msic.experiments.reporting.statistics import median

from support import write

pytestmark = [pytest.mark.usefixtures("unguarded"), pytest.mark.filterwarnings("error::RuntimeWarning")]
HALF = {
    "cured": 0.48,
    "baseline": {"distribution": "weibull", "rate": 1, "shape": 2},
    "censoring": {"distribution": "uniform", "high": 12},
    "estimands": {"median": 1.8},
}
KEYS = {"scenario": {"half": HALF}, "measure": [], "n": 100, "jobs": 1, "out": "out"}


def medians(sample):
    km = KaplanMeierFitter().fit(sample["time"], sample["event"])
    return {"median": km.median_survival_time_, "cure_fraction": km.survival_function_.iloc[-1, 0]}


def test_the_other_estimates_are_kept_and_the_infinite_ones_counted(no_figures):
    table = run(method=medians, replicates=20, **KEYS).estimands
    fits = [medians(simulate({"half": HALF}, 100, replicate=k)) for k in range(20)]
    times, cure = np.array([list(fit.values()) for fit in fits]).T
    row, other = table.iloc[0], table.iloc[1]
    assert table.columns[-1] == "infinite" and 0 < row["infinite"] == np.isinf(times).sum() and other["infinite"] == 0
    assert other["mean"] == pytest.approx(cure.mean()) and list(table["replicates"]) == [20, 20]
    assert (row[["mean", "bias", "mse", "rmse"]] == np.inf).all() and np.isnan(row["sd"])
    assert row["median"] == pytest.approx(np.median(times))
    assert list(load("out").replicates["median:estimate"]) == pytest.approx(list(times))
    assert f"({row['infinite']} of 20 fits)" in Path("out/report.html").read_text()


@pytest.mark.parametrize("values", [[1, 2, np.inf], [1, np.inf], [-np.inf, 1, 2, np.inf], [np.inf] * 3, [-np.inf] * 2])
def test_the_median_beside_an_infinity(values):
    assert median(values).value == np.median(values)


def test_a_bootstrap_keeps_its_infinite_refits(no_figures):
    def means(sample):
        return {"mean": (mean := sample["time"].mean()), "capped": mean if mean < cap else np.inf, "never": np.inf}

    cap = simulate({"half": HALF}, 100)["time"].mean()
    row = run(method=means, replicates=1, intervals="bootstrap", resamples=50, **KEYS).replicates.iloc[0]
    assert row["mean:lower"] == row["capped:lower"] < cap < row["mean:upper"] < np.inf
    assert (row[["capped:se", "capped:upper", "never:se", "never:lower", "never:upper"]] == np.inf).all()


@pytest.mark.slow
@pytest.mark.parametrize("intervals", [None, "model"])
def test_infinite_errors_and_ends_reach_the_tables_and_figures(intervals):
    kinds = [(1.0, 0.1), (1.7, 0.2), (2.0, np.inf), (np.inf, np.inf), (np.inf, 1.0), (-np.inf, 1.0)]

    def wild(sample):
        estimate, se = kinds[sample["event"].sum() % len(kinds)]
        return {"median": {"estimate": estimate, "se": se}, "never": np.inf}

    write(
        "print.csv", "estimand,replicates,mean,sd,median,width,mse\nmedian,100,1.8,0.2,1.8,1,1\nnever,100,1,1,1,1,1\n"
    )
    result = run(method=wild, replicates=30, intervals=intervals, published="print.csv", **KEYS | {"n": [50, 100]})
    table, fits = result.estimands.query("estimand == 'median'"), result.replicates
    covered = np.isinf(fits["median:se"]) | (fits["median:estimate"] == 1.7)
    assert list(table["coverage"]) == pytest.approx(list(covered.groupby(fits["n"]).mean()))
    assert (table["with_interval"] == 30).all() and np.isinf(table[["model_sd", "width"]]).all(axis=None)
