"""The criteria, their derivatives and their searches, against brute force and scipy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize_scalar

from msic.kernels import kernel_search, monotone_search
from msic.kernels.cox import cox_loss, cox_problem
from msic.kernels.likelihood import bernoulli_loss
from msic.kernels.linalg import CHUNK
from msic.kernels.logistic import logistic_loss
from msic.kernels.nadaraya_watson import find_windows

from support import finite_differences, first_e_step

pytestmark = pytest.mark.parametrize("seed", range(6))


def monotone_problem(data, w, survival, offset=0.0):
    problem = monotone_search.problem_for(data.x.values, 0.01, 0.99, offset)
    monotone_search.hold(problem, data.event, w, survival)
    return problem


def test_bernoulli_loss(seed):
    _, _, w, rng = first_e_step(seed)
    p = rng.choice([1e-12, 0.3, 0.9, 1 - 1e-12], len(w))
    assert bernoulli_loss(w, p, np.empty(len(w))) == pytest.approx(-np.sum(w * np.log(p) + (1 - w) * np.log(1 - p)))


def test_newton_criteria_have_the_right_derivatives(seed):
    data, _, w, rng = first_e_step(seed, round_times=0.1)
    x = data.x.values
    for loss, fixed in ((logistic_loss, (x, w)), (cox_loss, cox_problem(x, data.event, data.event_mass, w))):
        point = rng.normal(size=4)
        _, gradient, hessian = loss(point, fixed)
        for order, derivative in enumerate((gradient, hessian)):
            numeric = finite_differences(lambda at: loss(at, fixed)[order], point)  # noqa: B023
            assert_allclose(derivative, numeric, atol=1e-5)


def test_newton_criteria_add_up_over_chunks(seed):
    rng, n = np.random.default_rng(seed), 2 * CHUNK + seed
    x, point, event = rng.normal(size=(3, n)), rng.normal(size=3), 1.0 * (rng.random(n) < 0.5)
    w, eta = np.maximum(event, rng.random(n)), point @ x
    p = 1 / (1 + np.exp(-eta))
    expected = np.sum(np.log1p(np.exp(eta)) - w * eta), x @ (p - w), x * p * (1 - p) @ x.T
    for ours, plain in zip(logistic_loss(point, (x, w)), expected, strict=True):
        assert_allclose(ours, plain, rtol=1e-10)

    at_risk = np.triu(np.ones((n, n)))[event == 1] * w * np.exp(eta)  # a row per event
    shares = at_risk / at_risk.sum(axis=1, keepdims=True)
    means, loss = shares @ x.T, np.log(at_risk.sum(axis=1)).sum() - event @ eta
    expected = loss, means.sum(axis=0) - x @ event, x * shares.sum(axis=0) @ x.T - means.T @ means
    for ours, plain in zip(cox_loss(point, cox_problem(x, event, event, w)), expected, strict=True):
        assert_allclose(ours, plain, rtol=1e-9)


def test_windows_hold_the_rows_within_reach(seed):
    rng = np.random.default_rng(seed)
    for s in (rng.normal(size=99), rng.integers(-9, 9, 40) / 2, 1e9 * rng.normal(size=7), np.zeros(3), np.ones(1)):
        s.sort()
        near = np.abs(s[:, None] - s) < 1
        windows = np.empty((2, len(s)), int)
        find_windows(s, np.empty(len(s), int), windows)
        assert_array_equal(windows, (near.argmax(axis=1), near.argmax(axis=1) + near.sum(axis=1)))


def test_search_criteria_have_the_right_gradients(seed):
    data, survival, w, rng = first_e_step(seed)
    gamma, x = np.array([0.1, 0.8, -0.5, 0.3]) + rng.normal(size=4) / 10, data.x.values
    fixed = monotone_problem(data, w, survival, offset=seed % 2 / 2), 0.8
    gradient = monotone_search.smoothed_gradient(monotone_search.smoothed_loss(gamma, fixed)[1], fixed)
    numeric = finite_differences(lambda at: monotone_search.smoothed_loss(at, fixed)[0], gamma, 1e-7)
    assert_allclose(gradient, numeric, atol=1e-4)

    fixed = kernel_search.kernel_problem(x, w), 0.5
    gradient = kernel_search.gamma_gradient(kernel_search.gamma_loss(gamma, fixed)[1], fixed)
    numeric = finite_differences(lambda at: kernel_search.gamma_loss(at, fixed)[0], gamma, 1e-7)
    assert_allclose(gradient, [0, *numeric[1:]], atol=1e-4)


def test_score_is_the_printed_one_and_the_search_lowers_it(seed):
    data, survival, w, _ = first_e_step(seed)
    gamma, x = np.array([0.1, 0.8, -0.5, 0.3]), data.x.values
    fixed = monotone_problem(data, w, survival)
    levels, jump_rows = monotone_search.profile(gamma, fixed)
    p = levels[np.searchsorted(jump_rows, np.argsort(fixed.order))]
    expected = np.sum((x @ (w / p - (1 - w) / (1 - p))) ** 2)
    assert monotone_search.squared_score(gamma, fixed) == pytest.approx(expected)
    assert monotone_search.squared_score(monotone_search.solve_score(gamma, fixed), fixed) < expected


def test_bandwidth_search_agrees_with_scipy(seed):
    data, _, w, _ = first_e_step(seed)
    gamma = np.array([1.0, 3, -2, 1])
    problem = kernel_search.kernel_problem(data.x.values, w)
    ours = kernel_search.select_bandwidth(gamma, problem, 0.4, 1.0)
    found = minimize_scalar(kernel_search.bandwidth_loss, bounds=(0.4, 1), args=(problem,), method="bounded")
    assert ours == pytest.approx(found.x, abs=1e-3)
