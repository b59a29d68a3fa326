"""The walk-throughs, run as they are written."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from support import ROOT

OUTPUTS = {
    "default": {},
    "times": {},
    "latencies": {},
    "learners": {},
    "tutorial": {"paper-main/summary.csv": 24, "bandwidths/summary.csv": 5, "clinic/estimands.csv": 8},
    "melanoma": {
        "melanoma-comparison/scores.csv": 6,
        "melanoma-fit/predictions.csv": 3,
        "melanoma-fit/coefficients.csv": 6,
    },
    "running": {"sweep/summary.csv": 8, "multi/replicates.csv": 40, "sample.csv": 250},
    "scenarios": {"own-scenario/replicates.csv": 80, "own-link/replicates.csv": 40, "own-class/replicates.csv": 40},
    "studies": {"trial/estimands.csv": 3},
    "extending": {"own-method/replicates.csv": 80},
}


@pytest.mark.slow
@pytest.mark.parametrize("page", OUTPUTS)
def test_walk_through(page, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "LOKY_MAX_CPU_COUNT": "1"}  # test_pools.py covers parallel runs
    for language, code in re.findall(
        r"```(sh|python)\n(.*?)```", (ROOT / "docs" / f"{page}.md").read_text(), re.DOTALL
    ):
        command = ["bash", "-ec", code] if language == "sh" else [sys.executable, "-c", code]
        result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert result.returncode == 0 and "fits failed" not in result.stdout, result.stderr
    assert {name: len(pd.read_csv(tmp_path / name)) for name in OUTPUTS[page]} == OUTPUTS[page]


def test_links_and_named_source_files_exist():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        text = page.read_text()
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
        for source in re.findall(r"`((?:msic|experiments|conf|scripts|tests)/[\w/.]+)`", text):
            assert (ROOT / source).exists(), f"{page.name}: {source}"


def test_the_python_page_has_the_notebooks_code():
    """Which tests/experiments/test_api.py runs."""
    cells = json.loads((ROOT / "docs" / "study.ipynb").read_text())["cells"]
    page = re.findall(r"```python\n(.*?)\n```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)
    assert page == ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
