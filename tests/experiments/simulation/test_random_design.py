"""A random design's samples have the properties that it declares."""

import numpy as np
import pytest
from lifelines import CoxPHFitter
from numpy.testing import assert_allclose

from msic.experiments.studies.random.scenario import LINKS, RandomDesign


@pytest.mark.parametrize("number", range(len(LINKS)))
def test_a_large_sample_matches_the_design(number):
    design = RandomDesign(number)
    frame = design.sample(20_000, np.random.default_rng(0))
    assert frame["cured"].mean() == pytest.approx(design.cured, abs=0.015)
    assert 1 - frame["event"][~frame["cured"]].mean() == pytest.approx(design.censored, abs=0.025)
    assert not frame["event"][frame["cured"]].any()
    assert frame["time"][frame["event"] == 1].duplicated().any() == design.tied

    index = frame[design.incidence] @ [design.truth["incidence"][name] for name in design.incidence]
    assert index.std() == pytest.approx(design.signal, rel=0.05)
    assert np.diff(frame["cure_probability"].to_numpy()[np.argsort(index)]).max() < 1e-12


def test_the_uncured_have_the_declared_hazard_ratios():
    design = RandomDesign(3)
    frame = design.sample(4000, np.random.default_rng(0)).query("~cured")
    cox = CoxPHFitter().fit(frame[["time", "event", *design.latency]], "time", "event")
    assert_allclose((cox.params_ - list(design.truth["latency"].values())) / cox.standard_errors_, 0, atol=3)


def test_a_number_always_gives_the_same_design():
    """The results that are reported for numbered designs rely on this."""
    design = RandomDesign(5)
    assert (design.link, design.n, len(design.incidence), round(design.signal, 2)) == ("bounded", 290, 4, 2.38)
