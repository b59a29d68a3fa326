"""Whether cure can be estimated: the verdict on samples whose truth is known, and where it is shown."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from lifelines.datasets import load_gbsg2
from scipy import stats

import msic

from support import FITTERS, draw, scenario

pytestmark = pytest.mark.filterwarnings("ignore::msic.CureModelWarning")


def registry(law, cured, left, seed=0, monthly=False, n=400):
    """Follow-up ends at month 36, when a share `left` of the uncured are still without an event."""
    rng = np.random.default_rng(seed)
    time = np.where(rng.random(n) < cured, np.inf, law.rvs(n, random_state=rng) * 36 / law.isf(left))
    seen = np.minimum(time, 36)
    return np.ceil(seen) if monthly else seen, time <= 36, rng.normal(size=(n, 1))


def verdict(*arrays, **options):
    model = msic.LogisticCureFitter(**options).fit_arrays(*arrays)
    tone, headline, reason, _ = model.findings().follow_up.verdict
    return tone, f"{headline} {reason}", any("no plateau" in message for message in model.warnings_)


@pytest.mark.parametrize("monthly", [False, True])
@pytest.mark.parametrize(
    ("law", "left"),
    [(stats.weibull_min(0.7), 0.5), (stats.expon(), 0.2), (stats.weibull_min(1.5), 0.5), (stats.lognorm(1), 0.05)],
)
def test_samples_without_cure_are_refused(law, left, monthly):
    for seed in range(10):
        tone, text, warned = verdict(*registry(law, 0, left, seed, monthly))
        assert tone == "bad" and "cannot be estimated" in text and warned


@pytest.mark.parametrize("name", "AC")
def test_the_papers_samples_pass(name):
    assert {verdict(*draw(scenario(name), 250, replicate))[::2] for replicate in range(20)} == {("good", False)}


def test_a_heavier_law_overrules_the_weibull_only_by_a_margin():
    """The Weibull alone sees a cure in a heavy tail, and the heavier laws see late events in a gamma's."""

    def checks(*design):
        fits = (msic.LogisticCureFitter().fit_arrays(*registry(*design, seed)) for seed in range(20))
        return [model.findings().follow_up for model in fits]

    heavy, gamma = checks(stats.fisk(1.5), 0, 0.04), checks(stats.gamma(2), 0.4, 0.001)
    assert sum(not each.weibull.shows_cure() for each in heavy) < 18 <= sum(each.verdict.warns for each in heavy)
    assert any(each.verdict.tone == "unsure" for each in gamma) and not any(each.verdict.warns for each in gamma)


def test_a_mistyped_time_neither_prolongs_follow_up_nor_hides_in_the_fit():
    time, event, X = registry(stats.expon(), 0, 0.5)
    assert verdict(np.where(np.arange(400) == event.argmin(), 3600, time), event, X)[0] == "bad"
    time, event, X = registry(stats.weibull_min(2), 0.4, 1e-6)
    assert verdict(time, event, X)[0] == "good"
    assert verdict(np.where(np.arange(400) == event.argmax(), 40, time), event, X)[::2] == ("bad", True)


def test_an_event_at_the_cut_off_keeps_the_warning():
    time, event, X = registry(stats.weibull_min(2), 0.7, 1e-4, monthly=True)
    event[event.argmin()] = True
    tone, text, warned = verdict(time, event, X)
    assert tone == "unsure" and "only the survival at that time" in text and warned
    assert verdict(time, event, X, ties="breslow")[0] == "bad"


def test_a_fit_that_reaches_a_real_plateau_only_by_extrapolation_is_not_trusted():
    arrays = registry(stats.weibull_min(0.7), 0.2, 0.001, n=3000)
    assert verdict(*arrays, latency_model="weibull")[0] == "good"
    assert "only by extrapolation" in verdict(*arrays, latency_model="lognormal")[1]


@pytest.mark.parametrize("times", [[1, 2, 3], [0] * 15, [2] * 15])
def test_a_few_events_or_a_single_time_get_no_praise(times):
    time, event = np.append(times, np.arange(20, 40)), np.arange(20 + len(times)) < len(times)
    assert verdict(time, event, None)[0] != "good"
    if len(set(times)) == 1:
        with pytest.raises(msic.InputError, match="no shape to fit"):
            verdict(time, event, None, latency_model="weibull")


