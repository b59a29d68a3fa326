"""Running to a precision, and solving for a goal, on problems whose answers are known."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr, ndtri

from msic.experiments import load, run, solve
from msic.experiments.reporting.statistics import MEAN, RATE
from msic.experiments.reporting.targets import Series
from msic.experiments.running import runner
from msic.experiments.searching import precision, root

from support import records

pytestmark = pytest.mark.usefixtures("no_figures", "unguarded")
PLAIN = {"cured": 0.3, "baseline": {"distribution": "exponential", "rate": 1}, "censoring": {"end_of_follow_up": 1}}
SMALL = {"scenario": {"S": PLAIN}, "n": 20, "jobs": 1, "out": "out"}


def searched(scale, goal, draw, summary, seed, shared):
    """`draw(x, normal)` gives each replicate's value. If `shared`, every x has the same random numbers."""
    search = root.Search(scale, goal, 50)
    while search.status == root.SEARCHING and sum(search.wanted.values()) < 10**6:
        streams = {x: (seed,) if shared else (seed, int(x)) for x in search.wanted}
        noise = {x: np.random.default_rng(streams[x]).normal(size=count) for x, count in search.wanted.items()}
        search.update({x: Series(np.arange(len(e)), draw(x, e) * 1.0, summary, streams[x]) for x, e in noise.items()})
    return search


PROBLEMS = {  # the scale, the goal, a replicate's value, its summary, shared random numbers, and the root
    "power": (
        root.Scale(50, 2000, True),
        0.9,
        lambda n, e: e + np.sqrt(n) / 6 > 1.96,
        RATE,
        False,
        36 * (1.96 + ndtri(0.9)) ** 2,
    ),
    "mse": (root.Scale(50, 5000, True), 0.005, lambda n, e: 2 * e**2 / n, MEAN, False, 400),
    "bias": (root.Scale(1, 12, False), 0.05, lambda t, e: np.exp(-t / 2) + 0.05 * e, MEAN, True, 2 * np.log(20)),
    "steep": (root.Scale(0, 100, False), 0.5, lambda x, e: ndtr(x - 3) + 0.01 * e, MEAN, True, 3),
    "exact": (root.Scale(0, 4, False), 5.0, lambda x, e: x**3 + 0 * e, MEAN, True, 5 ** (1 / 3)),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_interval_covers_a_known_root(name):
    *problem, shared, truth = PROBLEMS[name]
    searches = [searched(*problem, seed, shared) for seed in range(100)]
    estimate, lower, upper = np.array([each.answer() for each in searches]).T
    assert {each.status for each in searches} == {root.SOLVED}
    assert ((lower <= truth) & (truth <= upper)).sum() >= 90
    assert (np.maximum(upper - estimate, estimate - lower) <= 0.04 * estimate).all()


def stopped_at(values, wanted):
    count = precision.FIRST
    while True:
        error = precision.guarded_error(Series(np.arange(count), values[:count], RATE, ()))
        if (after := precision.next_count(count, error / wanted)) == count:
            return count
        count = after


@pytest.mark.parametrize("wanted", [0.02, 0.01, 0.005])
@pytest.mark.parametrize("rate", [0.05, 0.5, 0.9])
def test_stopping_hardly_biases_a_rate(rate, wanted):
    draws = (np.random.default_rng(1).random((1500, 12_000), dtype=np.float32) < rate).astype(float)
    counts = [stopped_at(each, wanted) for each in draws]
    assert abs(np.mean([each[:count].mean() for each, count in zip(draws, counts, strict=True)]) - rate) < wanted / 4
    assert np.median(counts) <= 1.25 * rate * (1 - rate) / wanted**2


def test_no_rejection_in_the_first_hundred_is_no_reason_to_stop():
    assert stopped_at(np.zeros(1000), 0.005) > 200


def events(sample, factor=1):
    return {"share": factor * sample["event"].mean()}


def test_each_cell_stops_at_its_precision_and_a_killed_run_resumes_to_the_same(monkeypatch):
    methods = {"one": {"_target_": events}, "two": {"_target_": events, "factor": 2}}
    keys = SMALL | {"method": methods, "n": [20, 80, 500], "precision": 0.008, "replicates": 500}
    table = run(**keys).statistics.query("target == 'share' and statistic == 'mean'").set_index(["n", "method"])
    counts = table["replicates"].unstack()
    assert (counts["one"] == counts["two"]).all() and list(counts["one"][[20, 500]]) == [500, 100]
    assert 0.008 / np.sqrt(1.25) < table["se"][80, "two"] <= 0.008 < table["se"][20, "two"]
    assert "These stopped at replicates=500: S, n = 20" in Path("out/report.html").read_text()

    saves, save = iter(range(9)), runner.Store.save
    with monkeypatch.context() as patch, pytest.raises(StopIteration):
        patch.setattr(runner.Store, "save", lambda *arguments: (next(saves), save(*arguments)))
        run(**keys | {"out": "killed"})
    run(**keys | {"out": "killed", "precision": None, "replicates": 300})  # more records than one cell needs
    run(**keys | {"out": "killed"})
    assert records("killed").equals(records("out"))


FOLLOW_UP = SMALL | {"method": {"m": {"_target_": events}}, "vary": "scenario.S.censoring.end_of_follow_up"}


def test_a_solution_for_each_setting_which_resumes(capsys, cli):
    keys = FOLLOW_UP | {"n": 200, "between": [0.1, 5], "goal": 0.35, "sweep": {"scenario.S.baseline.rate": [1, 2]}}
    solution = solve(**keys).solution
    assert list(solution["estimate"]) == pytest.approx([np.log(2), np.log(2) / 2], rel=0.04)
    assert list(solution["rate"]) == [1, 2] and solution.equals(pd.read_csv("out/solution.csv"))
    capsys.readouterr()
    assert solve(**keys).solution.equals(solution) and "Fitting" not in capsys.readouterr().err
    assert "rate = 2: the mean share is 0.35 at end_of_follow_up = 0.3" in cli("report", "out")


def hump(sample, at=1):
    return {"share": (at - 2) ** 2 + sample["event"].mean()}


@pytest.mark.parametrize(
    ("keys", "status", "words"),
    [
        ({"between": [0.1, 5], "goal": 0.9}, "not bracketed", "at end_of_follow_up = 0.1 and 0."),
        (
            {"method": {"m": {"_target_": hump}}, "vary": "method.m.at", "between": [0.5, 5], "goal": 4},
            "not monotone",
            "one way",
        ),
        ({"between": [0.1, 5], "goal": 0.6, "budget": 400}, "budget", "Raise `budget`"),
    ],
)
def test_no_confident_root(keys, status, words):
    result = solve(**FOLLOW_UP | keys)
    assert list(result.solution["status"]) == [status] and words in Path("out/report.html").read_text()
    assert status == "budget" or result.solution["estimate"].isna().all()
    assert len(load("out").replicates) <= keys.get("budget", 10**5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve vary=n goal=1", "needs between="),
        ("solve vary=seed between=[1,2] goal=1", "vary takes n"),
        ("solve vary=scenario.A.lnk.c between=[1,2] goal=1", "Did you mean 'link'"),
        ("solve vary=n between=[50,90] goal=1 budget=5", "budget must be at least"),
        ("run -m seed=1,2 precision=0.1", "cannot go with -m"),
    ],
)
def test_refused(cli, arguments, message):
    assert message in cli(*arguments.split(), status=2) and not list(Path().iterdir())
