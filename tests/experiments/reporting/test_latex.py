"""Tables in LaTeX fit a plain article, and a user's words stay text."""

import random
import re
import shutil
import subprocess
import warnings
from pathlib import Path
from typing import Any

import pandas as pd
import pytest

from msic.experiments import run
from msic.experiments.reporting.latex import latex
from msic.experiments.reporting.tabular import Table, headings
from msic.experiments.reporting.text import Marked, for_latex

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
SPECIAL = r"50% R&D #1 $x_2^3$ {a} ~ \undefined <b> | [c] * -- é λ Α ≈ β₁"
WORDS = [*SPECIAL.split(), "disagrees_with_kaplan_meier", "W" * 30, "mSIC (paper), bandwidth_scale = 0.25", "250"]


def complaints(sources: list[str], folder: Path) -> list[str]:
    """The errors, overfull boxes and oversized floats of a plain article that has these tables."""
    body = "\\clearpage\n".join(sources)
    (folder / "all.tex").write_text(
        f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{body}\\end{{document}}\n"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "all.tex"]
    log = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace").stdout
    assert "Output written" in log
    return re.findall(r"^(?:!|Overfull|.*Float too large).*", log, re.MULTILINE)


def random_table(rng: random.Random) -> Table:
    def words(most: int) -> str:
        return " ".join(rng.choices(WORDS, k=rng.randint(1, most)))

    stubs, count = rng.randint(0, 7), rng.randint(1, 8)
    groups = sorted(rng.choices(["", words(4), words(4)], k=count))
    labels = [("", words(2)) for _ in range(stubs)] + [(group, words(2)) for group in groups]
    levels = [[words(3), words(1)] for _ in range(stubs)]
    rows = sorted(
        [*map(rng.choice, levels), *(f"{rng.gauss(0, 50):.3f} ({rng.random():.3f})" for _ in range(count))]
        for _ in range(rng.choice([0, 1, 5, 70]))
    )
    bold = {(r, stubs) for r in range(0, len(rows), 2)}
    return Table("random", f"{words(30)} {'x' * 150}", labels, rows, stubs, bold=bold)


@needs_latex
def test_tables_of_any_shape_fit_the_page(tmp_path: Path) -> None:
    rng = random.Random(1)
    assert complaints([latex(random_table(rng)) for _ in range(30)], tmp_path) == []


def test_a_split_table_keeps_each_number_once() -> None:
    rows = [[f"row {r}", *(f"{r}.{k:02}777" for k in range(20))] for r in range(150)]
    source = latex(Table("big", "Big.", headings("Row", *map(str, range(20))), rows, 1, label="tab:big"))
    assert sorted(re.findall(r"\d+\.\d\d777", source)) == sorted(cell for row in rows for cell in row[1:])
    assert source.count(r"\begin{table}") > 2 and source.count(r"\label{tab:big}") == 1


@pytest.mark.slow
@needs_latex
def test_every_table_of_a_run_fits_the_page(tmp_path: Path) -> None:
    def warning_method(sample: pd.DataFrame, note: str) -> dict[str, Any]:
        warnings.warn(f"A warning with {note}", stacklevel=1)
        share = 1 - sample["event"].mean()
        return {name: {"estimate": share, "se": 0.05, "p": share} for name in ("cure_fraction", "a_long_name_" * 3)}

    name = "a_method_of_mine_with_a_long_name"
    result = run(
        scenario="A",
        method={"lc": "lc", name: {"_target_": warning_method, "note": ""}},
        sweep={f"method.{name}.note": [SPECIAL, "W" * 40], "scenario.A.link.c": [0, 1]},
        n=[60, 90],
        replicates=4,
        intervals="model",
        jobs=1,
        out=tmp_path / "run",
    )
    tables = {path.stem: path.read_text() for path in (result.path / "tables").glob("*.tex")}
    assert {"estimands", "warnings"} <= set(tables) and not result.summary["failed"].any()
    wide = result.table(["cure_fraction.bias", "cure_fraction.coverage"], columns=["method", "n"], se=True)
    assert complaints([*tables.values(), wide.latex()], tmp_path) == []


@pytest.mark.parametrize(
    ("words", "written"),
    [
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("$a_1$ & 5%", r"\$a\_1\$ \& 5\%"),
        ("[1]", "{[}1{]}"),
        ("--flag", "-{}-flag"),
        ("a\r\rb", "a  b"),
        ("-0.5", "$-$0.5"),
    ],
)
def test_words_stay_text(words: str, written: str) -> None:
    assert for_latex(words) == written


def test_only_marked_words_are_latex() -> None:
    def written(words: str) -> Table:
        return Table("words", words, [("", words), (words, words)], [[words, "1"]], 1)

    assert r"\hat" not in latex(written(r"$\hat\gamma$"))
    marked = written(Marked.of("gamma", r"$\hat\gamma$"))
    assert latex(marked).count(r"$\hat\gamma$") == 5
    assert "hat" not in marked.markdown() + marked.csv() + marked.html()
