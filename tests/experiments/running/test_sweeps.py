"""A swept value, or a case, plans what the same plain overrides plan."""

import itertools
import random

import pytest

from msic import InputError
from msic.experiments import api, simulate
from msic.experiments.running.plan import plan
from msic.experiments.running.settings import settings_for

from support import write

LINKED = """E:
  covariates:
    x: {distribution: uniform, scale: 1}
    z: {distribution: norm, scale: '${..x.scale}'}
  incidence: [x, z]
  gamma: [1, '${scenario.E.link.c}']
  link: {name: logistic, c: 0.5, slope: '${method.msic.bandwidth_scale}'}
  baseline: {distribution: exponential, rate: 2, truncate_at: 1}
  censoring: {distribution: uniform, high: '${scenario.E.baseline.truncate_at}'}
"""
BASE = [
    "scenario=[E,gressani]",
    "method=[msic,lc]",
    "n=50",
    "method.lc.max_iter=${n}",
    "method.msic.tol=${scenario.E.baseline.rate}",
]
VALUES = {
    "scenario.E.baseline.truncate_at": ["2", "3"],
    "scenario.E.baseline.rate": ["0.5", "${scenario.E.link.c}"],
    "scenario.E.covariates.x": ["{scale:2}", "{distribution:norm}"],
    "scenario.E.link.c": ["1", "2"],
    "scenario.E.gamma.0": ["0", "2"],
    "scenario.gressani.link": ["{name:steep}", "{c:0}"],
    "method.msic.bandwidth_scale": ["0.5", "2"],
    "n": ["40", "60"],
}


@pytest.fixture
def planned(tmp_path):
    write(tmp_path / "scenario" / "E.yaml", LINKED)
    return lambda *overrides: plan(settings_for([*BASE, *overrides], str(tmp_path)))


@pytest.mark.parametrize("first", range(0, len(VALUES), 2))
def test_swept_values_give_what_plain_overrides_give(planned, first):
    """An entry's key is a digest of all that its records depend on."""
    paths = list(VALUES)
    random.Random(0).shuffle(paths)
    paths = paths[first : first + 2]
    grid = [list(zip(paths, values, strict=True)) for values in itertools.product(*(VALUES[path] for path in paths))]
    plain = [{entry.key for entry in planned(*(f"{path}={value}" for path, value in each))} for each in grid]
    swept = planned(*(f"+sweep.{path}=[{','.join(VALUES[path])}]" for path in paths))
    assert {entry.key for entry in swept} == set().union(*plain)
    assert len({str(entry.labels) for entry in swept}) == len(swept)
    cases = ",".join("{" + ",".join(f"{path}:{value}" for path, value in grid[k]) + "}" for k in (0, 3))
    assert {entry.key for entry in planned(f"cases=[{cases}]")} == plain[0] | plain[3]


def test_cases_cross_the_sweep_and_a_missing_value_is_the_files(planned):
    cases = "cases=[{scenario.E.baseline.truncate_at:2,scenario.E.link.c:1,n:30},{scenario:{E:{link:{c:2}}}}]"
    entries = planned("scenario=E", cases, "+sweep.method.lc.tol=[0.1,0.2]")
    rows = [
        (entry.n, *entry.swept.values(), entry.scenario_config["censoring"]["high"])
        for entry in entries
        if entry.method == "lc"
    ]
    assert rows == [(30, 2, 1, 0.1, 2), (30, 2, 1, 0.2, 2), (50, 1, 2, 0.1, 1), (50, 1, 2, 0.2, 1)]
    assert list(entries[1].swept) == ["truncate_at", "c", "tol"] and len(entries) == 6
    with pytest.raises(InputError, match="both swept and in the cases"):
        planned(cases, "+sweep.scenario.E.link.c=[1]")


def test_a_swept_law_that_cannot_keep_the_files_keys_replaces_them(planned):
    entries = planned("+sweep.scenario.gressani.baseline=[{distribution:exponential,rate:1}]")
    assert entries[-1].scenario_config["baseline"] == {"distribution": "exponential", "rate": 1}


def test_so_it_is_in_python_under_any_label(planned, tmp_path):
    keys = {"n": 500, "config_dir": tmp_path, "method": "msic"}
    assert 1 < simulate({"mine": "E"}, **keys, **{"scenario.mine.baseline.truncate_at": 3})["time"].max() < 3
    link = {"name": "steep"}
    plain, swept = (
        plan(api._settings({"method": "lc"} | each, None))[0]  # noqa: SLF001
        for each in ({"scenario.A.link": link}, {"sweep": {"scenario.A.link": [link]}})
    )
    assert plain.key == swept.key and swept.scenario_config["link"] == link
