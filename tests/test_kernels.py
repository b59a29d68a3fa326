"""Seeded property tests of the kernels, against scipy, lifelines and brute force."""

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter, KaplanMeierFitter
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad
from scipy.optimize import isotonic_regression, minimize_scalar

from msic.data import Names, prepare
from msic.kernels import kernel_search, monotone_search
from msic.kernels.cox import cox_loss
from msic.kernels.isotonic import monotone_link
from msic.kernels.likelihood import bernoulli_loss, e_step
from msic.kernels.logistic import logistic_loss
from msic.kernels.sorting import sort
from msic.kernels.truncation import bound_path
from msic.latency import fit_latency
from msic.links import KernelLink, MonotoneLink
from msic.scores import known_status

from support import draw, finite_differences, scenario

pytestmark = pytest.mark.parametrize("seed", range(6))


def problem(seed, **changes):
    """A sample with its first E-step."""
    data = prepare(*draw(scenario("C", **changes), 150, seed, 0.5), False, Names())
    survival = fit_latency(data, data.event).survival
    return data, survival, e_step(data.event, np.full(data.n, 0.6), survival), np.random.default_rng(seed)


def tied_isotonic(index, w):
    _, group, sizes = np.unique(index, return_inverse=True, return_counts=True)
    return isotonic_regression(np.bincount(group, w) / sizes, weights=sizes).x[group]


def test_sort(seed):
    rng = np.random.default_rng(seed)
    for values in (
        rng.normal(size=500),
        rng.integers(3, size=99) * 1.0,
        np.exp(20 * rng.normal(size=3000)),
        np.ones(5),
    ):
        ordered, order = sort(values)
        assert_array_equal(order, np.argsort(values, kind="stable"))
        assert_array_equal(ordered, values[order])


@pytest.mark.parametrize("rounds", [1, 7])
@pytest.mark.parametrize("decimals", [1, 12])
def test_algorithm_1_is_em_on_scipys_isotonic_regression(seed, decimals, rounds):
    data, survival, w, _ = problem(seed)
    index = data.x.values[1].round(decimals)
    order = np.argsort(index)
    marked = np.where(data.event == 1, -1.0, survival)
    levels, rows = monotone_link(index[order], w[order], marked[order], 0.1, 0.9, 0.0, rounds)
    for _ in range(rounds):
        p = np.clip(tied_isotonic(index, w), 0.1, 0.9)
        w = data.event + (1 - data.event) * p * survival / (1 - p + p * survival)
    assert_allclose(MonotoneLink(levels, index[order][rows], 0.0)(index), p, atol=1e-12)


def test_smoothing_is_the_kernel_integral(seed):
    rng = np.random.default_rng(seed)
    levels, jumps, h = np.sort(rng.random(6)), np.sort(rng.normal(size=5)), rng.uniform(0.1, 2)
    step = MonotoneLink(levels, jumps, 0.0)
    for u in rng.normal(size=4):
        integrand = lambda t, u=u: 35 / 32 * (1 - ((u - t) / h) ** 2) ** 3 / h * step(t)  # noqa: E731
        expected = quad(integrand, u - h, u + h, points=jumps[np.abs(jumps - u) < h])[0]
        assert MonotoneLink(levels, jumps, h)(u) == pytest.approx(expected, abs=1e-9)


def test_bernoulli_loss(seed):
    _, _, w, rng = problem(seed)
    p = rng.choice([1e-12, 0.3, 0.9, 1 - 1e-12], len(w))
    assert bernoulli_loss(w, p) == pytest.approx(-np.sum(w * np.log(p) + (1 - w) * np.log(1 - p)))


@pytest.mark.filterwarnings("ignore")
def test_cox_step_equals_lifelines(seed):
    data, _, w, _ = problem(seed)
    frame = pd.DataFrame({"t": data.time, "e": data.event, "w": w, "a": data.z.values[0], "b": data.z.values[1]})[w > 0]
    cox = CoxPHFitter().fit(frame, "t", "e", weights_col="w", fit_options={"precision": 1e-12, "r_precision": 1e-16})
    latency = fit_latency(data, w)
    assert_allclose(latency.beta, cox.params_, atol=1e-6)
    assert_allclose(latency.survival[w > 0], np.diag(cox.predict_survival_function(frame, frame["t"])), atol=1e-6)


def test_censoring_at_an_event_time_is_no_event(seed):
    time, event = np.tile([1, 1, 1, 2, 3], 2), np.tile([1, 0, 0, 1, 0], 2)
    data = prepare(time, event, np.random.default_rng(seed).normal(size=10), None, False, Names())
    assert fit_latency(data, np.ones(10)).hazard[0] == pytest.approx(0.2)


