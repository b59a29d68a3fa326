"""What a figure draws against statistics.csv, and a study's own tables and figures."""

from pathlib import Path

import numpy as np
import pytest

from msic.errors import InputError
from msic.experiments import run

from support import TWO_ARMS

pytestmark = pytest.mark.usefixtures("unguarded")
TRIAL = TWO_ARMS | {"estimands": {"centre": 1}}
OWN_FIGURE = """
from os import getcwd
from matplotlib.figure import Figure

def draw(result, size=1):
    return Figure(figsize=(size, len(result.replicates)))
"""


def mean(sample):
    return {"centre": {"estimate": sample["time"].mean()}}


def median(sample):
    return {"centre": {"estimate": sample["time"].median()}}


@pytest.fixture
def result(no_figures):
    keys = {"scenario": {"T": TRIAL}, "method": {"a": mean, "b": median}, "sweep": {"scenario.T.beta": [0, 1]}}
    return run(**keys, n=[20, 40, 30], replicates=6, jobs=1, out="out")


def curves(ax):
    return {line.get_label(): line.get_ydata() for line in ax.lines if not line.get_label().startswith("_")}


@pytest.mark.parametrize("kind", ["line", "points", "box", "nested_loop"])
def test_points_equal_the_statistics(result, kind):
    statistic = "median" if kind == "box" else "bias"
    axes = result.plot(y=f"centre.{statistic}", x="n", columns="beta", kind=kind, scale=10).axes[:2]
    table = result.statistics.query(f"target == 'centre' and statistic == '{statistic}'").sort_values("n")
    assert axes[0].get_ylim() == axes[1].get_ylim()
    for beta, ax in enumerate(axes):
        assert ax.get_title() == f"beta = {beta}" and list(curves(ax)) == ["a", "b"]
        for method, drawn in curves(ax).items():
            expected = 10 * table[(table["beta"] == beta) & (table["method"] == method)]["value"].to_numpy()
            assert drawn == pytest.approx(np.repeat(expected, 2 if kind == "nested_loop" else 1))
            assert ax.get_ylim()[0] < expected.min() and expected.max() < ax.get_ylim()[1]


def test_each_number_has_its_own_scale_and_names_its_reference(result):
    keys = {"where": {"beta": 0}, "relative_to": {"method": "a"}}
    top, bottom = result.plot(y=["centre.mean", "centre.sd"], **keys).axes
    assert top.get_ylim() != bottom.get_ylim() and "relative to a" in " ".join(top.get_ylabel().split())
    assert curves(bottom)["b"] == pytest.approx(result.table("centre.sd", columns="method", **keys).frame["b"])


def test_the_command(result, cli):
    assert "two Monte Carlo standard errors" in cli("plot", "out", "y=centre.bias", "out=f.svg")
    assert "<svg" in Path("f.svg").read_text()
    assert "It has: scenario, n" in cli("plot", "out", "x=size", "out=f.png", status=2)
    with pytest.raises(InputError, match="needs a label that varies"):
        result.plot(kind="nested_loop", where={"n": 20, "beta": 0, "method": "a"})


@pytest.mark.slow
def test_a_studys_own_table_and_figure(cli):
    Path("conf/study").mkdir(parents=True)
    Path("conf/own_plots.py").write_text(OWN_FIGURE)
    Path("conf/study/mine.yaml").write_text(
        "# @package _global_\n"
        "tables: {short: {values: mse.mean, caption: Our own}}\n"
        "figures: {own: {_target_: own_plots.draw, size: 2}}\n"
    )
    keys = ["study=mine", "scenario=A", "method=lc", "n=100", "lambda_c=0.1", "replicates=2", "jobs=1", "out=out"]
    keys += ["--config-dir", "conf"]
    assert "Our own" in cli("run", *keys) and Path("out/tables/short.tex").exists()
    saved = Path("out/figures/own.png").read_bytes()
    Path("conf/own_plots.py").unlink()
    cli("report", "out")
    assert Path("out/figures/own.png").read_bytes() == saved

    Path("conf/own_plots.py").write_text(OWN_FIGURE)
    for target in ("os.getcwd", "own_plots.getcwd"):
        assert "a file of --config-dir" in cli("run", f"figures.own._target_={target}", *keys, status=2)
