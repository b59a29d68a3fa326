"""The bootstrap, against refits by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import msic

from support import COVARIATES


def fit(make, frame, incidence=COVARIATES, latency=COVARIATES):
    return make().fit(frame, "time", "event", incidence, latency)


def test_bootstrap_is_seeded_and_matches_refits_by_hand(melanoma, capsys):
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
