"""What a command says is done, or else msic says that it has no effect."""

import itertools
import random
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml

from msic.experiments import api, load, run
from msic.experiments.running.plan import plan
from msic.experiments.running.settings import settings_for

from support import ONE_CELL, records, write

pytestmark = pytest.mark.usefixtures("no_figures", "unguarded")
SMALL = [*ONE_CELL, "method=lc", "replicates=2"]
READ = {  # each path's value in a planned entry
    "n": lambda entry: entry.n,
    "scenario.A.link.c": lambda entry: entry.scenario_config["link"]["c"],
    "scenario.A.baseline.rate": lambda entry: entry.scenario_config["baseline"]["rate"],
    "scenario.A.beta.0": lambda entry: entry.scenario_config["beta"][0],
    "method.lc.max_iter": lambda entry: entry.options["max_iter"],
}
# The same values, given by the study as a whole section.
WHOLE = {
    "scenario.A.baseline.rate": lambda value: ("scenario.A.baseline", {"rate": value}),
    "scenario.A.beta.0": lambda value: ("scenario.A.beta", [value, 0.5]),
}


@pytest.mark.parametrize("seed", range(12))
def test_the_command_wins_over_a_studys_sweep_and_cases(seed):
    rng = random.Random(seed)
    paths = rng.sample(list(READ), 4)
    swept, cased = paths[:2], paths[2:]
    whole = {path: WHOLE[path] for path in WHOLE if rng.random() < 0.5}

    def written(path, value):
        return whole[path](value) if path in whole else (path, value)

    study = {
        "scenario": "A",
        "method": "lc",
        "lambda_c": 0.1,
        "sweep": {written(path, 0)[0]: [written(path, value)[1] for value in (21, 22)] for path in swept},
        "cases": [dict(written(path, value) for path in cased) for value in (31, 32)],
    }
    write("my/study/mine.yaml", yaml.safe_dump(study))
    *plain, again = rng.sample(paths, rng.randint(2, 4))
    own = {} if again in whole else {again: [41, 42, 43]}
    values = dict.fromkeys(swept, (21, 22)) | own | dict.fromkeys(plain, (50,))
    expected = {
        tuple((dict.fromkeys(cased, case) | dict(zip(values, each, strict=True)))[path] for path in paths)
        for case in (31, 32)
        for each in itertools.product(*values.values())
    }
    command = [*(f"{path}=50" for path in plain), *(f"+sweep.{path}=[41,42,43]" for path in own)]
    for settings in (
        settings_for(["study=mine", *command], str(Path("my").resolve())),
        api._settings({"study": "mine", "sweep": own, **dict.fromkeys(plain, 50)}, "my"),  # noqa: SLF001
    ):
        found = [
            tuple(READ[path](entry) for path in paths) for entry in plan(settings) if "n" in paths or entry.n == 250
        ]
        assert sorted(found) == sorted(expected) and len(settings.notices) >= len(plain)


def test_a_replaced_axis_keeps_its_column_and_is_mentioned(cli):
    printed = cli("run", "study=bandwidth", "method=msic", "method.msic.bandwidth_scale=7", *ONE_CELL, "replicates=2")
    assert list(pd.read_csv("out/summary.csv")["bandwidth_scale"]) == [7]
    notice = "The command sets method.msic.bandwidth_scale"
    assert notice in printed and notice in Path("out/report.html").read_text()


@pytest.mark.parametrize(
    ("argument", "notice"),
    [
        ("study=empty", "empty.yaml has no keys"),
        ("report=ratez", "report=ratez has no effect, since no study has that name. Did you mean 'rates'?"),
        ("hydra/launcher=submitit_local", "hydra/launcher has no effect without -m"),
        ("hydra.mode=MULTIRUN", "hydra.mode has no effect without -m"),
        ("study=jobs", "hydra.sweeper.params has no effect without -m"),
        ("study=bandwidth", "left out with the method msic"),
        ("scenario.A.lambda_c=0.7", "scenario.A.lambda_c has no effect"),
    ],
)
def test_what_has_no_effect_is_named(cli, argument, notice):
    write("my/study/empty.yaml", "")
    write("my/study/jobs.yaml", "hydra: {sweeper: {params: {seed: '1,2'}}}")
    assert notice in cli("run", "-cd", "my", *SMALL, argument)


