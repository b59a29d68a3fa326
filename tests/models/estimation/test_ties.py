"""Coarse times, from the fit to its intervals and scores."""

import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize
from SurvSet.data import SurvLoader

import msic
from msic.estimation.ties import with_ties
from msic.inputs.validation import Names, prepare

from support import FITTERS, draw, scenario


def loans(n=400, seed=0):
    """Monthly times, cut off at month 36, in which one event falls."""
    rng = np.random.default_rng(seed)
    x, time = rng.normal(size=(n, 1)), np.ceil(rng.uniform(0, 24, n))
    event = rng.logistic(size=n) < x[:, 0] - 1
    time = np.where(event, time, np.minimum(np.ceil(rng.exponential(150, n)), 36))
    time[event.argmax()] = 36
    return time, event, x, x


@pytest.mark.parametrize("sample", [loans(), draw(scenario(round_times=0.05), 300), draw(scenario(round_times=1), 40)])
def test_without_covariates_the_fit_is_kaplan_meier(sample):
    time, event = sample[:2]
    model, curve = (
        msic.LogisticCureFitter(tol=1e-16).fit_arrays(time, event, None),
        KaplanMeierFitter().fit(time, event),
    )
    fitted = model.predict_survival_function((np.empty((1, 0)), None), curve.timeline)[0]
    assert_allclose(fitted, curve.survival_function_.iloc[:, 0], atol=1e-7)

    table, cure = curve.event_table.query("observed > 0"), model.cure_fraction_
    greenwood = (table["observed"] / table["at_risk"] / (table["at_risk"] - table["observed"])).sum()
    assert model.summary["se"].item() == pytest.approx(np.sqrt(greenwood) / (1 - cure))


@pytest.mark.parametrize("fitter", FITTERS)
def test_rounding_does_not_shrink_beta(fitter):
    exact, coarse = (draw(scenario(round_times=step), 3000, lambda_c=0.1) for step in (None, 0.7))
    expected = fitter().fit_arrays(*exact).beta_
    auto, breslow = (fitter(ties=ties).fit_arrays(*coarse) for ties in ("auto", "breslow"))
    assert_allclose(auto.beta_, expected, rtol=0.15)
    assert (breslow.beta_ / expected < 0.65).all()
    assert ["rule is biased" in str(model.warnings_) for model in (auto, breslow)] == [False, True]


def test_the_bootstrap_of_coarse_times_is_centred_on_their_fit():
    model = msic.LogisticCureFitter().fit_arrays(*draw(scenario(round_times=0.7), 2000)).bootstrap(60, jobs=1)
    assert_allclose(model.bootstrap_.estimates[:, -2:].mean(axis=0), model.beta_, rtol=0.1)


def test_resampling_does_not_make_exact_times_coarse():
    sample = draw(scenario(), 60)
    auto, breslow = (msic.LogisticCureFitter(ties=ties).fit_arrays(*sample) for ties in ("auto", "breslow"))
    assert_array_equal(*(model.bootstrap(10, jobs=1).bootstrap_.estimates for model in (auto, breslow)))
    assert auto.link_test(19, jobs=1) == breslow.link_test(19, jobs=1)
    own = [each[np.random.default_rng(0).integers(60, size=60)] for each in sample]
    assert_array_equal(auto.fit_arrays(*own).beta_, breslow.fit_arrays(*own).beta_)


@pytest.mark.parametrize(("name", "formula"), [("e1684", "fac_trt + num_age"), ("nwtco", "num_age + fac_stage")])
def test_data_in_days_are_exact(name, formula):
    frame = SurvLoader().load_dataset(name)["df"]
    fits = [msic.LogisticCureFitter(ties=t).fit(frame, "time", "event", formula, formula) for t in ("auto", "breslow")]
    assert_array_equal(*(model.predict_cure_probability(frame) for model in fits))


@pytest.mark.parametrize("exact", [False, True])
def test_rows_censored_with_the_last_event_are_cured_in_the_fit_and_the_scores(exact):
    time, event, _, _ = loans()
    time -= exact * (time < 36) * np.random.default_rng(1).random(len(time))
    sample, cure = (time, event, np.empty((400, 0)), None), KaplanMeierFitter().fit(time, event).predict(36)
    model = msic.LogisticCureFitter(tol=1e-16).fit_arrays(*sample)
    assert model.cure_fraction_ == pytest.approx(cure)
    assert (model.predict_cure_probability(sample[2:], survived_to=36) == 1).all()
    assert model.epecp(sample) == pytest.approx(cure * (1 - cure))
    with pytest.raises(msic.InputError, match="none is known to be cured"):  # as in Breslow's fit
        msic.LogisticCureFitter(ties="breslow").fit_arrays(*sample).epecp(sample)