def test_the_summary_opens_with_the_verdict_and_shows_each_latency(capsys):
    data = load_gbsg2()
    msic.LogisticCureFitter().fit_arrays(data["time"], data["cens"], data[["age"]]).print_summary()
    text, plateau = capsys.readouterr().out, KaplanMeierFitter().fit(data["time"], data["cens"]).predict(1e9)
    assert text.splitlines()[1].startswith("Warning: The cure fraction cannot be estimated")
    assert f"Kaplan-Meier {plateau:.3f}, Weibull 0.384" in text and "log-normal 0.277" in text  # as in Stata
    left = np.exp(-np.exp(-11.10519) * 2551 ** np.exp(0.448163))  # Stata's Weibull, at the fifth longest time
    assert f"{left:.0%} of the uncured" in text and f"ratio {left / (0.3839 + 0.6161 * left):.3f}" in text
    assert text.count("cannot be estimated") == 1
    for law, name in (("cox", "Cox"), ("loglogistic", "log-logistic")):
        model = msic.LogisticCureFitter(latency_model=law).fit_arrays(data["time"], data["cens"], data[["age"]])
        assert f"{name} {model.cure_fraction_:.3f}" in text.split("By latency model")[1].splitlines()[0]


def test_the_reports_open_with_it_and_a_comparison_then_finds_nothing(cli, no_figures):
    time, event, X = registry(stats.weibull_min(1.5), 0, 0.5, monthly=True, n=150)
    pd.DataFrame({"time": time, "event": 1 * event, "x": X[:, 0] + event}).to_csv("data.csv", index=False)
    flags = ["data.csv", "--time", "time", "--event", "event", "--incidence", "x"]
    cli("fit", *flags, "--method", "lc", "--latency-model", "lognormal", "--out", "fit")
    printed = cli("compare", *flags, "--repeats", 1, "--folds", 2, "--bootstrap", 19, "--out", "compare")
    fit, comparison = (Path(folder, "report.html").read_text() for folder in ("fit", "compare"))
    assert fit.index("cannot be estimated") < fit.index("Cure fraction") and "Logistic/log-normal" in fit
    for text in (printed, comparison):
        assert "cannot be estimated" in text
        assert not any(finding in text for finding in ("Brier", "favour", "logistic link", "cannot tell"))


@pytest.mark.parametrize("make", FITTERS)
def test_advice_names_only_options_that_the_fitter_has(make):
    fitter = make()
    fitter.max_iter, fitter.tol = 1, 1e-300
    (advice,) = (text for text in fitter.fit_arrays(*draw(scenario(), 200)).warnings_ if "did not converge" in text)
    assert ("max_iter" in advice) == (make is not msic.AdaptiveIndexCureFitter)


def test_a_plain_plateau_outweighs_a_mixture_that_misfits_but_a_wait_between_visits_does_not():
    time, event, X = registry(stats.beta(0.25, 1), 0.3, 1e-12)
    arrays = np.where(event, time / 3, time), event, X  # no event after month 12
    tone, text, warned = verdict(*arrays)
    assert tone == "unsure" and "stop abruptly" in text and not warned
    assert verdict(*arrays, latency_model="weibull")[::2] == ("bad", True)
    time, event, X = registry(stats.expon(), 0, 0.3)
    assert verdict(np.where(event, 6 * np.ceil(time / 6), 41), event, X)[::2] == ("bad", True)


def test_a_steady_trickle_of_late_events_is_no_plateau():
    time, event, X = registry(stats.weibull_min(2), 0.5, 1e-20, n=1000)
    assert verdict(time, event, X)[0] == "good"
    other_cause = np.random.default_rng(1).exponential(300, 1000)
    tone, text, warned = verdict(np.minimum(time, other_cause), event | (other_cause < time), X)
    assert tone == "bad" and "where a cure model expects" in text and warned


def late_arm():
    """Both arms cure 40%. Arm 1 has later events, and is followed for 3 years where arm 0 is for 12."""
    return pd.read_csv(Path(__file__).parents[2] / "inputs" / "late_arm.csv")


@pytest.mark.parametrize(
    ("values", "named"), [((0, 1), "'arm' is 1"), ((2, 1), "'arm' is 1"), (("old", "new"), "'arm' is 'new'")]
)
def test_a_level_with_short_follow_up_is_named_once(values, named, capsys):
    df = late_arm()
    df["arm"] = np.take(values, df["arm"])
    model = msic.LogisticCureFitter().fit(df, "time", "event", "arm", "arm")
    doubt = model.findings().doubts[0]
    assert doubt.code == "short_follow_up_in_level" and named in doubt.message
    model.print_summary()
    text = capsys.readouterr().out
    assert text.count("'arm' is") == 1 and "long enough" not in text


def test_a_flag_in_an_array_is_judged_and_named_by_its_label():
    df = late_arm()
    for X, named in ((df[["arm"]], "'arm' is 1"), (df["arm"].to_numpy(), "'x1' is 1")):
        assert named in msic.LogisticCureFitter().fit_arrays(df["time"], df["event"], X, X).warnings_[0]


def test_a_level_in_which_nobody_is_cured_is_not_short_of_follow_up():
    rng = np.random.default_rng(0)
    for _ in range(10):
        arm, end = rng.integers(0, 2, 800), rng.uniform(0, 6, 800)
        time = np.where(rng.random(800) < 0.5 * arm, np.inf, rng.weibull(1.5, 800))
        assert verdict(np.minimum(time, end), time <= end, arm, arm)[0] == "good"
