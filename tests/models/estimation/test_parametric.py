"""The parametric latencies, beside Stata's figures and a likelihood that is written out and given to scipy."""

import pickle

import numpy as np
import pytest
from lifelines.datasets import load_gbsg2
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.special import expit, logit, ndtr

import msic

from support import FITTERS, finite_differences

LAWS = ("weibull", "lognormal", "loglogistic")


def uncured(law, theta, time, Z):
    """The survival and the density, for theta = (beta, the baseline's two parameters) as the summary gives them."""
    shift, scale = Z @ theta[:-2] + theta[-2], np.exp(theta[-1])
    if law == "weibull":
        hazard = np.exp(shift) * time**scale
        return np.exp(-hazard), scale * hazard / time * np.exp(-hazard)
    s = (np.log(time) - shift) / scale
    if law == "lognormal":
        return ndtr(-s), np.exp(-s * s / 2) / np.sqrt(2 * np.pi) / scale / time
    return expit(-s), expit(s) * expit(-s) / scale / time


def loss(theta, law, time, event, X, Z, since=None):
    """An event lies between `since` and its time, wherever `since` is the earlier."""
    p, latency = expit(theta[0] + X @ theta[1 : 1 + X.shape[1]]), theta[1 + X.shape[1] :]
    with np.errstate(all="ignore"):
        survival, density = uncured(law, latency, time, Z)
        if since is not None:
            density = np.where(since < time, uncured(law, latency, since, Z)[0] - survival, density)
        return -np.log(np.where(event, p * density, 1 - p + p * survival)).sum()


def sample(law, n=300, seed=0):
    rng = np.random.default_rng(seed)
    X = np.column_stack((rng.normal(size=n), rng.random(n) < 0.5))
    noise = {"weibull": -rng.gumbel(size=n), "lognormal": rng.normal(size=n), "loglogistic": rng.logistic(size=n)}[law]
    time = np.where(rng.logistic(size=n) < 0.5 + X @ [1, -0.5], np.exp(1 + X @ [0.2, -0.4] + 0.5 * noise), np.inf)
    censoring = rng.uniform(0, 60, n)
    return np.minimum(time, censoring), time <= censoring, X, X


def estimates(model):
    """Every parameter, with its standard error."""
    fit = model.findings()
    values = [*model.summary["estimate"], *fit.model.latency.baseline().values()]
    return np.array(values), np.array([*model.summary["se"], *fit.intervals.baseline_errors])


@pytest.mark.filterwarnings("ignore::msic.CureModelWarning")
def test_statas_fits_to_the_german_breast_cancer_data():
    """Stata's figures are those quoted in the tests of the R package flexsurvcure. It models being cured."""
    data = load_gbsg2()
    weibull, lognormal = (
        msic.LogisticCureFitter(latency_model=law).fit_arrays(data["time"], data["cens"], None) for law in LAWS[:2]
    )
    assert_allclose(estimates(weibull), [[0.4731367, -11.10519, 0.448163], [0.1641441, 0.5901206, 0.0576425]], 5e-5)
    (values, errors), cure = estimates(lognormal), lognormal.cure_fraction_
    assert_allclose([cure, *values[1:]], [0.2774585, 6.982433, -0.093395], 5e-5)
    assert_allclose([cure * (1 - cure) * errors[0], *errors[1:]], [0.0703503, 0.1304159, 0.0800746], 5e-5)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("recorded", ["exactly", "with zeros", "rounded up", "rounded down"])
def test_regression_equals_a_brute_force_fit(law, recorded):
    time, event, X, Z = sample(law)
    given, since = time, None
    if recorded == "with zeros":
        given = np.where(time <= np.sort(time)[3], 0.0, time)
        time, since = np.maximum(given, given[given > 0].min()), given
        event = event | (given == 0)
    elif recorded != "exactly":
        time = np.ceil(time)
        given, since = time - (recorded == "rounded down"), time - 1
    arguments = (law, time, event, X, Z, since)
    model = msic.LogisticCureFitter(latency_model=law).fit_arrays(given, event, X, Z)
    best = minimize(loss, np.zeros(7), arguments, method="BFGS", jac="3-point")
    values, errors = estimates(model)
    assert_allclose(values, best.x, atol=1e-5)
    assert (model.log_likelihood_, model.AIC_) == pytest.approx((-best.fun, 2 * best.fun + 14), abs=1e-7)
    hessian = finite_differences(lambda a: finite_differences(lambda b: loss(b, *arguments), a, 1e-4), best.x, 1e-4)
    assert_allclose(errors, np.sqrt(np.linalg.inv(hessian).diagonal()), rtol=1e-4)

    def mean_survival(theta, at=3.0):
        return 1 - expit(theta[0] + X @ theta[1:3]) * (1 - uncured(law, theta[3:], at, Z)[0])

    assert_allclose(model.predict_survival_function((X, Z), [3.0]).iloc[0], mean_survival(best.x), atol=1e-5)
    first = given[event].min() or 1e-300  # the band starts at the first event
    rows, slope = mean_survival(best.x, first), finite_differences(lambda a: mean_survival(a, first).mean(), best.x)
    if first > 1e-300:
        se = np.sqrt(slope @ np.linalg.solve(hessian, slope) + rows.var() / len(rows)) / rows.mean() / (1 - rows.mean())
        band = logit(model.findings().curve_intervals.survival()[:, 0])
        assert_allclose(band, logit(rows.mean()) + np.array([-1.959964, 1.959964]) * se, rtol=1e-4)