@pytest.mark.slow
def test_the_sweepers_own_params_are_in_the_report(cli):
    write("my/study/jobs.yaml", "hydra: {sweeper: {params: {seed: '1,2', scenario.A.link.c: '5,6'}}}")
    cli("run", "-cd", "my", "-m", "study=jobs", *SMALL, "scenario.A.link.c=0,1")
    assert sorted(pd.read_csv("out/summary.csv")[["seed", "c"]].to_numpy().tolist()) == [[1, 0], [1, 1], [2, 0], [2, 1]]


@pytest.mark.parametrize(
    ("command", "same"),
    [
        ("+sweep.scenario.A.link.c=range(0,2,0.5)", "+sweep.scenario.A.link.c=[0,0.5,1,1.5]"),
        ("n=[30,range(100,300,100)]", "n=[30,100,200]"),
        ("scenario=glob([A,B,C],exclude=B)", "scenario=[A,C]"),
        ("method=[lc,glob(sic*)]", "method=[lc,sic,sic_nearest]"),
        ("method=lc method.lc.latency_model=weibull", "method=lc +method.lc.latency_model=weibull"),
        ("scenario.A.baseline.cap_at=2", "+scenario.A.baseline.cap_at=2"),
        ("seed=${oc.env:TWO} method.msic.bandwidth_scale=${oc.env:TWO}", "seed=2 method.msic.bandwidth_scale=2"),
        ("seed=012 scenario.A.link.c=012", "seed=12 scenario.A.link.c=12"),
    ],
)
def test_hydras_forms(monkeypatch, command, same):
    monkeypatch.setenv("TWO", "2")
    ours, plain = (plan(settings_for(each.split(), None)) for each in (command, same))
    assert [(e.n, e.seed, e.options, e.truth) for e in ours] == [(e.n, e.seed, e.options, e.truth) for e in plain]


def test_cfg_prints_the_config_and_runs_nothing(cli):
    assert yaml.safe_load(cli("run", "--cfg", "job", "n=77"))["n"] == 77 and not list(Path().iterdir())
    assert "'+sweep.scenario.A.link.c=range(0,2)'" in cli("run", "scenario.A.link.c=range(0,2)", status=2)


def test_integer_keys_reach_a_method_as_integers_in_a_run_and_a_replay(cli):
    write("my/weighted.py", "def pick(sample, weights):\n    return {'picked': weights.get(1, 0)}\n")
    write("my/method/pick.yaml", "pick: {_target_: weighted.pick, weights: {1: 7, '2': 8}}")
    cli("run", "-cd", "my", *SMALL, "method=pick")
    assert list(load("out").estimands["mean"]) == [7]
    assert ["picked:estimate", "7.0", "7.0"] in [line.split() for line in cli("replay", "out").splitlines()]


def test_the_saved_config_runs_what_ran(cli, capsys):
    linked = {"distribution": "uniform", "high": "${scenario.A.baseline.rate}"}
    sweep = {"scenario.A.link": [{"name": "steep"}], "scenario.A.baseline.rate": [2, 3]}
    changes = {"scenario.A.censoring": linked, "scenario.A.lambda_c": None}
    run(method="lc", n=100, replicates=2, jobs=1, out="out", sweep=sweep, **changes)
    before = records("out")
    Path("my/study").mkdir(parents=True)
    shutil.copy("out/config.yaml", "my/study/again.yaml")
    assert "0 fits to compute, 4 already" in cli("run", "-cd", "my", "study=again", "out=out")
    assert records("out").equals(before)
    rows = [line.split() for line in cli("replay", "out", "rate=3").splitlines() if line.startswith("gamma_")]
    assert rows and all(row[1] == row[2] for row in rows)


@pytest.mark.parametrize("name", ["NA", "None", "null", "nan", "inf"])
def test_a_label_stays_text(cli, name):
    keys = "{cured: 0.3, baseline: {distribution: exponential, rate: 1}, censoring: {end_of_follow_up: 9}}"
    write(f"my/scenario/{name}.yaml", f"{name}: {keys}")
    write("printed.csv", f"scenario,estimand,mean\n{name},cure_fraction,0.3\n")
    run(config_dir="my", scenario=[name, "closed"], method="km", n=50, replicates=2, out="out", published="printed.csv")
    for table in ("summary", "replicates", "estimands"):
        assert list(getattr(load("out"), table)["scenario"].unique()) == [name, "closed"]
    assert len(pd.read_csv("out/comparison.csv")) == 1
