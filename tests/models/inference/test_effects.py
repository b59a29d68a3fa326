"""Effects, medians and areas, against brute force, lifelines and a likelihood written out here."""

import pickle
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from lifelines.utils import qth_survival_times, restricted_mean_survival_time
from matplotlib.figure import Figure
from models.parts.exponential_latency import ExponentialFitter
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import expit

import msic
from msic.diagnostics.effect_groups import latency_doubts
from msic.estimation.latency import cox
from msic.estimation.latency.curves import extreme_value_survival
from msic.estimation.lattice import shifted_sums

from support import ROOT, finite_differences

LATENCIES = ["cox", "grouped", "weibull", "lognormal", "loglogistic"]


def trial(n=400, confounding=0.0):
    rng = np.random.default_rng(5)
    x = rng.normal(size=n)
    treated = rng.random(n) < expit(confounding * x)
    time = np.where(rng.random(n) < expit(0.5 - treated + x), 2 * rng.weibull(1.5, n) * np.exp(0.3 * treated), np.inf)
    end = rng.uniform(0, 14, n)
    columns = {"time": np.minimum(time, end), "event": time <= end, "x": x, "arm": np.where(treated, "new", "control")}
    return pd.DataFrame(columns, index=rng.permutation(n))


def fitted(latency, incidence="arm + x", n=400):
    df = trial(n, 1.0)
    df["time"] = np.ceil(df["time"]) if latency == "grouped" else df["time"]
    model = msic.LogisticCureFitter(latency_model=latency.replace("grouped", "cox"))
    return df, model.fit(df, "time", "event", incidence, "arm + x")


def area(model, rows, horizon):
    if model.latency_model != "cox":
        times = (np.arange(3000) + 0.5) * horizon / 3000
        return horizon * model.predict_survival_function(rows, times).mean().to_numpy()
    times = model.predict_survival_function(rows[:1]).index.to_numpy()
    times = times[times < horizon]
    return np.diff(times, append=horizon) @ model.predict_survival_function(rows, times + 1e-12).to_numpy()


@pytest.mark.parametrize("latency", LATENCIES)
def test_an_effect_is_the_mean_prediction_with_the_column_set(latency):
    df, model = fitted(latency, "bs(x, df=4) + arm + arm:I(x**4)")
    table = model.effect("x", [-1, 0.5], 4.5).set_index(["value", "quantity"])
    for value in (-1, 0.5):
        rows = df.assign(x=value)
        each = model.predict_cure_probability(rows), model.predict_survival_function(rows, 4.5), area(model, rows, 4.5)
        assert_allclose(table["estimate"][value], [np.mean(one) for one in each], rtol=1e-5)
    assert_allclose(table["difference"][0.5], table["estimate"][0.5] - table["estimate"][-1])
    assert_allclose(model.predict_restricted_mean(df, 13.0), area(model, df, 13.0), rtol=1e-5)


@pytest.mark.parametrize("make", [msic.LogisticCureFitter, msic.MonotoneIndexCureFitter])
def test_in_a_trial_it_is_kaplan_meier_by_arm(make):
    df = trial(6000)
    table = make().fit(df, "time", "event", "arm + x", "arm").effect("arm", horizon=3).set_index("value")
    for arm, rows in df.groupby("arm"):
        curve = KaplanMeierFitter().fit(rows["time"], rows["event"])
        seen = [curve.predict(14), curve.predict(3), restricted_mean_survival_time(curve, 3) / 3]
        assert_allclose(table["estimate"][arm] / [1, 1, 3], seen, atol=0.015)  # under two standard errors


