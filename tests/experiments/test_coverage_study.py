"""The coverage study's measures and table, against the fitter's own output."""

import numpy as np
import pandas as pd
import pytest

from msic.experiments import run


def by_hand(fitted, trial):
    rows = trial.test[:100]
    table = fitted.predict_cure_interval(trial.arrays(rows)[2])
    plain = np.ptp(np.percentile(fitted.bootstrap_.estimates, [2.5, 97.5], axis=0), axis=0)
    own = fitted.summary["upper"] - fitted.summary["lower"]
    return {"mine": rows["cure_probability"].between(table["lower"], table["upper"]).mean(), "ratio": max(own / plain)}


def test_the_table_has_the_coverage_and_the_relative_width(tmp_path, no_figures, unguarded):
    measures = {"coverage": "coverage", "by_hand": by_hand}
    result = run(study="coverage", measure=measures, n=100, replicates=1, resamples=20, jobs=1, out=tmp_path)
    table = pd.read_csv(tmp_path / "tables" / "coverage.csv")
    assert list(table["Cure probabilities"]) == pytest.approx(100 * result.replicates["mine"])
    assert list(table["Width"]) == pytest.approx(result.replicates["ratio"], abs=0.005)
    assert list(table.loc[:, "γ1":"β2"].to_numpy().ravel()) == list(100 * result.parameters["coverage"])
