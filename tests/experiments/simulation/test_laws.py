"""Every law of scipy's, shifted and scaled, against its own cdf in each way that a scenario uses it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete  # scipy's own list of valid parameters

from msic.experiments.simulation.scenarios import covariates
from msic.experiments.simulation.scenarios.covariates import CovariateLaws
from msic.experiments.simulation.scenarios.distributions import FAMILIES, quantiles
from msic.experiments.simulation.scenarios.times import build_baseline

pytestmark = pytest.mark.filterwarnings("ignore")
PARAMETERS = {name: values for name, values in (*distcont, *distdiscrete) if isinstance(name, str)}
PARAMETERS["trapz"] = PARAMETERS["trapezoid"]  # its other name in an old scipy
QUICK = {"norm", "gamma", "truncnorm", "vonmises", "vonmises_line", "wrapcauchy", "bernoulli", "poisson", "hypergeom"}
COSTLY = {"studentized_range", "levy_stable", "ksone", "kstwo", "gausshyper"}  # a quantile takes many integrals or sums
LOC, SCALE = 7.1, 1.7
NAMES = [name if name in QUICK else pytest.param(name, marks=pytest.mark.slow) for name in sorted(FAMILIES)]


def built(spec, correlation=None):
    return CovariateLaws.build({"x": spec, "y": {"distribution": "norm"}}, correlation, "T")


def assert_inverts(values, shares, limits):
    """Each value is the quantile of its share: the share lies between the cdf just before the value and at it."""
    before, at = limits(values)
    assert (before - 1e-6 <= shares).all() and (shares <= at + 1e-6).all()


@pytest.mark.parametrize("name", NAMES)
def test_a_shifted_and_scaled_law_follows_its_cdf(name, monkeypatch):
    family, rng = FAMILIES[name], np.random.default_rng
    keys = (family.shapes or "").replace(",", " ").split()
    shapes = {key: np.asarray(value).tolist() for key, value in zip(keys, PARAMETERS[family.name], strict=True)}
    discrete = hasattr(family, "pmf")
    moved = {"loc": LOC} if discrete else {"loc": LOC, "scale": SCALE}
    spec, law = {"distribution": name, **shapes, **moved}, family(**shapes, **moved)
    n, few = (40, 2) if name in COSTLY else (300, 4)
    even = (np.arange(few) + 0.5) / few

    def limits(x):
        if not discrete:
            return (law.cdf(x),) * 2
        assert_allclose(x - LOC, whole := np.rint(x - LOC), atol=1e-9)
        return family.cdf(whole - 1, **shapes), family.cdf(whole, **shapes)

    laws = built(spec)
    before, at = limits(laws.draw(rng(0), n)["x"])
    assert stats.kstest(rng(1).uniform(before, at), "uniform").pvalue > 0.01 / len(FAMILIES)

    ends = laws.axes["x"][[0, -1]]
    unbounded = np.isinf(law.support())
    assert_allclose(ends[~unbounded], np.array(law.support())[~unbounded])
    assert_inverts(ends[unbounded], stats.norm.cdf([-3, 3])[unbounded], limits)

    monkeypatch.setattr(covariates, "QUANTILES", few)
    assert_inverts(np.sort(laws.population(["x"])["x"])[(even * covariates.POPULATION_ROWS).astype(int)], even, limits)

    pair = built(spec | {"grid": [0]}, {"covariates": ["x", "y"], "rho": 0.5}).draw(rng(0), few)
    assert_inverts(pair["x"], stats.norm.cdf(rng(0).standard_normal((few, 2))[:, 0]), limits)

    if discrete:
        limits(laws.axes["x"])
        assert_inverts(np.sort(built(spec | {"balanced": True}).draw(rng(0), few)["x"]), even, limits)
    if law.support()[0] >= 0:
        baseline = build_baseline(spec, "T")
        assert_inverts(times := baseline.inverse(-np.log1p(-even)), even, limits)
        assert_allclose(-np.expm1(-baseline.hazard(times)), limits(times)[1], atol=1e-6)


@pytest.mark.parametrize("loc", [0.1, 0.3, 2.3, 7.1])
def test_a_discrete_hazard_steps_exactly_at_each_shifted_value(loc):
    hazard = build_baseline({"distribution": "hypergeom", "M": 60, "n": 30, "N": 20, "loc": loc}, "T").hazard
    whole = np.arange(20)
    assert_allclose(hazard(whole + loc), -stats.hypergeom.logsf(whole, 60, 30, 20))
    assert_allclose(hazard(whole + loc - 1e-9), -stats.hypergeom.logsf(whole - 1, 60, 30, 20))


def test_doses_of_minus_and_plus_a_half():
    laws = built({"distribution": "bernoulli", "p": 0.5, "loc": -0.5})
    assert set(laws.draw(np.random.default_rng(0), 50)["x"]) == set(laws.axes["x"]) == {-0.5, 0.5}


@pytest.mark.slow
def test_the_stable_law_that_its_scale_shifts():
    """Not in the far tail, where scipy's own cdf of this law jumps from 0 to 0.002."""
    options, shares = {"alpha": 1, "beta": 0.5, "scale": 3}, [0.01, 0.5, 0.9]
    values = quantiles(stats.levy_stable(**options), shares)
    assert_allclose(stats.levy_stable.cdf(values, **options), shares, rtol=1e-6)


@pytest.mark.parametrize("generator", [np.random.default_rng, np.random.RandomState])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("poisson", {"mu": 3, "loc": -2}),
        ("vonmises", {"kappa": 2}),
        ("vonmises", {"kappa": 50, "loc": 1}),
        ("vonmises_line", {"kappa": 2, "scale": 0.3}),
        ("wrapcauchy", {"c": 0.3, "loc": 1, "scale": 0.5}),
    ],
)
def test_what_scipy_draws_rightly_keeps_every_bit(name, options, generator):
    drawn = built({"distribution": name, **options}).draw(generator(0), 500)["x"]
    assert_array_equal(drawn, FAMILIES[name](**options).rvs(500, random_state=generator(0)))
