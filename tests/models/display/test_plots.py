"""What the plots draw."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import msic

from support import COVARIATES


def fit(make, frame, incidence=COVARIATES, latency=COVARIATES):
    return make().fit(frame, "time", "event", incidence, latency)


def test_plots_show_the_model(melanoma):
    model = fit(msic.MonotoneIndexCureFitter, melanoma).bootstrap(10)
    curve, rug = model.plot_link().lines
    assert_allclose(curve.get_ydata(), model.link_(curve.get_xdata()))
    assert len(rug.get_xdata()) == 205
    assert_allclose(model.plot_coefficients().lines[1].get_xdata(), model.summary["estimate"])
    kaplan_meier, fitted, _ = model.plot_survival().lines
    assert fitted.get_ydata()[-1] == pytest.approx(kaplan_meier.get_ydata()[-1], abs=0.05)


def test_the_links_band_is_the_interval_of_rows_along_the_index(melanoma):
    model = fit(msic.LogisticCureFitter, melanoma, "thickness", "age")
    corners = model.plot_link().collections[0].get_paths()[0].vertices
    cure = model.predict_cure_interval(pd.DataFrame({"thickness": corners[:, 0] / model.gamma_}))
    assert np.abs(1 - cure[["lower", "upper"]].to_numpy() - corners[:, 1:]).min(axis=1).max() < 1e-6


def test_the_survival_band_ends_as_the_cure_fractions_interval(melanoma):
    model = fit(msic.LogisticCureFitter, melanoma, "1", "age")
    corners = model.plot_survival().collections[1].get_paths()[0].vertices
    at_the_end = np.unique(corners[corners[:, 0] == melanoma["time"].max(), 1])
    assert_allclose(at_the_end, model.predict_cure_interval(melanoma).iloc[0, 1:])
    with pytest.raises(msic.InputError, match="no link"):
        model.plot_link()
