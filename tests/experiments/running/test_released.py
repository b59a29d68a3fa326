"""A folder of release 0.2 keeps fitting what it fitted, although the fitters' defaults have changed."""

import re
import shutil

import pytest

from msic.experiments import load

from support import ROOT, write

pytestmark = pytest.mark.usefixtures("no_figures")
KEYS = ["--config-dir", "my", "scenario.A.round_times=0.25", "method=[mine,lc]", "n=100", "lambda_c=0.1", "jobs=1"]


def estimates(folder):
    return load(folder).replicates.query("replicate == 0").filter(regex=r"^(mse|gamma_\d|beta_\d)$").to_numpy()


@pytest.fixture
def released(cli):
    shutil.copytree(ROOT / "tests" / "stored" / "format_2_tied", "old")
    write("my/method/mine.yaml", "mine: {_target_: msic.MonotoneIndexCureFitter}")
    return estimates("old")


@pytest.mark.parametrize("method", ["mine", "lc"])
def test_a_replay(cli, released, method):
    pairs = re.findall(r"^(?:gamma|beta)_\d +(\S+) +(\S+)$", cli("replay", "old", f"method={method}"), re.MULTILINE)
    assert len(pairs) == 6 and all(float(new) == pytest.approx(float(old), abs=1e-5) for new, old in pairs)


def test_resuming_twice_and_a_fresh_folder(cli, released):
    for replicates in (1, 2):
        printed = cli("run", *KEYS, f"replicates={replicates}", "out=old")
        assert estimates("old") == pytest.approx(released, abs=1e-5) and "An earlier msic began lc, mine" in printed
    assert "2 fits to compute, 2 already saved" in printed
    assert "earlier msic" not in cli("run", *KEYS, "replicates=1", "out=new")
    assert (abs(estimates("new") - released).max(axis=1) > 0.01).all()
    cli("run", *KEYS, "replicates=1", "out=old", "+method.lc.ties=auto")
    assert estimates("old")[1] == pytest.approx(estimates("new")[1])
