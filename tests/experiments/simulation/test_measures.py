"""The packaged measures against independent computations, and what becomes of a user's faulty code."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad_vec
from sklearn.metrics import roc_auc_score

import msic
from msic.experiments import run
from msic.experiments.simulation import measures
from msic.experiments.simulation.replicates.trial import Trial

from support import sample, scenario

pytestmark = pytest.mark.usefixtures("no_figures", "unguarded")
SMALL = {"method": "lc", "n": 100, "replicates": 6, "jobs": 1, "out": "out", "test_size": 50}


def test_prediction_equals_scikit_learn_and_quadrature():
    design = scenario("C")
    trial = Trial(sample(design, 300), design.scenario.terms({}, ""))
    fitted = msic.MonotoneIndexCureFitter(smooth=False).fit_arrays(*trial.arrays(trial.sample))  # its predictions tie
    found, (time, event, X, Z), test = measures.prediction(fitted, trial), trial.arrays(trial.test), trial.test
    cure, true_cure = fitted.predict_cure_probability(X), test["cure_probability"].to_numpy()
    assert found["auc"] == pytest.approx(roc_auc_score(test["cured"], cure))
    assert found["test_mse"] == pytest.approx(np.mean((cure - true_cure) ** 2))

    def squares(t):
        true = np.exp(-1.5 * t**2.2 * np.exp(Z @ [0.6, 0.4]))
        ours = [fitted.predict_survival_function((X, Z), t, uncured).to_numpy() for uncured in (False, True)]
        return np.array([np.mean((ours[0] - true_cure - (1 - true_cure) * true) ** 2), np.mean((ours[1] - true) ** 2)])

    integrals = quad_vec(squares, 0, np.quantile(time[event == 1], 0.95), limit=20)[0]
    assert [found["ise_population"], found["ise_uncured"]] == pytest.approx(integrals, rel=0.05)


def test_distances_count_a_term_that_the_method_lacks():
    method = {"_target_": "msic.LogisticCureFitter", "_given_": {"incidence": ["x4", "x2"], "latency": ["x4", "x3"]}}
    row = run(**SMALL | {"method": {"short": method}, "lambda_c": 0.1}).replicates.iloc[0]
    gamma, true = np.array([0, row["gamma_2"], 0, row["gamma_1"]]), np.array([-0.2383, 0.7423, 0.3156, 0.5409])
    assert row["gamma_error"] == pytest.approx(
        np.linalg.norm(gamma / np.linalg.norm(gamma) - true / np.linalg.norm(true))
    )
    assert row["beta_error"] == pytest.approx(np.linalg.norm([0.8, row["beta_1"] - 0.5, row["beta_2"]]))


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        (lambda fitted, trial: 1 / 0, "ZeroDivisionError"),
        (lambda fitted, trial: 0.5, "must return a dict"),
        (lambda fitted, trial: {"a": np.nan}, "'a' must be one finite number"),
        (lambda fitted, trial: {"a": np.ones(3)}, "'a' must be one finite number"),
        (lambda fitted, trial: {"status": 1}, "'status' is reserved"),
        (lambda fitted, trial: {"mse": 1}, "'mse' is reserved"),
        (lambda fitted, trial: {"=1+1": 1}, "cannot be a column's name"),
    ],
)
def test_a_faulty_measure_is_refused_before_the_run(tmp_path, measure, message):
    with pytest.raises(msic.InputError, match=f"measure.mine: .*{message}"):
        run(**SMALL, measure={"mine": measure})
    assert not list(tmp_path.iterdir())


def test_a_measure_that_fails_now_and_then_is_counted_and_the_others_are_kept():
    def fickle(fitted, trial):
        return {"inverse": 1 / (trial.draw.replicate - 3)}

    result = run(**SMALL, lambda_c=0.1, measure={"fickle": fickle, "paper": "paper"})
    assert list(result.replicates["inverse"].isna()) == [False] * 3 + [True] + [False] * 2
    assert result.replicates["mse"].notna().all() and set(result.replicates["status"]) == {"ok"}
    assert list(result.summary.loc[0, ["measure_failures", "failed"]]) == [1, 0]
    assert result.summary.loc[0, "inverse_mean"] == pytest.approx(-1 / 15)
    assert "measure.fickle: ZeroDivisionError" in (result.path / "report.html").read_text()


class Faulty:
    incidence = ["x"]

    def __init__(self, spoil):
        self.spoil = spoil

    def sample(self, n, rng):
        event = rng.random(n) < 0.5
        return self.spoil(pd.DataFrame({"time": rng.random(n) + ~event, "event": event, "x": rng.random(n)}))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: d.nope, "AttributeError"),
        (lambda d: d.to_numpy(), "must return a DataFrame"),
        (lambda d: {**d, "x": [1.0]}, "has the shape"),
        (lambda d: d.assign(x=np.nan), "'x' has missing"),
        (lambda d: d.assign(event=2), "'event' must be 0 or 1"),
        (lambda d: d.assign(time=-1), "'time' must be numbers from 0"),
        (lambda d: d.assign(cured=d["event"]), "cured rows with an event"),
        (lambda d: d.drop(columns="time"), "no column 'time'"),
        (lambda d: d.rename(columns={"x": "y"}), "no column 'x'"),
    ],
)
def test_a_faulty_scenario_is_refused(spoil, message):
    with pytest.raises(msic.InputError, match=f"scenario.mine.*{message}"):
        run(**SMALL, scenario={"mine": Faulty(spoil)})


def test_a_scenario_that_fails_now_and_then_is_counted():
    result = run(**SMALL, scenario={"mine": Faulty(lambda d: d.nope if len(d) == 100 and d["x"][0] < 0.5 else d)})
    messages = result.replicates["message"].dropna()
    assert (
        0 < len(messages) == result.summary.loc[0, "failed"] < 6 and messages.str.contains("The scenario failed").all()
    )


def test_a_scenarios_warnings_are_not_counted_against_a_method():
    def link(u):
        warnings.warn("From the link.", stacklevel=1)
        return np.full(len(u), 0.7)

    keys = {"method": ["lc", "msic"], "measure": ["paper", "prediction"], "scenario.A.link": {"_target_": link}}
    with pytest.warns(UserWarning, match="From the link"):  # once, when the scenario is tried out
        assert "From the link" not in run(**SMALL | keys, lambda_c=0.1).replicates.to_csv()
