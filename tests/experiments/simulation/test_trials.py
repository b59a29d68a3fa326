"""The keys for trials and registries: samples against their formulas, and computed truths against closed forms."""

import random

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from scipy import integrate, stats
from scipy.special import expit, gamma, logit

from msic import InputError
from msic.experiments import run
from msic.experiments.simulation.scenarios.building import build_scenario

from support import write

N = 40_000
NORMAL = {"distribution": "norm"}
PLAIN = {"cured": 0.3, "baseline": {"distribution": "exponential", "rate": 0.5}, "censoring": {"end_of_follow_up": 1e9}}
ARMS = {"control": {"share": 1, "cured": 0.1}, "treated": {"share": 2, "cured": 0.2, "baseline": {"rate": 0.4}}}
LINKED = {"cured": None, "covariates": {"x": NORMAL}, "gamma": {"x": 0.7}, "link": {"name": "logistic", "c": 0.2}}
PROMOTION = LINKED | {"cure_model": "promotion", "link": {"name": "cloglog", "c": 0.2}}
ACCRUAL = {"distribution": "uniform", "low": 0, "high": 3}


def built(**keys):
    scenario = build_scenario("T", PLAIN | keys)
    scenario.check()
    return scenario


def rows(n=N, seed=0, **keys):
    return pd.DataFrame(built(**keys).population.sample(n, np.random.default_rng(seed)))


def truth(time_ratios=False, **keys):
    scenario = built(**keys)
    return scenario.truth(scenario.terms({}, ""), time_ratios)


def assert_survives(sample, survival, times=(0.3, 1, 2, 5)):
    ours = [(sample["time"] > t).mean() for t in times]
    assert ours == pytest.approx([np.mean(survival(t)) for t in times], abs=2 / np.sqrt(len(sample)))


def test_groups_have_exact_shares_and_their_own_laws():
    delayed = {"baseline": {"distribution": "piecewise", "breaks": [1], "rates": [0.5, 0.1]}, "share": 3}
    sample = rows(60_000, groups={"z": ARMS["control"], "treated": ARMS["treated"], "late": delayed})
    assert sample["group"].value_counts(sort=False).to_dict() == {"z": 10_000, "treated": 20_000, "late": 30_000}
    laws = {
        "z": lambda t: 0.1 + 0.9 * np.exp(-0.5 * t),
        "treated": lambda t: 0.2 + 0.8 * np.exp(-0.4 * t),
        "late": lambda t: 0.3 + 0.7 * np.exp(-0.5 * min(t, 1) - 0.1 * max(t - 1, 0)),
    }
    for name, survival in laws.items():
        assert_survives(sample[sample["group"] == name], survival)
    assert list(rows(101, groups=ARMS)["group"].value_counts(sort=False)) == [34, 67]


def test_groups_that_are_one_regression_have_its_coefficients():
    found, term = truth(groups=ARMS), "group[T.treated]"
    assert found.incidence == pytest.approx({"Intercept": logit(0.9), term: logit(0.8) - logit(0.9)})
    assert found.latency == pytest.approx({term: np.log(0.8)})
    assert truth(True, groups=ARMS).latency == pytest.approx({term: -np.log(0.8)})
    crossing = {"a": {}, "b": {"baseline": {"distribution": "weibull", "shape": 2}}}
    assert truth(groups=crossing).latency == {} and truth(groups=crossing).incidence[term[:8] + "b]"] == 0


def test_the_promotion_time_model():
    sample = rows(**PROMOTION, beta={"x": -0.5})
    theta, risk = np.exp(0.2 + 0.7 * sample["x"]), np.exp(-0.5 * sample["x"])
    for half in (sample["x"] < 0, sample["x"] > 0):
        assert_survives(sample[half], lambda t, half=half: np.exp(-theta * (1 - np.exp(-0.5 * t * risk)))[half])
    assert sample["cure_probability"].to_numpy() == pytest.approx(np.exp(-theta))


@pytest.mark.usefixtures("no_figures", "unguarded")
def test_its_truth_is_never_scored_as_a_logistic_one():
    scenario = {"T": PLAIN | PROMOTION | {"beta": {"x": -0.5}}}
    table = run(scenario=scenario, method="lc", n=100, replicates=2, jobs=1, out="out").parameters
    assert list(table["compared"][:2]) == ["coefficient", "direction"] and list(table["truth"].isna()) == [1, 0, 1]