def test_epecp_refuses_rows_that_cannot_show_cure():
    time, event, X, Z = sample = draw(scenario(), 200)
    with pytest.raises(msic.InputError, match="none is known to be cured"):
        msic.LogisticCureFitter().fit_arrays(*sample).epecp((np.minimum(time, 0.8), event * (time < 0.8), X, Z))


def test_held_out_rows_that_end_early_are_not_taken_as_cured():
    time, event, X, Z = draw(scenario(round_times=0.4), 300)
    model = msic.LogisticCureFitter().fit_arrays(time, event, X, Z)
    interval, event = np.minimum(np.rint(time / 0.4), 2).astype(int), event * (time < 1)
    p, risk = 1 - model.predict_cure_probability(X), np.exp(Z @ model.beta_)

    def loss(log_jumps):
        hazard = np.append(0, np.exp(log_jumps).cumsum())
        before, after = np.exp(-risk * hazard[interval - 1]), np.exp(-risk * hazard[interval])
        return -np.log(np.where(event == 1, p * (before - after), 1 - p + p * after)).mean()

    assert model.score((0.4 * interval, event, X, Z)) == pytest.approx(-minimize(loss, [0, 0], tol=1e-9).fun)


def test_events_in_one_interval_are_a_logistic_regression():
    _, event, X, Z = loans()
    time = np.ones(len(event))
    model = msic.LogisticCureFitter().fit_arrays(time, event, None)
    assert model.summary["se"].item() == pytest.approx(np.sqrt(1 / event.sum() + 1 / (~event).sum()))
    assert any("Separation in the latency" in each for each in model.fit_arrays(time, event, X, Z).warnings_)


def test_a_level_whose_events_all_come_in_the_first_interval_is_named():
    time, event, X, Z = draw(scenario(round_times=0.8), 200)
    time[(Z[:, 1] == 1) & (event == 1)] = 0.8
    warnings = msic.LogisticCureFitter().fit_arrays(time, event, X, Z).warnings_
    assert any("Separation in the latency" in each and "'z2'" in each for each in warnings)


def lognormal_fit(record):
    rng = np.random.default_rng(3)
    z, event = rng.normal(size=(2000, 1)), rng.random(2000) < 0.6
    time = np.where(event, np.minimum(np.exp(0.5 * z[:, 0] + 0.7 * rng.normal(size=2000)), 32), 32)
    return msic.LogisticCureFitter(latency_model="lognormal").fit_arrays(record(time), event, None, z)


VISITS = np.array([0.25, 0.5, 1, 2, 4, 8, 16, 32])


@pytest.mark.parametrize(
    "record",
    [lambda t: np.ceil(4 * t) / 4, lambda t: np.round(2 * t) / 2 + 0.25, lambda t: VISITS[VISITS.searchsorted(t)]],
)
def test_a_parametric_latency_is_right_on_the_ends_of_periods(record):
    exact, coarse = lognormal_fit(np.asarray), lognormal_fit(record)
    assert_allclose(coarse.beta_, exact.beta_, rtol=0.03)
    assert not any("how times were rounded" in each for each in coarse.warnings_)


def test_a_parametric_latency_warns_where_the_kind_of_rounding_matters():
    warnings = lognormal_fit(lambda t: np.round(2 * t) / 2).warnings_
    assert any("adding 0.5 to every time if that is so, or 0.25 if" in each for each in warnings)


def test_rows_that_are_alike_by_chance_are_still_ties():
    rng = np.random.default_rng(0)
    time, event = rng.integers(1, 80, 30_000), rng.random(30_000) < 0.5
    for x in (rng.integers(20, size=(30_000, 1)), np.arange(30_000)[:, None] < 3):
        assert with_ties(prepare(time, event, x, None, True, Names()), "auto").grouped


def test_heavy_censoring_within_periods_is_flagged_with_its_effect():
    exact, coarse, light = (
        msic.LogisticCureFitter().fit_arrays(*draw(scenario(round_times=step), 4000, lambda_c=rate))
        for step, rate in ((None, 0.3), (0.7, 0.3), (0.1, 0.3))
    )
    table = KaplanMeierFitter().fit(*draw(scenario(round_times=0.7), 4000, lambda_c=0.3)[:2]).event_table
    curve, life_table = ((1 - table["observed"] / (table["at_risk"] - k * table["censored"])).prod() for k in (0, 0.5))
    assert f"a life table puts the cure fraction {curve - life_table:.2f} lower" in coarse.warnings_[0]
    assert coarse.cure_fraction_ - exact.cure_fraction_ > 0.02
    assert not light.warnings_
