"""`msic compare`: its folds, its scores and its sentence."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit
from sklearn.metrics import roc_auc_score

import msic
from msic.estimation.censoring import known_status
from msic.estimation.censoring_groups import status_weights
from msic.experiments.realdata.analyses.compare_folds import cross_validate
from msic.experiments.realdata.analyses.compare_verdict import verdict
from msic.inference.scores import weighted_auc
from msic.inputs.matrices import Sample

from support import draw, scenario

REFERENCES = dict.fromkeys(("constant", "lc"), msic.LogisticCureFitter)
COMMAND = ["compare", "data.csv", "--time", "time", "--event", "event", "--repeats", 1, "--out", "out"]


def test_scores_match_fits_by_hand_on_stratified_folds():
    time, event, X, Z = draw(scenario(), 150, lambda_c=1e-9)  # nobody is lost early, so every weight is 1
    held_out = cross_validate(Sample(time, event, X, Z), time[event == 1].max(), REFERENCES, 3, 2, 1)
    assert all(np.ptp(np.bincount(folds, event)) <= 1 for folds in held_out.folds)
    by_hand = []
    for test in (folds == k for folds in held_out.folds for k in range(3)):
        cure, constant = (
            msic.LogisticCureFitter()
            .fit_arrays(time[~test], event[~test], x[~test], Z[~test])
            .predict_cure_probability(x[test])
            for x in (X, X[:, :0])
        )
        brier = np.mean((1 - event[test] - cure) ** 2)
        by_hand.append((brier, roc_auc_score(event[test], -cure), brier - np.mean((1 - event[test] - constant) ** 2)))
    scores = held_out.scores()
    assert_allclose(scores.loc["lc", ["brier", "auc", "brier_vs_constant"]], np.mean(by_hand, axis=0))
    margin = 2.570582 * np.std(by_hand, axis=0, ddof=1)[2] * np.sqrt(1 / 6 + 50 / 100)  # t with 5 degrees of freedom
    assert scores.loc["lc", "brier_vs_constant_upper"] == pytest.approx(np.mean(by_hand, axis=0)[2] + margin, abs=1e-7)
    assert scores.loc["constant", "auc"] == 0.5


def test_a_level_that_a_training_set_lacks_does_not_stop_it():
    time, event, X, Z = draw(scenario(), 100)
    level = np.minimum(np.arange(100), 2 + np.arange(100) % 2)  # the reference level, and one more, have one row
    dummies = np.column_stack((X[:, 1], level[:, None] == [1, 2, 3]))
    assert (
        cross_validate(Sample(time, event, dummies, Z), time[event == 1].max(), REFERENCES, 3, 1, 1)
        .scores()
        .notna()
        .all(axis=None)
    )


@pytest.mark.parametrize(
    ("lc", "index", "link_p", "cured", "expected"),
    [
        (0.20, 0.15, 0.5, 50, "favour mSIC"),
        (0.15, 0.20, 0.5, 50, "favour logistic/Cox"),
        (0.20, 0.195, 0.5, 50, "cannot tell logistic/Cox from"),
        (0.20, 0.195, 0.01, 50, "against the logistic link"),
        (0.30, 0.25, 0.5, 50, "cannot tell the models apart"),  # better than logistic/Cox, but not than a constant
        (0.20, 0.15, 0.01, 9, "Only 9 row"),
    ],
)
def test_the_sentence_follows_the_intervals(lc, index, link_p, cured, expected):
    brier = pd.Series({"constant": 0.25, "lc": lc, "msic": index})
    ends = {
        f"brier_vs_{method}_{end}": brier - brier[method] + margin
        for method in REFERENCES
        for end, margin in (("lower", -0.01), ("upper", 0.01))
    }
    assert expected in str(verdict(pd.DataFrame({"brier": brier, **ends}), link_p, cured))


def test_the_command_writes_a_row_per_method_whatever_the_order_of_rows(cli, melanoma, no_figures):
    written = []
    for rows in (melanoma, melanoma[::-1]):
        rows.to_csv("data.csv", index=False)
        printed = cli(*COMMAND, "--incidence", "thickness + ulcer", "--folds", 3, "--bootstrap", 19)
        written.append(pd.read_csv("out/scores.csv", index_col="method"))
    assert written[0].equals(written[1]) and written[0]["link_p"].count() == 1
    assert set(written[0].index) == {"constant", "lc", "msic", "msic_adaptive", "msic_score", "sic"}
    scores = written[0]  # three folds are too few to show a gain
    assert (scores["brier_vs_constant_upper"] >= 0).all() and (link_p := scores.loc["lc", "link_p"]) > 0.05
    for text in (printed, Path("out/report.html").read_text()):
        assert "These data cannot tell the models apart." in text and "These data favour" not in text
        assert f"better than a constant cure fraction. The logistic link is not rejected (p = {link_p:.2g})." in text
    assert "no covariate" in cli(*COMMAND, "--incidence", "1", status=2)
    assert "too few for 60 folds" in cli(*COMMAND, "--incidence", "age", "--folds", 60, status=2)


FOLLOW_UP = {
    "one cut-off": lambda year, rng: 12 - 11.5 * year,
    "a cut-off and drop-outs": lambda year, rng: np.minimum(12 - 11.5 * year, rng.exponential(12, len(year))),
    "more drop-outs later": lambda year, rng: rng.exponential(15 * np.exp(-2 * year)),
}


def registry(n, follow_up):
    """Later years are cured more, and followed less. It returns time, event, the year, and who is uncured."""
    rng = np.random.default_rng(0)
    year = rng.random(n)
    uncured = rng.random(n) < expit(1.2 - 2.2 * year)
    time, end = np.where(uncured, 1.5 * rng.weibull(1.5, n), np.inf), FOLLOW_UP[follow_up](year, rng)
    return np.minimum(time, end), 1.0 * (time <= end), year, uncured


@pytest.mark.parametrize("follow_up", FOLLOW_UP)
def test_the_weights_recover_the_auc_when_censoring_depends_on_a_covariate(follow_up):
    time, event, year, uncured = registry(6000, follow_up)
    horizon = time[event == 1].max()
    weight, kept, by_covariates = status_weights(time, event, np.column_stack((year, 2 * year)), horizon)
    truth = roc_auc_score(uncured[kept], -year[kept])
    assert by_covariates and weighted_auc(event, weight, -year) == pytest.approx(truth, abs=0.02)
    assert weighted_auc(event, known_status(time, event, horizon)[1], -year) < truth - 0.05
    if follow_up == "one cut-off":
        assert np.mean(kept == (12 - 11.5 * year >= horizon)) > 0.995


def test_censoring_that_is_alike_in_all_rows_keeps_one_curve():
    time, event, *_ = registry(300, "one cut-off")
    time, event, arm = np.tile(time, 2), np.tile(event, 2), np.repeat([0.0, 1.0], 300)
    weight, kept, by_covariates = status_weights(time, event, arm[:, None], 5.0)
    assert kept.all() and not by_covariates and np.array_equal(weight, known_status(time, event, 5.0)[1])


def test_the_command_says_which_rows_it_leaves_out(cli, no_figures):
    time, event, year, _ = registry(600, "one cut-off")
    pd.DataFrame({"time": time, "event": event, "year": year}).to_csv("data.csv", index=False)
    printed = cli(*COMMAND, "--incidence", "year", "--folds", 3, "--bootstrap", 19)
    assert "of 600 rows are left out of the scores" in printed
    assert pd.read_csv("out/scores.csv", index_col="method").loc["lc", "auc"] > 0.55
