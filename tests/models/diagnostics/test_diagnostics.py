"""A fit warns when it should, and only then."""

import warnings

import pytest

import msic

from support import COVARIATES, FITTERS


def fit(make, frame, incidence=COVARIATES, latency=COVARIATES):
    return make().fit(frame, "time", "event", incidence, latency)


@pytest.mark.parametrize("make", FITTERS)
def test_a_sound_fit_does_not_warn(melanoma, make):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert fit(make, melanoma).warnings_ == []


@pytest.mark.parametrize(
    ("make", "change", "formulas", "message"),
    [
        (msic.LogisticCureFitter, lambda d: d[d["time"] <= 3338], ("age",), "no plateau"),
        (lambda: msic.MonotoneIndexCureFitter(truncation=0.5), lambda d: d, ("age + sex",), "link is constant"),
        (msic.SingleIndexCureFitter, lambda d: d, ("sex + ulcer",), "No continuous covariate"),
        (msic.LogisticCureFitter, lambda d: d.assign(arm=["a", "b"] * 102 + ["bb"]), ("arm",), "single row: .bb"),
        (lambda: msic.LogisticCureFitter(max_iter=2), lambda d: d, ("age",), "did not converge"),
        *(
            (
                make,
                lambda d: d.assign(safe=1.0 * (d["time"] > 4000)),
                ("age + safe", "age"),
                "Separation in the incidence.*of 'safe'\\.",
            )
            for make in FITTERS
        ),
        (
            msic.LogisticCureFitter,
            lambda d: d.assign(early=d["event"] * (d["time"] < 500)),
            ("age", "early"),
            "Separation in the latency.*'early'",
        ),
    ],
)
def test_warnings(melanoma, make, change, formulas, message):
    with pytest.warns(msic.CureModelWarning, match=message):
        make().fit(change(melanoma), "time", "event", *formulas)


@pytest.mark.parametrize("unit", [1e-150, 1e150])
def test_separation_is_found_in_any_units(melanoma, unit):
    X = unit * melanoma.assign(safe=melanoma["time"] > 4000)[["age", "safe"]].to_numpy(dtype=float)
    with pytest.warns(msic.CureModelWarning, match="Separation in the incidence.*of 'x2'"):
        msic.MonotoneIndexCureFitter(standardize=False).fit_arrays(melanoma["time"], melanoma["event"], X)
