"""The logistic/Cox model's own intervals, against a dense Hessian of the likelihood, by finite differences."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit, logit
from scipy.stats import norm

import msic
from msic.inference.intervals import band_times

from support import draw, finite_differences, scenario

Z95 = norm.ppf([0.025, 0.975])


class BruteForce:
    """The model written out anew. Its parameters are the coefficients, then the log of each jump of the baseline."""

    def __init__(self, time, event, X, Z, ties):
        self.time, self.event, self.X, self.Z = time, event, np.column_stack((np.ones(len(X)), X)), Z
        self.model = msic.LogisticCureFitter(tol=1e-20, ties=ties).fit_arrays(time, event, X, Z)
        self.at, self.d, self.k = np.unique(time[event == 1]), X.shape[1] + 1, X.shape[1] + 1 + Z.shape[1]
        self.grouped, self.end = ties == "auto", self.at[-1] + (1e-9 if ties == "breslow" else 0)
        self.at = self.at[self.at < self.end]
        baseline = self.model.predict_survival_function((X[:1], 0 * Z[:1]), self.at, uncured=True)[0]
        self.point = np.r_[self.model.summary["estimate"], np.log(np.diff(-np.log(baseline), prepend=0))]
        hessian = finite_differences(lambda a: finite_differences(self.log_likelihood, a, 1e-4), self.point, 1e-4)
        self.covariance = np.linalg.inv(-hessian)

    def parts(self, point, times):
        p, risk, jumps = expit(self.X @ point[: self.d]), np.exp(self.Z @ point[self.d : self.k]), point[self.k :]
        uncured = np.exp(-risk * ((times[:, None] >= self.at) @ np.exp(jumps))) * (times < self.end)
        return p, risk * ((times[:, None] == self.at) @ np.exp(jumps)), uncured

    def log_likelihood(self, point):
        p, hazard, uncured = self.parts(point, self.time)
        failing = self.parts(point, self.time - 1e-6)[2] - uncured if self.grouped else hazard * uncured
        return np.log(np.where(self.event == 1, p * failing, 1 - p + p * uncured)).sum()

    def survival(self, point, time):
        p, _, uncured = self.parts(point, np.array([time]))
        return 1 - p + p * uncured

    def bounds(self, function, more_variance=0.0):
        gradient, value = finite_differences(function, self.point), function(self.point)
        se = np.sqrt(gradient @ self.covariance @ gradient + more_variance)
        return expit(logit(value) + Z95 * se / (value * (1 - value)))


@pytest.fixture(
    scope="module",
    params=[(4, 2, "breslow"), (0, 0, "breslow"), (4, 2, "auto"), (0, 2, "auto"), (2, 0, "auto")],
    ids=str,
)
def brute(request):
    time, event, X, Z = draw(scenario(round_times=0.2), 90, lambda_c=0.4)
    assert np.intersect1d(time[event == 1], time[event == 0]).size > 3  # ties of both kinds
    d, q, ties = request.param
    return BruteForce(time, event, 3 * X[:, :d] + 1, 2 * Z[:, :q] - 1, ties)


def test_the_fit_is_the_maximum(brute):
    assert brute.model.log_likelihood_ == pytest.approx(brute.log_likelihood(brute.point))
    assert_allclose(finite_differences(brute.log_likelihood, brute.point), 0, atol=1e-6)


def test_standard_errors_equal_the_dense_hessians(brute):
    table, se = brute.model.summary, np.sqrt(brute.covariance.diagonal()[: brute.k])
    assert_allclose(table["se"], se, rtol=1e-5)
    assert_allclose(table[["lower", "upper"]], table[["estimate"]].to_numpy() + np.outer(se, Z95), atol=1e-4)
    assert_allclose(table["p"], 2 * norm.sf(np.abs(table["estimate"] / se)), atol=1e-5)
    ratios = table[["ratio", "ratio_lower", "ratio_upper"]].to_numpy()
    assert np.isnan(ratios[0]).all()
    assert_allclose(ratios[1:], np.exp(table[["estimate", "lower", "upper"]][1:]))


def test_probabilities_follow_the_delta_method(brute):
    row = brute.model.predict_cure_interval(brute.X[:, 1:]).iloc[5]
    assert_allclose(row[["lower", "upper"]], brute.bounds(lambda a: brute.survival(a, np.inf)[5]), rtol=1e-5)
    fit = brute.model.findings()
    expected = [
        brute.bounds(lambda a, t=t: brute.survival(a, t).mean(), brute.survival(brute.point, t).var() / 90)
        for t in band_times(fit.model.data)
    ]
    assert_allclose(fit.intervals.survival().T, expected, rtol=1e-5)
    assert_allclose(fit.intervals.cure_fraction(), expected[-1], rtol=1e-5)


def test_a_constant_cure_fraction_is_binomial_when_nobody_is_lost_early():
    time, event = np.arange(1.0, 51), np.arange(50) < 30
    model = msic.LogisticCureFitter().fit_arrays(time, event, None)
    assert model.cure_fraction_ == pytest.approx(0.4)
    assert model.summary["se"].item() == pytest.approx(np.sqrt(1 / 30 + 1 / 20))


def test_separation_gives_a_warning_and_no_interval(melanoma):
    melanoma["doomed"] = melanoma["time"].lt(900) & melanoma["event"].eq(1)
    model = msic.LogisticCureFitter().fit(melanoma, "time", "event", "age + doomed", "age")
    with pytest.warns(msic.CureModelWarning, match="singular"):
        assert model.summary[["se", "lower", "upper", "p", "ratio_lower"]].isna().all(axis=None)
    with pytest.warns(msic.CureModelWarning, match="singular"):
        assert model.predict_cure_interval(melanoma)["lower"].isna().all()


def test_the_information_is_neither_pickled_nor_kept_for_a_new_fit(melanoma):
    model = msic.LogisticCureFitter().fit(melanoma, "time", "event", "age")
    size, se = len(pickle.dumps(model)), model.summary["se"][1]
    assert len(pickle.dumps(model)) == size
    in_days = melanoma.assign(age=365 * melanoma["age"])
    assert model.fit(in_days, "time", "event", "age").summary["se"][1] == pytest.approx(se / 365)
