"""The list of packaged studies is whole, and a run's name is never taken for a module's."""

import pytest

from msic.experiments import study_index
from msic.experiments.running.catalog import available

from support import ONE_CELL


def test_every_packaged_study_is_in_one_group(cli):
    grouped = [name for names in study_index.GROUPS.values() for name in names]
    assert sorted(grouped) == sorted(available("study"))
    listed = cli("list")
    assert listed.index("The paper's:") < listed.index("non_monotone") < listed.index("Other papers':")


@pytest.mark.usefixtures("no_figures")
@pytest.mark.parametrize("name", ["families", "effects", "report"])
def test_a_run_may_have_the_name_of_a_module(cli, name):
    assert "Report:" in cli("run", *ONE_CELL, "method=lc", "replicates=2", f"name={name}")
