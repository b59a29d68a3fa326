"""study=registry's figures follow from its records."""

import pandas as pd
import pytest
from scipy.stats import gmean


@pytest.mark.usefixtures("no_figures")
def test_the_tables_follow_from_the_records(cli):
    designs = "sweep.scenario.registry.design=[3,6]"
    printed = cli("run", "study=registry", designs, "n=300", "replicates=3", "jobs=1", "out=out")
    records = pd.read_csv("out/replicates.csv")
    mse = records.pivot_table("mse", "design", "method")
    assert f"mSIC (default) has {gmean(mse['msic_default'] / mse['lc']):.2f} ±" in printed

    bias = pd.read_csv("out/estimands.csv").query("method == 'msic' and design == 3")["bias"].item()
    assert pd.read_csv("out/tables/cure_bias.csv", index_col=0).loc["Count", "mSIC"] == round(bias, 3)
    warned = records.query("method == 'msic'")["warnings"].str.contains("Kaplan-Meier", na=False).mean()
    assert pd.read_csv("out/tables/self_check.csv", index_col=0).loc["All", "mSIC"] == f"{warned:.1%}"
