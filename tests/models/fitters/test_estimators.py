"""What every fitter promises."""

import pickle

import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from numpy.testing import assert_allclose, assert_array_equal

import msic

from support import COVARIATES, FITTERS, draw, grid, scenario

ALL = [
    *FITTERS,
    lambda: msic.MonotoneIndexCureFitter(truncation="cv"),
    lambda: msic.MonotoneIndexCureFitter(smooth=False),
]


def fit(make, frame, incidence=COVARIATES, latency=COVARIATES):
    return make().fit(frame, "time", "event", incidence, latency)


@pytest.mark.parametrize("make", ALL)
def test_row_order_and_units_do_not_matter(melanoma, make):
    melanoma["time"] = np.ceil(melanoma["time"] / 90)  # heavy ties
    expected = fit(make, melanoma).predict_cure_probability(melanoma)
    shuffled = melanoma.sample(frac=1, random_state=3)
    assert_array_equal(fit(make, shuffled).predict_cure_probability(melanoma), expected)
    other = shuffled.assign(
        age=shuffled["age"] * 365.25 + 2000, thickness=shuffled["thickness"] * 1e-9, ulcer=shuffled["ulcer"] * 1e6,
        time=shuffled["time"] / 365.25,
    )  # fmt: skip
    assert_allclose(fit(make, other).predict_cure_probability(other).sort_index(), expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("make", FITTERS)
def test_a_covariates_sign_does_not_matter(melanoma, make):
    born = melanoma.assign(age=1970 - melanoma["age"])
    expected = fit(make, melanoma).predict_cure_probability(melanoma)
    assert_allclose(fit(make, born).predict_cure_probability(born), expected, rtol=0, atol=1e-3)


@pytest.mark.parametrize("make", FITTERS)
def test_attributes_and_predictions_agree(melanoma, make):
    model = pickle.loads(pickle.dumps(fit(make, melanoma)))
    X = melanoma[["age", "sex", "thickness", "ulcer"]].to_numpy()
    cure = model.predict_cure_probability(melanoma)
    assert_allclose(1 - model.link_(X @ model.gamma_), cure, atol=1e-6)
    assert model.cure_fraction_ == pytest.approx(cure.mean())
    assert make is msic.LogisticCureFitter or np.linalg.norm(model.gamma_) == pytest.approx(1)

    times = [0, 1000, 3000, 9000]
    uncured = model.predict_survival_function(melanoma, times, uncured=True).to_numpy()
    population = model.predict_survival_function(melanoma, times).to_numpy()
    assert (uncured[0] == 1).all() and (uncured[-1] == 0).all() and (np.diff(population, axis=0) <= 0).all()
    assert_allclose(population, cure.to_numpy() + (1 - cure.to_numpy()) * uncured)
    assert_allclose(np.log(uncured[1]) / np.log(uncured[1, 0]), np.exp((X - X[0]) @ model.beta_), rtol=1e-6)
    assert_allclose(model.predict_cure_probability(melanoma, survived_to=1000), cure / population[1])

    arrays = make().fit_arrays(melanoma["time"], melanoma["event"], X, X)
    assert_array_equal(arrays.predict_cure_probability(X), cure)
    assert_array_equal(arrays.predict_survival_function((X, X), times), population)


@pytest.mark.parametrize("make", FITTERS)
def test_likelihood_and_scores_follow_from_the_predictions(melanoma, make):
    model, time, event = fit(make, melanoma), melanoma["time"].to_numpy(), melanoma["event"].to_numpy()
    p = 1 - model.predict_cure_probability(melanoma).to_numpy()
    now, before = (np.diag(model.predict_survival_function(melanoma, at, uncured=True)) for at in (time, time - 0.5))
    died = event == 1
    density = p[died] * now[died] * np.log(before[died] / now[died])
    assert model.log_likelihood_ == pytest.approx(np.log(density).sum() + np.log(1 - p + p * now)[~died].sum())

    p = p.clip(1e-12, 1 - 1e-12)
    w = np.where(died, 1, p * now / (1 - p + p * now))
    assert model.prediction_error(melanoma) == pytest.approx(-np.sum(w * np.log(p) + (1 - w) * np.log(1 - p)))
    complete = melanoma[died | (time > time[died].max())]  # nobody is censored early, so every weight is 1
    brier = np.mean((1 - complete["event"] - model.predict_cure_probability(complete)) ** 2)
    assert model.epecp(complete) == pytest.approx(brier)


@pytest.mark.parametrize("seed", range(8))
def test_links_are_monotone_and_within_their_bounds(seed):
    sample, u = (
        draw(scenario("ABCD"[seed % 4], round_times=0.1 if seed > 3 else None), 120, seed),
        np.linspace(-9, 9, 5001),
    )
    for options in ({}, {"truncation": (0.3, 0.8)}, {"truncation": "cv"}, {"smooth": False}, {"bandwidth_scale": 0.1}):
        model = msic.MonotoneIndexCureFitter(**options).fit_arrays(*sample)
        p = model.link_(u)
        assert np.diff(p).min() > -1e-14 and model.bounds_[0] <= p.min() and p.max() <= model.bounds_[1]
    p = msic.AdaptiveIndexCureFitter().fit_arrays(*sample).link_(u)
    assert np.diff(p).min() > -1e-14 and p.min() > 0 and p.max() < 1


@pytest.mark.parametrize("make", ALL)
def test_a_large_sample_recovers_the_truth(make):
    source = scenario()
    model = make().fit_arrays(*draw(source, 8000))
    assert np.linalg.norm(model.gamma_ / np.linalg.norm(model.gamma_) - source.gamma) < 0.3
    assert np.linalg.norm(model.beta_ - source.beta) < 0.15
    assert grid(source).mse(model) < 0.003


@pytest.mark.parametrize("make", FITTERS)
def test_one_covariate_and_no_latency(melanoma, make):
    model = fit(make, melanoma.assign(thin=-melanoma["thickness"]), "thin", "")
    assert model.gamma_[0] < 0 and model.beta_.shape == (0,)
    assert model.predict_survival_function(melanoma.assign(thin=-1.0)).shape == (58, 205)


@pytest.mark.parametrize(
    ("make", "option", "value"),
    [
        (msic.MonotoneIndexCureFitter, "bandwidth_scale", 0),
        (msic.MonotoneIndexCureFitter, "truncation", "auto"),
        (msic.MonotoneIndexCureFitter, "truncation", (0.9, 0.1)),
        (msic.SingleIndexCureFitter, "empty_window", "one"),
        (msic.SingleIndexCureFitter, "bandwidth_range", 1),
        (msic.LogisticCureFitter, "max_iter", 2.5),
    ],
)
def test_bad_options_are_named(make, option, value):
    with pytest.raises(ValueError, match=option):
        make(**{option: value})


def test_sic_does_not_favour_the_first_covariate(melanoma):
    first, last = (
        fit(msic.SingleIndexCureFitter, melanoma, terms) for terms in ("sex + age + ulcer", "ulcer + age + sex")
    )
    assert_allclose(first.gamma_, last.gamma_[::-1], atol=1e-6)


def test_a_constant_cure_fraction_is_the_plateau_of_kaplan_meier(melanoma):
    plateau = KaplanMeierFitter().fit(melanoma["time"], melanoma["event"]).survival_function_.iloc[-1].item()
    model = fit(msic.LogisticCureFitter, melanoma, "1", "")
    assert_allclose(model.predict_cure_probability(melanoma), plateau, atol=0.01)  # Breslow's baseline is not quite it
    for make in FITTERS[1:]:
        with pytest.raises(msic.InputError, match="LogisticCureFitter"):
            fit(make, melanoma, "1")
