"""Bad configs are refused before any fit, in a few lines that name the key."""

import subprocess
import sys
from pathlib import Path

import pytest

from msic.experiments import simulate

from support import write

REFUSED = {
    "scenario=AA": "scenario: unknown name 'AA'. Did you mean 'A'?",
    "method=[msic,scic]": "Did you mean 'sic'?",
    "study=bandwith": "Did you mean 'bandwidth'?",
    "replicate=5": "replicate: unknown key. Did you mean 'replicates'?",
    "+replicate=5": "replicate: unknown key. Did you mean 'replicates'?",
    "method.msic.bandwith_scale=2": "Did you mean 'bandwidth_scale'?",
    "+sweep.method.msic.bandwith_scale=[1,2]": "Did you mean 'bandwidth_scale'?",
    "+sweep.method.lc.tol=[1,2]": "'lc' is not a method of this run",
    "+sweep.method.msic.bandwidth_scale=[1,-2]": "method.msic: bandwidth_scale must be positive",
    "+sweep.method.msic.tol=[]": "sweep.method.msic.tol needs at least one value",
    "+sweep.scenario.A.lnk.c=[1]": "Did you mean 'link'?",
    "scenario.A.gamma=[1,2]": "scenario.A.gamma has 2 value(s), but scenario.A.incidence names 4",
    "scenario.A.latency=[x1,x9]": "scenario.A.latency: There is no column 'x9'",
    "scenario.A.link.name=logit": "scenario.A.link.name",
    "scenario.A.link.c=high": "scenario.A.link.c must be a finite number",
    "scenario.A.baseline.rate=-1": "scenario.A.baseline.rate must be positive",
    "+scenario.A.baseline.scale=2": "scenario.A.baseline.scale: unknown key. Choose from: rate, shape.",
    "+scenario.A.cured=0.3": "is a constant cure fraction, so leave out incidence",
    "+scenario.A.latency_model=cox": "scenario.A.latency_model",
    "+scenario.A.covariates.x2.balanced=true": "balanced needs a discrete law",
    "alpha=5": "alpha = 5 is past the limit",
    "cases=[3]": "Each of the cases must be a mapping",
    "cases=[{scenario.A.lnk.c:1}]": "Did you mean 'link'?",
    "scenario.A.covariates.x3.p=1.5": "scenario.A.covariates.x3",
    "scenario.A.covariates.x2.distribution=nrom": "Did you mean 'norm'?",
    "scenario.A.correlation={covariates:[x1,x2,x3],rho:-0.9}": "scenario.A.correlation must be",
    "method.msic._target_=nowhere.Model": "method.msic._target_",
    "scenario.A.link.name=null": "scenario.A.link.name is missing",
    "scenario.A.baseline.rate=null": "scenario.A.baseline.rate is missing",
    "scenario.A.baseline={distribution:norm,rate:null,shape:null}": "has negative values",
    "+scenario.A.censoring.rate=2": "scenario.A.lambda_c has no effect",
    "scenario.A.incidence=[x1,x2,x3,x3]": "names a term twice",
    "+scenario.A.given.latency=[cured]": "There is no column 'cured'",
    "+scenario.A.covariates.x2.count=1000000": "past the limit",
    "+method.msic._given_.incidnce=[x1]": "Did you mean 'incidence'?",
    "measure=predicton": "Did you mean 'prediction'?",
    "intervals=boot": "Did you mean 'bootstrap'?",
    "runner.timeout=0": "runner.timeout must be positive",
    "published=nowhere.csv": "there is no file nowhere.csv",
    "name=null": "name is missing",
    "lambda_c=-0.1": "lambda_c must be at least 0",
    "n=5": "n must be at least 20",
    "n=1e12": "n = 1000000000000.0 is past the limit",
    "n=250,500": "'n=[250,500]'",
    "n=[250": "cannot be read",
    "replicates=1000000000": "replicates = 1000000000 is past the limit",
    "replicates=9000000": "The number of fits",
    "jobs=0": "jobs must be positive",
    "seed=-1": "seed must be at least 0",
    "-m n=250,5": "n must be at least 20",
    "-m seed=range(0,1000000000)": "The number of jobs",
    "--config-dir nowhere": "no folder nowhere",
    "study=application application=seer": "application.file needs a value",
}


@pytest.mark.parametrize(("arguments", "message"), REFUSED.items())
def test_refused(cli, arguments, message):
    printed = cli("run", *arguments.split(), status=2)
    assert message in printed and len(printed.splitlines()) <= 3
    assert not list(Path().iterdir())


def test_a_link_outside_the_unit_interval(cli):
    write("my/too_high.py", "def link(u, c):\n    return c + u\n")
    printed = cli("run", "--config-dir", "my", "+scenario.A.link._target_=too_high.link", status=2)
    assert "scenario.A.link must stay within [0, 1]" in printed


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [("A", "A: {}", "is ignored"), ("E", "F: {}", "one top-level key, 'E:'"), ("E", "E: [", "not valid YAML")],
)
def test_mistakes_in_a_users_file(cli, name, text, message):
    write(f"my/scenario/{name}.yaml", text)
    assert message in cli("run", "--config-dir", "my", f"scenario={name}", status=2)


def test_new_overwrites_nothing_and_list_shows_it(cli):
    write("my/scenario/E.yaml", "# Precious.\n")
    assert "exists already" in cli("new", "scenario", "E", status=2)
    assert "its own scenario" in cli("new", "scenario", "A", status=2)
    assert "cannot be a name" in cli("new", "method", "../up", status=2)
    listed = cli("list", "--config-dir", "my")
    assert all(word in listed for word in ("Precious.", "non_monotone", "bandwidth_scale", "dask"))


@pytest.mark.parametrize("command", ["", "run", "paper", "fit", "new", "list", "report", "replay"])
def test_help_has_an_example_and_loads_nothing_heavy(command):
    arguments = [sys.executable, "-X", "importtime", "-m", "msic.experiments", *command.split(), "--help"]
    result = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert "example" in result.stdout and "numpy" not in result.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_scenario_in_any_unicode_with_quoted_numbers(cli, encoding):
    cli("new", "scenario", "E")
    expected, path = simulate("E", 50, config_dir="my"), Path("my/scenario/E.yaml")
    path.write_bytes(
        path.read_text().replace("rate: 1.5", "rate: '1.5'").replace("c: 0.3,", "c:\xa0'0.3',").encode(encoding)
    )
    assert simulate("E", 50, config_dir="my").equals(expected) and "A scenario of your own" in cli("list", "-cd", "my")