@pytest.mark.parametrize(
    ("law", "hazard"),
    [
        ({"distribution": "gompertz", "rate": 1, "shape": -0.8}, lambda t: 1.25 * -np.expm1(-0.8 * t)),
        ({"distribution": "piecewise", "breaks": [2], "rates": [0.5, 0]}, lambda t: 0.5 * np.minimum(t, 2)),
        ({"_target_": lambda t: t / (1 + t)}, lambda t: t / (1 + t)),
    ],
)
def test_a_hazard_that_levels_off_cures(law, hazard):
    keys = {"cured": None, "baseline": law, "covariates": {"x": NORMAL}, "beta": {"x": 0.5}}
    sample, found = rows(**keys), truth(**keys)
    assert_survives(sample, lambda t: np.exp(-hazard(t) * np.exp(0.5 * sample["x"])))
    exact = stats.norm.expect(lambda x: np.exp(-hazard(1e9) * np.exp(0.5 * x)), lb=-9, ub=9)
    assert found.estimands["cure_fraction"] == pytest.approx(exact, abs=1e-3) and not found.incidence | found.latency
    assert [sample["cured"].mean(), sample["cure_probability"].mean()] == pytest.approx([exact] * 2, abs=0.01)


def test_background_deaths_are_events():
    sample = rows(background={"distribution": "exponential", "rate": 0.1}, censoring=None)
    assert_survives(sample, lambda t: np.exp(-0.1 * t) * (0.3 + 0.7 * np.exp(-0.5 * t)))
    assert sample["event"].all() and sample["cured"].mean() == pytest.approx(0.3, abs=0.01)


def test_a_cut_off_at_a_date():
    sample = rows(accrual=ACCRUAL, cutoff={"time": 2}, censoring=None)
    assert (
        len(sample) == pytest.approx(N * 2 / 3, rel=0.02) and stats.kstest(sample["enrolled"] / 2, "uniform")[1] > 1e-3
    )
    censored = sample[sample["event"] == 0]
    assert (censored["time"] + censored["enrolled"]).to_numpy() == pytest.approx(2)
    expected = integrate.quad(lambda t: 0.7 * (1 - np.exp(-0.5 * t)) / 2, 0, 2)[0]
    assert sample["event"].mean() == pytest.approx(expected, abs=0.01)


def test_a_cut_off_at_a_number_of_events():
    for seed in range(20):
        sample = rows(200, seed, accrual=ACCRUAL, cutoff={"events": 30}, censoring=None)
        dates = sample["time"] + sample["enrolled"]
        assert sample["event"].sum() == 30 and len(sample) < 200
        assert dates[sample["event"] == 0].to_numpy() == pytest.approx(dates[sample["event"] == 1].max())


@pytest.mark.usefixtures("no_figures", "unguarded")
def test_a_cut_off_that_is_not_reached_is_counted():
    def seen(fitted, trial):
        return {"test_events": trial.test["event"].sum(), "last": trial.sample["time"].max()}

    scenario = {"T": PLAIN | {"cutoff": {"events": 35}, "censoring": None}}
    result = run(scenario=scenario, method="km", measure=seen, n=50, replicates=20, jobs=1, out="out")
    fits = result.replicates
    missed = (fits["censored_share"] > 0.301).sum()
    assert 0 < missed == fits["cutoff_missed"].sum() < 20 and (fits["test_events"] > 1000).all()
    assert f"{missed} of 20 samples never reached" in (result.path / "report.html").read_text()


def test_factors_formulas_clusters_and_hidden_covariates():
    covariates = {
        "stage": {"distribution": "categorical", "levels": {"II": 0.5, "I": 0.3, "III": 0.2}},
        "x": NORMAL,
        "flag": {"distribution": "bernoulli", "p": "expit(2 * x - (stage == 'I'))"},
        "centre": {"distribution": "randint", "low": 0, "high": 500},
        "u": {"distribution": "norm", "scale": 0.5, "per": "centre", "hidden": True},
    }
    keys = {"covariates": covariates, "beta": {"stage[T.I]": 0.3, "stage[T.III]": -1, "u": 1, "flag:u": 0}}
    sample = rows(**keys)
    assert list(sample["stage"].value_counts(normalize=True, sort=False)) == pytest.approx([0.5, 0.3, 0.2], abs=0.01)
    p = expit(2 * sample["x"] - (sample["stage"] == "I"))
    assert (sample["flag"] - p).groupby([sample["x"] > 0, sample["stage"] == "I"]).mean().abs().max() < 0.02
    by_centre = sample.groupby("centre")["u"]
    assert by_centre.nunique().max() == 1 and stats.kstest(by_centre.first() / 0.5, "norm").pvalue > 1e-3
    risk = np.exp(0.3 * (sample["stage"] == "I") - (sample["stage"] == "III") + sample["u"])
    assert stats.kstest((0.5 * sample["time"] * risk)[sample["event"] == 1], "expon").pvalue > 1e-3
    assert built(**keys).terms({}, "")["latency"].names == ["stage[T.I]", "stage[T.III]"]


