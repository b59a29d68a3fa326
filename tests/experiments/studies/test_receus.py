"""The studies of the check of follow-up."""

import pandas as pd
import pytest

from msic.experiments import run

pytestmark = pytest.mark.usefixtures("no_figures", "unguarded")


def test_the_rule_stands_beside_its_30_printed_rates():
    run(study="receus", replicates=10, jobs=1, out="out")
    compared = pd.read_csv("out/comparison.csv")
    assert len(compared) == 30 and compared["ours"].corr(compared["published"]) > 0.9