def test_wald_intervals_are_the_delta_method():
    df, model = fitted("weibull")
    treated, x, time, event = (df["arm"] == "new").to_numpy(), *df[["x", "time", "event"]].to_numpy(float).T

    def parts(theta, arm, t):
        hazard = np.exp(theta[3] * arm + theta[4] * x + theta[5]) * t ** np.exp(theta[6])
        return expit(theta[0] + theta[1] * arm + theta[2] * x), hazard

    def loss(theta):
        p, hazard = parts(theta, treated, time)
        density = p * np.exp(theta[6] - hazard) * hazard / time
        return -np.log(np.where(event, density, 1 - p + p * np.exp(-hazard))).sum()

    def gains(theta):
        p, hazard = zip(*(parts(theta, arm, (np.arange(200)[:, None] + 0.5) / 50) for arm in (0, 1)), strict=True)
        return 4 * (p[0] * -np.expm1(-hazard[0]) - p[1] * -np.expm1(-hazard[1])).mean(axis=0)

    theta = np.append(model.summary["estimate"], list(model.findings().model.latency.baseline().values()))
    hessian = finite_differences(lambda at: finite_differences(loss, at, 1e-4), theta, 1e-4)
    slope = finite_differences(lambda at: gains(at).mean(), theta)
    se = np.sqrt(slope @ np.linalg.solve(hessian, slope) + gains(theta).var() / len(df))
    found = model.effect("arm", horizon=4).iloc[-1]
    assert_allclose(
        found[["difference_lower", "difference_upper"]].astype(float),
        gains(theta).mean() + np.array([-1.96, 1.96]) * se,
        atol=1e-4,
    )


@pytest.mark.parametrize("latency", ["cox", "grouped"])
def test_wald_and_the_bootstrap_agree(latency):
    _, model = fitted(latency, n=600)
    wald, resampled = model.effect("arm", horizon=3), model.bootstrap(300).effect("arm", horizon=3)
    for prefix in ("", "difference_"):
        assert_allclose(*(t[f"{prefix}upper"] - t[f"{prefix}lower"] for t in (wald, resampled)), rtol=0.2)


@pytest.mark.parametrize("most_steps, tolerance", [(2000, 1e-9), (50, 0.01)])
def test_the_bootstrap_is_that_of_refitted_effects(most_steps, tolerance, monkeypatch):
    monkeypatch.setattr(cox, "MOST_STEPS", most_steps)
    df = trial().sort_values("time")

    def fit(rows):
        return msic.MonotoneIndexCureFitter(ties="breslow").fit(rows, "time", "event", "arm + x", "arm + x")

    resamples = (df.iloc[np.random.default_rng([3, k]).integers(len(df), size=len(df))] for k in range(4))
    draws = [fit(rows).effect("arm", horizon=3)["estimate"] for rows in resamples]
    table = pickle.loads(pickle.dumps(fit(df).bootstrap(4, 3, intervals="percentile"))).effect("arm", horizon=3)
    assert_allclose(table[["lower", "upper"]].T, np.quantile(draws, [0.025, 0.975], axis=0), atol=tolerance)


@pytest.mark.parametrize("latency", LATENCIES)
def test_medians_and_conditional_survival(latency):
    df, model = fitted(latency)
    rows, after = df[:40], pd.Series(np.linspace(0, 2, 40), df.index[:40])
    for uncured in (False, True):
        median = model.predict_median(rows, uncured)
        assert np.array_equal(np.isinf(median), (model.predict_cure_probability(rows) > 0.5) & (not uncured))
        if latency in ("cox", "grouped"):
            times = np.union1d(df["time"], df["time"] + 1e-11)
            curves = model.predict_survival_function(rows, times, uncured)
            assert_allclose(median, qth_survival_times(0.5, curves).iloc[0])
        else:
            reached = np.diag(model.predict_survival_function(rows, median, uncured))
            assert_allclose(reached[np.isfinite(median)], 0.5)
    later, now = (np.diag(model.predict_survival_function(rows, after + gap)) for gap in (1.5, 0))
    assert_allclose(
        model.predict_survival_function(rows, [0, 1.5], conditional_after=after[::-1]), [now**0, later / now]
    )
    left = model.predict_median(rows, True, after)
    for gap, side in ((1e-9, np.less_equal), (-1e-9, np.greater)):
        assert side(np.diag(model.predict_survival_function(rows, left + gap, True, after)), 0.5).all()


