"""An index model's predictions do not depend on which level of a factor is the reference."""

import numpy as np
import pandas as pd
import pytest

from msic import AdaptiveIndexCureFitter, MonotoneIndexCureFitter, SingleIndexCureFitter

FITTERS = {
    "default": MonotoneIndexCureFitter(checks=False),
    "score": MonotoneIndexCureFitter(smooth=False, checks=False),
    "unstandardised": MonotoneIndexCureFitter(standardize=False, checks=False),
    "adaptive": AdaptiveIndexCureFitter(checks=False),
    "sic": SingleIndexCureFitter(checks=False),
}


def trial(seed=0, n=400):
    """The stages are of equal size, so that size alone cannot choose a reference."""
    rng = np.random.default_rng(seed)
    x, stage, arm = rng.normal(size=n), np.arange(n) % 4, rng.integers(2, size=n)
    uncured = rng.logistic(size=n) < x + np.array([-1, 0, 0.3, 1.5])[stage] - 0.7 * arm
    time, censoring = np.where(uncured, rng.weibull(1.5, n), np.inf), rng.uniform(0, 10, n)
    outcome = {"time": np.minimum(time, censoring), "event": time < censoring}
    return pd.DataFrame(outcome | {"x": x, "stage": pd.Categorical(stage), "arm": pd.Categorical(arm)})


def relevelled(df):
    return df.assign(stage=df.stage.cat.reorder_categories([2, 3, 1, 0]), arm=df.arm.cat.reorder_categories([1, 0]))


@pytest.mark.parametrize("name", FITTERS)
@pytest.mark.parametrize("formula", ["x + arm", "x + stage + arm", "x * stage", "x * arm", "x + stage * arm"])
def test_predictions_ignore_the_reference_level(name, formula):
    first, second = (
        FITTERS[name].fit(df, "time", "event", formula, "x").predict_cure_probability(df)
        for df in (trial(), relevelled(trial()))
    )
    np.testing.assert_allclose(first, second, atol=1e-6)


@pytest.mark.parametrize("name", FITTERS)
def test_coefficients_are_in_the_users_coding(name):
    df = relevelled(trial())
    X = np.column_stack((df.x, pd.get_dummies(df.stage, drop_first=True))).astype(float)
    model = FITTERS[name].fit(df, "time", "event", "x + stage", "x")
    cure = model.predict_cure_probability(df)
    np.testing.assert_allclose(1 - model.link_(X @ model.gamma_), cure, atol=1e-6)
    assert cure.mean() == pytest.approx(model.cure_fraction_, abs=1e-6)
    arrays = FITTERS[name].fit_arrays(df.time, df.event, X, df.x)
    np.testing.assert_allclose(arrays.predict_cure_probability(X), cure, atol=1e-6)