WEIBULL = {"distribution": "weibull", "rate": 1e-4, "shape": 1.5}
FRAILTY = {"covariates": {"u": {"distribution": "gamma", "a": 2, "hidden": True}}, "beta": {"log(u)": 1}}
BACKGROUND = {"background": {"distribution": "exponential", "rate": 0.1}}
FLAG = {
    "covariates": {"x": NORMAL, "a": {"distribution": "bernoulli", "p": "expit(2 * x)"}},
    "gamma": {"x": 0.2, "a": 2},
}


def restricted(cured, rate):
    return 5 * cured + (1 - cured) * -np.expm1(-5 * rate) / rate


@pytest.mark.parametrize(
    ("keys", "estimand", "exact"),
    [
        ({}, {"quantity": "median"}, 2 * np.log(3.5)),
        ({}, {"quantity": "survival", "horizon": 2, "uncured": True}, np.exp(-1)),
        ({"baseline": WEIBULL}, {"quantity": "mean", "uncured": True}, 1e4 ** (2 / 3) * gamma(1 + 2 / 3)),
        ({"baseline": PLAIN["baseline"] | {"cap_at": {"quantile": 0.99}}}, {"quantity": "mean", "uncured": True}, 1.98),
        (
            {"baseline": PLAIN["baseline"] | {"truncate_at": {"quantile": 0.5}}},
            {"quantity": "median", "uncured": True},
            -2 * np.log(0.75),
        ),
        (BACKGROUND, {"quantity": "mean"}, 0.3 / 0.1 + 0.7 / 0.6),
        (BACKGROUND, {"quantity": "mean", "uncured": True}, 2),
        (BACKGROUND, {"quantity": "cure_fraction"}, 0.3),
        (FRAILTY, {"quantity": "restricted_mean", "horizon": 2, "uncured": True}, 1),
        (PROMOTION | {"gamma": {"x": 0}}, {"quantity": "survival", "horizon": 2}, np.exp(np.exp(0.2) * np.expm1(-1))),
        ({"groups": ARMS}, {"quantity": "cure_fraction"}, 0.5 / 3),
        (
            {"groups": ARMS},
            {"quantity": "restricted_mean", "horizon": 5, "contrast": {"group": ["control", "treated"]}},
            restricted(0.2, 0.4) - restricted(0.1, 0.5),
        ),
        (
            LINKED | FLAG,
            {"quantity": "cure_fraction", "contrast": {"a": [0, 1]}},
            stats.norm.expect(lambda x: expit(0.2 + 0.2 * x) - expit(2.2 + 0.2 * x)),
        ),
    ],
)
def test_computed_truths_match_closed_forms(keys, estimand, exact):
    assert truth(**keys, estimands={"it": estimand}).estimands["it"] == pytest.approx(exact, abs=1e-3)


def test_an_infinite_quantity_has_no_truth():
    keys = {"cured": 0.6, "estimands": {name: {"quantity": name} for name in ("mean", "median")}}
    assert list(truth(**keys).estimands) == ["cure_fraction"] and len(built(**keys).notices) == 2


CHOICES = [
    [{}, LINKED, PROMOTION, {"cured": 0.1, "baseline": {"distribution": "gompertz", "rate": 1, "shape": -0.7}}],
    [{}, {"groups": {"a": {}, "b": {"share": 2, "baseline": {"distribution": "lognormal", "mu": 0, "sigma": 1}}}}],
    [{}, {"beta": {"u": 1, "stage[T.b]": 0.5}}, {"beta": {"d": 0.7}, "latency_model": "aft"}],
    [{}, BACKGROUND],
    [{}, {"accrual": ACCRUAL, "cutoff": {"time": 4}}, {"accrual": ACCRUAL, "cutoff": {"events": 8000}}],
    [{}, {"censoring": {"distribution": "exponential", "rate": 0.2}}],
]
COVARIATES = {
    "x": NORMAL,
    "stage": {"distribution": "categorical", "levels": {"a": 0.4, "b": 0.6}},
    "d": {"distribution": "poisson", "mu": "exp(x / 2)"},
    "centre": {"distribution": "randint", "low": 0, "high": 9000},
    "u": {"distribution": "norm", "scale": 0.5, "per": "centre", "hidden": True},
}


