"""Sorting, Algorithm 1 and its truncation path, against numpy and scipy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from msic.estimation.links import MonotoneLink
from msic.kernels.isotonic import space_for
from msic.kernels.sorting import count_below, sort
from msic.kernels.truncation import bound_path

from support import first_e_step, step_link, tied_isotonic

pytestmark = pytest.mark.parametrize("seed", range(6))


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
        for limit in (-np.inf, *rng.choice(values, 5), *rng.normal(size=5), np.inf):
            for size in (0, 1, 2, len(values)):
                assert count_below(ordered[:size], limit) == np.searchsorted(ordered[:size], limit)


@pytest.mark.parametrize("rounds", [1, 2, 7, 40])
@pytest.mark.parametrize("decimals", [1, 12])
def test_algorithm_1_is_em_on_scipys_isotonic_regression(seed, decimals, rounds):
    data, survival, w, _ = first_e_step(seed)
    index = data.x.values[1].round(decimals)
    order = np.argsort(index)
    levels, rows = step_link(index[order], data.event[order], survival[order], w[order], (0.1, 0.9), 0.0, rounds)
    for _ in range(rounds):
        p = np.clip(tied_isotonic(index, w), 0.1, 0.9)
        w = data.event + (1 - data.event) * p * survival / (1 - p + p * survival)
    assert_allclose(MonotoneLink(levels, index[order][rows], 0.0)(index), p, atol=1e-12)


def test_truncation_path_meets_its_conditions(seed):
    rng = np.random.default_rng(seed)
    index = np.sort(rng.normal(size=80).round(1))
    w = rng.random(80) + index / 5
    path, f = bound_path(index, w, np.zeros(80, np.int64), 1, space_for(80)), tied_isotonic(index, w)
    assert_allclose(2 * np.maximum(path.a[:, None] - f, 0).sum(axis=1), path.mu, atol=1e-10)
    assert_allclose(2 * np.maximum(f - path.b[:, None], 0).sum(axis=1), path.mu, atol=1e-10)
    assert path.a[-1] == path.b[-1] == pytest.approx(w.mean())
