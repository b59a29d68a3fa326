"""Methods that are functions, and estimands.csv against direct computations and exact tests."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from scipy import stats

import msic
from msic.experiments import load, run, simulate

from support import TWO_ARMS

pytestmark = pytest.mark.usefixtures("no_figures", "unguarded")
ONE = {"jobs": 1, "out": "out"}
TRIAL = TWO_ARMS | {
    "covariates": {"arm": {"distribution": "bernoulli", "p": 0.5, "balanced": True}},
    "estimands": {"mean": 1},
}


def exact(sample):
    """Of two arms of m exponential times, the ratio of the means over its true value has the law F(2m, 2m)."""
    time, arm = sample["time"].to_numpy(), sample["arm"].to_numpy()
    return {"arm": {"p": stats.f.sf(time[arm == 0].mean() / time[arm == 1].mean(), len(time), len(time))}}


def mean_time(sample):
    time = sample["time"].to_numpy()
    return {"mean": {"estimate": time.mean(), "se": time.std(ddof=1) / len(time) ** 0.5}, "long": time.max() > 4}


@pytest.mark.slow
def test_the_size_and_the_power_of_an_exact_test():
    keys = {
        "scenario": {"T": TRIAL},
        "method": exact,
        "n": 20,
        "replicates": 1000,
        "sweep": {"scenario.T.beta": [0, 1]},
    }
    for alpha in (0.05, 0.2):  # the second fits nothing
        table = run(**keys, alpha=alpha, **ONE).estimands
        expected = stats.f.sf(stats.f.isf(alpha, 20, 20) / np.exp([0, 1]), 20, 20)
        assert (abs(table["rejection"] - expected) < 3 * np.sqrt(expected * (1 - expected) / 1000)).all()
    assert load("out").estimands.equals(table) and list(table["with_p"]) == [1000, 1000]


def test_it_equals_a_direct_computation():
    def both(sample):
        assert list(sample) == ["time", "event", "arm"]
        return mean_time(sample) | exact(sample) | {"rare": 1.0 if sample["time"][0] > 1 else np.nan}

    result = run(scenario={"T": TRIAL}, method=both, n=30, replicates=40, **ONE)
    table, fits = pd.read_csv("out/estimands.csv").set_index("estimand"), result.replicates
    x, se, p = fits["mean:estimate"], fits["mean:se"], fits["arm:p"]
    assert x[3] == pytest.approx(simulate({"T": TRIAL}, 30, replicate=3)["time"].mean())
    expected = {
        "truth": 1,
        "bias": x.mean() - 1,
        "bias_se": x.sem(),
        "sd": x.std(),
        "mse": np.mean((x - 1) ** 2),
        "mse_se": ((x - 1) ** 2).sem(),
        "median": x.median(),
        "model_sd": np.sqrt(np.mean(se**2)),
        "coverage": np.mean(abs(x - 1) <= stats.norm.ppf(0.975) * se),
        "width": 2 * stats.norm.ppf(0.975) * se.mean(),
        "outliers": 0,
    }
    assert table.loc["mean", list(expected)].to_dict() == pytest.approx(expected)
    assert table.loc["arm", "rejection"] == np.mean(p <= 0.05) and np.isnan(table.loc["mean", "rejection"])
    assert table.loc["long", "mean"] == fits["long:estimate"].mean()
    assert 0 < table.loc["rare", "replicates"] < 40 and "no estimate of rare" in Path("out/report.html").read_text()
    assert set(result.parameters) - set(table) == {"part", "term"}


def test_km_is_lifelines_and_a_fitter_gives_its_cure_fraction():
    keys = {"scenario.A.round_times": 0.1}
    result = run(method=["km", "lc"], n=200, lambda_c=0.3, replicates=1, intervals="model", **ONE, **keys)
    km, lc = result.replicates.filter(regex=":(estimate|lower|upper)").to_numpy()
    rows = simulate("A", 200, 0.3, **keys)
    curve = KaplanMeierFitter().fit(rows["time"], rows["event"])
    assert km == pytest.approx([*curve.survival_function_.iloc[-1], *curve.confidence_interval_.iloc[-1]])
    fit = msic.LogisticCureFitter().fit(rows, "time", "event", "x1 + x2 + x3 + x4", "x1 + x4")
    assert lc == pytest.approx(list(fit.estimates_["cure_fraction"].values()), abs=1e-4) and lc[1] < lc[0] < lc[2]


def test_a_bootstrap_replaces_a_functions_own_interval():
    def narrow(sample):
        return {"mean": {"estimate": sample["time"].mean(), "se": 1e-6}}

    keys = {"n": 400, "replicates": 2, "intervals": "bootstrap", "resamples": 100}
    row = run(scenario={"T": TRIAL}, method=narrow, **keys, **ONE).estimands.iloc[0]
    assert row["model_sd"] == pytest.approx(1 / 20, rel=0.25) and row["construction"] == "percentile"


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda sample: sample["cured"], "KeyError: 'cured'"),
        (lambda sample: 0.3, "must be a dict"),
        (lambda sample: {"a": "low"}, "one number"),
        (lambda sample: {"a": sample["time"]}, "one number"),
        (lambda sample: {"a": {"pvalue": 0.1}}, "unknown key 'pvalue'"),
        (lambda sample: {"a": {"p": 5}}, "between 0 and 1"),
        (lambda sample: {"a": {"lower": 2, "upper": 1}}, "lower end above"),
        (lambda sample: {"=a": 1}, "cannot be an estimand's name"),
        (lambda sample: {"a": np.nan}, "gave no estimate"),
    ],
)
def test_a_function_that_always_fails_is_refused(function, message):
    with pytest.raises(msic.InputError, match=message):
        run(scenario={"T": TRIAL}, method=function, n=20, **ONE)
    assert not Path("out").exists()


def test_one_that_fails_at_times_is_counted_even_if_it_fails_first():
    first = simulate({"T": TRIAL}, 20)["time"][0]
    result = run(
        scenario={"T": TRIAL}, method=lambda s: {"a": 1 / float(s["time"][0] - first)}, n=20, replicates=6, **ONE
    )
    assert list(result.replicates["status"]) == ["failed", *["ok"] * 5]


def test_a_wild_fit_is_kept_counted_and_marked():
    first = simulate({"T": TRIAL}, 20)["time"][0]

    def wild(sample):
        return {"mean": 5000 if sample["time"][0] == first else sample["time"].mean()}

    row = run(scenario={"T": TRIAL}, method=wild, n=20, replicates=50, **ONE).estimands.iloc[0]
    assert row["mean"] > 100 and row["median"] == pytest.approx(1, abs=0.15) and row["outliers"] == 1
    assert f"{row['mean']:.3f}\\*" in (table := Path("out/tables/estimands.md").read_text())
    assert f"| {row['median']:.3f} | 1 |" in table


def test_a_small_scale_keeps_its_digits_and_a_misspelt_truth_is_noticed():
    result = run(scenario={"T": TRIAL}, method=lambda s: {"maen": s["time"].mean() / 1e5}, n=20, replicates=5, **ONE)
    assert pd.read_csv("out/tables/estimands.csv")["Mean"][0] == pytest.approx(result.estimands["mean"][0], rel=0.01)
    assert "a truth for mean, but none for maen" in Path("out/report.html").read_text()
