"""The adaptive estimator's posterior and sampler."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit

import msic
from msic.estimation.incidence import adaptive
from msic.kernels import posterior

from support import draw, scenario


def problem(rng, n, d):
    x = rng.normal(size=(d, n))
    x -= x.mean(axis=1, keepdims=True)
    event, survival = rng.random(n) < 0.5, rng.random(n)
    return posterior.Problem(x, x @ x.T / n, 1.0 - event, np.where(event, 1.0, survival - 1), adaptive.basis())


def test_without_bending_it_is_the_logistic_posterior():
    rng = np.random.default_rng(0)
    fixed, b, f = problem(rng, 200, 3), np.array([0.5, -0.3, 0.2]), rng.normal(size=8)
    value = posterior.log_posterior(np.r_[b, 0.4, 0.0, f], fixed, np.empty(41), np.empty(200))
    likelihood = np.log(fixed.offset + fixed.factor * expit(0.4 + b @ fixed.x)).sum()
    prior = -5 * np.log(1 + np.abs(b).sum()) - (0.4 / 2.5) ** 2 / 2 - f @ f / 2
    assert value == pytest.approx(likelihood + prior, abs=0.05)  # the link is interpolated


def test_the_sampler_agrees_with_importance_sampling():
    rng = np.random.default_rng(1)
    fixed, link, terms = problem(rng, 40, 1), np.empty(41), np.empty(40)
    points = np.column_stack([rng.standard_cauchy((40_000, 2)), rng.normal(size=(40_000, 9))])
    log_density = -np.log1p(points[:, :2] ** 2).sum(axis=1) - (points[:, 2:] ** 2).sum(axis=1) / 2
    values, links = zip(*((posterior.log_posterior(p, fixed, link, terms), link.copy()) for p in points), strict=True)
    weights = np.exp(values - log_density - np.max(values - log_density))
    sampled = adaptive.sample_posterior(fixed, np.zeros(11))[1].mean(axis=0)
    assert_allclose(sampled[12:29], np.average(links, axis=0, weights=weights)[12:29], atol=0.03)


def test_it_follows_a_sharp_link_better_than_msic():
    source = scenario(link={"name": "piecewise_linear", "index": [0.1, 0.5], "probability": [0.2, 0.9]})
    samples = [draw(source, 400, k) for k in range(10)]
    ours, theirs = (
        np.mean([source.grid.mse(make().fit_arrays(*sample)) for sample in samples])
        for make in (msic.AdaptiveIndexCureFitter, msic.MonotoneIndexCureFitter)
    )
    assert ours < 0.8 * theirs
