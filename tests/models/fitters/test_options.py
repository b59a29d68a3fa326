"""The fitters in other libraries' tools."""

import pickle

import pytest
from lifelines.utils import k_fold_cross_validation
from sklearn import config_context
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, KFold

import msic

from support import FITTERS, ROOT


class Renamed(msic.MonotoneIndexCureFitter):
    def __init__(self, m=2):
        super().__init__(bandwidth_scale=m)


class Forwarding(msic.MonotoneIndexCureFitter):
    def __init__(self, note="", **options):
        super().__init__(standardize=False, **options)
        self.note = note


@pytest.mark.parametrize(
    "model",
    [
        *(make() for make in FITTERS),
        msic.MonotoneIndexCureFitter(bandwidth_scale=2, truncation=[0.1, 0.9], max_iter=300),
        msic.SingleIndexCureFitter(bandwidth_range=[1, 2]),
        Renamed(3),
        Forwarding("mine", tol=1e-3),
    ],
)
def test_a_clone_has_the_options_and_not_the_fit(model, melanoma):
    copy = clone(model.fit(melanoma, "time", "event", "age + thickness"))
    assert copy.get_params() == model.get_params() and not hasattr(copy, "gamma_")
    assert copy.fit(melanoma, "time", "event", "age + thickness").log_likelihood_ == model.log_likelihood_


def test_set_params_checks_and_discards_the_fit(melanoma):
    model = msic.MonotoneIndexCureFitter(smooth=False).fit(melanoma, "time", "event", "age")
    for wrong, message in (({"bandwith_scale": 2}, "Did you mean 'bandwidth_scale'"), ({"tol": -1}, "positive")):
        with pytest.raises(msic.InputError, match=message):
            model.set_params(**wrong)
    assert model.tol == 1e-5 and hasattr(model, "gamma_")
    assert model.set_params(tol=0.1) is model and (model.tol, model.smooth) == (0.1, False)
    assert not hasattr(model, "gamma_")
    assert Renamed().set_params(m=5).bandwidth_scale == 5
    assert Forwarding().set_params(max_iter=7).get_params() == {"note": "", "max_iter": 7}


def test_a_released_pickle_has_its_options():
    models = pickle.loads((ROOT / "tests" / "stored" / "models_0_1.pickle").read_bytes())[0]
    released = {"ties": "breslow", "as_published": True}
    for model in models:
        defaults = type(model)().get_params()
        assert clone(model).get_params() == {name: released.get(name, value) for name, value in defaults.items()}


@pytest.mark.parametrize("scoring", ["log_likelihood", "concordance_index"])
def test_lifelines_cross_validation_prefers_the_informative_covariates(melanoma, scoring):
    informative, constant = (
        k_fold_cross_validation(
            msic.LogisticCureFitter(), melanoma, "time", "event", 3, scoring, {"incidence": terms}, seed=0
        )
        for terms in ("ulcer + thickness", "1")
    )
    assert sum(informative) > sum(constant)


@pytest.mark.parametrize("routing", [False, True])
@pytest.mark.parametrize(
    ("model", "grid"),
    [
        (msic.MonotoneIndexCureFitter(), {"bandwidth_scale": [1, 2]}),
        (msic.LearnerCureFitter(LogisticRegression(), folds=1), {"classifier__C": [0.01, 1]}),
    ],
)
def test_a_grid_search_scores_as_fits_by_hand(melanoma, model, grid, routing):
    columns = {"duration_col": "time", "event_col": "event", "incidence": "thickness + ulcer"}
    folds = KFold(2, shuffle=True, random_state=0)
    with config_context(enable_metadata_routing=routing):
        search = GridSearchCV(model, grid, cv=folds, error_score="raise").fit(melanoma, **columns)
    best = clone(model).set_params(**search.best_params_)
    by_hand = [best.fit(melanoma.iloc[a], **columns).score(melanoma.iloc[b]) for a, b in folds.split(melanoma)]
    assert search.best_score_ == pytest.approx(sum(by_hand) / 2)
    assert search.best_estimator_.score(melanoma) == best.fit(melanoma, **columns).score(melanoma)


def test_the_repr_shows_the_options_that_differ():
    assert repr(msic.LogisticCureFitter()) == "LogisticCureFitter()"
    assert repr(msic.MonotoneIndexCureFitter(truncation="cv", tol=1e-5)) == "MonotoneIndexCureFitter(truncation='cv')"
    assert repr(Forwarding(max_iter=7)) == "Forwarding(max_iter=7)"


@pytest.mark.parametrize(("as_published", "name"), [(False, "the default mSIC"), (True, "the paper's mSIC")])
def test_a_summary_says_which_msic_it_shows(melanoma, capsys, as_published, name):
    msic.MonotoneIndexCureFitter(as_published=as_published).fit(melanoma, "time", "event", "age").print_summary()
    assert f"Estimator          {name}" in capsys.readouterr().out
