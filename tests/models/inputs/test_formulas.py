"""A formula fits what its writer meant, or says what it will not do; and no row's prediction depends on another."""

import pickle
import random

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import msic
from msic.inputs.formulas import parse

import fuzzing
from support import FITTERS, ROOT

D = pd.read_csv(ROOT / "tests" / "inputs" / "grade.csv")
AGE, SIZE, GRADE = D["age"], D["size"], D["grade"]


def fit(incidence, frame=D):
    return msic.LogisticCureFitter().fit(frame, "days", "died", incidence)


def matrix(formula, frame=D):
    return parse(formula, "incidence", frame, ["days", "died"]).matrix(frame)


@pytest.mark.parametrize(
    ("formula", "columns"),
    [
        ("sqrt(size) + log(age, 2)", [SIZE**0.5, np.log2(AGE)]),
        ("factor(grade)", [GRADE == 2, GRADE == 3]),
        ("as.factor(grade)", [GRADE == 2, GRADE == 3]),
        ("I(1 + (age - 1)^2)", [1 + (AGE - 1) ** 2]),
        ("(age + size)^2", [AGE, SIZE, AGE * SIZE]),
        ("I((age > 60) + (size > 2))", [(AGE > 60).astype(int) + (SIZE > 2)]),
        ("I((age > 60) ^ (size > 2))", [(AGE > 60) != (SIZE > 2)]),
        ("I(age - age.mean())", [AGE - AGE.mean()]),
        ("I(age / sd(age)) + ifelse(size > 2, size, 0)", [AGE / AGE.std(), SIZE * (SIZE > 2)]),
        ('Q("size")', [SIZE]),
        (". - stage", [AGE, SIZE, D["arm"] == "drug", GRADE]),
        ("grade + C(grade):size", [GRADE, *(SIZE * (k == GRADE) for k in (1, 2, 3))]),
    ],
)
def test_what_formulas_mean(formula, columns):
    assert_allclose(matrix(formula), np.column_stack(columns))


def test_a_number_stays_one_beside_its_factor():
    estimates = fit("age + grade + C(grade):size").summary.set_index("term")["estimate"]
    assert estimates["grade"] == pytest.approx(2.441, abs=5e-4)


def test_natural_splines_span_those_of_r():
    design, at = parse("ns(age, 3)", "incidence", D), pd.DataFrame({"age": [20, 50, 65, 95]})
    weights = np.linalg.lstsq(np.c_[np.ones(80), design.matrix(D)], SIZE)[0]
    in_r = [2.682804828, 3.046308530, 3.311178353, 0.530334700]  # predict(lm(size ~ splines::ns(age, 3), D), at)
    assert_allclose(weights[0] + design.matrix(at) @ weights[1:], in_r)


@pytest.mark.parametrize(
    ("formula", "advice"),
    [
        ("age + age^2 + size", "I(age**2)"),
        ("age**2", "I(age**2)"),
        ("age:age", "I(age**2)"),
        ("age + size - szie", "no column 'szie'"),
        ("age - size", "It removes size"),
        ("age size", "between `age` and `size`"),
        ("age > 60", "inside I()"),
        ("age + strata(stage)", "Use C(x)"),
        ("age + (1 | stage)", "independent"),
        ("sqr(age)", "Did you mean 'sqrt'"),
        ("log(stage)", "'stage' holds labels"),
        ("I(age > 50 & size > 2)", "bracket each"),
        ("I(age.rank())", "center()"),
        ("I(age - age.groupby(stage).transform('mean'))", "center()"),
        ("C(stage, levels=['local', 'regional'])", "not among its levels: 'distant'"),
        ("poly(age, 10**9)", "past the limit"),
        ("(age + size + grade)^99", "past the limit"),
        ("I(age * 9^9^9)", "too large"),
    ],
)
def test_refusals_name_the_remedy(formula, advice):
    with pytest.raises(msic.InputError) as refusal:
        fit(formula)
    assert advice in str(refusal.value) and not fuzzing.INTERNALS.search(str(refusal.value))


@pytest.mark.parametrize(("formula", "note"), [("age/size", "I(age/size)"), ("age - 1", "has no effect")])
def test_what_may_be_misread_draws_a_warning(formula, note):
    assert note in fit(formula).warnings_[0]


def test_a_removed_column_is_not_needed():
    model = fit(". - name - stage", D.assign(name=None, **{"Unnamed: 0": range(80)}))
    assert len(model.predict_cure_probability(D[["age", "size", "arm", "grade"]])) == 80


@pytest.mark.parametrize("seed", range(12))
def test_any_rows_and_columns_predict_as_all_do(seed):
    rng, frame = random.Random(seed), fuzzing.frame(seed, 100)
    model = None
    while not isinstance(model, FITTERS[seed % 4]):  # some formulas are collinear, or depend on other rows
        formulas = "size + " + fuzzing.formula(rng), fuzzing.formula(rng)
        try:
            model = FITTERS[seed % 4](**{"max_iter": 3} if seed % 4 < 3 else {}).fit(frame, "days", "died", *formulas)
        except msic.InputError:
            continue
    cure, survival = model.predict_cure_probability(frame, 300), model.predict_survival_function(frame, [100, 900])
    model = pickle.loads(pickle.dumps(model))
    for size in (0, 1, 7):
        new = frame.iloc[rng.choices(range(100), k=size), rng.sample(range(6), 6)]
        assert_allclose(model.predict_cure_probability(new, 300), cure[new.index], atol=1e-7)
        assert_allclose(model.predict_survival_function(new, [100, 900]), survival[new.index], atol=1e-7)


def test_fuzzed_formulas_are_read_or_refused():
    outcomes = list(map(fuzzing.fuzz_formula, range(120)))
    assert min(outcomes.count("read"), outcomes.count("refused")) > 20
