"""A new incidence or latency is one file, and goes with any other part."""

import numpy as np
import pytest
from lifelines import ExponentialFitter as Exponential
from lifelines import MixtureCureFitter
from matplotlib.figure import Figure
from models.parts.exponential_latency import ExponentialFitter, ExponentialLatency
from models.parts.group_incidence import GroupFitter
from numpy.testing import assert_allclose

import msic
from msic.estimation.incidence.logistic import LogisticIncidence

from support import FITTERS, draw, grid, scenario


def test_a_toy_incidence_equals_the_logistic_one_on_two_groups(melanoma, capsys):
    toy, logistic = (
        make.fit(melanoma, "time", "event", "ulcer", "age").bootstrap(4)
        for make in (GroupFitter(), msic.LogisticCureFitter(tol=1e-14))
    )
    assert_allclose(toy.predict_cure_interval(melanoma), logistic.predict_cure_interval(melanoma), atol=1e-4)
    assert list(toy.summary["term"]) == ["age"] and not hasattr(toy, "gamma_")
    toy.print_summary()
    assert "no coefficients" in capsys.readouterr().out
    with pytest.raises(msic.InputError, match="no link"):
        toy.plot_link()
    assert 0 < grid(scenario()).mse(GroupFitter().fit_arrays(*draw(scenario(), 100))) < 0.25


def test_a_toy_latency_equals_lifelines():
    time, event, _, _ = draw(scenario(), 300)
    toy = ExponentialFitter(tol=1e-14).fit_arrays(time, event, None)
    peer = MixtureCureFitter(Exponential()).fit(time, event)
    assert toy.log_likelihood_ == pytest.approx(peer.log_likelihood_)
    survival = toy.predict_survival_function(np.empty((1, 0)), [1, 50])[0]
    assert_allclose(survival, peer.survival_function_at_times([1, 50]), atol=1e-4)
    assert toy.findings().intervals is None and toy.findings().title.startswith("Logistic/exponential")


@pytest.mark.parametrize("make", [*FITTERS, GroupFitter])
def test_it_goes_with_every_incidence(make, monkeypatch):
    monkeypatch.setattr(make, "_latency", lambda self: ExponentialLatency())
    time, event, X, _ = draw(scenario(), 200)
    model = make().fit_arrays(time, event, X).bootstrap(3)
    late, later = model.predict_survival_function(X[:1], [time.max(), 2 * time.max()], uncured=True)[0]
    assert later == pytest.approx(late**2) and later > 0
    assert model.plot_survival(Figure().subplots()).collections


def test_a_penalised_subclass_gets_no_wald_intervals(melanoma):
    class Shrunken(LogisticIncidence):
        def update(self, w, survival):
            super().update(0.9 * w + 0.1 * w.mean(), survival)

    class ShrunkenFitter(msic.LogisticCureFitter):
        def _incidence(self, data, start, latency):
            return Shrunken(data)

    model = ShrunkenFitter().fit(melanoma, "time", "event", "age + ulcer")
    assert model.summary["se"].isna().all() and model.bootstrap(5).summary["se"].notna().all()
