"""The comparison of a fit with Kaplan-Meier, and the warning of a value far from the rest."""

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from numpy.testing import assert_allclose

import msic
from msic.diagnostics.far_values import gross_values
from msic.diagnostics.self_check import HEADING, SelfCheck
from msic.display.plots import plot_risk_groups
from msic.estimation.data import Covariates

from support import ROOT


def read(name):
    return pd.read_csv(ROOT / "tests" / "inputs" / f"{name}.csv")


def check(model):
    fitted = model.findings().model
    return SelfCheck.of(fitted, fitted.uncured_probability(fitted.data.x.original))


def disagrees(model):
    return any(text.startswith(HEADING) for text in model.warnings_)


@pytest.mark.parametrize("step", [0.0001, 0.5])
def test_each_group_is_set_beside_its_kaplan_meier_curve(step):
    frame = read("nodes").assign(time=lambda d: np.ceil(d["time"] / step) * step)
    model = msic.LogisticCureFitter().fit(frame, "time", "event", "nodes", "age")
    found, rows = check(model), frame.iloc[model.findings().model.data.order]
    assert rows.groupby(found.group)["nodes"].max().tolist()[0] == 0  # tied rows stay together
    assert (pd.Series(found.group).groupby(rows["nodes"].to_numpy()).nunique() == 1).all()
    for k, group in rows.groupby(found.group):
        assert found.observed[k] == pytest.approx(KaplanMeierFitter().fit(group.time, group.event).predict(found.time))
        assert found.fitted[k] == pytest.approx(model.predict_survival_function(group, [found.time]).mean(axis=None))


@pytest.mark.parametrize(("name", "incidence"), [("nodes", "nodes"), ("arm_only", "arm"), ("one_outlier", "bmi")])
def test_it_tells_the_published_link_from_the_default(name, incidence):
    published, default = (
        msic.MonotoneIndexCureFitter(as_published=choice).fit(read(name), "time", "event", incidence)
        for choice in (True, False)
    )
    assert disagrees(published)
    assert not disagrees(default)


def test_it_sees_a_link_that_is_not_monotone():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(500, 1))
    event = rng.random(500) < np.where(np.abs(x[:, 0]) < 0.6, 0.8, 0.3)
    assert disagrees(msic.LogisticCureFitter().fit_arrays(np.where(event, rng.random(500), 3.0), event, x))


def test_a_gap_too_small_to_matter_is_no_warning_in_any_sample():
    fitted, huge = np.array([0.7, 0.3]), np.full(2, 1e6)
    assert not SelfCheck(np.arange(2), 1.0, fitted, fitted + 0.04, huge).doubts()
    assert SelfCheck(np.arange(2), 1.0, fitted, fitted + 0.06, huge).doubts()
    assert not SelfCheck(np.arange(2), 1.0, fitted, fitted + 0.06, np.full(2, 20.0)).doubts()


def test_the_figure_draws_each_arm():
    from matplotlib.figure import Figure

    model, ax = msic.LogisticCureFitter().fit(read("arm_only"), "time", "event", "arm", "arm"), Figure().subplots()
    plot_risk_groups(model.findings(), ax)
    ends = np.array([line.get_ydata()[-1] for line in ax.lines[:-1]]).reshape(2, 2)
    assert_allclose(ends[0], 0.599, atol=0.005)
    assert_allclose(ends[:, 0], ends[:, 1], atol=0.005)


@pytest.mark.parametrize("formulas", [("bmi", "1"), ("1", "bmi"), ("bmi", "bmi")])
def test_a_mistyped_value_is_named_once(formulas):
    model = msic.LogisticCureFitter().fit(read("one_outlier"), "time", "event", *formulas)
    assert sum("'bmi' reaches 382, and all but 1 row" in text for text in model.warnings_) == 1


def test_codes_are_gross_but_rare_flags_and_counts_are_not():
    rng = np.random.default_rng(0)
    columns = {
        "coded": np.append(rng.normal(60, 10, 390), [-999] * 10),
        "flag": np.arange(400) < 3,
        "count": rng.negative_binomial(0.4, 0.15, 400),
        "normal": rng.normal(size=400),
    }
    found = gross_values(Covariates(np.column_stack(list(columns.values())), list(columns), 0, 1, False))
    assert list(found) == ["coded"]
    assert "-999, and all but 10 row" in found["coded"]
