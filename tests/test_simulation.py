"""Scenarios, the MSE grid, and the test that every scenario and method passes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import msic
from msic.experiments.configs import config_files, packaged_dir
from msic.experiments.paper.comparison import SHARES, published
from msic.experiments.running.plan import plan
from msic.experiments.running.tasks import build
from msic.experiments.simulation.grid import QUASI_RANDOM_POINTS
from msic.experiments.simulation.replicate import fit_record
from msic.experiments.workflows import settings_for

from support import FITTERS, draw, scenario


@pytest.mark.parametrize("row", list(published("settings").itertuples()))
def test_shares_match_tables_1_and_6(row):
    source = scenario(row.scenario)
    for n, names in ((500, SHARES[:2]), (250 if row.scenario == "D" else 500, SHARES[2:])):
        shares = [source.sample(n, row.lambda_c, 1, k).shares() for k in range(500)]
        for name in names:
            assert np.mean([each[name] for each in shares]) == pytest.approx(getattr(row, name), abs=0.005)


@pytest.mark.parametrize("seed", range(4))
def test_fast_scoring_equals_the_plain_sum(seed):
    source = scenario("ABCD"[seed])
    assert source.grid.points.shape == (101 * 601 * 2 * 2, 4)
    time, event, X, Z = draw(source, 200, seed)
    monotone, kernel = msic.MonotoneIndexCureFitter, msic.SingleIndexCureFitter
    for model in (
        *(make() for make in FITTERS),
        monotone(smooth=False, standardize=False),
        monotone(bandwidth_scale=0.05),
        monotone(bandwidth_scale=5),
        monotone(truncation=0.5),
        kernel(standardize=False, empty_window="zero"),
    ):
        model.fit_arrays(time, event, X * (-1) ** seed, Z)
        assert source.grid.mse(model) == pytest.approx(source.grid.plain_mse(model), rel=1e-6)


def test_a_large_grid_is_replaced_by_points_that_stand_for_it():
    covariates = {f"x{k}": {"distribution": "uniform"} for k in range(1, 7)}
    grid = scenario(covariates=covariates, incidence=list(covariates), gamma=[1] * 6).grid
    assert grid.points.shape == (QUASI_RANDOM_POINTS, 6)
    assert_allclose(grid.points.mean(axis=0), 0.5, atol=1e-3)
    assert_allclose(np.corrcoef(grid.points.T), np.eye(6), atol=1e-2)


@pytest.mark.parametrize(
    ("baseline", "law"),
    [
        ({"distribution": "weibull", "rate": 1.5, "shape": 2.2}, stats.weibull_min(2.2, scale=1.5 ** (-1 / 2.2))),
        ({"distribution": "exponential", "rate": 3}, stats.expon(scale=1 / 3)),
        ({"distribution": "gompertz", "rate": 0.5, "shape": 2}, stats.gompertz(0.25, scale=0.5)),
        ({"distribution": "lognormal", "mu": -1, "sigma": 0.7}, stats.lognorm(0.7, scale=np.exp(-1))),
        ({"distribution": "loglogistic", "scale": 2, "shape": 3}, stats.fisk(3, scale=2)),
    ],
)
def test_event_times_follow_the_cox_model(baseline, law):
    source = scenario(baseline=baseline, censoring={"distribution": "uniform", "end_of_follow_up": 1e9})
    time, event, _, Z = draw(source, 5000, lambda_c=0)
    uniform = law.sf(time) ** np.exp(Z @ source.beta)
    assert stats.kstest(uniform[event == 1], "uniform").pvalue > 0.001


def test_correlation_censoring_and_rounding():
    source = scenario(
        correlation={"covariates": ["x1", "x2"], "rho": 0.6}, censoring={"distribution": "uniform"}, round_times=0.25
    )
    sample = source.sample(20_000, 0.5, 1, 0)
    assert np.corrcoef(stats.norm.ppf(sample.covariates[:, 0]), sample.covariates[:, 1])[0, 1] == pytest.approx(
        0.6, abs=0.02
    )
    values, counts = np.unique(sample.time[~sample.uncured], return_counts=True)
    assert_allclose(values, np.arange(1, 17) / 4)
    assert stats.chisquare(counts).pvalue > 0.001


def test_conformance_of_every_scenario_and_method(cli, tmp_path):
    cli("new", "scenario", "mine")
    cli("new", "method", "mine")
    choices = [f"{group}=[mine,{','.join(config_files(group, packaged_dir()))}]" for group in ("scenario", "method")]
    folder = str(tmp_path / "my")
    arms = plan(settings_for([*choices, "n=300", "lambda_c=0.2"], folder))
    assert len(arms) == 5 * 7
    for arm in arms:
        source, make, _ = build(arm, folder)
        first, again = (fit_record(source, source.sample(arm.n, arm.lambda_c, 1, 0), make, 0) for _ in range(2))
        assert first["status"] != "failed", first["message"]
        assert first | {"seconds": 0} == again | {"seconds": 0}
        assert 0 < first["mse"] < 0.1 and first["gamma_error"] < 2 and first["beta_error"] < 1.5
        assert min(first["curve"]) >= 0 and max(first["curve"]) <= 1
