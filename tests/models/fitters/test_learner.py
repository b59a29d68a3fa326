"""Any classifier as the incidence."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit, logit
from sklearn import config_context
from sklearn.base import clone
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier, StackingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier

import msic
from msic import LearnerCureFitter
from msic.estimation.incidence.logistic import level_shift
from msic.experiments import run


def draw(n=400, log_odds=lambda x: 0.5 + x @ [1, -0.5], follow_up=10):
    rng = np.random.default_rng(2)
    X = rng.normal(size=(n, 2))
    time, end = (
        np.where(rng.random(n) < expit(log_odds(X)), 2 * rng.weibull(2, n), np.inf),
        rng.uniform(0, follow_up, n),
    )
    return np.minimum(time, end), time <= end, X, X[:, :1]


@pytest.mark.parametrize("latency, coarse", [("cox", False), ("cox", True), ("weibull", False)])
def test_a_logistic_classifier_gives_the_logistic_fit(latency, coarse):
    time, event, X, Z = draw()
    arrays = np.ceil(time) if coarse else time, event, 10 + 3 * X, Z
    logistic = msic.LogisticCureFitter(latency_model=latency, tol=1e-12).fit_arrays(*arrays)
    classifier = make_pipeline(StandardScaler(copy=False), LogisticRegression(C=np.inf, tol=1e-10))
    for folds, tolerance in ((1, 1e-5), (5, 0.01)):
        model = LearnerCureFitter(classifier, folds=folds, latency_model=latency, tol=1e-12).fit_arrays(*arrays)
        slope, cure = model.findings().model.incidence.slope, logistic.predict_cure_probability(arrays[2])
        assert slope == 1 if folds == 1 else 0.9 < slope < 1  # held-out rows bear out a little less than the fit
        shrunk = slope * logit(cure)
        expected = expit(shrunk + level_shift(shrunk, cure))
        assert_allclose(model.predict_cure_probability(arrays[2]), expected, atol=tolerance)
        assert_allclose(model.beta_, logistic.beta_, atol=tolerance)
        assert model.converged_ and not model.warnings_
    assert not hasattr(classifier[-1], "coef_") and model.classifier_[-1].coef_.shape == (1, 2)


def test_a_forest_finds_an_interaction():
    def log_odds(X):
        return 0.3 - 8 * X[:, 0] * X[:, 1]

    arrays, test = draw(500, log_odds), np.random.default_rng(3).normal(size=(2000, 2))
    forest, logistic = (
        np.mean((model.fit_arrays(*arrays).predict_cure_probability(test) - expit(-log_odds(test))) ** 2)
        for model in (LearnerCureFitter(RandomForestClassifier(8, min_samples_leaf=10)), msic.LogisticCureFitter())
    )
    assert forest < logistic / 2


def test_neither_memory_nor_miscalibration_moves_the_cure_fraction():
    arrays = draw(1000, follow_up=6)[:3]  # a covariate in the latency would take up what the tree misses
    plateau = msic.LogisticCureFitter().fit_arrays(*arrays[:2], None).cure_fraction_  # Kaplan-Meier's
    tree, fed, skewed = (
        model.fit_arrays(*arrays)
        for model in (
            LearnerCureFitter(DecisionTreeClassifier()),
            LearnerCureFitter(DecisionTreeClassifier(), folds=1),
            LearnerCureFitter(LogisticRegression(class_weight={0: 5})),
        )
    )
    for model in (tree, skewed):
        assert model.cure_fraction_ == pytest.approx(plateau, abs=0.015)
        assert model.predict_cure_probability(arrays[2]).mean() == pytest.approx(model.cure_fraction_)
    assert fed.cure_fraction_ > plateau + 0.05
    assert all(any("overfits" in text for text in model.warnings_) for model in (tree, fed))
    # Copies of a row in different folds would let the tree feed on itself again.
    lower, upper = tree.bootstrap(5).findings().curve_intervals.cure_fraction()
    assert (lower + upper) / 2 == pytest.approx(plateau, abs=0.04)


class Timid(LogisticRegression):
    def predict_proba(self, X):
        p = expit(self.decision_function(X) / 4)
        return np.column_stack((1 - p, p))


def test_a_timid_classifier_predicts_as_a_calibrated_one():
    arrays = draw()
    timid, plain = (LearnerCureFitter(each).fit_arrays(*arrays) for each in (Timid(), LogisticRegression()))
    assert_allclose(*(each.predict_cure_probability(arrays[2]) for each in (timid, plain)), atol=1e-3)


def test_it_is_a_fitter_like_any(melanoma, capsys):
    template = LearnerCureFitter(ExtraTreesClassifier(2, min_samples_leaf=20), folds=2)
    model, again = (
        clone(template).fit(rows, "time", "event", "age + ulcer", "age").bootstrap(3)
        for rows in (melanoma, melanoma[::-1])
    )
    restored = pickle.loads(pickle.dumps(again))
    assert_allclose(*(each.effect("ulcer", horizon=900).iloc[:, 2:] for each in (model, restored)))
    assert model.predict_cure_interval(melanoma).notna().all(axis=None) and np.isfinite(model.score(melanoma))
    model.print_summary()
    assert "a classifier" in capsys.readouterr().out
    with pytest.raises(msic.InputError, match="no link"):
        model.plot_link()
    with pytest.raises(AttributeError, match="no coefficients"):
        model.gamma_  # noqa: B018
    changed = clone(template).set_params(classifier__max_depth=2, seed=5)
    assert changed.get_params(deep=True)["classifier__max_depth"] == 2 and template.classifier.random_state is None
    assert LearnerCureFitter(LogisticRegression()).fit(melanoma, "time", "event", "age").summary.empty


class Careless(LogisticRegression):
    def fit(self, X, y, **options):
        return super().fit(X, y)


class OneColumn(LogisticRegression):
    def predict_proba(self, X):
        return super().predict_proba(X)[:, 1]


@pytest.mark.parametrize(
    "classifier, message",
    [
        (KNeighborsClassifier(), "takes no sample_weight"),
        (make_pipeline(StandardScaler(), KNeighborsClassifier()), "KNeighborsClassifier.fit takes no"),
        (Careless(), "ignores sample_weight"),
        (LinearSVC(), "has no predict_proba"),
        (LogisticRegression, "not a class"),
        (LogisticRegression(C=-1), "fit raised"),
        (OneColumn(), "two probabilities"),
    ],
)
def test_refusals(classifier, message):
    with pytest.raises(msic.InputError, match=message):
        LearnerCureFitter(classifier).fit_arrays(*draw(60))


def test_a_search_passes_the_weights_on():
    search = GridSearchCV(LogisticRegression(), {"C": [1.0]}, cv=2, scoring="neg_log_loss")
    found, plain = (
        LearnerCureFitter(c, folds=1, max_iter=1).fit_arrays(*draw(100)) for c in (search, LogisticRegression())
    )
    assert_allclose(found.classifier_.best_estimator_.coef_, plain.classifier_.coef_)


def scaled():
    return make_pipeline(StandardScaler(), LogisticRegression())


def quick_fit(classifier, seed=1):
    return LearnerCureFitter(classifier, folds=1, max_iter=1, seed=seed, checks=False).fit_arrays(*draw(100))


@pytest.mark.parametrize(
    "classifier", [GridSearchCV(scaled(), {"logisticregression__C": [1]}, cv=2), StackingClassifier([("a", scaled())])]
)
def test_a_pipeline_inside_another_model_is_refused_with_the_remedy(classifier):
    with pytest.raises(msic.InputError, match="Put the pipeline outside"):
        quick_fit(classifier)


def test_a_stack_may_have_the_default_final_estimator():
    assert 0 < quick_fit(StackingClassifier([("a", LogisticRegression())], cv=2)).cure_fraction_ < 1


def test_metadata_routing_works_once_the_weights_are_requested():
    plain, pipeline = quick_fit(scaled()), scaled()
    with config_context(enable_metadata_routing=True):
        with pytest.raises(msic.InputError, match=r"routing is on, so call set_fit_request\(sample_weight=True\)"):
            quick_fit(pipeline)
        pipeline[0].set_fit_request(sample_weight=False)
        pipeline[1].set_fit_request(sample_weight=True)
        routed = quick_fit(pipeline)
    assert_allclose(routed.classifier_[-1].coef_, plain.classifier_[-1].coef_)
    assert routed.bootstrap(2).bootstrap_.failed == 0


def test_a_shuffled_cv_follows_the_seed():
    search = GridSearchCV(LogisticRegression(), {"C": [1.0]}, cv=KFold(2, shuffle=True), scoring="neg_log_loss")
    first, again, other = (quick_fit(search, seed).classifier_ for seed in (1, 1, 2))
    assert first.best_score_ == again.best_score_ != other.best_score_
    assert other.cv.random_state == 2 and search.cv.random_state is None


def test_a_study_sweeps_the_classifier(unguarded, no_figures):
    steps = [["tree", {"_target_": "sklearn.tree.DecisionTreeClassifier", "max_depth": 1}]]
    method = {
        "_target_": "msic.LearnerCureFitter",
        "classifier": {"_target_": "sklearn.pipeline.Pipeline", "steps": steps},
    }
    sweep = {"method.tree.classifier.steps.0.1.max_depth": [1, 20]}
    result = run(scenario="C", method={"tree": method}, n=200, lambda_c=0.15, replicates=2, jobs=1, sweep=sweep)
    shallow, deep = result.summary.sort_values("max_depth")["mse_mean"]
    assert shallow < deep and not result.summary["failed"].any()


def test_scikit_learn_is_optional():
    code = "import sys; sys.modules['sklearn'] = None; import msic; msic.LearnerCureFitter"
    subprocess.run([sys.executable, "-c", code], check=True)
