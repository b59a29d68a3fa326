"""The M-step for grouped times, against its plain form."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from msic.inputs.validation import Names, prepare
from msic.kernels.grouped import fit_grouped, grouped_loss, grouped_problem

from support import draw, finite_differences, scenario


def weighted_rows(seed, step):
    data = prepare(*draw(scenario(round_times=step), 120, seed, 0.5), False, Names())
    last = data.time[data.plateau - 1]
    return data, np.maximum(data.event, np.random.default_rng(seed).random(data.n) * (data.time < last)), last


@pytest.mark.parametrize(("seed", "step"), [(0, 0.1), (1, 0.3), (2, 0.8)])
def test_step_equals_a_search_over_beta_and_every_jump(seed, step):
    data, w, last = weighted_rows(seed, step)
    z, times = data.z.values, np.unique(data.time[data.event == 1])[:-1, None]

    def survival(point, passed):
        return np.exp(-(np.exp(point[2:]) @ passed) * np.exp(point[:2] @ z))

    def loss(point):
        before, after = survival(point, times < data.time), survival(point, times <= data.time)
        return -w @ np.log(np.where(data.event == 1, before - after * (data.time < last), after))

    best = minimize(loss, np.r_[0, 0, np.full(len(times), -2)], jac="3-point", tol=1e-7).x
    fit = fit_grouped(z, data.event, data.event_mass, w, data.time.searchsorted(last), np.zeros(2))
    assert_allclose(fit.beta, best[:2], atol=1e-6)
    assert_allclose(fit.survival, survival(best, times <= data.time) * (data.time < last), atol=1e-6)


@pytest.mark.parametrize("beta", [[0.3, -0.4], [-9.0, 14.0]])
def test_derivatives_equal_finite_differences(beta):
    data, w, _ = weighted_rows(3, 0.4)
    problem, beta = grouped_problem(data.z.values, data.event, data.event_mass, w), np.array(beta)
    _, gradient, hessian = grouped_loss(beta, problem)
    assert_allclose(gradient, finite_differences(lambda b: grouped_loss(b, problem)[0], beta, 1e-4), atol=1e-5)
    assert_allclose(hessian, finite_differences(lambda b: grouped_loss(b, problem)[1], beta, 1e-4), atol=1e-4)
