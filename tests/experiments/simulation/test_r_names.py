"""The compound names that R makes, read from real R."""

import json
import shutil
import subprocess
import sys
from importlib.util import find_spec

import pytest

from support import write

CASES = {
    'list(a = c(p = row["Pr(>|t|)"]))': {"a": {"p": 0.25}},
    'list(a = list(p = row["Pr(>|t|)"]))': {"a": {"p": 0.25}},
    "list(a = c(estimate = row[1], lower = row[2], upper = row[1]))": {"a": {"estimate": 2, "lower": 1, "upper": 2}},
    "list(a = c(se = row[2]))": {"a": {"se": 1}},
    "list(a = row[1], p = row[3])": {"a": {"estimate": 2}, "p": {"estimate": 0.25}},
    'list(a = b["p.dose"])': {"a": {"estimate": 4}},
    "c(rmst = 1, rmst.gain = 2)": {"rmst": {"estimate": 1}, "rmst.gain": {"estimate": 2}},
    "c(slope = b)": {"slope.x1": {"estimate": 3}, "slope.p.dose": {"estimate": 4}},
}
DATA = "row <- c(Estimate = 2, `Std. Error` = 1, `Pr(>|t|)` = 0.25); b <- c(x1 = 3, p.dose = 4)\n"
CODE = f"""
import json, numpy as np
from msic.experiments import RMethod
from msic.experiments.simulation.methods.estimates import estimates_of
fits = [RMethod(f"{{k}}.R").fit_arrays([2, 3], [0, 1], np.eye(2)) for k in range({len(CASES)})]
print(json.dumps([estimates_of(fit) for fit in fits]))
"""


@pytest.mark.slow
@pytest.mark.skipif(not (shutil.which("R") and find_spec("rpy2")), reason="needs R and the r extra")
def test_compound_names_are_taken_apart_and_others_stay(tmp_path):
    for k, estimates in enumerate(CASES):
        write(tmp_path / f"{k}.R", f"{DATA}fit <- function(time, event, X, Z) list(estimates = {estimates})")
    printed = subprocess.check_output([sys.executable, "-c", CODE], cwd=tmp_path, text=True)  # R stays out of pytest
    assert dict(zip(CASES, json.loads(printed), strict=True)) == CASES
