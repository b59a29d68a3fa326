"""What the plots draw."""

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
