"""Fitted links against their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from msic.estimation.links import KernelLink, MonotoneLink

pytestmark = pytest.mark.parametrize("seed", range(6))


def test_smoothing_is_the_kernel_integral(seed):
    rng = np.random.default_rng(seed)
    levels, jumps, h = np.sort(rng.random(6)), np.sort(rng.normal(size=5)), rng.uniform(0.1, 2)
    step = MonotoneLink(levels, jumps, 0.0)
    for u in rng.normal(size=4):
        integrand = lambda t, u=u: 35 / 32 * (1 - ((u - t) / h) ** 2) ** 3 / h * step(t)  # noqa: E731
        expected = quad(integrand, u - h, u + h, points=jumps[np.abs(jumps - u) < h])[0]
        assert MonotoneLink(levels, jumps, h)(u) == pytest.approx(expected, abs=1e-9)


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
