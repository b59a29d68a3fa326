"""A scenario may return any frame, and only the methods that need the standard form check for it."""

import numpy as np
import pandas as pd
import pytest

import msic
from msic.experiments import run, simulate
from msic.experiments.simulation.replicates.trial import Draw, Trial
from msic.experiments.simulation.scenarios.building import build_scenario

pytestmark = pytest.mark.usefixtures("no_figures", "unguarded")
SMALL = {"n": 60, "replicates": 2, "jobs": 1, "out": "out"}


class Changed:
    def __init__(self, change, incidence=("x",)):
        self.change, self.incidence = change, incidence

    def sample(self, n, rng):
        event = rng.random(n) < 0.5
        frame = pd.DataFrame({"time": rng.random(n) + ~event, "event": event, "x": rng.random(n), "cured": ~event})
        return self.change(frame.assign(stage=pd.Categorical(rng.choice(["b", "a"], n), ["b", "a"])))


class Counting:
    def fit_sample(self, sample):
        assert "cured" not in sample and list(sample["stage"].cat.categories) == ["b", "a"]
        self.estimates_ = {"rows": len(sample), "mean": sample["x"].mean()}


def twice(frame):
    return pd.concat([frame.assign(id=frame.index)] * 2)


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d[5:],
        twice,
        lambda d: d.assign(x=d["x"].where(d["x"] > 0.2), stage=d["stage"].where(d["x"] < 0.9)),
        lambda d: d.assign(event=d["event"] + 1),
        lambda d: d.drop(columns=["time", "event"]),
    ],
)
def test_a_method_gets_the_whole_frame(change):
    scenario = {"mine": Changed(change, ["x", "stage"])}
    rows = run(**SMALL, scenario=scenario, method=Counting, intervals="bootstrap", resamples=20).replicates
    frame = simulate(scenario, 60)
    assert list(rows.loc[0, ["rows:estimate", "mean:estimate"]]) == pytest.approx([len(frame), frame["x"].mean()])
    assert rows.loc[0, "cured_share"] == pytest.approx(frame["cured"].mean()) and rows.loc[0, "mean:se"] > 0


@pytest.mark.parametrize("method", ["lc", "km", "cox"])
def test_a_packaged_method_refuses_other_event_codes(method):
    with pytest.raises(msic.InputError, match=f"method.{method}: The sample's 'event' must be 0 or 1"):
        run(**SMALL, scenario={"mine": Changed(lambda d: d.assign(event=2 * d["event"]))}, method=method)


@pytest.mark.parametrize(
    ("columns", "incidence", "warns"),
    [
        ({"entry": lambda d: d["time"] / 2}, ["x"], True),
        ({"start": lambda d: d["time"] / 2}, ["x"], True),
        ({"weights": lambda d: d["x"]}, ["x"], True),
        ({"weights": lambda d: d["x"]}, ["weights"], False),
        ({"entry": 0, "stop": lambda d: d["time"]}, ["x"], False),
    ],
)
def test_a_column_that_changes_the_likelihood_is_not_silently_ignored(columns, incidence, warns):
    result = run(**SMALL, scenario={"mine": Changed(lambda d: d.assign(**columns), incidence)}, method=["lc", "km"])
    assert result.replicates.to_csv().count("ignored_column") == (4 if warns else 0)


def test_the_bootstrap_draws_whole_subjects():
    def mean(sample):
        assert set(sample.groupby("id").size()) == {2}
        return {"mean": sample["x"].mean()}

    keys = SMALL | {"method": mean, "intervals": "bootstrap", "resamples": 400}
    se = run(**keys, scenario={"mine": Changed(twice)}).replicates.loc[0, "mean:se"]
    assert se == pytest.approx(simulate({"mine": Changed(twice)}, 60)["x"].std() / np.sqrt(60), rel=0.15)
    with pytest.raises(msic.InputError, match="Give it a column `id`"):
        run(**keys, scenario={"mine": Changed(lambda d: pd.concat([d, d]))})


def test_no_method_sees_a_hidden_column():
    scenario = build_scenario("mine", {"_target_": Changed, "change": lambda d: d.assign(frailty=1.0)})
    scenario.hidden = ["frailty"]
    trial = Trial(Draw(scenario, 50, None, 1, 0, "", 20), scenario.terms({}, ""))
    assert list(trial.fitting(Counting()).args[0]) == ["time", "event", "x", "stage"] and "frailty" in trial.sample
