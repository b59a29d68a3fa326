"""Whatever carries labels or a unit of time is matched, converted or refused; and any data frame is read."""

from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import msic

from support import ROOT

D = pd.read_csv(ROOT / "tests" / "inputs" / "dates.csv")
X = D[["age", "size"]]


def fit(frame=D, time="days", incidence="age + size + stage", **options):
    return msic.LogisticCureFitter().fit(frame, time, "died", incidence, "arm", **options)


def fit_arrays(time=D["days"], event=D["died"], X=X, Z=None):
    return msic.LogisticCureFitter().fit_arrays(time, event, X, Z)


@pytest.fixture(scope="module")
def model():
    return fit()


@pytest.mark.parametrize(
    "new",
    [D[["size", "age"]][:2], D[:2], pl.from_pandas(D[["size", "age"]][:2]), D[["size", "age"]][:2].to_dict("list")],
)
def test_arrays_with_names_are_matched_by_name(new):
    assert_allclose(fit_arrays().predict_cure_probability(new), [0.159, 0.371], atol=5e-4)


def test_numbered_columns_are_matched_if_both_have_them():
    numbered = pd.DataFrame(X.to_numpy())
    for training, new in ((numbered, numbered[[1, 0]]), (numbered[[1, 0]], numbered), (numbered, X), (X, numbered)):
        assert_allclose(fit_arrays(X=training).predict_cure_probability(new[:2]), [0.159, 0.371], atol=5e-4)


def test_a_marker_is_found_in_single_precision():
    frame = D.assign(size=np.float32([99.9, *D["size"][1:]]))
    assert "Dropped 1 of 80" in fit(frame, missing=99.9, drop_missing=True).warnings_[0]


def test_one_row_is_a_series_or_a_dict(model):
    for row in (D.iloc[0], D.iloc[0].to_dict()):
        assert_allclose(model.predict_cure_probability(row), [0.130], atol=5e-4)
        assert_allclose(fit_arrays().predict_cure_probability(row), [0.159], atol=5e-4)


def test_times_are_matched_to_rows_by_label(model):
    assert_allclose(model.predict_cure_probability(D[:3], D["days"][:3][::-1]), [0.232, 1, 1], atol=5e-4)
    arrays = fit_arrays()
    assert_allclose(*(arrays.predict_cure_probability(X[:3], t) for t in (D["days"][::-1], D["days"].values[:3])))


def test_refusals(model):
    spans = pd.to_timedelta(D["days"], unit="D")
    for call, message in [
        (lambda: fit_arrays(X=X[::-1]), "time and X are labelled differently"),
        (lambda: fit_arrays().epecp((D["days"], D["died"][::-1], X, None)), "labelled differently"),
        (lambda: fit_arrays(Z=D[["size"]]).predict_survival_function((X, D[["size"]][::-1])), "labelled differently"),
        (lambda: fit_arrays().predict_cure_probability(D[["age", "days"]]), "no column 'size'"),
        (lambda: fit_arrays(X=D["age"]).predict_cure_probability(D["size"]), "no column 'age'"),
        (lambda: model.predict_cure_probability(D[:3], D["days"][1:4]), "lacks 0"),
        (lambda: model.predict_survival_function(D[:2], pd.to_timedelta([100], unit="D")), "time spans"),
        (lambda: model.predict_cure_probability(D[:2], [1, np.timedelta64(100, "D")]), "time spans"),
        (lambda: model.epecp(D.assign(days=spans)), "time spans"),
        (lambda: fit_arrays(spans), "time spans"),
        (lambda: fit_arrays(pd.to_datetime(D["end"], utc=True)), "dates"),
        (lambda: fit_arrays(np.ma.masked_equal(D["days"].to_numpy(), 480)), "1 missing"),
        (lambda: fit(time=("end", "start")), "'start' is before 'end' in 80 row"),
        (lambda: fit(X.to_numpy()), "not ndarray"),
    ]:
        with pytest.raises(msic.InputError, match=message):
            call()


@pytest.mark.parametrize("time", [("start", "end"), "span"])
def test_dates_and_spans_become_days(time):
    model = fit(D.assign(span=pd.to_timedelta(D["days"], unit="D"), end=pd.to_datetime(D["end"])), time)
    for times in ([100], pd.to_timedelta([2400], unit="h"), timedelta(days=100)):
        assert_allclose(model.predict_survival_function(D[:2], times), [[0.966, 0.972]], atol=5e-4)


@pytest.mark.parametrize(
    "convert", [pl.from_pandas, lambda d: pl.from_pandas(d).lazy(), pa.table, pd.DataFrame.convert_dtypes]
)
def test_any_frame_gives_the_same_fit(model, convert):
    other = fit(convert(D))
    pd.testing.assert_frame_equal(other.summary, model.summary)
    assert_allclose(other.predict_cure_probability(convert(D)), model.predict_cure_probability(D))
    assert other.epecp(convert(D)) == model.epecp(D)


def test_an_enum_keeps_its_reference_level():
    frame = pl.from_pandas(D).cast({"stage": pl.Enum(["local", "regional", "distant"])})
    assert "stage[T.distant]" in list(fit(frame).summary["term"])


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        (["75 years", "60 years", "85+ years"], "'75 years'.*without a unit"),
        (["15%", "20%"], "'15%'"),
        (["<0.1", "<0.1", "<0.1", ">5", "0.5", "0.7"], "'<0.1'"),
        (["Blank(s)"] * 6 + ["027", "030"], r"missing=\['Blank\(s\)'\] \(--missing 'Blank\(s\)'"),
        (["2,5", "3,5"], "'2,5'"),
    ],
)
def test_numbers_never_become_a_factor_unasked(values, shown):
    frame = D.assign(x=np.resize(values, 80))
    with pytest.raises(msic.InputError, match=shown):
        fit(frame, incidence="x")
    assert len(fit(frame, incidence="C(x)").gamma_) == len(set(values)) - 1


@pytest.mark.parametrize("values", [["1a", "2a", "1b"], ["T1", "T2"], ["<65", ">=65"], ["0-49", "50-69", "70+"]])
def test_codes_and_groups_are_factors(values):
    assert len(fit(D.assign(x=np.resize(values, 80)), incidence="x").gamma_) == len(values) - 1


def test_markers_hold_for_new_rows_too():
    frame = D.assign(size=["unknown", 480, *D["size"][2:]])
    model = fit(frame[1:].assign(days=[480, *D["days"][2:]]), missing={"Size": 480}, drop_missing=True)
    assert "Dropped 1 of 79 rows with missing values: 1 in 'size'." in model.warnings_
    assert_allclose(model.gamma_, fit(D[2:]).gamma_)
    assert_allclose(fit(frame, missing=["Unknown", "480"], drop_missing=True).gamma_, model.gamma_)
    with pytest.raises(msic.InputError, match="1 in 'size'"):
        model.predict_cure_probability(frame[1:])


def test_a_status_that_training_lacked_draws_a_warning():
    frame = D.assign(died=D["died"].map({0: "Alive", 1: "Dead"}))
    model = fit(frame, event_value=["Dead", "Died"])
    assert "never 'Died'" in model.warnings_[0]
    with pytest.warns(msic.CureModelWarning, match="taken as censored: Deceased"):
        model.epecp(frame.replace("Dead", "Deceased"))
