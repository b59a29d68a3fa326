"""A study in a plain YAML file plans what the same command line plans."""

from pathlib import Path

import pytest

from msic.experiments.running.plan import plan
from msic.experiments.running.settings import settings_for

from support import write


def keys(*overrides, folder=None):
    return [entry.key for entry in plan(settings_for(overrides, folder))]


@pytest.mark.parametrize(
    ("text", "command"),
    [
        ("scenario: B\nmethod: [lc, km]\nn: 50", "scenario=B method=[lc,km] n=50"),
        ("method: {lc: {tol: 0.01}, km: }\nmeasure: []", "method=[lc,km] method.lc.tol=0.01 measure=[]"),
        ("scenario.A.link.c: 2\nsweep: {n: [30, 40]}", "scenario.A.link.c=2 n=[30,40]"),
        ("study: gressani\nn: 50", "study=gressani n=50"),
        ("# @package _global_\ndefaults: [{override /scenario: [C]}]\nseed: 4", "scenario=C seed=4"),
    ],
)
def test_a_file_equals_its_command(tmp_path, text, command):
    write(tmp_path / "study" / "mine.yaml", text)
    assert keys("study=mine", folder=str(tmp_path)) == keys(*command.split())


@pytest.mark.parametrize("overrides", [["scenario=C"], ["method=[lc,sic]"], ["method.lc.tol=0.5", "n=30"]])
def test_the_command_line_overrides_the_file(tmp_path, overrides):
    write(tmp_path / "study" / "mine.yaml", "scenario: B\nmethod: {lc: {tol: 0.01}}\nn: 50")
    own = ["scenario=B", "method=lc", "method.lc.tol=0.01", "n=50"]
    assert keys("study=mine", *overrides, folder=str(tmp_path)) == keys(*own, *overrides)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("replicate: 5", "Did you mean 'replicates'?"),
        ("method: [lc, kmm]", "unknown name 'kmm'"),
        ("method: {lcc: {tol: 1}}", "method.lcc._target_ is missing"),
        ("scenario.B.link.c: 2", "If a study changes B, keep it in scenario=."),
        ("- n", "mine.yaml"),
    ],
)
def test_a_mistake_is_named(cli, text, message):
    write("my/study/mine.yaml", text)
    assert message in cli("run", "-cd", "my", "study=mine", status=2)


def test_the_template_plans_with_its_cases_too(cli):
    cli("new", "study", "mine")
    assert len(keys("study=mine", folder="my")) == 12
    path = Path("my/study/mine.yaml")
    path.write_text(path.read_text().replace("# cases:", "cases:").replace("#   - ", "  - "))
    assert len(set(keys("study=mine", folder="my"))) == 24
