"""parameters.csv against a direct computation, and against a method whose intervals are exact."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import msic
from msic.experiments import run

pytestmark = pytest.mark.usefixtures("no_figures", "unguarded")
ONE = {"lambda_c": 0.1, "jobs": 1, "out": "out"}


def test_it_equals_a_direct_computation():
    result = run(scenario=["A", "C"], method=["lc", "msic"], n=200, replicates=25, intervals="model", **ONE)
    table = result.parameters.set_index(["scenario", "method", "part", "term"]).sort_index()
    fits = dict(list(result.replicates.groupby(["scenario", "method"])))
    lc, R = fits["A", "lc"], 25
    for row, column, truth in (("Intercept", "intercept", 1.2), ("x2", "gamma_2", 0.7423)):
        x, se, lower, upper = (lc[column + end] for end in ("", "_se", "_lower", "_upper"))
        mse, model_sd, cover = (
            np.mean((x - truth) ** 2),
            np.sqrt(np.mean(se**2)),
            np.mean((lower <= truth) & (truth <= upper)),
        )
        expected = {
            "truth": truth,
            "mean": x.mean(),
            "bias": x.mean() - truth,
            "bias_se": np.sqrt(np.sum((x - x.mean()) ** 2) / (R * (R - 1))),
            "sd": x.std(),
            "sd_se": x.std() / np.sqrt(2 * (R - 1)),
            "rmse": np.sqrt(mse),
            "rmse_se": np.sqrt(np.sum(((x - truth) ** 2 - mse) ** 2) / (R * (R - 1)) / (4 * mse)),
            "model_sd": model_sd,
            "model_sd_se": np.sqrt((se**2).var() / (4 * R * model_sd**2)),
            "coverage": cover,
            "coverage_se": np.sqrt(cover * (1 - cover) / R),
            "width": (upper - lower).mean(),
            "width_se": (upper - lower).sem(),
        }
        assert table.loc["A", "lc", "incidence", row][list(expected)].to_dict() == pytest.approx(expected)

    for key, truth in ((("A", "msic"), 0.7423), (("C", "lc"), 0.7899)):  # one side is not logistic
        gamma, row = fits[key].filter(regex=r"^gamma_\d$"), table.loc[(*key, "incidence", "x2")]
        assert row["mean"] == pytest.approx((gamma["gamma_2"] / np.linalg.norm(gamma, axis=1)).mean())
        assert row["truth"] == pytest.approx(truth, abs=1e-3) and row["compared"] == "direction"
        assert np.isnan(row["coverage"])
    assert np.isnan(table.loc[("C", "lc", "incidence", "Intercept"), "truth"])
    assert table.loc[("C", "lc", "latency", "x1"), "with_interval"] == R

    paired, gap = pd.read_csv("out/tables/paired.csv").iloc[0], fits["A", "msic"]["mse"] - lc["mse"].to_numpy()
    assert [paired["MSE Difference"], paired["MSE SE"]] == pytest.approx([gap.mean(), gap.sem()], rel=0.01)
    assert "γ distance" in Path("out/report.html").read_text() and "γ error Mean" in pd.read_csv("out/tables/means.csv")


class NormalMean:
    incidence, latency, truth = ["z"], ["z"], {"latency": {"z": 2.0}}

    def sample(self, n, rng):
        return {"time": np.ones(n), "event": np.ones(n), "z": rng.normal(2, 3, n)}


class Student:
    def fit_arrays(self, time, event, X, Z):
        mean, se = Z.mean(), Z.std(ddof=1) / np.sqrt(len(Z))
        self.beta_ = [mean]
        self.summary = {"se": [se], "lower": [mean - T * se], "upper": [mean + T * se]}

    def predict_cure_probability(self, X):
        return np.zeros(len(X))


T = stats.t.ppf(0.975, 19)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("intervals", "replicates", "coverage", "width"), [("model", 3000, 0.95, 2.77), ("bootstrap", 150, 0.92, 2.45)]
)
def test_coverage_of_exact_and_of_percentile_intervals(intervals, replicates, coverage, width):
    """Student's interval has the width 2 t E(s) / sqrt(n). Percentiles are known to fall short at n = 20."""
    keys = {"n": 20, "replicates": replicates, "intervals": intervals, "test_size": 20, "jobs": 1, "out": "out"}
    row = run(scenario=NormalMean(), method=Student(), **keys).parameters.iloc[0]
    assert abs(row["coverage"] - coverage) < 3 * row["coverage_se"] and abs(row["bias"]) < 3 * row["bias_se"]
    assert row["width"] == pytest.approx(width, rel=0.05) and row["sd"] == pytest.approx(3 / 20**0.5, rel=0.15)