def test_any_latency_has_them():
    df = trial()
    model = ExponentialFitter().fit(df, "time", "event", "arm + x").bootstrap(3)
    exact = quad(lambda t: model.predict_survival_function(df[:1], t).iloc[0, 0], 0, 5)[0]
    assert model.predict_restricted_mean(df[:1], 5).item() == pytest.approx(exact)
    assert model.effect("arm", horizon=5).notna().all(axis=None)


def test_arrays_set_a_column_in_both_parts():
    df, model = fitted("cox")
    X = pd.DataFrame({"treated": 1.0 * (df["arm"] == "new"), "x": df["x"]})
    arrays = msic.LogisticCureFitter().fit_arrays(df["time"], df["event"], X, X.to_numpy())
    for name in ("treated", "x1", "z1"):
        assert_allclose(arrays.effect(name, horizon=3).iloc[:, 2:], model.effect("arm", horizon=3).iloc[:, 2:])


def test_default_values_and_the_picture():
    df = trial().assign(nodes=lambda d: np.maximum(0, np.ceil(8 * d["x"] - 8)), _flag=lambda d: d["x"] % 1 > 0.5)
    model = msic.LogisticCureFitter().fit(df, "time", "event", "arm + x + nodes", "_flag")
    assert_allclose(model.effect("x")["value"], df["x"].quantile([0.25, 0.5, 0.75], "lower"))
    assert list(model.effect("nodes")["value"]) == [0, df["nodes"][df["nodes"] > 0].quantile(0.5, "lower")]
    assert list(model.effect("arm", ["NEW", "control"])["value"]) == ["new", "control"]
    assert not model.effect("_flag").filter(like="difference").any(axis=None)
    for name, curves, labels in (("_flag", 5, 3), ("x", 3, 3)):
        ax = model.plot_effect(name, ax=Figure().subplots())
        assert (len(ax.lines), len(ax.get_legend().get_texts())) == (curves, labels)


def test_refusals_and_warnings():
    df, model = fitted("cox")
    for arguments, message in (
        (["arm[T.new]"], "a column in the model"),
        (["time"], "a column in the model"),
        (["arm", "old"], "no level 'old'"),
        (["x", "high"], "finite numbers"),
        (["x", [np.nan]], "finite numbers"),
        (["x", []], "at least one"),
        *((["x", None, horizon], "horizon") for horizon in (0, -1, np.inf, [1, 2], True)),
    ):
        with pytest.raises(msic.InputError, match=message):
            model.effect(*arguments)
    with pytest.raises(msic.InputError, match="no chance of surviving"):
        model.predict_survival_function(df, 1, uncured=True, conditional_after=100)
    for arguments in (["x", [0, 50]], ["x", None, 100]):
        with pytest.warns(msic.CureModelWarning, match="extrapolated"):
            model.effect(*arguments)
    with pytest.warns(msic.CureModelWarning, match="the cured never die"):
        model.predict_restricted_mean(df, 100)
    with pytest.warns(msic.CureModelWarning, match="bootstrap"):
        assert msic.SingleIndexCureFitter().fit(df, "time", "event", "arm + x").effect("x")["lower"].isna().all()
    del vars(vars(model)["_inputs"])["covariates"]  # as in a pickle of release 0.2
    with pytest.raises(msic.InputError, match="Fit it again"):
        model.effect("x")


@pytest.mark.filterwarnings("error:The effect of")
def test_it_warns_where_a_group_leaves_its_own_curve():
    df = trial(3000, confounding=2.0)
    msic.LogisticCureFitter().fit(df, "time", "event", "arm + x", "arm").effect("arm")
    df["time"] = np.where(df["arm"] == "new", df["time"] ** 0.4, df["time"])  # so that the curves cross
    with pytest.warns(msic.CureModelWarning, match="effect of 'arm' cannot be trusted"):
        msic.LogisticCureFitter().fit(df, "time", "event", "arm + x", "arm").effect("arm")
    with pytest.warns(msic.CureModelWarning, match="times as recorded"):
        fitted("grouped")[1].effect("arm", horizon=3)


