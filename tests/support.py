import sys
from pathlib import Path

import numpy as np
import pandas as pd

import msic
from msic.experiments.configs import packaged
from msic.experiments.simulation.scenario import Scenario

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


def scenario(name="A", **changes):
    return Scenario.build(name, packaged("scenario", name) | changes)


def draw(source, n, replicate=0, lambda_c=0.2):
    """(time, event, X, Z) from a scenario."""
    sample = source.sample(n, lambda_c, 7, replicate)
    return sample.time, sample.event, sample.covariates[:, source.incidence], sample.covariates[:, source.latency]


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