def test_terms_match_by_name_and_zero_slopes_have_a_bias():
    keys = {
        "scenario.A.incidence": ["x1:x3", "x2"],
        "scenario.A.gamma": [0.5, 0],
        "method.lc._given_": {"incidence": ["x2", "x4", "x3:x1"]},
    }
    table = run(method="lc", n=200, replicates=2, **ONE, **keys).parameters
    assert list(table["truth"][:4]) == [1.2, 0, 0, 0.5] and table["bias"].notna().all()
    assert run(method="msic", n=200, replicates=2, **ONE, **{"scenario.A.gamma": 0}).summary["gamma_bias"].isna().all()


def test_the_bootstrap_gives_directions_their_intervals():
    table = run(
        scenario="C", method=["lc", "msic"], n=200, replicates=2, intervals="bootstrap", resamples=40, **ONE
    ).parameters
    assert (
        table.query("compared == 'direction'")["width"].between(0.1, 2).all() and Path("out/figures/zip.png").exists()
    )


class Wrapped:
    def fit_arrays(self, *arrays):
        self.model = msic.MonotoneIndexCureFitter().fit_arrays(*arrays)
        self.gamma_, self.beta_ = 3 * self.model.gamma_, self.model.beta_

    def predict_cure_probability(self, X):
        return self.model.predict_cure_probability(X)


@pytest.mark.parametrize(("intervals", "construction"), [("bootstrap", "corrected"), ("percentile", "percentile")])
def test_a_wrapper_gets_the_intervals_of_what_it_wraps(intervals, construction):
    methods = {"own": msic.MonotoneIndexCureFitter, "wrapped": Wrapped}
    result = run(method=methods, n=100, replicates=1, intervals=intervals, resamples=20, **ONE)
    own, wrapped = result.replicates.filter(regex="_(se|lower|upper)$").to_numpy()
    assert len(own) == 18 and wrapped == pytest.approx(own, abs=1e-6)
    assert set(result.parameters["construction"]) == {construction}


class Shuffled:
    """Logistic/Cox with its summary upside down, or without beta_."""

    def __init__(self, with_beta):
        self.with_beta = with_beta

    def fit_arrays(self, *arrays):
        model = msic.LogisticCureFitter().fit_arrays(*arrays)
        self.intercept_, self.gamma_, self.summary = model.intercept_, model.gamma_, model.summary[::-1]
        self.beta_ = model.beta_ if self.with_beta else None


def test_a_summary_is_matched_by_name_and_so_are_the_coverage_tables_heads():
    methods = {"lc": "lc", "shuffled": Shuffled(True), "short": Shuffled(False)}
    keys = {"study": "coverage", "name": "mine", "measure": [], "intervals": "model"}
    result = run(**keys, scenario="A", method=methods, n=200, replicates=2, **ONE)
    own, shuffled, short = (rows["width"].to_numpy() for _, rows in result.parameters.groupby("method", sort=False))
    assert shuffled == pytest.approx(own) and short == pytest.approx(own[:5])
    table = pd.read_csv("out/tables/coverage.csv", index_col="Method")
    assert list(table.columns[table.loc["short"].isna()]) == ["β1", "β2"]
