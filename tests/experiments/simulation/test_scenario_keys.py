"""The keys for trials and tests, and every law of scipy.stats, against scipy and closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import expit
from scipy.stats._distr_params import distcont, distdiscrete  # scipy's own list of valid parameters

from msic import InputError
from msic.experiments.simulation.scenarios.building import build_scenario
from msic.experiments.simulation.scenarios.distributions import FAMILIES
from msic.experiments.simulation.scenarios.terms import Terms

EXPONENTIAL = {"distribution": "exponential", "rate": 2}
GAMMA = {"distribution": "gamma", "a": 2}
ARMS = {"arm": {"distribution": "bernoulli", "p": 0.5, "balanced": True}}
NO_TERMS = {part: Terms([], part, [], dict) for part in ("incidence", "latency")}


def built(**keys):
    return build_scenario("T", {"cured": 0, "baseline": EXPONENTIAL, "censoring": {"end_of_follow_up": 1e9}} | keys)


def rows(n, **keys):
    return built(**keys).population.sample(n, np.random.default_rng(1))


@pytest.mark.parametrize("cured", [0, 0.3])
def test_a_constant_cure_fraction_with_administrative_censoring(cured):
    sample = rows(20_000, cured=cured, censoring={"end_of_follow_up": 1})
    assert list(sample) == ["time", "event", "cured", "cure_probability"]
    assert_allclose(sample["cure_probability"], cured)
    assert (sample["time"][sample["event"] == 0] == 1).all()
    assert stats.binomtest(sample["event"].sum(), 20_000, (1 - cured) * (1 - np.exp(-2))).pvalue > 0.001
    assert built(cured=cured).truth(NO_TERMS).estimands == {"cure_fraction": cured}


def test_the_true_cure_fraction_is_the_populations():
    keys = {"covariates": {"x": {"distribution": "norm"}, "k": {"distribution": "binom", "n": 2, "p": 0.3}}}
    keys |= {"cured": None, "incidence": ["x", "k"], "gamma": [1.5, -1], "link": {"name": "logistic", "c": 1}}
    exact = sum(stats.binom.pmf(k, 2, 0.3) * stats.norm.expect(lambda x, k=k: expit(k - 1 - 1.5 * x)) for k in range(3))
    assert built(**keys).truth(NO_TERMS).estimands["cure_fraction"] == pytest.approx(exact, abs=2e-4)


def test_accelerated_failure_times():
    keys = {"covariates": ARMS, "latency": ["arm"], "beta": 0.7, "latency_model": "aft"}
    keys["baseline"] = {"distribution": "lognormal", "mu": 0, "sigma": 0.5}
    sample = rows(4000, **keys)
    assert stats.kstest((np.log(sample["time"]) - 0.7 * sample["arm"]) / 0.5, "norm").pvalue > 0.001
    survival = built(**keys).population.uncured_survival({"arm": np.array([0.0, 1.0])}, np.array([2.0]))
    assert_allclose(survival[0], stats.lognorm.sf(2, 0.5, scale=np.exp([0, 0.7])))


@pytest.mark.parametrize(("model", "ratios", "truth"), [("aft", True, 0.7), ("aft", False, -1.4), ("ph", True, -0.35)])
def test_a_weibull_latency_has_a_truth_on_either_scale(model, ratios, truth):
    keys = {"cured": 0, "covariates": ARMS, "latency": ["arm"], "beta": 0.7, "censoring": {"end_of_follow_up": 9}}
    for baseline, expected in (({"distribution": "weibull", "rate": 1, "shape": 2}, truth), (GAMMA, None)):
        scenario = build_scenario("T", keys | {"latency_model": model, "baseline": baseline})
        found = scenario.truth(scenario.terms({}, ""), ratios).latency.get("arm")
        assert found == (0.7 if ratios == (model == "aft") else expected)


def bathtub(t, dip):
    return t**0.5 + dip * t**3


@pytest.mark.parametrize(
    ("baseline", "hazard"),
    [
        (
            {"distribution": "piecewise", "breaks": [1, 2, 3], "rates": [0.5, 0, 0.2, 0.1]},
            lambda t: np.interp(t, [0, 1, 2, 3, 1003], [0, 0.5, 0.5, 0.7, 100.7]),
        ),
        ({"_target_": bathtub, "dip": 2}, lambda t: bathtub(t, 2)),
        ({"_target_": "scipy.stats.gamma", "a": 2}, lambda t: t - np.log1p(t)),
    ],
)
def test_piecewise_and_users_baselines(baseline, hazard):
    sample = rows(4000, baseline=baseline, covariates=ARMS, latency=["arm"], beta=0.5)
    assert stats.kstest(hazard(sample["time"]) * np.exp(0.5 * sample["arm"]), "expon").pvalue > 0.001


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"baseline": {"distribution": "piecewise", "breaks": [2, 1], "rates": [1, 1, 1]}}, "breaks must rise"),
        ({"baseline": {"distribution": "piecewise", "breaks": [1], "rates": [1]}}, "one more of rates"),
        ({"baseline": {"_target_": lambda t: np.exp(-t)}}, "must start at 0, never fall"),
        ({"baseline": {"_target_": lambda: 3}}, "or return a frozen law"),
        ({"cured": 1}, "must be under 1"),
        ({"censoring": {}}, "censoring.distribution is missing"),
        ({"covariates": {"k": {"distribution": "binom", "n": 2.5, "p": 0.5}}}, "is not valid for binom"),
    ],
)
def test_refused(keys, message):
    with pytest.raises(InputError, match=message):
        built(**keys)


def test_balanced_arms_have_fixed_sizes_in_random_order():
    three = {"distribution": "randint", "low": 0, "high": 3, "balanced": True}
    sample = rows(300, covariates={"arm": ARMS["arm"] | {"p": 0.25}, "site": three})
    assert sample["arm"].sum() == 75 and list(np.bincount(sample["site"].astype(int))) == [100] * 3
    assert 0 < sample["arm"][:150].sum() < 75


PARAMETERS = {name: values for name, values in (*distcont, *distdiscrete) if isinstance(name, str)}
PARAMETERS["trapz"] = PARAMETERS["trapezoid"]  # its other name in an old scipy


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", sorted(FAMILIES))
def test_every_law_of_scipy_draws_what_scipy_draws(name):
    family = FAMILIES[name]
    options = dict(zip((family.shapes or "").replace(",", " ").split(), PARAMETERS[family.name], strict=True))
    options = {key: np.asarray(value).tolist() for key, value in options.items()}
    law = family(**options)
    drawn = rows(3, covariates={"x": {"distribution": name, **options}})["x"]
    assert_allclose(drawn, law.rvs(3, random_state=np.random.default_rng(1)))
    if law.support()[0] >= 0 and name != "uniform":  # without parameters, that name is msic's own law
        baseline, hazards = (
            built(baseline={"distribution": name, **options}).population.groups[""].latency.baseline,
            np.array([0.1, 2]),
        )
        times = baseline.inverse(hazards)
        if hasattr(law, "pmf"):
            assert (law.sf(times) <= np.exp(-hazards)).all() and (law.sf(times - 1) > np.exp(-hazards)).all()
            assert_allclose(baseline.hazard(times + 0.5), -law.logsf(times))
        else:
            assert_allclose(baseline.hazard(times), hazards, rtol=1e-4)
