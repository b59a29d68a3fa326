"""The adaptive estimator: each link's posterior against brute force, and the average against the truth."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from scipy.special import expit, logsumexp

import msic
from msic.estimation.incidence.adaptive import family
from msic.experiments.studies.random.scenario import RandomDesign
from msic.kernels import posterior

from support import draw, finite_differences, grid, scenario

CURVES = [expit, lambda v: 0.2 + 0.7 * expit(v), lambda v: 0.5 + np.arctan(v) / np.pi]


def problem(n, slopes, seed=0):
    """A logistic incidence, and a known latency under which four in five of the uncured have their event."""
    rng = np.random.default_rng(seed)
    design = np.vstack((np.ones(n), rng.normal(size=(len(slopes), n))))
    seen = rng.uniform(0.6, 1, n)
    event = rng.random(n) < expit(np.r_[0.4, slopes] @ design) * seen
    return posterior.PosteriorProblem(design, 1.0 - event, np.where(event, 1.0, -seen), 0.8)


def exact(curve, coefficients, rows):
    return np.log(rows.offset + rows.factor * curve(coefficients @ rows.design)).sum(axis=-1)


@pytest.mark.parametrize("curve", CURVES)
def test_the_likelihood_and_its_gradient(curve):
    rows, point, link = problem(2000, [0.5, -1.0]), np.array([0.1, 0.8, -0.3]), curve(posterior.NODES)
    value, gradient, _ = posterior.log_likelihood(point, link, rows)
    assert value == pytest.approx(exact(curve, point, rows), abs=0.1)  # the link is interpolated
    expected = finite_differences(lambda at: posterior.log_likelihood(at, link, rows)[0], point, 1e-7)
    assert_allclose(gradient, expected, rtol=1e-4)


def test_many_rows_give_the_maximum_likelihood_fit_and_its_covariance():
    rows = problem(20_000, [0.5, -1.0])
    mode, covariance, _ = posterior.fit_link(expit(posterior.NODES), np.array([-2.0, 3.0, 3.0]), rows)
    best = optimize.minimize(lambda at: -exact(expit, at, rows), np.zeros(3)).x
    hessian = finite_differences(lambda at: finite_differences(lambda c: -exact(expit, c, rows), at, 1e-3), best, 1e-3)
    assert_allclose(mode, best, atol=0.003)
    assert_allclose(np.sqrt(covariance.diagonal()), np.sqrt(np.linalg.inv(hessian).diagonal()), rtol=0.08)


def test_the_evidence_agrees_with_quadrature():
    rows = problem(400, [1.2])
    intercept, slope = (axis.ravel() for axis in np.meshgrid(np.linspace(-2, 3, 60), np.linspace(0, 6, 80)))
    log_scales = np.linspace(-10, 10, 41)[:, None]
    prior = stats.norm.logpdf(intercept, scale=posterior.INTERCEPT_VARIANCE**0.5) + logsumexp(
        stats.t.logpdf(slope, posterior.FREEDOM, scale=np.exp(log_scales / 2))
        + stats.norm.logpdf(log_scales, scale=posterior.SCALE_VARIANCE**0.5),
        axis=0,
    )
    expected = np.array([logsumexp(prior + exact(curve, np.c_[intercept, slope], rows)) for curve in CURVES])
    found = np.array([posterior.fit_link(curve(posterior.NODES), np.ones(2), rows)[2] for curve in CURVES])
    assert np.ptp(expected) > 1
    assert_allclose(found - found[0], expected - expected[0], atol=0.15)


def test_every_link_of_the_family_increases():
    shape = family().shape
    assert np.diff(shape).min() >= 0 and shape.min() >= 0 and shape.max() <= 1


@pytest.mark.parametrize("number", range(20, 38))
def test_the_order_of_the_covariates_does_not_matter(number):
    design, rng = RandomDesign(number), np.random.default_rng(number)
    frame = design.sample(250, rng)
    first, second = (
        msic.AdaptiveIndexCureFitter()
        .fit_arrays(frame["time"], frame["event"], frame[columns].to_numpy(), frame[design.latency].to_numpy())
        .predict_cure_probability(frame[columns].to_numpy())
        for columns in (design.incidence, design.incidence[::-1])
    )
    assert_allclose(first, second, rtol=0, atol=1e-9)  # a search that cycles would amplify rounding errors


def relative_mse(source, n, replicates):
    ours, theirs = (
        np.mean([grid(source).mse(fitter.fit_arrays(*draw(source, n, k))) for k in range(replicates)])
        for fitter in (msic.AdaptiveIndexCureFitter(), msic.MonotoneIndexCureFitter(as_published=True))
    )
    return ours / theirs


def test_it_follows_a_sharp_link_better_than_msic():
    source = scenario(link={"name": "piecewise_linear", "index": [0.1, 0.5], "probability": [0.2, 0.9]})
    assert relative_mse(source, 400, 10) < 0.8


def test_many_rows_reveal_a_link_outside_the_family():
    stairs = {"index": [-0.6, -0.5, 0.4, 0.5, 1.4, 1.5], "probability": [0.1, 0.35, 0.35, 0.65, 0.65, 0.9]}
    assert relative_mse(scenario(link={"name": "piecewise_linear", **stairs}), 10_000, 1) < 0.6


def test_noise_covariates_are_shrunk():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(300, 15))
    event = rng.random(300) < expit(1.5 * X[:, 0])
    sample = np.where(event, rng.random(300), 2.0), event, X
    ours, plain = (
        make().fit_arrays(*sample).gamma_ for make in (msic.AdaptiveIndexCureFitter, msic.LogisticCureFitter)
    )
    assert np.linalg.norm(ours[1:]) / ours[0] < 0.6 * np.linalg.norm(plain[1:]) / plain[0]


def test_no_signal_and_perfect_separation():
    time, event = np.tile([1.0, 1.0, 2.0, 2.0], 25), np.tile([1, 1, 0, 0], 25)
    balanced = np.tile([0.0, 1.0], 50)[:, None]
    separating = (2 * event - 1)[:, None] * np.linspace(1, 2, 100)[:, None]
    for X, expected, warning in ((balanced, 0.5, "link is constant"), (separating, 1 - event, "Separation")):
        model = msic.AdaptiveIndexCureFitter().fit_arrays(time, event, X)
        assert_allclose(model.predict_cure_probability(X), expected, atol=0.05)  # the prior keeps it off 0 and 1
        assert any(warning in message for message in model.warnings_)


def test_two_groups_get_their_own_shares():
    group, event = np.repeat([0.0, 1.0], 100), np.r_[np.arange(100) < 30, np.arange(100) < 70]
    model = msic.AdaptiveIndexCureFitter().fit_arrays(np.where(event, 1.0, 2.0), event, group[:, None])
    assert_allclose(model.predict_cure_probability([[0.0], [1.0]]), [0.7, 0.3], atol=0.01)
