"""method=logrank and method=cox, against lifelines."""

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from lifelines.statistics import multivariate_logrank_test

import msic
from msic.experiments import run, simulate
from msic.experiments.simulation.methods.cox import Cox
from msic.experiments.simulation.methods.logrank import logrank

pytestmark = pytest.mark.usefixtures("no_figures", "unguarded")
KINDS = ["two arms", "counts", "outlier", "yearly", "no cure", "no censoring"]


def ugly(kind, n=300, rng=None):
    rng = rng or np.random.default_rng(0)
    group = rng.poisson(1.5, n) if kind == "counts" else rng.integers(2, size=n)
    x = rng.normal(size=n)
    cured = rng.random(n) < (0 if kind.startswith("no") else 0.3)
    event_time = np.where(cured, np.inf, rng.exponential(2 * np.exp(-0.3 * group - 0.5 * x)))
    time = np.minimum(event_time, np.inf if kind == "no censoring" else rng.uniform(0, 8, n))
    if kind == "outlier":
        x[0] = 60
    frame = pd.DataFrame({"time": time, "event": 1.0 * (time == event_time), "group": group, "x": x})
    return frame.assign(time=np.ceil(time)) if kind == "yearly" else frame


def cox(frame):
    return Cox().fit_arrays(frame["time"].to_numpy(), frame["event"].to_numpy(), None, frame[["group", "x"]].to_numpy())


@pytest.mark.parametrize("kind", KINDS)
def test_logrank_equals_lifelines(kind):
    frame = ugly(kind)
    expected = multivariate_logrank_test(frame["time"], frame["group"], frame["event"]).p_value
    with_unused_levels = pd.Categorical(frame["group"], [-1, *frame["group"].unique(), 99])
    for group in (frame["group"], frame["group"].astype(str), with_unused_levels):
        assert logrank({**frame, "group": group})["logrank"]["p"] == pytest.approx(expected, rel=1e-8)


def test_logrank_without_events_or_without_a_second_level():
    assert logrank(ugly("counts").assign(event=0)) == {"logrank": {"p": 1.0}}
    with pytest.raises(msic.InputError, match="two levels of 'group'"):
        logrank(ugly("counts").assign(group=1))


@pytest.mark.parametrize("kind", KINDS)
def test_cox_equals_lifelines(kind):
    ours = cox(ugly(kind))
    theirs = CoxPHFitter().fit(ugly(kind), "time", "event", fit_options={"precision": 1e-12, "r_precision": 1e-16})
    assert ours.converged_ and ours.beta_ == pytest.approx(theirs.params_.to_numpy(), abs=1e-6)
    assert ours.summary["se"] == pytest.approx(theirs.standard_errors_.to_numpy(), rel=1e-5)


def test_a_far_outlier_that_fails_first_leaves_cox_as_it_is_without_that_row():
    frame = ugly("two arms")
    frame.loc[0, ["time", "event", "x"]] = 0, 1, 9999
    assert cox(frame).beta_ == pytest.approx(cox(frame[1:]).beta_, abs=1e-6)


def test_cox_warns_of_an_arm_without_events():
    frame = ugly("two arms")
    with pytest.warns(msic.CureModelWarning, match="no bound on the effect of z1"):
        cox(frame.assign(event=frame["event"] * frame["group"]))


class Arms:
    latency = ["group", "x"]

    def sample(self, n, rng):
        return ugly("yearly", n, rng)


def test_both_in_a_run():
    keys = {"scenario": {"arms": Arms()}, "n": 100}
    result = run(**keys, method=["logrank", "cox"], replicates=2, intervals="model", jobs=1, out="out")
    rows, frame = result.replicates.query("replicate == 0").set_index("method"), simulate(**keys)
    assert rows.loc["logrank", "logrank:p"] == pytest.approx(logrank(frame)["logrank"]["p"])
    assert list(rows.loc["cox", ["beta_1_se", "beta_2_se"]]) == pytest.approx(cox(frame).summary["se"])
    assert rows.filter(regex="cure_fraction|mse|gamma").isna().all(axis=None)


def test_logrank_is_refused_without_its_column():
    with pytest.raises(msic.InputError, match="method.logrank: The sample has no column 'group'"):
        run(scenario="A", method="logrank", out="out")
