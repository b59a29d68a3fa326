"""Warnings have codes, the checks are one list, and checks=False skips them."""

import pickle
import re
import warnings
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import msic
import msic.diagnostics
from msic.errors import Doubt, first_clause

from support import FITTERS, ROOT, WeightedMeans

LOGISTIC, MONOTONE = msic.LogisticCureFitter, msic.MonotoneIndexCureFitter


def fit(model, frame, incidence="age", **options):
    return model.fit(frame, "time", "event", incidence, "age", **options)


def in_years(frame, years=1):
    return frame.assign(time=np.ceil(frame["time"] / 365 / years))


CAUSES = {
    "no_plateau": lambda d: fit(LOGISTIC(), d[d["time"] <= 3338]),
    "coarse_times": lambda d: fit(LOGISTIC(latency_model="weibull"), in_years(d, 5)),
    "far_value": lambda d: fit(LOGISTIC(), d.assign(age=[999, *d["age"][1:]])),
    "breslow_ties": lambda d: fit(LOGISTIC(ties="breslow"), in_years(d)),
    "constant_link": lambda d: fit(MONOTONE(truncation=0.5), d, "age + sex"),
    "no_continuous_covariate": lambda d: fit(MONOTONE(), d, "sex + ulcer"),
    "incidence_separation": lambda d: fit(LOGISTIC(), d.assign(safe=1.0 * (d["time"] > 4000)), "safe"),
    "singular_information": lambda d: fit(LOGISTIC(), d.assign(safe=1.0 * (d["time"] > 4000)), "safe").summary,
    "not_converged": lambda d: fit(LOGISTIC(max_iter=2), d),
    "input": lambda d: fit(LOGISTIC(), d.assign(age=[np.nan, *d["age"][1:]]), drop_missing=True),
    "needs_bootstrap": lambda d: fit(MONOTONE(), d).predict_cure_interval(d),
    "bootstrap_unusable": lambda d: fit(LOGISTIC(), d.assign(rare=[1] + [0] * 204), "rare").bootstrap(30),
    "untestable_link": lambda d: fit(LOGISTIC(), d, "sex").link_test(),
    "horizon_beyond_follow_up": lambda d: fit(LOGISTIC(), d).predict_restricted_mean(d, 9000),
    "coarse_restricted_mean": lambda d: fit(LOGISTIC(), in_years(d)).predict_restricted_mean(d, 3),
    "value_beyond_data": lambda d: fit(LOGISTIC(), d).effect("age", [50, 200]),
}


@pytest.mark.parametrize("code", CAUSES)
def test_a_warning_has_a_documented_code_and_the_released_heading(melanoma, code):
    with pytest.warns(msic.CureModelWarning) as caught:
        CAUSES[code](melanoma)
    assert code in [each.message.code for each in caught]
    documented = re.findall(r"^\| `(\w+)`", (ROOT / "docs" / "warnings.md").read_text(encoding="utf-8"), re.MULTILINE)
    for each in caught:
        assert each.message.code in documented
        assert each.message.heading == first_clause(str(each.message))


def test_a_new_check_is_one_entry_of_the_list(melanoma, monkeypatch):
    def few_rows(found):
        yield Doubt("few_rows", f"There are only {found.model.data.n} rows.", "Few rows")

    monkeypatch.setattr(msic.diagnostics, "CHECKS", [*msic.diagnostics.CHECKS, few_rows])
    with pytest.warns(msic.CureModelWarning) as caught:
        model = fit(LOGISTIC(), melanoma)
    assert model.warnings_ == ["There are only 205 rows."]
    assert [(each.message.code, each.message.heading, each.filename) for each in caught] == [
        ("few_rows", "Few rows", __file__)
    ]


def test_a_pickled_warning_keeps_its_code_and_heading():
    loaded = pickle.loads(pickle.dumps(msic.CureModelWarning("Text.", code="code", heading="Heading")))
    assert (str(loaded), loaded.code, loaded.heading) == ("Text.", "code", "Heading")


@pytest.mark.parametrize("latency_model", ["cox", "weibull"])
@pytest.mark.parametrize("make", [*FITTERS, partial(msic.LearnerCureFitter, WeightedMeans(), folds=1)])
def test_checks_false_runs_no_check_and_changes_no_estimate(melanoma, monkeypatch, make, latency_model):
    short = melanoma[melanoma["time"] <= 3338]
    checked = fit(make(latency_model=latency_model), short, "age + thickness")
    monkeypatch.setattr(msic.diagnostics, "CHECKS", [lambda found: pytest.fail("A check ran.")])
    with warnings.catch_warnings(action="error", category=msic.CureModelWarning):
        unchecked = fit(make(latency_model=latency_model, checks=False), short, "age + thickness")
    assert checked.warnings_ and unchecked.warnings_ == []
    assert_frame_equal(unchecked.summary, checked.summary, check_exact=True)
    assert_array_equal(unchecked.predict_survival_function(short), checked.predict_survival_function(short))


def test_checks_must_be_true_or_false():
    with pytest.raises(msic.InputError, match="checks must be true or false"):
        LOGISTIC(checks="no")


@pytest.mark.parametrize("release", ["0_1", "0_2", "0_3"])
def test_a_released_pickle_has_its_checks_on_and_keeps_its_warnings(release):
    for model in pickle.loads((ROOT / "tests" / "stored" / f"formulas_{release}.pickle").read_bytes())[0]:
        assert model.checks is True
        assert [doubt.message for doubt in model.findings().doubts][: len(model.warnings_)] == model.warnings_


def test_a_summary_does_not_repeat_a_warning_on_follow_up_that_was_pickled_as_text(melanoma):
    model, loaded = CAUSES["no_plateau"](melanoma), LOGISTIC()
    loaded.__setstate__({name: value for name, value in vars(model).items() if name != "_doubts"})
    assert model.warnings_[0] not in loaded.findings().other_warnings
    assert loaded.findings().other_warnings == model.findings().other_warnings
