"""The MSE grid against the plain sum."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import msic
from msic.experiments.simulation.measures.grid import QUASI_RANDOM_POINTS

from support import FITTERS, draw, grid, scenario


@pytest.mark.parametrize("seed", range(4))
def test_fast_scoring_equals_the_plain_sum(seed):
    source = scenario("ABCD"[seed])
    assert grid(source).points.shape == (101 * 601 * 2 * 2, 4)
    time, event, X, Z = draw(source, 200, seed)
    monotone, kernel = msic.MonotoneIndexCureFitter, msic.SingleIndexCureFitter
    for model in (
        *(make() for make in FITTERS),
        monotone(smooth=False, standardize=False),
        monotone(bandwidth_scale=0.05),
        monotone(bandwidth_scale=5),
        monotone(truncation=0.5),
        kernel(standardize=False, empty_window="zero"),
    ):
        model.fit_arrays(time, event, X * (-1) ** seed, Z)
        assert grid(source).mse(model) == pytest.approx(grid(source).plain_mse(model), rel=1e-6)


def test_a_large_grid_is_replaced_by_points_that_stand_for_it():
    covariates = {f"x{k}": {"distribution": "uniform"} for k in range(1, 7)}
    points = grid(scenario(covariates=covariates, incidence=list(covariates), gamma=[1] * 6)).points
    assert points.shape == (QUASI_RANDOM_POINTS, 6)
    assert_allclose(points.mean(axis=0), 0.5, atol=1e-3)
    assert_allclose(np.corrcoef(points.T), np.eye(6), atol=1e-2)
