"""Released pickles open, and predict as they did."""

import pickle

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from support import ROOT


def test_models_pickled_by_release_0_1_still_predict():
    models, new, expected = pickle.loads((ROOT / "tests" / "stored" / "models_0_1.pickle").read_bytes())
    for model, survival in zip(models, expected, strict=True):
        assert_allclose(model.predict_survival_function(new, [0.5, 20]), survival)
        assert model.get_params()["ties"] == "breslow"  # so a refit is the same fit


@pytest.mark.parametrize("release", ["0_1", "0_2", "0_3", "0_4"])
def test_so_do_those_fitted_with_formulas_and_bootstrapped(release):
    models, new, expected = pickle.loads((ROOT / "tests" / "stored" / f"formulas_{release}.pickle").read_bytes())
    new = pd.DataFrame(new)
    for model, then in zip(models, expected, strict=True):
        assert_allclose(model.predict_cure_probability(new), then["cure"])
        assert_allclose(model.predict_survival_function(new, [500, 9000]), then["survival"])
        assert_frame_equal(model.summary[list(then["summary"])], pd.DataFrame(then["summary"]))
        if "interval" in then:
            assert_frame_equal(model.predict_cure_interval(new), pd.DataFrame(then["interval"]))
        if "effect" in then:
            assert_frame_equal(model.effect("arm", horizon=1000), pd.DataFrame(then["effect"]))
