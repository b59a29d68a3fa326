"""`msic paper`, the application and the extended study, end to end at a small size."""

import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
import yaml

from msic.experiments.paper import application

from support import ROOT, records

SMALL = ["replicates=3", "application.bootstrap=5", "application.splits=2", "jobs=1", "out=paper"]


@pytest.mark.slow
def test_the_whole_paper(cli):
    printed = cli("paper", *SMALL)
    assert f"{3 * (24 + 8 + 32 + 4)} fits to compute" in printed  # shared fits are computed once
    assert "Too few replicates to tell" in printed
    for k in range(1, 9):
        assert all(Path(f"paper/tables/table{k}.{kind}").stat().st_size > 100 for kind in ("csv", "md", "tex"))
        assert Path(f"paper/figures/figure{k}.png").read_bytes().startswith(b"\x89PNG")
        assert Path(f"paper/figures/figure{k}.pdf").read_bytes().startswith(b"%PDF")
    assert len(pd.read_csv("paper/comparison.csv")) == 24 + 144 + 2 * 36 + 48 + 32
    page = Path("paper/report.html").read_text()
    assert "not a reproduction of Table 3" in page and not re.search(r"https?://|<script|src=\"(?!data:)", page)
    main, smoothing = (
        records(f"paper/{name}").query("scenario == 'A' and method == 'msic'") for name in ("main", "smoothing")
    )
    assert list(main["mse"]) == list(smoothing["mse"])

    if shutil.which("pdflatex"):
        tables = "".join(path.read_text() + r"\clearpage" for path in Path("paper").rglob("*.tex"))
        Path("all.tex").write_text(
            rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{tables}\end{{document}}"
        )
        subprocess.run(
            ["pdflatex", "-halt-on-error", "all.tex"], check=True, capture_output=True, stdin=subprocess.DEVNULL
        )


@pytest.mark.slow
@pytest.mark.usefixtures("no_figures")
def test_without_the_data_extra_the_paper_finishes_and_redraws(cli, monkeypatch):
    monkeypatch.setattr(application, "find_spec", lambda name: None)
    assert "Skipping the application study. The melanoma data need the data extra" in cli("paper", *SMALL)
    page = Path("paper/report.html").read_text()
    assert "The application was skipped" in page
    Path("paper/report.html").unlink()
    assert "fits to compute" not in cli("report", "paper")
    assert Path("paper/report.html").read_text() == page


@pytest.mark.slow
@pytest.mark.usefixtures("no_figures")
def test_the_application_takes_a_file_with_seers_columns(cli, melanoma):
    extract = melanoma.rename(columns={"time": "months", "event": "died", "sex": "male"})
    extract = extract.assign(regional=melanoma["thickness"].between(2, 5), distant=melanoma["thickness"] > 5)
    command = ["run", "study=application", "application=seer", "application.file=seer.csv", *SMALL]
    tables = []
    for rows in (extract, extract[::-1], extract[5:]):
        rows.to_csv("seer.csv", index=False)
        assert "seer.csv" in cli(*command)
        tables.append(pd.read_csv("paper/tables/table3.csv"))
    assert tables[0].equals(tables[1]) and not tables[0].equals(tables[2])
    slopes = tables[0].query("Part == 'incidence' and Term != 'intercept'").filter(like="Est.")
    assert list((slopes**2).sum()) == pytest.approx([1, 1, 1], abs=1e-3)


def test_the_application_keeps_the_papers_rule_for_ties(melanoma):
    options = yaml.safe_load((ROOT / "conf/application/melanoma.yaml").read_text())
    yearly = melanoma.assign(time=melanoma["time"] // 365)
    for changes, grouped in (({}, False), ({"ties": "auto"}, True)):
        study = application.Application.build(options | changes)
        assert {study.fit(model, yearly).findings().model.data.grouped for model in application.MODELS} == {grouped}


@pytest.mark.slow
@pytest.mark.usefixtures("no_figures")
def test_the_extended_study_answers_its_questions(cli):
    printed = cli("run", "study=extended", "scenario=C", "n=150", "lambda_c=0.15", "replicates=30", "jobs=1", "out=out")
    means = pd.read_csv("out/summary.csv").set_index("method")["mse_mean"]
    assert f"Adaptive mSIC has {means['msic_adaptive'] / means['msic']:.3f} ±" in printed
    assert f"to {means['sic_nearest'] / means['msic']:.3f} ±" in printed and "When is logistic/Cox enough?" in printed
