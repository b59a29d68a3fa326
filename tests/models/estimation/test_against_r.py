"""Agreement with the R packages."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from SurvSet.data import SurvLoader

import msic
from msic.estimation.incidence.logistic import LogisticIncidence
from msic.estimation.incidence.monotone import select_bounds
from msic.estimation.latency.cox import fit_latency
from msic.estimation.links import MonotoneLink
from msic.inputs.validation import Names, prepare
from msic.kernels import kernel_search
from msic.kernels.likelihood import e_step

from support import COVARIATES, step_link

TIGHT = {"tol": 1e-18, "max_iter": 20_000}


def start(sample):
    data = prepare(*sample, False, Names())
    return data, LogisticIncidence(data), fit_latency(data, data.event)


@pytest.mark.parametrize("name", ["A-250-0.1-0", "C-250-0.5-0", "D-250-0.25-0"])
def test_each_step_of_the_start(samples, steps, name):
    data, logistic, latency = start(samples[name])
    index = logistic.direction() @ data.x.values
    order, h = np.argsort(index), np.ptp(index) * data.n**-0.2
    w = e_step(data.event, logistic.p, latency.survival)
    columns = [column[order] for column in (index, data.event, latency.survival, w)]
    levels, rows = step_link(*columns, (1e-6, 1 - 1e-6), 1e-12, 100_000)
    smooth = MonotoneLink(levels, index[order][rows], h)(index)
    w = e_step(data.event, smooth, latency.survival)
    following = fit_latency(data, w)
    problem = kernel_search.kernel_problem(data.x.values, w)
    kernel_search.gamma_loss(logistic.direction(), (problem, 0.4))
    left_out = problem.p
    back = np.argsort(data.order)
    ours = {
        "logistic_start": logistic.gamma,
        "gamma_start": logistic.direction(),
        "beta_start": latency.beta,
        "uncured_survival_start": latency.survival[back],
        "step_link": MonotoneLink(levels, index[order][rows], 0.0)(index)[back],
        "bandwidth": h,
        "smooth_link": smooth[back],
        "weights": w[back],
        "beta_next": following.beta,
        "uncured_survival_next": following.survival[back],
        "leave_one_out_link": left_out[np.argsort(order)][back],
    }
    assert ours.keys() == steps["steps"][name].keys()
    for key, expected in steps["steps"][name].items():
        assert_allclose(ours[key], expected, rtol=0, atol=1e-6, err_msg=key)


def test_cross_validated_bounds(samples, steps):
    for name, expected in steps["truncation"].items():
        data, logistic, latency = start(samples[name])
        assert_allclose(select_bounds(data, logistic, latency.survival, data.order // 25), expected, rtol=0, atol=1e-6)


def coefficients(model):
    return [model.intercept_, *model.gamma_, *model.beta_]


@pytest.mark.parametrize(("options", "tolerance"), [(TIGHT, 1e-6), ({}, 1e-2)])
def test_logistic_cox_on_tied_times(samples, steps, options, tolerance):
    time, event, X, Z = samples["A-250-0.1-0"]
    time, expected = np.ceil(time * 10) / 10, steps["tied_lc"]
    model = msic.LogisticCureFitter(ties="breslow", **options).fit_arrays(time, event, X, Z)
    assert_allclose(coefficients(model), expected["gamma"] + expected["beta"], rtol=0, atol=tolerance)
    baseline = model.predict_survival_function((X[:1], [[0, 0]]), time, uncured=True)[0]
    assert_allclose(baseline, expected["baseline_survival"], rtol=0, atol=tolerance)


def test_logistic_cox_fits(samples, fits):
    for name, sample in samples.items():
        model, expected = msic.LogisticCureFitter(**TIGHT).fit_arrays(*sample), fits[name]["lc"]
        assert_allclose(coefficients(model), expected["gamma"] + expected["beta"], rtol=0, atol=1e-4)


@pytest.mark.parametrize(("options", "tolerance"), [(TIGHT, 1e-4), ({}, 1e-2)])
def test_logistic_cox_on_real_data(melanoma, options, tolerance):
    """The expected values are those of smcure 2.1, fully converged."""
    model = msic.LogisticCureFitter(**options).fit(melanoma, "time", "event", COVARIATES, COVARIATES)
    expected = [-2.514882, 0.019685, 0.206795, 0.086178, 1.310758, -0.008422, 0.671228, 0.125279, 0.478927]
    assert_allclose(coefficients(model), expected, rtol=0, atol=tolerance)

    e1684, formula = SurvLoader().load_dataset("e1684")["df"], "fac_trt + fac_sex + num_age"
    model = msic.LogisticCureFitter(**options).fit(e1684, "time", "event", formula, formula)
    expected = [1.365736, -0.588696, -0.086977, 0.020367, -0.153605, 0.099353, -0.007670]
    assert_allclose(coefficients(model), expected, rtol=0, atol=tolerance)


@pytest.mark.parametrize(("method", "limit"), [("msic", 0.012), ("sic", 0.005)])
def test_whole_fits_are_close(samples, fits, method, limit):
    """The criteria have many local optima, so a few fits end at another one than R's. None may end far from it."""
    gaps, beta_gaps = [], []
    for name, sample in samples.items():
        if method == "sic":
            model = msic.SingleIndexCureFitter(standardize=False, empty_window="zero")
        else:
            truncation = "cv" if name[0] == "B" else 1e-6
            model = msic.MonotoneIndexCureFitter(as_published=True, standardize=False, truncation=truncation)
        uncured = 1 - model.fit_arrays(*sample).predict_cure_probability(sample[2])
        gaps.append(np.abs(uncured - fits[name][method]["uncured_probability"]).mean())
        beta_gaps.append(np.linalg.norm(model.beta_ - fits[name][method]["beta"]))
    print(f"gap: median {np.median(gaps):.4f}, worst {max(gaps):.4f}; worst in beta {max(beta_gaps):.4f}")
    assert np.median(gaps) <= limit
    assert np.quantile(gaps, 0.9) <= 0.04
    assert max(gaps) <= 0.075
    assert max(beta_gaps) <= 0.1
