import contextlib
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression

import msic
from msic.estimation.latency.cox import fit_latency
from msic.experiments.running.catalog import packaged
from msic.experiments.simulation.measures.grid import grid_for
from msic.experiments.simulation.replicates.trial import Draw
from msic.experiments.simulation.scenarios.building import build_scenario
from msic.inputs.validation import Names, prepare
from msic.kernels.isotonic import monotone_link, space_for
from msic.kernels.likelihood import e_step

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "msic.experiments"]
FITTERS = [
    msic.LogisticCureFitter,
    msic.MonotoneIndexCureFitter,
    msic.SingleIndexCureFitter,
    msic.AdaptiveIndexCureFitter,
]
ONE_CELL = ["scenario=A", "n=100", "lambda_c=0.1", "jobs=1", "out=out"]
COVARIATES = "age + sex + thickness + ulcer"
# Two arms of exponential times with the mean 1, in which nobody is cured or censored.
TWO_ARMS = {
    "covariates": {"arm": {"distribution": "bernoulli", "p": 0.5}},
    "cured": 0,
    "latency": ["arm"],
    "beta": 0,
    "baseline": {"distribution": "exponential", "rate": 1},
    "censoring": {"end_of_follow_up": 1000},
}


def scenario(name="A", **changes):
    """A packaged scenario, with the parts of its population at hand."""
    built = build_scenario(name, packaged("scenario", name) | changes)
    population, group = built.population, next(iter(built.population.groups.values()))
    parts = {"x": group.cure.x.terms, "gamma": group.cure.x.coefficients, "link": group.cure.link}
    parts |= {"z": group.latency.z.terms, "beta": group.latency.z.coefficients, "baseline": group.latency.baseline}
    return SimpleNamespace(scenario=built, population=population, **parts)


def grid(design):
    return grid_for(design.scenario, design.x)


def sample(design, n, replicate=0, lambda_c=0.2, seed=7):
    return Draw(design.scenario, n, lambda_c if design.scenario.takes_rate else None, seed, replicate, "", 20)


def draw(design, n, replicate=0, lambda_c=0.2):
    """(time, event, X, Z) from a design."""
    columns = sample(design, n, replicate, lambda_c).sample
    return columns["time"], columns["event"].astype(float), design.x.matrix(columns), design.z.matrix(columns)


def records(folder):
    """replicates.csv as text, without the timings."""
    return pd.read_csv(Path(folder, "replicates.csv"), dtype=str).drop(columns="seconds")


def finite_differences(function, point, step=1e-6):
    return np.array(
        [(function(point + step * e) - function(point - step * e)) / (2 * step) for e in np.eye(len(point))]
    )


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text, encoding="utf-8")


def first_e_step(seed, **changes):
    """A sample with its first E-step."""
    data = prepare(*draw(scenario("C", **changes), 150, seed, 0.5), False, Names())
    survival = fit_latency(data, data.event).survival
    return data, survival, e_step(data.event, np.full(data.n, 0.6), survival), np.random.default_rng(seed)


def step_link(index, *arguments):
    """Algorithm 1's levels and jump rows."""
    space = space_for(len(index))
    jumps = monotone_link(index, *arguments, space)
    return space.levels[: jumps + 1], space.jump_rows[:jumps]


def tied_isotonic(index, w):
    _, group, sizes = np.unique(index, return_inverse=True, return_counts=True)
    return isotonic_regression(np.bincount(group, w) / sizes, weights=sizes).x[group]


def assert_all_end(processes):
    """A zombie has ended: a container may have nobody to collect it."""
    import psutil

    for _ in range(200):
        with contextlib.suppress(psutil.NoSuchProcess):
            processes = [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]
        if not processes:
            return
        time.sleep(0.05)
    raise AssertionError(f"Still running: {[p.cmdline() for p in processes]}")


class WeightedMeans:
    """A classifier for tests/stored, which a new scikit-learn cannot break: a mean on each side of x1's median."""

    def fit(self, X, y, sample_weight):
        self.cut = np.median(X[:, 0])
        side = X[:, 0] > self.cut
        self.means = np.bincount(side, y * sample_weight) / np.bincount(side, sample_weight)
        return self

    def predict_proba(self, X):
        p = self.means[(X[:, 0] > self.cut).astype(int)]
        return np.column_stack([1 - p, p])
