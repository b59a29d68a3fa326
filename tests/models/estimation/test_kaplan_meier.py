"""Kaplan-Meier, against lifelines."""

import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from numpy.testing import assert_allclose

from msic.estimation.kaplan_meier import KaplanMeier


@pytest.mark.parametrize("step", [1e-9, 0.5])
@pytest.mark.parametrize("event_share", [0.0, 0.6, 1.0])
def test_the_curve_and_its_band_are_those_of_lifelines(step, event_share):
    rng = np.random.default_rng(0)
    time, event = np.ceil(rng.exponential(size=80) / step) * step, 1.0 * (rng.random(80) < event_share)
    curve, peer = KaplanMeier.of(time, event), KaplanMeierFitter().fit(time, event)
    times, survival = curve.steps()
    assert_allclose(survival, peer.predict(times))
    assert_allclose(curve.band().T, peer.confidence_interval_.loc[times])
    assert_allclose([curve.plateau, *curve.plateau_interval()], [survival[-1], *curve.band()[:, -1]])
