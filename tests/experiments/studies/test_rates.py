"""Slopes of errors whose rate is known, and the error of a link whose error is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from msic.experiments import run
from msic.experiments.studies.rates.report import slope


def test_the_slope_and_its_standard_error():
    rng, sizes = np.random.default_rng(0), [100, 400, 1600, 25_600]
    value, se = np.array([slope(sizes, [rng.normal(size=100) * n**-0.4 for n in sizes]) for _ in range(400)]).T
    assert value.mean() == pytest.approx(-0.4, abs=0.003)
    assert se.mean() == pytest.approx(value.std(), rel=0.12)


class Misdirected:
    """Scenario A's link plus a constant, on a wrong direction that is not of unit norm."""

    gamma_ = np.array([2.0, 0.0, 0.0, 0.0])

    def fit_arrays(self, time, event, X, Z):
        return self

    def predict_cure_probability(self, X):
        return 1 - expit(1.2 + X[:, 0]) + 0.05


@pytest.mark.usefixtures("no_figures", "unguarded")
def test_the_error_of_the_link_ignores_the_direction():
    settings = {"scenario": "A", "n": 50, "lambda_c": 0.1, "replicates": 2, "jobs": 1, "out": "out"}
    result = run(method={"wrong": Misdirected()}, measure="link", **settings)
    assert list(result.replicates["link_error"]) == pytest.approx([0.05, 0.05], abs=1e-4)


@pytest.mark.usefixtures("no_figures")
def test_the_tables_follow_from_the_records(cli):
    cli("run", "study=rates", "name=mine", "scenario=A", "n=[100,400]", "replicates=5", "jobs=1", "out=out")
    records = pd.read_csv("out/replicates.csv").query("method == 'msic'")
    slopes, normality = (pd.read_csv(f"out/tables/{name}.csv", index_col="Method") for name in ("slopes", "normality"))
    for error, name in (("gamma_error", "γ"), ("beta_error", "β"), ("link_error", "Link")):
        small, large = (records[error] ** 2).groupby(records["n"]).mean() ** 0.5
        assert slopes.loc["mSIC", f"{name} Slope"] == pytest.approx(np.log(large / small) / np.log(4), abs=1e-3)
    errors = records.query("n == 400")[["beta_1", "beta_2"]] - [-0.8, 0.5]
    assert normality.loc["mSIC", "β Bias / SD"] == pytest.approx((errors.mean() / errors.std()).abs().max(), abs=0.01)
