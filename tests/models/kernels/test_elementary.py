"""exp and log against numpy's."""

import numpy as np
from numpy.testing import assert_allclose

from msic.kernels.elementary import exp, log


def test_exp():
    rng = np.random.default_rng(1)
    x = np.concatenate((rng.uniform(-708, 709, 20_000), rng.normal(size=20_000), [-708, 709, 1e-300]))
    assert_allclose(list(map(exp, x)), np.exp(x), rtol=5e-16)
    assert [exp(each) for each in (0.0, -709.0, -1e300, -np.inf)] == [1, 0, 0, 0]
    assert np.isnan(exp(np.nan))


def test_log():
    rng = np.random.default_rng(1)
    x = np.concatenate((np.exp(rng.uniform(-708, 709, 20_000)), 2 * rng.random(20_000), 1 - 10.0 ** -np.arange(1, 17)))
    assert_allclose(list(map(log, x)), np.log(x), rtol=1e-15)
    assert log(1.0) == 0