@pytest.mark.parametrize("seed", range(12))
def test_any_combination_of_keys_has_the_survival_that_is_computed_for_it(seed):
    rng = random.Random(seed)
    keys = {key: value for choices in CHOICES for key, value in rng.choice(choices).items()} | {
        "covariates": COVARIATES
    }
    keys["estimands"] = {f"at{t}": {"quantity": "survival", "horizon": t} for t in (0.4, 1.2)}
    sample, exact = rows(20_000, seed, **keys), truth(**keys).estimands
    curve = KaplanMeierFitter().fit(sample["time"], sample["event"])
    assert list(curve.predict([0.4, 1.2])) == pytest.approx([exact["at0.4"], exact["at1.2"]], abs=0.016)
    assert sample["cured"].mean() == pytest.approx(exact["cure_fraction"], abs=0.016)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"covariates": {"a": {"distribution": "bernoulli", "p": "expit(x)"}, "x": NORMAL}}, "comes too late"),
        ({"covariates": {"x": NORMAL, "a": {"distribution": "bernoulli", "p": "0.5 + x / 7.5"}}}, "not valid for bern"),
        ({"covariates": {"x": NORMAL, "a": NORMAL | {"loc": "x.__class__"}}}, "only arithmetic"),
        ({"covariates": {"x": NORMAL, "u": NORMAL | {"per": "x"}}}, "x is continuous"),
        ({"covariates": {"s": {"distribution": "categorical", "levels": {"a": 0.5, "b": 0.6}}}}, "add up to 1"),
        ({"groups": ARMS, "covariates": {"a": NORMAL | {"loc": "group == 'treatd'"}}}, "Did you mean 'treated'"),
        ({"groups": {"a": {}, "b": {"accrual": ACCRUAL}}}, "groups.b.accrual: unknown key"),
        (PROMOTION | {"link": {"name": "logistic"}}, "needs the link cloglog"),
        ({"baseline": {"distribution": "gompertz", "rate": 1, "shape": -1, "cap_at": 2}}, "would give the cured"),
        ({"censoring": {"distribution": "gompertz", "rate": 1, "shape": -1}}, "some rows escape"),
        ({"accrual": ACCRUAL | {"low": 1}, "cutoff": {"time": 1}}, "before anyone enrols"),
        (LINKED | {"incidence": ["x"], "gamma": {"x": 1, "y": 2}}, "gamma.y is not one of the terms"),
        ({"estimands": {"s": {"quantity": "survival"}}}, "need a horizon"),
    ],
)
def test_refused(keys, message):
    with pytest.raises(InputError, match=message):
        built(**keys)


def test_a_solved_share_cannot_go_with_a_cut_off_in_events():
    with pytest.raises(InputError, match="cut-off in events"):
        built(cutoff={"events": 9}, censoring={"distribution": "exponential"}).rate(0.5, True, "lambda_c")


@pytest.mark.usefixtures("no_figures", "unguarded")
def test_a_typed_truth_is_warned_of_and_correcting_it_refits_only_what_reads_it(cli):
    write("my/scenario/T.yaml", f"T: {PLAIN | {'estimands': {'median': 1.386}}}")
    write("my/reader.py", "def read(fitted, trial):\n    return {'read': trial.truth['estimands']['median']}\n")
    write("my/blind.py", "def count(fitted, trial):\n    return {'rows': len(trial.sample)}\n")
    write("my/measure/read.yaml", "read: {_target_: reader.read}")
    write("my/measure/count.yaml", "count: {_target_: blind.count}")
    command, warning = ["run", "-cd", "my", "scenario=T", "method=km", "n=30", "replicates=2", "out=out"], "is typed"
    assert warning in cli(*command, "+sweep.scenario.T.baseline.rate=[1,2]")
    assert warning in cli(*command, "scenario.T.baseline.rate=3")
    assert warning not in cli(*command, "+sweep.scenario.T.censoring.end_of_follow_up=[5,9]")
    for measure, refits in (("count", 0), ("read", 2)):
        cli(*command, f"measure={measure}")
        assert f"{refits} fits to compute" in cli(*command, f"measure={measure}", "scenario.T.estimands.median=1.4")


@pytest.mark.usefixtures("no_figures", "unguarded")
def test_doblers_study_judges_every_printed_number(cli):
    cli("run", "study=dobler", "replicates=10", "jobs=1", "out=out")
    assert pd.read_csv("out/comparison.csv")["ours"].count() == 48
    truths = pd.read_csv("out/estimands.csv").groupby("scenario")["truth"].mean()
    assert list(truths) == pytest.approx([0, 0, 0, 0, 1.09, -1.09], abs=0.01)
