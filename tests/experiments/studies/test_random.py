"""study=random's figures follow from its records."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gmean

from msic.experiments.studies.random.scenario import RandomDesign


@pytest.mark.usefixtures("no_figures")
def test_the_verdict_is_the_geometric_mean_over_designs(cli):
    printed = cli("run", "study=random", "sweep.scenario.random.design=[7,9,16]", "replicates=4", "jobs=1", "out=out")
    mse = pd.read_csv("out/replicates.csv").pivot_table("mse", "design", "method")
    to_msic, to_better = mse["msic_adaptive"] / mse["msic"], mse["msic_adaptive"] / mse[["msic", "lc"]].min(axis=1)
    assert f"adaptive mSIC has {gmean(to_msic):.3f} ±" in printed and f"it has {gmean(to_better):.3f} ±" in printed
    table = pd.read_csv("out/tables/designs.csv")
    assert list(table["Design"]) == list(to_msic.sort_values(ascending=False).index)
    np.testing.assert_allclose(table["Adaptive / mSIC Ratio"], to_msic[table["Design"]], atol=0.005)
    assert f"It has {gmean(mse['msic_adaptive'] / mse['msic_default']):.3f} ±" in printed


def test_light_tailed_designs_have_few_covariates_that_all_matter():
    for design in (RandomDesign(k, light_tailed=True) for k in range(6)):
        assert 2 <= len(design.incidence) <= 10
        assert all(design.truth["incidence"][name] for name in design.incidence)
        assert design.sample(500, np.random.default_rng(0))[design.incidence].abs().max(axis=None) < 5
