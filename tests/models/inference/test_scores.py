"""Held-out scores."""

import numpy as np
import pytest
from lifelines.utils import concordance_index
from sklearn.metrics import roc_auc_score

import msic
from msic.inference.scores import weighted_auc

from support import draw, scenario


def test_the_weighted_auc_is_scikit_learns():
    rng = np.random.default_rng(0)
    uncured, weight, p = rng.integers(2, size=80), rng.integers(4, size=80) / 2, rng.random(80).round(1)
    assert weighted_auc(uncured, weight, p) == pytest.approx(roc_auc_score(uncured, p, sample_weight=weight))
    assert np.isnan(weighted_auc(uncured, weight * uncured, p))


@pytest.mark.parametrize("ties", ["auto", "breslow"])
def test_the_score_of_the_training_rows_is_the_fits_likelihood(ties):
    sample = draw(scenario(round_times=0.1), 120)
    model = msic.LogisticCureFitter(tol=1e-16, ties=ties).fit_arrays(*sample)
    assert model.score(sample) == pytest.approx(model.log_likelihood_ / 120)


def test_without_a_latency_the_concordance_is_that_of_the_cure_probability():
    model = msic.LogisticCureFitter().fit_arrays(*draw(scenario(), 120)[:3])
    time, event, X, _ = draw(scenario(), 50, 1)
    expected = concordance_index(time, model.predict_cure_probability(X), event)
    assert model.score((time, event, X, None), "concordance_index") == pytest.approx(expected)
    with pytest.raises(msic.InputError, match="no events"):
        model.score((time, 0 * event, X, None))
