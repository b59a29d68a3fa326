"""The test of the logistic link."""

import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from numpy.testing import assert_allclose

import msic
from msic.inference.link_test import simulate_outcomes

from support import draw, scenario


def test_null_samples_have_the_models_survival_and_the_datas_censoring():
    time, event, X, Z = draw(scenario(), 1000, lambda_c=0.4)
    rng, at = np.random.default_rng(0), [0.4, 0.8, 3]

    def pooled(model):
        return np.hstack([simulate_outcomes(model.findings().model, rng) for _ in range(40)])

    def curve(time, event):
        return KaplanMeierFitter().fit(time, event).predict(at)

    model = msic.LogisticCureFitter().fit_arrays(time, event, X, Z)
    assert_allclose(curve(*pooled(model)), model.predict_survival_function((X, Z), at).mean(axis=1), atol=0.01)
    # Without covariates, every row's censoring time is as likely to be seen, so the curves agree in expectation.
    new_time, new_event = pooled(msic.LogisticCureFitter().fit_arrays(time, event, None))
    assert_allclose(curve(new_time, 1 - new_event), curve(time, 1 - event), atol=0.01)


def test_a_step_is_rejected_and_a_logistic_link_is_not():
    rng = np.random.default_rng(0)
    x, time, u = rng.normal(size=600), rng.random(600), rng.random(600)
    step, logistic = (
        msic.LogisticCureFitter().fit_arrays(np.where(u < p, time, 2), u < p, x)
        for p in (np.where(x > 0, 0.85, 0.15), 1 / (1 + np.exp(-x)))
    )
    assert step.link_test(39) == 1 / 40
    assert logistic.link_test(39, jobs=1) == logistic.link_test(39, jobs=2) > 0.05


def test_one_factor_leaves_nothing_to_test(melanoma):
    with pytest.warns(msic.CureModelWarning, match="cannot be tested"):
        assert np.isnan(msic.LogisticCureFitter().fit(melanoma, "time", "event", "ulcer").link_test())