def test_the_lattice_gives_the_plain_sums():
    rng = np.random.default_rng(0)
    a, b = np.append(rng.normal(0, 3, 900), [1e9, -1e9]), np.append(rng.normal(0, 3, 400), [np.inf, -np.inf])
    u, v, M = rng.normal(size=len(a)) / len(a), rng.random(len(b)) / len(b), extreme_value_survival(a[:, None] + b)
    for found, plain in zip(shifted_sums(extreme_value_survival, a, u, b, v), (M @ v, u @ M), strict=True):
        assert_allclose(found, plain, atol=1e-7)


def test_memory_is_linear_in_the_levels():
    rows, levels = 2000, 60
    df = trial(rows).assign(site=np.arange(rows) % levels)
    model = msic.LogisticCureFitter().fit(df, "time", "event", "C(site) + x", "x")
    model.effect("x")  # so that imports and the information are not counted
    tracemalloc.start()
    table = model.effect("site")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 15 * 8 * rows * levels  # a matrix for each level would be 60 of these
    assert_allclose(table["estimate"].iloc[7], model.predict_cure_probability(df.assign(site=7)).mean())


def latency_codes(df, latency, column="arm", horizon=2, **options):
    with warnings.catch_warnings(record=True, action="always", category=msic.CureModelWarning) as caught:
        model = msic.LogisticCureFitter(**options).fit(df, "time", "event", "arm + x", latency)
        model.effect(column, horizon=horizon)
    return [code for each in caught if (code := getattr(each.message, "code", "")).startswith("latency_")]


@pytest.mark.parametrize("latency_model", ["cox", "weibull"])
@pytest.mark.parametrize("record", [np.asarray, np.ceil, np.floor])
def test_it_warns_if_the_latency_lacks_the_column(record, latency_model):
    df = pd.read_csv(ROOT / "tests" / "inputs" / "faster_arm.csv")
    df["time"] = record(4 * df["time"])
    assert latency_codes(df, "x", latency_model=latency_model) == ["latency_lacks_column"]
    assert latency_codes(df, "x", horizon=None) == latency_codes(df, "x", checks=False) == []


def test_it_tells_crossing_hazards_from_proportional_ones_and_from_a_difference_in_cure():
    df = trial(2000, confounding=1.0)
    assert latency_codes(df, "arm") == latency_codes(df, "arm", "x") == []
    df["time"] = np.where(df["arm"] == "new", df["time"] ** 0.6, df["time"])
    assert latency_codes(df, "arm") == ["latency_not_proportional"]


@pytest.mark.parametrize("latency_model", ["weibull", "lognormal", "loglogistic"])
def test_times_rounded_down_are_tested_as_the_ends_of_their_periods_are(latency_model):
    df, found = trial(2000), []
    periods = np.floor(2 * np.where(df["arm"] == "new", df["time"] ** 0.5, df["time"]))
    for added in (0, 1):
        model = msic.LogisticCureFitter(latency_model=latency_model)
        model.fit(df.assign(time=periods + added), "time", "event", "arm + x", "arm")
        found.append(latency_doubts(model.findings().model, model.exposure("arm")))
    assert [doubt.code for doubt in found[0]] == ["latency_not_proportional"]
    assert found[0] == found[1]  # the message has the p-value


def test_a_number_is_tested_by_its_ranks():
    df = trial(1000)
    df["time"] *= np.exp(0.3 * df["x"])
    df.loc[0, "x"] = 99
    assert latency_codes(df, "arm", "x") == ["latency_lacks_column"]


def test_a_flag_with_too_few_events_is_not_tested():
    df = trial().assign(arm=[1] * 4 + [0] * 396)
    assert latency_codes(df, "x") == []
