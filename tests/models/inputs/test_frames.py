"""Inputs that break other survival packages: each gets the right answer, or a message with the column."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import msic
from msic.inputs.frames import FrameInputs
from msic.inputs.matrices import ArrayInputs
from msic.inputs.validation import Names, prepare

from support import FITTERS


def fit(frame, incidence="age + thickness", latency="age", make=msic.LogisticCureFitter, **options):
    return make().fit(frame, "time", "event", incidence, latency, **options)


def spoil(frame, column, value, rows=(3,)):
    values = frame[column].astype(object if isinstance(value, str) else float)
    values.iloc[list(rows)] = value
    return frame.assign(**{column: values})


@pytest.mark.parametrize(
    ("change", "incidence", "message"),
    [
        (lambda d: d.assign(event=d["event"] + 1), "age", "'event'.*holds 1, 2.*--event-value"),
        (lambda d: spoil(d, "event", 2), "age", "'event'.*holds 0, 1, 2.*--event-value"),
        (lambda d: spoil(d, "age", np.nan, (1, 2)), "age", "2 in 'age'.*--drop-missing"),
        (lambda d: spoil(d, "time", -1), "age", "'time' has 1 negative"),
        (lambda d: spoil(d, "time", np.inf), "age", "'time' has 1 infinite"),
        (lambda d: spoil(d, "time", "soon"), "age", "'time' must hold numbers.*'soon'"),
        (lambda d: spoil(d, "age", np.inf), "age", "'age' has 1 infinite"),
        (lambda d: d.assign(event=0), "age", "'event' has no events"),
        (lambda d: d.assign(event=1), "age", "'event' has no censored"),
        (lambda d: d.assign(one=1), "age + one", "'one' is constant"),
        (lambda d: d.assign(one="x"), "age + one", "'one' is constant"),
        (
            lambda d: d.assign(born=d["year"] - d["age"]),
            "age + sex + year + born",
            "'age', 'year', 'born' are collinear",
        ),
        (lambda d: d.assign(name=[f"p{k}" for k in range(205)]), "name", "'name' is text with 205"),
        (lambda d: spoil(d, "age", "unknown"), "age", "'age' mixes numbers with text: 'unknown'"),
        (lambda d: d.assign(arm=["a", "A", "b", "b", "b"] * 41), "arm", "'arm' has both 'a' and 'A'"),
        (lambda d: d.assign(day=pd.Timestamp("2020-01-01")), "day", "'day' holds dates"),
        (lambda d: d, "agee", "no column 'agee'. Did you mean 'age'"),
        (lambda d: d, "age +* sex", "incidence formula"),
        (lambda d: d, "sex ~ age", "right-hand side"),
        (lambda d: d, "log(sex)", r"'log\(sex\)' has 126 infinite"),
        (lambda d: d, "time", "'time' is the outcome"),
        (lambda d: d, "C(age):C(thickness)", "past the limit"),
        (lambda d: d.iloc[:6], "age", "6 rows are too few"),
        (lambda d: pd.concat([d, d["age"]], axis=1), "age", "2 columns are called 'age'"),
    ],
)
def test_refusals(melanoma, change, incidence, message):
    with pytest.raises(ValueError, match=message):
        fit(change(melanoma), incidence)


@pytest.mark.parametrize(
    ("codes", "event_value"),
    [
        ((False, True), None),
        (("no", "Yes"), None),
        (("FALSE", "true"), None),
        ((1, 2), 2),
        ((2, 1), "1"),
        (("alive", "Dead"), "dead"),
    ],
)
def test_status_codes(melanoma, codes, event_value):
    coded = melanoma.assign(event=[codes[int(value)] for value in melanoma["event"]])
    assert_allclose(fit(coded, event_value=event_value).gamma_, fit(melanoma).gamma_)


def test_missing_values_are_dropped_on_request_and_ignored_where_unused(melanoma):
    with pytest.warns(msic.CureModelWarning, match="Dropped 2 of 205 rows.*2 in 'age'"):
        model = fit(spoil(melanoma, "age", np.nan, (0, 1)).assign(sex=np.nan), drop_missing=True)
    assert_allclose(model.gamma_, fit(melanoma.iloc[2:]).gamma_)


@pytest.mark.parametrize("make", FITTERS)
def test_a_time_of_zero_is_the_earliest_time(melanoma, make):
    first = [melanoma["time"][melanoma["event"] == 1].idxmin(), 0]
    at_zero, just_after = (fit(spoil(melanoma, "time", time, first), make=make) for time in (0, 1e-3))
    assert_allclose(at_zero.gamma_, just_after.gamma_)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("make", FITTERS)
def test_a_year_and_an_income_do_not_overflow(melanoma, make):
    large = melanoma.assign(income=melanoma["thickness"] * 1e7)
    small = melanoma.assign(income=melanoma["thickness"], year=melanoma["year"] - 1970)
    curves = [fit(d, "year + income", "year + income", make).predict_survival_function(d) for d in (large, small)]
    assert_allclose(*curves, atol=1e-8)


def test_formulas_equal_columns_made_by_hand(melanoma):
    stage = np.array(["I", "II", "III"])[np.digitize(melanoma["thickness"], [1, 3])]
    frame = melanoma.assign(**{"stage": stage, "Âge (ans)": melanoma["age"]})
    model = fit(frame, "C(Stage) + np.log(âge (ans)) + sex:`Âge (ans)` - 1", "")
    X = np.column_stack([stage == "II", stage == "III", np.log(frame["age"]), frame["sex"] * frame["age"]])
    by_hand = msic.LogisticCureFitter().fit_arrays(frame["time"], frame["event"], X)
    assert list(model.summary["term"][1:]) == [
        "C(stage)[T.II]",
        "C(stage)[T.III]",
        "np.log(Âge (ans))",
        "sex:Âge (ans)",
    ]
    assert_allclose(model.gamma_, by_hand.gamma_)
    assert_allclose(model.predict_cure_probability(frame.iloc[[7]]), by_hand.predict_cure_probability(X[7]))
    with pytest.raises(ValueError, match="'stage' has the level 'IV'"):
        model.predict_cure_probability(frame.assign(stage="IV"))


@pytest.mark.parametrize("kind", [object, "string[python]", "string[pyarrow]"])
def test_labels_that_differ_after_a_nul_stay_apart(melanoma, kind):
    def predictions(*labels):
        site = pd.Series(np.resize(np.array(labels, object), len(melanoma)), melanoma.index, kind)
        frame = melanoma.assign(site=site)
        return fit(frame, "site").predict_cure_probability(frame)

    assert_allclose(predictions("a", "a\0x", "a\0y"), predictions("a", "ax", "ay"))


def test_a_transform_keeps_its_training_state(melanoma):
    model = fit(melanoma, "scale(age) + bs(thickness, df=3)")
    assert_allclose(model.predict_cure_probability(melanoma.iloc[:3]), model.predict_cure_probability(melanoma)[:3])


def test_a_columns_name_is_not_evaluated(melanoma):
    name = "print(1 / 0)"
    assert_allclose(fit(melanoma.rename(columns={"thickness": name}), f"age + {name}").gamma_, fit(melanoma).gamma_)


def test_array_mistakes(samples):
    time, event, X, Z = samples["A-250-0.1-0"]
    model = msic.MonotoneIndexCureFitter()
    for call, message in [
        (lambda: model.predict_cure_probability(X), "not fitted"),
        (lambda: model.fit_arrays(time, event, X[1:], Z), "X has 249 rows"),
        (lambda: model.fit_arrays(time, event + 1, X, Z), "holds 2"),
        (lambda: model.fit_arrays(time, event, np.ones((250, 201))), "past the limit"),
        (lambda: model.fit_arrays(time, event, X, Z).predict_cure_probability(Z), "X has 2 columns"),
        (lambda: model.predict_survival_function(X), r"pair \(X, Z\)"),
        (lambda: model.predict_survival_function((X, Z), [-1]), "negative"),
        (lambda: model.bootstrap(10**9), "past the limit"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_an_empty_incidence_keeps_its_rows(melanoma):
    inputs, sample, _ = FrameInputs.learn(melanoma, "time", "event", "1", "age", None, False)
    assert sample.X.shape == (205, 0) and inputs.incidence(melanoma[:3]).shape == (3, 0)
    arrays = ArrayInputs.learn(prepare(sample.time, sample.event, None, sample.Z, True, Names()))
    assert arrays.incidence((None, sample.Z[:3])).shape == arrays.incidence(np.empty((3, 0))).shape == (3, 0)
    assert arrays.sample((sample.time, sample.event, None, sample.Z)).X.shape == (205, 0)
