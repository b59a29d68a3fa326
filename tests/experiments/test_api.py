"""Studies from Python."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import msic
from msic.experiments import load, run, simulate
from msic.experiments.simulation.loading.objects import as_plain

from support import records

pytestmark = pytest.mark.usefixtures("no_figures", "unguarded")
SMALL = {"n": 100, "lambda_c": 0.1, "replicates": 4, "jobs": 1, "out": "out"}


def test_it_is_the_command_lines_flow(cli, capsys):
    cli("run", "method=[msic,lc]", "+sweep.method.msic.bandwidth_scale=[1,2]", *(f"{k}={v}" for k, v in SMALL.items()))
    before = records("out")
    result = run(method=["msic", "lc"], sweep={"method.msic.bandwidth_scale": np.array([1, 2])}, **SMALL)
    assert "0 fits to compute" in capsys.readouterr().err and records("out").equals(before)
    for name in ("summary", "replicates", "parameters"):
        assert getattr(result, name).equals(pd.read_csv(f"out/{name}.csv"))
        assert getattr(load("out"), name).equals(getattr(result, name))


class Noisy:
    """Uses the global generator, as scipy's rvs does by default."""

    incidence = ["x"]

    def __init__(self, scale=1):
        self.scale = scale

    def sample(self, n, rng):
        return pd.DataFrame({"time": np.random.rand(n), "event": rng.random(n) < 0.5, "x": self.scale * rng.random(n)})


class Guess:
    def fit_arrays(self, time, event, X, Z):
        self.seen = {"guess": np.random.rand(), "first_time": time[0], "first_x": X[0, 0]}

    def predict_cure_probability(self, X):
        return np.zeros(len(X))


@pytest.mark.slow
def test_cells_have_their_own_global_stream_and_simulate_gives_the_fitted_sample():
    np.random.seed(5)
    scenarios = {"A": "A", "noisy": {"_target_": Noisy}}
    keys = SMALL | {"n": [50, 60], "sweep.scenario.noisy.scale": [1, 2], "measure": {"seen": lambda f, trial: f.seen}}
    fits = run(scenario=scenarios, method={"a": Guess(), "b": Guess}, **keys).replicates
    assert np.random.rand() == np.random.RandomState(5).rand()  # the caller's stream goes on
    assert fits["guess"].nunique() == len(fits) / 2 == 24
    assert (fits.groupby("guess")[["first_time", "method"]].nunique() == [1, 2]).all(axis=None)
    for row in fits.query("method == 'a' and replicate == 3").itertuples():
        chosen = {"noisy": {"_target_": Noisy, "scale": row.scale}} if row.scenario == "noisy" else "A"
        frame = simulate(chosen, n=row.n, lambda_c=0.1 if chosen == "A" else None, replicate=3)
        assert list(frame.iloc[0, [0, 2]]) == pytest.approx([row.first_time, row.first_x])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"replicate": 5}, "Did you mean 'replicates'"),
        ({"method": "mscic"}, "Did you mean 'msic'"),
        ({"method": {"mine": object()}}, "method.mine"),
        ({"method": [Guess(), Guess()]}, "two entries have one name"),
        ({"runner": {"timout": 5}}, "Did you mean 'timeout'"),
        ({"scenario": "gressani"}, "lambda_c has no effect"),
    ],
)
def test_mistakes_are_named(keys, message):
    with pytest.raises(msic.InputError, match=message):
        run(**SMALL | keys)


CELL = """
from dataclasses import dataclass
import numpy as np
WEIGHTS = np.ones(3)
def helper(x): return x * WEIGHTS.sum() if x not in {"a", "b", "c"} else 0
@dataclass
class Method:
    k: int = 3
    @property
    def half(self): return 0.5
    def fit_arrays(self, *sample): return [helper(x) for x in (1, 2)]
"""


def token(source, k=3):
    namespace = {"__name__": "__main__"}
    exec(source, namespace)
    return as_plain(namespace["Method"](k))


def test_an_objects_token_changes_with_any_edit_and_with_nothing_else():
    edits = [("ones(3)", "ones(4)"), ("x * W", "x + W"), ("0.5", "0.6"), ("(1, 2)", "(1, 3)")]
    assert len({token(CELL), token(CELL, k=4), *(token(CELL.replace(*edit)) for edit in edits)}) == 6
    show = "\nfrom msic.experiments.simulation.loading.objects import as_plain\nprint(as_plain(Method(3)))"
    restarted = subprocess.run([sys.executable, "-c", f"\n# moved\n{CELL}{show}"], capture_output=True, text=True)
    assert restarted.stdout.strip() == token(CELL)
