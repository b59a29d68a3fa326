"""The walk-throughs, run as they are written."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient

from msic.experiments import load

from support import ROOT

OUTPUTS = {
    "default": {},
    "times": {},
    "latencies": {},
    "learners": {},
    "tutorial": {"paper-main/summary.csv": 24, "bandwidths/summary.csv": 10, "clinic/estimands.csv": 8},
    "tables": {"scales/best.csv": 6, "sizes/tables/errors.csv": 2},
    "melanoma": {
        "melanoma-comparison/scores.csv": 6,
        "melanoma-fit/predictions.csv": 3,
        "melanoma-fit/coefficients.csv": 6,
    },
    "running": {"sweep/summary.csv": 8, "multi/replicates.csv": 40, "sample.csv": 250},
    "scenarios": {"own-scenario/replicates.csv": 80, "own-link/replicates.csv": 40},
    "coded-scenarios": {"own-class/replicates.csv": 40},
    "searching": {"size/solution.csv": 1, "power/summary.csv": 2},
    "trials": {"trial/estimands.csv": 1},
    "studies": {"trial/estimands.csv": 3},
    "extending": {"own-method/replicates.csv": 80},
}


def blocks_of(page: str) -> list[tuple[str, str]]:
    """The language and the code of each block that a reader would run."""
    return re.findall(r"```(sh|python)\n(.*?)```", (ROOT / "docs" / f"{page}.md").read_text(), re.DOTALL)


def run_blocks(blocks: list[tuple[str, str]], folder: Path) -> None:
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "LOKY_MAX_CPU_COUNT": "1"}  # test_pools.py covers parallel runs
    for language, code in blocks:
        command = ["bash", "-ec", code] if language == "sh" else [sys.executable, "-c", code]
        result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr
        assert "fits failed" not in result.stdout and "could not be made" not in result.stdout, result.stdout


@pytest.mark.slow
@pytest.mark.parametrize("page", OUTPUTS)
def test_walk_through(page, tmp_path):
    run_blocks(blocks_of(page), tmp_path)
    assert {name: len(pd.read_csv(tmp_path / name)) for name in OUTPUTS[page]} == OUTPUTS[page]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_tutorials_article_has_no_overfull_line(tmp_path: Path) -> None:
    run_blocks([block for block in blocks_of("tutorial") if "bandwidths" in block[1]], tmp_path)
    command = ["pdflatex", "-interaction=nonstopmode", "article.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "mse.tex" in log and "mse.pdf" in log and "(1 page" in log
    assert "Overfull" not in log and "too large" not in log


def anchors(page):
    """The names that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_and_named_source_files_exist():
    patterns = ("README.md", "docs/*.md", "results/README.md", "results/*/README.md")
    for page in (page for pattern in patterns for page in ROOT.glob(pattern)):
        text = page.read_text()
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            linked = page.parent / target if target else page
            assert linked.exists(), f"{page}: {target}"
            assert not anchor or anchor in anchors(linked), f"{page}: {target}#{anchor}"
        for source in re.findall(r"`((?:msic|experiments|conf|scripts|tests)/[\w/.]+)`", text):
            assert (ROOT / source).exists(), f"{page}: {source}"


@pytest.mark.slow
def test_the_python_page_in_a_notebook(tmp_path, monkeypatch):
    """Each block is a cell. Then the page's method is edited, and only that method's fits are redone."""
    monkeypatch.delenv("MPLBACKEND")
    blocks = re.findall(r"```python\n(.*?)\n```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)
    cells = [nbformat.v4.new_code_cell(block) for block in blocks]
    method, running = (next(cell for cell in cells if text in cell.source) for text in ("class Shrunken", "run("))
    again = [method.source.replace("cure + self", "cure + 0.5 * self"), running.source]
    notebook = nbformat.v4.new_notebook()
    notebook.cells = [*cells, *map(nbformat.v4.new_code_cell, again)]
    NotebookClient(notebook, kernel_name="python3", resources={"metadata": {"path": str(tmp_path)}}).execute()
    assert "jobs=2" in running.source and "<table>" in running.outputs[-1]["data"]["text/html"]
    assert any("image/png" in output.get("data", {}) for cell in cells for output in cell.outputs)
    assert "100 fits to compute, 200 already saved" in str(notebook.cells[-1].outputs)
    study = tmp_path / "my-study"
    assert (study / "report.html").exists() and load(study).summary["failed"].sum() == 0
