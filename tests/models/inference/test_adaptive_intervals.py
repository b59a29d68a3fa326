"""Adaptive mSIC's intervals for a cure probability allow for the bias of smoothing."""

import pickle

import numpy as np

from msic import AdaptiveIndexCureFitter


def test_corrected_intervals_cover_a_steep_link_more_often_than_the_refits_percentiles():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(600, 2))
    cure = np.where(X.sum(axis=1) > 0, 0.15, 0.85)
    time, censoring = np.where(rng.random(600) < cure, np.inf, rng.weibull(1.5, 600)), rng.uniform(0, 10, 600)
    model = AdaptiveIndexCureFitter(checks=False).fit_arrays(np.minimum(time, censoring), time < censoring, X)
    assert not model.bootstrap(5, jobs=1, intervals="percentile").bootstrap_.sharper

    new = pickle.loads(pickle.dumps(model.bootstrap(39, jobs=1))).predict_cure_interval(X)
    del vars(model.bootstrap_)["sharper"]  # as in a pickle of release 0.3
    old = model.predict_cure_interval(X)
    assert (new.lower.between(0, old.lower) & new.upper.between(old.upper, 1)).all()
    new_coverage, old_coverage = (((each.lower <= cure) & (cure <= each.upper)).mean() for each in (new, old))
    assert new_coverage > old_coverage
