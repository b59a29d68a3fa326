"""Samples against scipy's laws and the published shares."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from msic.experiments.paper.comparison import SHARES, published

from support import draw, scenario


@pytest.mark.parametrize("row", list(published("settings").itertuples()))
def test_shares_match_tables_1_and_6(row):
    source = scenario(row.scenario)
    for n, names in ((500, SHARES[:2]), (250 if row.scenario == "D" else 500, SHARES[2:])):
        shares = [source.sample(n, row.lambda_c, 1, k).shares() for k in range(500)]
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
