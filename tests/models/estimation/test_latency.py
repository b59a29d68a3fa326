"""The Cox step and the censoring weights, against lifelines."""

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter, KaplanMeierFitter
from numpy.testing import assert_allclose

from msic.estimation.censoring import known_status
from msic.estimation.latency.cox import fit_latency
from msic.inputs.validation import Names, prepare

from support import draw, first_e_step, scenario

pytestmark = pytest.mark.parametrize("seed", range(6))


@pytest.mark.filterwarnings("ignore")
def test_cox_step_equals_lifelines(seed):
    data, _, w, _ = first_e_step(seed)
    frame = pd.DataFrame({"t": data.time, "e": data.event, "w": w, "a": data.z.values[0], "b": data.z.values[1]})[w > 0]
    cox = CoxPHFitter().fit(frame, "t", "e", weights_col="w", fit_options={"precision": 1e-12, "r_precision": 1e-16})
    latency = fit_latency(data, w)
    assert_allclose(latency.beta, cox.params_, atol=1e-6)
    assert_allclose(latency.survival[w > 0], np.diag(cox.predict_survival_function(frame, frame["t"])), atol=1e-6)


def test_censoring_at_an_event_time_is_no_event(seed):
    time, event = np.tile([1, 1, 1, 2, 3], 2), np.tile([1, 0, 0, 1, 0], 2)
    data = prepare(time, event, np.random.default_rng(seed).normal(size=10), None, False, Names())
    assert fit_latency(data, np.ones(10)).hazard[0] == pytest.approx(0.2)


def test_censoring_weights_equal_lifelines(seed):
    time, event, _, _ = draw(scenario(), 200, seed)
    horizon = time[event == 1].max()
    G = KaplanMeierFitter().fit(time, 1 - event).predict(np.minimum(time, horizon)).to_numpy()
    assert_allclose(known_status(time, event, horizon)[1], ((event == 1) | (time >= horizon)) / G)


def test_an_outlier_in_the_plateau_changes_nothing(seed):
    time, event, X, Z = draw(scenario(), 200, seed)
    plain = fit_latency(data := prepare(time, event, X, Z, False, Names()), data.event)
    Z[time.argmax(), 0] = 1e6 * np.sign(plain.beta[0])
    with_outlier = fit_latency(data := prepare(time, event, X, Z, False, Names()), data.event)
    assert_allclose(with_outlier.beta, plain.beta)
    assert_allclose(with_outlier.survival, plain.survival)
