"""A scenario that does not draw from the generator that it is given is found out."""

from pathlib import Path

import numpy as np
import pytest

from msic.experiments import run

pytestmark = pytest.mark.usefixtures("no_figures", "unguarded")
SHARED = np.random.default_rng(1)


class Drawn:
    incidence = ["x"]

    def __init__(self, how):
        self.how, self.rng, self.fixed = how, np.random.default_rng(5), np.random.default_rng(6).normal(size=2000)

    def sample(self, n, rng):
        others = {"own": self.rng, "partly": self.rng, "seeded": np.random.default_rng(1), "shared": SHARED}
        source = others.get(self.how, rng)
        time = source.exponential(size=n) * (rng.random(n) if self.how == "partly" else 1)
        return {"time": time, "event": source.random(n) < 0.5, "x": self.fixed[:n]}


@pytest.mark.parametrize(
    ("how", "in_trial", "in_records"),
    [
        ("own", True, True),
        ("seeded", True, True),
        ("partly", True, False),
        ("shared", True, False),
        ("ok", False, False),
    ],
)
def test_repeats(capsys, how, in_trial, in_records):
    run(scenario={"mine": Drawn(how)}, method="km", n=50, replicates=3, jobs=1, out="out")
    assert ("from the `rng`" in capsys.readouterr().err) == in_trial
    assert ("2 of 3 replicates repeat" in Path("out/report.html").read_text()) == in_records
