"""Groups by rank and their Kaplan-Meier curves, against scipy and lifelines, on heavily tied rows."""

import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import rankdata

from msic.estimation.data import arrange
from msic.estimation.kaplan_meier import survival_by_group
from msic.kernels.by_group import group_by_rank


@pytest.mark.parametrize("distinct", [1, 2, 7, 10**9])
def test_a_row_is_in_the_group_of_its_mean_rank(distinct):
    rng = np.random.default_rng(distinct)
    for n in (1, 10, 103):
        values, group = rng.integers(distinct, size=n).astype(float), np.empty(n, np.int64)
        group_by_rank(values, values.argsort(), 5, group)
        assert_array_equal(group, rankdata(5 * (rankdata(values) - 0.5) // n, "dense") - 1)


@pytest.mark.parametrize("at", [0.0, 2.0, 3.5, 9.0])
def test_events_leave_before_the_rows_that_are_censored_with_them(at):
    rng, none = np.random.default_rng(1), np.empty((200, 0))
    data = arrange(rng.integers(6, size=200) * 1.0, rng.integers(2, size=200) * 1.0, none, none, [], [], False)
    group = rng.integers(3, size=200)
    for k, found in enumerate(zip(*survival_by_group(data, group, at), strict=True)):
        time, event = data.time[group == k], data.event[group == k]
        survival = KaplanMeierFitter().fit(time, event).predict(at)
        uncensored = KaplanMeierFitter().fit(time + 0.2 * (1 - event), 1 - event).predict(at + 0.1)
        assert_allclose(found, (survival, len(time) * uncensored), atol=1e-9)
