"""What the figures draw, and how a table fits a page."""

from pathlib import Path

import pandas as pd

from msic import diagnostics
from msic.errors import Doubt
from msic.experiments import run
from msic.experiments.reporting import page
from msic.experiments.reporting.tabular import Table, headings


def test_a_wide_table_is_split_and_loses_no_value():
    numbers = [[f"{row}.{k:05}" for k in range(20)] for row in (1, 2)]
    rows = [["A", label, "", *each] for label, each in zip("xy", numbers, strict=True)]
    table = Table("t", "Caption.", headings("Scenario", "Method", "Empty", *(f"c{k}" for k in range(20))), rows, 2)
    html = table.html()
    assert html.count("<table>") == html.count(">Method<") == 2 and "Throughout: Scenario = A." in html
    assert all(html.count(value) == 1 for each in numbers for value in each)
    assert "Empty" not in html + page.table_files(table)["t.md"] and "Empty" in table.csv()


def test_a_method_without_measures_is_not_the_reference(no_figures, unguarded):
    run(method=["km", "lc", "msic"], n=100, lambda_c=0.1, replicates=2, jobs=1, out="out")
    assert list(pd.read_csv("out/tables/means.csv")["Method"]) == ["Logistic/Cox", "mSIC"]
    assert pd.read_csv("out/tables/paired.csv")["MSE Difference"].notna().tolist() == [True]


def test_a_new_check_is_counted_by_its_code(no_figures, unguarded, monkeypatch):
    def check(fit):
        return [Doubt("few_events", f"Only {fit.model.data.event.sum():.0f} events.")] * (fit.model.data.n < 60)

    monkeypatch.setattr(diagnostics, "CHECKS", [*diagnostics.CHECKS, check])
    run(method="lc", n=[50, 100], lambda_c=0.1, replicates=3, jobs=1, out="out")
    counted = pd.read_csv("out/tables/warnings.csv").query("Code == 'few_events'")
    assert counted[["Size", "Fits"]].to_numpy().tolist() == [[50, 3]]
    assert "few_events" in Path("out/report.html").read_text()


def test_a_report_says_which_msic_it_shows(no_figures, unguarded):
    keys = {"n": 100, "lambda_c": 0.1, "replicates": 2, "jobs": 1, "out": "out", "method": "msic"}
    for as_published, shown, absent in ((True, "(paper)", "(default)"), (False, "(default)", "(paper)")):
        run(**keys, **{"method.msic.as_published": as_published})
        assert f"mSIC {shown}" in Path("out/tables/means.md").read_text()
        assert absent not in Path("out/tables/means.md").read_text()