def test_newton_criteria_have_the_right_derivatives(seed):
    data, _, w, rng = problem(seed, round_times=0.1)
    x = data.x.values
    for loss, fixed in ((logistic_loss, (x, w)), (cox_loss, (x, data.event, data.deaths, w))):
        point = rng.normal(size=4)
        _, gradient, hessian = loss(point, fixed)
        for order, derivative in enumerate((gradient, hessian)):
            numeric = finite_differences(lambda at: loss(at, fixed)[order], point)  # noqa: B023
            assert_allclose(derivative, numeric, atol=1e-5)


def test_search_criteria_have_the_right_gradients(seed):
    data, survival, w, rng = problem(seed)
    gamma, x = np.array([0.1, 0.8, -0.5, 0.3]) + rng.normal(size=4) / 10, data.x.values
    fixed = monotone_search.Problem(x, w, np.where(data.event == 1, -1.0, survival), 0.01, 0.99, 0.8)
    gradient = monotone_search.smoothed_gradient(monotone_search.smoothed_loss(gamma, fixed)[1], fixed)
    numeric = finite_differences(lambda at: monotone_search.smoothed_loss(at, fixed)[0], gamma, 1e-7)
    assert_allclose(gradient, numeric, atol=1e-4)

    gradient = kernel_search.gamma_gradient(kernel_search.gamma_loss(gamma, (x, w, 0.5))[1], (x, w, 0.5))
    numeric = finite_differences(lambda at: kernel_search.gamma_loss(at, (x, w, 0.5))[0], gamma, 1e-7)
    assert_allclose(gradient, [0, *numeric[1:]], atol=1e-4)


def test_score_is_the_printed_one_and_the_search_lowers_it(seed):
    data, survival, w, _ = problem(seed)
    gamma, x = np.array([0.1, 0.8, -0.5, 0.3]), data.x.values
    fixed = monotone_search.Problem(x, w, np.where(data.event == 1, -1.0, survival), 0.01, 0.99, 0.0)
    fit = monotone_search.profile(gamma, fixed)
    p = fit.levels[np.searchsorted(fit.jump_rows, np.argsort(fit.order))]
    expected = np.sum((x @ (w / p - (1 - w) / (1 - p))) ** 2)
    assert monotone_search.squared_score(gamma, fixed) == pytest.approx(expected)
    assert monotone_search.squared_score(monotone_search.solve_score(gamma, fixed), fixed) < expected


def test_nadaraya_watson_equals_the_double_sum(seed):
    rng = np.random.default_rng(seed)
    index, w, at = np.sort(rng.standard_t(2, 60).round(1)), rng.random(60), rng.uniform(-15, 15, 300)

    def plain(points):
        weight = np.maximum(1 - ((points[:, None] - index) / 0.3) ** 2 / 5, 0)
        return weight @ w / np.maximum(weight.sum(axis=1), 1e-300), weight.sum(axis=1) == 0

    expected, empty = plain(at)
    assert empty.any()
    assert_allclose(KernelLink(index, w, 0.3, False)(at), expected, atol=1e-8)
    nearest = plain(index[np.abs(at[:, None] - index).argmin(axis=1)])[0]
    assert_allclose(KernelLink(index, w, 0.3, True)(at), np.where(empty, nearest, expected), atol=1e-8)


def test_bandwidth_search_agrees_with_scipy(seed):
    data, _, w, _ = problem(seed)
    gamma = np.array([1.0, 3, -2, 1])
    index, order = sort(gamma @ data.x.values)
    found = minimize_scalar(kernel_search.bandwidth_loss, bounds=(0.4, 1), args=((index, w[order]),), method="bounded")
    assert kernel_search.select_bandwidth(data.x.values, w, gamma, 0.4, 1.0) == pytest.approx(found.x, abs=1e-3)


def test_truncation_path_meets_its_conditions(seed):
    rng = np.random.default_rng(seed)
    index = np.sort(rng.normal(size=80).round(1))
    w = rng.random(80) + index / 5
    path, f = bound_path(index, w, np.zeros(80, np.int64), 1), tied_isotonic(index, w)
    assert_allclose(2 * np.maximum(path.a[:, None] - f, 0).sum(axis=1), path.mu, atol=1e-10)
    assert_allclose(2 * np.maximum(f - path.b[:, None], 0).sum(axis=1), path.mu, atol=1e-10)
    assert path.a[-1] == path.b[-1] == pytest.approx(w.mean())


def test_censoring_weights_equal_lifelines(seed):
    time, event, _, _ = draw(scenario(), 200, seed)
    horizon = time[event == 1].max()
    G = KaplanMeierFitter().fit(time, 1 - event).predict(np.minimum(time, horizon)).to_numpy()
    assert_allclose(known_status(time, event, horizon)[1], ((event == 1) | (time >= horizon)) / G)
