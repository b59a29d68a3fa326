"""The share that the default mSIC gives its monotone link, where discrete covariates split the index into clusters."""

import numpy as np
import pytest
from scipy.special import expit

from msic import MonotoneIndexCureFitter


def fitted(rng, X, uncured_probability):
    n = len(X)
    time = np.where(rng.random(n) < uncured_probability, rng.weibull(1.5, n), np.inf)
    censoring = rng.uniform(0, 10, n)
    return MonotoneIndexCureFitter(checks=False).fit_arrays(np.minimum(time, censoring), time < censoring, X)


def test_a_strong_flag_beside_a_weak_confounder_has_an_unbiased_effect():
    effects = []
    for rng in np.random.default_rng(0).spawn(100):
        x = rng.normal(size=600)
        flag = rng.random(600) < expit(2 * x)
        model = fitted(rng, np.column_stack((x, flag)), expit(-1 + 0.2 * x + 2 * flag))
        without, with_flag = (model.predict_cure_probability(np.column_stack((x, np.full(600, k)))) for k in (0, 1))
        effects.append(np.mean(with_flag - without))
    assert abs(np.mean(effects) + 0.459) < np.std(effects) / 2


def test_a_clustered_index_keeps_a_link_that_is_far_from_logistic():
    rng, truth = np.random.default_rng(0), np.array([0.2, 0.2, 0.2, 0.9, 0.9])
    stage = rng.integers(5, size=3000)
    model = fitted(rng, stage[:, None], truth[stage])
    assert 1 - model.predict_cure_probability(np.arange(5)) == pytest.approx(truth, abs=0.06)