@pytest.mark.parametrize("law", LAWS)
def test_the_unit_of_time_changes_nothing(law):
    time, *rest = sample(law)
    fits = [msic.LogisticCureFitter(latency_model=law).fit_arrays(time * unit, *rest) for unit in (1, 1e-9, 1e9)]
    for model in fits[1:]:
        assert_allclose(model.summary[["estimate", "se"]], fits[0].summary[["estimate", "se"]], rtol=1e-5)


@pytest.mark.parametrize("make", FITTERS[1:])
@pytest.mark.parametrize("law", LAWS)
def test_any_incidence_takes_any_latency(make, law):
    arrays = sample(law, 600)
    logistic = msic.LogisticCureFitter(latency_model=law).fit_arrays(*arrays)
    model = pickle.loads(pickle.dumps(make(latency_model=law).fit_arrays(*arrays)))
    assert_allclose(model.beta_, logistic.beta_, atol=0.02)
    assert model.cure_fraction_ == pytest.approx(logistic.cure_fraction_, abs=0.02)
    assert not hasattr(model, "AIC_")


@pytest.mark.parametrize(("law", "ratios"), [("weibull", "log hazard ratios"), ("lognormal", "log time ratios")])
def test_the_summary_and_the_plot_say_what_is_estimated_and_what_is_extrapolated(law, ratios, capsys):
    from matplotlib.figure import Figure

    time, *rest = sample(law)
    model = msic.LogisticCureFitter(latency_model=law).fit_arrays(time, *rest)
    model.print_summary()
    text = capsys.readouterr().out
    assert ratios in text and f"extrapolated after {time.max():g}" in text and f"AIC {model.AIC_:.3f}" in text
    lines = {line.get_label(): line.get_xdata() for line in model.plot_survival(Figure().subplots()).lines}
    assert lines["Model, mean over rows"].max() == time.max() == lines["Extrapolated beyond the data"].min()


def test_times_too_coarse_for_a_shape_are_warned_of():
    time, *rest = sample("weibull")
    with pytest.warns(msic.CureModelWarning, match="too coarse"):
        msic.LogisticCureFitter(latency_model="weibull").fit_arrays(np.ceil(time / 6), *rest)


def hard_sample(seed):
    """A law to fit, and a sample that may follow another, and be small and badly followed."""
    rng = np.random.default_rng([23, seed])
    n, (d, q) = int(rng.choice([40, 80, 150, 400])), rng.integers(0, 3, 2)
    covariates = np.column_stack((rng.normal(size=n), rng.random(n) < 0.4))
    X, Z = covariates[:, :d], covariates[:, :q]
    noise = [-rng.gumbel(size=n), rng.normal(size=n), rng.logistic(size=n)][rng.integers(3)]
    time = np.exp(Z @ rng.normal(0, 0.5, q) + rng.uniform(0.3, 1.5) * noise)
    end = np.quantile(time, rng.uniform(0.5, 1)) * rng.choice([1, 1, 3])
    time[rng.logistic(size=n) > rng.uniform(-1, 3) + X @ rng.normal(0, 1, d)] = np.inf
    censoring = np.minimum(end, rng.uniform(0, end * rng.uniform(1, 4), n))
    return rng, (LAWS[seed % 3], np.minimum(time, censoring), time <= censoring, X, Z)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", [0, 1, 2, 346, 965, 979])  # the last three have several maxima, or one at infinity
def test_no_scipy_start_ends_higher_unless_it_is_a_step_that_is_warned_of(seed):
    rng, (law, time, event, X, Z) = hard_sample(seed)
    model = msic.LogisticCureFitter(latency_model=law, ties="breslow").fit_arrays(time, event, X, Z)
    starts = [rng.normal(0, spread, 3 + X.shape[1] + Z.shape[1]) for spread in (0, 0.5, 0.5, 1, 1)]
    ends = [minimize(loss, start, (law, time, event, X, Z), options={"maxiter": 150}).fun for start in starts]
    if seed == 979:
        assert any("infinite slopes" in text for text in model.warnings_) and np.abs(model.gamma_).max() < 10
    else:
        assert -model.log_likelihood_ < np.nanmin(ends) + 1e-3


@pytest.mark.parametrize("law", LAWS)
def test_times_rounded_down_predict_as_the_same_times_rounded_up(law):
    time, event, X, Z = sample(law)
    down, up = (
        msic.LogisticCureFitter(latency_model=law).fit_arrays(np.ceil(time) - less, event, X, Z) for less in (1, 0)
    )
    for predict in (
        lambda model: model.predict_median((X, Z), uncured=True),
        lambda model: model.predict_restricted_mean((X, Z), 3),
        lambda model: model.predict_survival_function((X, Z), [0, 0.5, 2], conditional_after=1),
        lambda model: model.predict_cure_probability((X, Z), survived_to=2),
        lambda model: model.effect("x1", horizon=3).iloc[:, 2:],
    ):
        assert_allclose(predict(down), predict(up), atol=1e-5)
