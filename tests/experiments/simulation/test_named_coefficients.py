"""Coefficients that a method names are matched by name, and their errors go with them."""

import shutil
from importlib.util import find_spec
from types import SimpleNamespace

import pandas as pd
import pytest

from msic.experiments.simulation.methods.fitted import FittedCoefficients
from msic.experiments.simulation.methods.summaries import summary_intervals

from support import ONE_CELL, write

TERMS = {"incidence": ["age", "sex", "age:sex"], "latency": ["age", "sex"]}


@pytest.mark.parametrize(
    ("terms", "labels", "expected"),
    [
        (["age", "sex", "age:sex"], ["sex:age", "age", "sex"], [2, 3, 1]),
        (["age", "sex", "bmi"], ["x3", "x1", "x2"], [2, 3, 1]),
        (["age", "sex", "bmi"], ["male", "bmi", "age"], [3, 1, 2]),
        (["age", "sex", "bmi"], ["c", "b", "a"], [1, 2, 3]),
        (["age", "sex", "bmi"], [2, 1, 0], [1, 2, 3]),
        (["x1", "x2", "x3"], ["x0", "x1", "x2"], [1, 2, 3]),
        (["x2", "x3", "x4"], ["x1", "x2", "x3"], [1, 2, 3]),
        (["x3", "x1", "x2"], ["x3", "x1", "x2"], [1, 2, 3]),
    ],
)
def test_a_series_is_matched_by_name(terms, labels, expected):
    fitted = SimpleNamespace(gamma_=pd.Series([1, 2, 3], labels))
    assert list(FittedCoefficients.of(fitted, {"incidence": terms, "latency": []}).gamma) == expected


def test_names_that_may_be_columns_or_terms_get_a_warning():
    fitted = SimpleNamespace(gamma_=pd.Series({"x1": 1, "x2": 2}))
    with pytest.warns(UserWarning, match="ambiguous"):
        assert list(FittedCoefficients.of(fitted, {"incidence": ["x2", "x1"], "latency": []}).gamma) == [2, 1]


@pytest.mark.parametrize(
    "summary",
    [
        {"se": [1, 4, 2, 3, 6, 5]},
        pd.DataFrame({"se": [1, 2, 3, 4, 5, 6]}, ["Intercept", "age", "sex", "age:sex", "age", "sex"]),
        {"se": pd.Series([6, 5, 4, 3, 2, 1], ["z2", "z1", "x3", "x2", "x1", "(Intercept)"])},
        {"se": [1, 4, 2, 3, 6, 5], "part": ["incidence"] * 4 + ["latency"] * 2, "term": ["Intercept", *"abcde"]},
    ],
)
def test_errors_stay_with_their_coefficients(summary):
    gamma, beta = pd.Series({"age:sex": 4, "age": 2, "sex": 3}), pd.Series({"sex": 6, "age": 5})
    fitted = SimpleNamespace(intercept_=1, gamma_=gamma, beta_=beta, summary=summary)
    own = FittedCoefficients.of(fitted, TERMS)
    assert list(summary_intervals(fitted, own, TERMS)[0]) == list(own.by_column().values()) == [1, 2, 3, 4, 5, 6]


@pytest.mark.slow
@pytest.mark.skipif(not (shutil.which("R") and find_spec("rpy2")), reason="needs R and the r extra")
def test_in_r_x1_and_z1_mean_columns(cli, no_figures):
    errors = {"plain": "c(1, 4, 2, 3, 6, 5)", "named": "c(z1 = 5, z2 = 6, `(Intercept)` = 1, x1 = 2, x2 = 3, x3 = 4)"}
    for name, se in errors.items():
        parts = f"intercept = 1, gamma = c(x3 = 4, x1 = 2, x2 = 3), beta = c(z2 = 6, z1 = 5), se = {se}"
        write(f"my/{name}.R", f"fit <- function(time, event, X, Z) list({parts}, estimates = list(a = 1))")
        options = f"_target_: msic.experiments.RMethod, script: {name}.R, _given_: {{incidence: [x2, x3, x1]}}"
        write(f"my/method/{name}.yaml", f"{name}: {{{options}}}")
    cli("run", *ONE_CELL, "-cd", "my", "method=[plain,named]", "replicates=1", "measure=[]", "intervals=model")
    table = pd.read_csv("out/parameters.csv")
    assert list(table["mean"]) == list(table["model_sd"]) == [1, 2, 3, 4, 5, 6] * 2
