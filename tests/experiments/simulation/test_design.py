"""Samples against scipy's laws and the published shares."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.linalg import block_diag, toeplitz

from msic.experiments import simulate
from msic.experiments.paper.comparison import SHARES, published

from support import ROOT, draw, grid, sample, scenario


@pytest.mark.parametrize("row", list(published("settings").itertuples()))
def test_shares_match_tables_1_and_6(row):
    source = scenario(row.scenario)
    for n, names in ((500, SHARES[:2]), (250 if row.scenario == "D" else 500, SHARES[2:])):
        shares = [sample(source, n, k, row.lambda_c, seed=1).shares for k in range(500)]
        for name in names:
            assert np.mean([each[name] for each in shares]) == pytest.approx(getattr(row, name), abs=0.005)


@pytest.mark.parametrize(
    ("baseline", "law"),
    [
        ({"distribution": "weibull", "rate": 1.5, "shape": 2.2}, stats.weibull_min(2.2, scale=1.5 ** (-1 / 2.2))),
        ({"distribution": "exponential", "rate": 3}, stats.expon(scale=1 / 3)),
        ({"distribution": "gompertz", "rate": 0.5, "shape": 2}, stats.gompertz(0.25, scale=0.5)),
        ({"distribution": "lognormal", "mu": -1, "sigma": 0.7}, stats.lognorm(0.7, scale=np.exp(-1))),
        ({"distribution": "loglogistic", "scale": 2, "shape": 3}, stats.fisk(3, scale=2)),
        ({"distribution": "uniform", "low": 1, "high": 3}, stats.uniform(1, 2)),
        ({"distribution": "gengamma", "a": 2, "c": 0.8}, stats.gengamma(2, 0.8)),
        ({"distribution": "gompertz", "c": 0.3}, stats.gompertz(0.3)),
        ({"distribution": "exponential", "rate": 0.5, "truncate_at": 3}, stats.truncexpon(1.5, scale=2)),
    ],
)
def test_event_times_follow_the_cox_model(baseline, law):
    source = scenario(baseline=baseline, censoring={"distribution": "uniform", "end_of_follow_up": 1e9})
    time, event, _, Z = draw(source, 5000, lambda_c=0)
    uniform = law.sf(time) ** np.exp(Z @ source.beta)
    assert stats.kstest(uniform[event == 1], "uniform").pvalue > 0.001
    times, rows = law.ppf([0.1, 0.5, 0.9]), {"x1": Z[:5, 0], "x4": Z[:5, 1]}
    assert_allclose(
        source.population.uncured_survival(rows, times), law.sf(times)[:, None] ** np.exp(Z[:5] @ source.beta)
    )


def test_correlation_censoring_and_rounding():
    source = scenario(
        correlation={"covariates": ["x1", "x2"], "rho": 0.6}, censoring={"distribution": "uniform"}, round_times=0.25
    )
    rows = sample(source, 20_000, lambda_c=0.5).sample
    assert np.corrcoef(stats.norm.ppf(rows["x1"]), rows["x2"])[0, 1] == pytest.approx(0.6, abs=0.02)
    values, counts = np.unique(rows["time"][rows["cured"]], return_counts=True)
    assert_allclose(values, np.arange(1, 17) / 4)
    assert stats.chisquare(counts).pvalue > 0.001


def test_the_papers_samples_are_those_of_release_0_1():
    """The stored folder's shares were computed by that release."""
    for row in pd.read_csv(ROOT / "tests" / "stored" / "replicates.csv").itertuples():
        shares = sample(scenario(row.scenario), row.n, row.replicate, row.lambda_c, seed=1).shares
        assert shares == pytest.approx({name: getattr(row, name) for name in SHARES})


def test_a_capped_baseline_has_an_atom_at_the_cap():
    source = scenario(baseline={"distribution": "exponential", "rate": 1, "cap_at": 1.5}, beta=0)
    time, event, _, _ = draw(source, 20_000, lambda_c=0)
    assert time[event == 1].max() == 1.5
    assert np.mean(time[event == 1] == 1.5) == pytest.approx(np.exp(-1.5), abs=0.01)


@pytest.mark.parametrize(
    ("censoring", "law"),
    [
        ({"distribution": "uniform", "low": 0, "high": 6}, stats.uniform(0, 6)),
        ({"distribution": "weibull_min", "c": 2, "scale": 3}, stats.weibull_min(2, scale=3)),
        ({"distribution": "uniform"}, stats.uniform(0, 10)),
        ({"distribution": "exponential"}, stats.expon(scale=5)),
    ],
)
def test_censoring_follows_its_law_and_its_covariates(censoring, law):
    rows = sample(scenario(censoring=censoring | {"terms": ["x2", "x1:x3"], "beta": [0.7, -1]}), 20_000).sample
    uniform = law.sf(rows["time"]) ** np.exp(0.7 * rows["x2"] - rows["x1"] * rows["x3"])
    assert stats.kstest(uniform[rows["cured"]], "uniform").pvalue > 0.001


def test_blocks_of_ar1_and_equal_correlation():
    covariates = {"x": {"distribution": "norm", "count": 6}, "z": {"distribution": "norm", "count": 3}}
    correlation = [
        {"covariates": "x", "rho": -0.6, "structure": "ar1", "block_size": 3},
        {"covariates": "z", "rho": 0.4},
    ]
    X = draw(scenario(covariates=covariates, correlation=correlation, incidence=["x", "z"], gamma=0), 40_000)[2]
    ar1 = toeplitz([1, -0.6, 0.36])
    assert_allclose(np.corrcoef(X.T), block_diag(ar1, ar1, toeplitz([1, 0.4, 0.4])), atol=0.02)


def test_solved_shares_hold_in_a_fresh_sample():
    keys = {"scenario.C.link.c": {"cured": 0.3}}
    rows = simulate("C", 300_000, {"censored": 0.55}, **keys)
    assert [rows["cured"].mean(), 1 - rows["event"].mean()] == pytest.approx([0.3, 0.55], abs=0.004)
    with pytest.raises(ValueError, match="lambda_c.censored: 0.2 is out of this scenario's reach, which is 0.3"):
        simulate("C", 100, {"censored": 0.2}, **keys)


def test_the_grid_evaluates_formula_terms():
    source = scenario(incidence=["x3", "x1:x4", "I(x1**2)"], gamma=[1, 2, -1])
    x3, x1, x4 = np.meshgrid([0, 1], np.linspace(0, 1, 101), [0, 1])
    expected = stats.logistic.cdf(1.2 + x3 + 2 * x1 * x4 - x1**2)
    assert_allclose(np.sort(grid(source).truth), np.sort(expected.ravel()))
