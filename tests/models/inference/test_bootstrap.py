"""The bootstrap, against refits by hand."""

import pickle
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import msic
from msic.inference.bootstrap import Bootstrap
from msic.inference.bootstrap_intervals import BootstrapIntervals
from msic.inference.intervals import band_times

from support import COVARIATES, ROOT, draw, scenario


def fit(make, frame, incidence=COVARIATES, latency=COVARIATES):
    return make().fit(frame, "time", "event", incidence, latency)


def test_bootstrap_is_seeded_and_matches_refits_by_hand(melanoma, capsys, monkeypatch):
    monkeypatch.setattr("msic.inference.repeating.FEW_ROWS", 0)  # so that threads are used
    model = fit(msic.LogisticCureFitter, melanoma, "age + ulcer", "ulcer")
    serial = model.bootstrap(30, seed=4, jobs=1).summary
    assert model.bootstrap(30, seed=5).summary["se"][0] != serial["se"][0]
    assert serial.equals(model.bootstrap(30, seed=4, jobs=2).summary)
    ordered = melanoma.sort_values(["time", "event", "age", "ulcer"])
    resamples = (ordered.iloc[np.random.default_rng([4, k]).integers(205, size=205)] for k in range(30))
    refits = [fit(msic.LogisticCureFitter, rows, "age + ulcer", "ulcer").summary["estimate"] for rows in resamples]
    assert_allclose(serial[["lower", "upper"]].T, np.percentile(refits, [2.5, 97.5], axis=0))
    model.print_summary()
    printed = capsys.readouterr().out
    assert all(text in printed for text in ("Cure fraction", "converged", "upper", "30 refits"))


def test_bootstrap_counts_resamples_that_lack_a_level(melanoma):
    melanoma["site"] = ["rare" if k in (10, 190) else "common" for k in range(205)]
    model = fit(msic.MonotoneIndexCureFitter, melanoma, "age + site", "")
    with pytest.warns(msic.CureModelWarning, match=r"refits failed.*site\[T.rare\]"):
        model.bootstrap(60)
    assert model.bootstrap_.failed > 0 and model.bootstrap_.failed + len(model.bootstrap_.estimates) == 60


@pytest.mark.parametrize("make", [msic.LogisticCureFitter, msic.MonotoneIndexCureFitter, msic.SingleIndexCureFitter])
def test_intervals_of_probabilities_match_refits_by_hand(make):
    time, event, X, Z = draw(scenario("C"), 150)
    order, new = np.lexsort((*X.T, time)), X[:20] * 0.9
    model = pickle.loads(pickle.dumps(make().fit_arrays(time, event, X, Z).bootstrap(12, 3, intervals="percentile")))
    times, cure, survival = band_times(model.findings().model.data), [], []
    for k in range(12):
        rows = order[np.random.default_rng([3, k]).integers(150, size=150)]
        refit = make().fit_arrays(time[rows], event[rows], X[rows], Z[rows])
        cure.append(refit.predict_cure_probability(new))
        survival.append(refit.predict_survival_function((X[rows], Z[rows]), times).mean(axis=1))
    tabulated = make is msic.SingleIndexCureFitter
    found = model.predict_cure_interval(new)[["lower", "upper"]].T
    assert_allclose(found, np.percentile(cure, [2.5, 97.5], axis=0), atol=5e-3 if tabulated else 1e-6)
    intervals, expected = model.findings().intervals, np.percentile(survival, [2.5, 97.5], axis=0)
    assert_allclose(intervals.survival(), expected, atol=1e-4)
    assert_allclose(intervals.cure_fraction(), expected[:, -1], atol=1e-6)


def test_corrected_intervals_cover_a_noisy_directions_largest_coordinate():
    """In a model that is known exactly: a normal vector, scaled to unit norm."""
    rng, truth = np.random.default_rng(0), np.array([0.9, 0.3, 0.3, 0.1])
    model = msic.MonotoneIndexCureFitter().fit_arrays(*draw(scenario(), 60)[:3]).findings().model
    covered = {"percentile": [], "corrected": []}
    for _ in range(600):
        estimate = truth + rng.normal(0, 0.25, 4)
        draws = estimate + rng.normal(0, 0.25, (199, 4))
        draws /= np.linalg.norm(draws, axis=1, keepdims=True)
        fitted = replace(model, incidence=replace(model.incidence, gamma=estimate * model.data.x.scale))
        for kind, hits in covered.items():
            _, lower, upper, p = BootstrapIntervals(fitted, Bootstrap(draws, 0.95, 0, Counter(), kind)).coefficients()
            hits.append((lower <= truth) & (truth <= upper))
        assert ((p <= 0.05) == ((lower > 0) | (upper < 0))).all() and upper.max() <= 1
    assert np.mean(covered["percentile"], axis=0)[0] < 0.9
    assert_allclose(np.mean(covered["corrected"], axis=0), 0.95, atol=0.03)


@pytest.mark.parametrize("rare_levels", [1, 20])
def test_too_many_failures_give_no_interval(melanoma, rare_levels):
    melanoma["site"] = np.minimum(np.arange(205), rare_levels)
    model = fit(msic.LogisticCureFitter, melanoma, "age + C(site)", "")
    with pytest.warns(msic.CureModelWarning, match="too many"):
        model.bootstrap(30)
    with pytest.warns(msic.CureModelWarning, match="too many"):
        assert model.summary[["se", "lower", "upper", "p"]].isna().all(axis=None)


def test_a_model_without_refits_of_its_curves_says_what_it_needs(melanoma):
    with pytest.warns(msic.CureModelWarning, match=r"until you call bootstrap\(\)"):
        table = fit(msic.MonotoneIndexCureFitter, melanoma).predict_cure_interval(melanoma[5:8])
    assert list(table.index) == [5, 6, 7] and table["upper"].isna().all()

    models, new, _ = pickle.loads((ROOT / "tests" / "stored" / "formulas_0_1.pickle").read_bytes())
    with pytest.warns(msic.CureModelWarning, match=r"Call bootstrap\(\) again"):
        assert models[1].predict_cure_interval(pd.DataFrame(new))["upper"].isna().all()
    assert models[1].bootstrap(5).predict_cure_interval(pd.DataFrame(new)).notna().all(axis=None)
