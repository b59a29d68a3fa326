"""The default mSIC on tied, skewed and mistyped covariates, and the agreement of every view of a link."""

from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import msic
from msic.estimation.em import run_em
from msic.estimation.links import KernelLink
from msic.experiments.studies.registry.scenario import KINDS, RegistryDesign
from msic.fitters import predictor

from support import FITTERS, ROOT, draw, grid, scenario

MONOTONE = msic.MonotoneIndexCureFitter
OPTIONS = [
    *FITTERS,
    *(
        partial(MONOTONE, as_published=published, **options)
        for published in (False, True)
        for options in ({"smooth": False}, {"truncation": "cv"}, {"standardize": False, "bandwidth_scale": 0.3})
    ),
    partial(MONOTONE, smooth=False, standardize=False),
    partial(MONOTONE, latency_model="weibull"),
    partial(msic.SingleIndexCureFitter, standardize=False, empty_window="zero"),
]
TIED = {
    "x1": {"distribution": "randint", "low": -3, "high": 4},
    "x2": {"distribution": "randint", "low": -1, "high": 2},
    "x3": {"distribution": "bernoulli", "p": 0.3},
    "x4": {"distribution": "bernoulli", "p": 0.6},
}


@cache
def coarse(tied):
    """Scenario A with few points on its grid."""
    return scenario(covariates=TIED if tied else TIED | {"x1": {"distribution": "norm"}})


def fit(name, *formulas):
    return MONOTONE().fit(pd.read_csv(ROOT / "tests" / "inputs" / f"{name}.csv"), "time", "event", *formulas)


def test_a_count_with_many_zeros():
    model = fit("nodes", "nodes")
    assert model.cure_fraction_ == pytest.approx(0.666, abs=0.005)  # Kaplan-Meier's
    assert model.predict_cure_probability(pd.DataFrame({"nodes": [0]})).item() == pytest.approx(0.802, abs=0.03)


def test_adaptive_msic_has_kaplan_meiers_cure_fraction_on_that_count():
    frame = pd.read_csv(ROOT / "tests" / "inputs" / "nodes.csv")
    model = msic.AdaptiveIndexCureFitter().fit(frame, "time", "event", "nodes + age")
    assert model.cure_fraction_ == pytest.approx(0.666, abs=0.003)


def test_an_arm_gets_its_kaplan_meier_plateau():
    cure = fit("arm_only", "arm", "arm").predict_cure_probability(pd.DataFrame({"arm": ["treated"]}))
    assert cure.item() == pytest.approx(0.599, abs=0.005)


def test_a_mistyped_value_does_not_flatten_the_link():
    cure = fit("one_outlier", "bmi").predict_cure_probability(pd.DataFrame({"bmi": [21, 33]}))
    assert_allclose(cure, [0.881, 0.119], atol=0.05)


@pytest.mark.parametrize("design", range(len(KINDS)), ids=KINDS)
def test_it_is_near_the_truth_on_each_kind_of_covariate(design):
    source = RegistryDesign(design)
    frame = source.sample(3000, np.random.default_rng(design))
    model = MONOTONE().fit_arrays(frame["time"], frame["event"], frame[source.incidence], frame[source.latency])
    errors = model.predict_cure_probability(frame[source.incidence]) - frame["cure_probability"]
    assert np.sqrt(np.mean(errors**2)) < 0.04
    assert frame["cured"].mean() == pytest.approx(source.cured, abs=0.03)


@pytest.mark.parametrize("make", OPTIONS, ids=lambda make: repr(make()))
@pytest.mark.parametrize("tied", [False, True], ids=["continuous", "tied"])
def test_the_link_the_predictions_the_intervals_and_the_grid_agree(make, tied, monkeypatch):
    source = coarse(tied)
    for replicate in range(3):
        sample = draw(source, 150, replicate)
        model, X = make().fit_arrays(*sample), sample[2]
        cure = model.predict_cure_probability(X)
        assert_allclose(1 - model.link_(X @ model.gamma_), cure, atol=1e-6)
        assert model.cure_fraction_ == pytest.approx(cure.mean(), abs=1e-9)
        assert grid(source).mse(model) == pytest.approx(grid(source).plain_mse(model), rel=1e-6)

    refits = []
    monkeypatch.setattr(predictor, "run_em", lambda *arguments: refits.append(run_em(*arguments)) or refits[-1])
    bounds = model.bootstrap(4, jobs=1, intervals="percentile").predict_cure_interval(X)[["lower", "upper"]]
    predictions = [1 - each.model.uncured_probability(X) for each in refits]
    assert_allclose(bounds.T, np.quantile(predictions, [0.025, 0.975], axis=0), atol=1e-6)


def test_the_table_that_a_bootstrap_keeps_of_a_large_kernel_link():
    rng = np.random.default_rng(0)
    index = np.sort(rng.normal(size=5000))
    link = KernelLink(index, 1.0 * (rng.random(5000) < 1 / (1 + np.exp(-2 * index))), 0.4, nearest=True)
    assert_allclose(link.compact()(index), link(index), atol=1e-3)
