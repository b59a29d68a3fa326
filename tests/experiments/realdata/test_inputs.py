"""`msic fit` on the files of tests/inputs, each of which once gave a wrong answer or a wrong refusal."""

import gzip
import shlex
import shutil
import warnings
from pathlib import Path

import pandas as pd
import pytest

from msic.experiments.reporting import drawing, fonts

from support import ROOT, write

SEER = """--time 'Survival months' --event 'SEER cause-specific death classification'
    --event-value 'Dead (attributable to this cancer dx)' --incidence 'Age at diagnosis + CS tumor size (2004-2015)'"""
ALL = "--incidence 'age + size + stage' --latency arm"


@pytest.fixture
def fit(cli, no_figures):
    shutil.copytree(ROOT / "tests" / "inputs", ".", dirs_exist_ok=True)

    def run(line, status=0):
        time = "" if "--time" in line or "--start" in line else "--time days"
        event = "" if "--event " in line else "--event died"
        return cli("fit", *shlex.split(f"{line} {time} {event} --method lc --out out"), status=status)

    return run


def cure(name="predictions"):
    return list(pd.read_csv(f"out/{name}.csv")["cure_probability"])


def fraction():
    return pd.Series(cure()).mean()


@pytest.mark.parametrize("term", ["I(age - np.mean(age))", "I(age > np.median(age))"])
def test_a_prediction_does_not_depend_on_the_other_rows(fit, term):
    fit(f"base.csv --incidence 'size + {term}' --predict new3.csv")
    assert cure() == pytest.approx(cure("fitted")[:3])
    assert "median" in term or cure() == pytest.approx([0.159, 0.371, 0.319], abs=5e-4)


def test_several_statuses_are_events(fit):
    text = fit("status_012.csv --incidence 'age + size' --event-value 1 --event-value 2")
    assert "'1' in 32 rows, '2' in 10 rows" in text and fraction() == pytest.approx(0.470, abs=5e-4)


def test_every_status_is_accounted_for(fit):
    line = "status_unknown.csv --incidence 'age + size' --event-value Dead"
    assert "'Unknown' in 10 rows" in fit(line).partition("Taken as censored")[2]
    assert "&#x27;Unknown&#x27; in 10 rows" in Path("out/report.html").read_text()
    assert "neither event nor censored: 10 'Unknown'" in fit(f"{line} --censored-value Alive", 2)
    for flags in ("--censored-value Alive", "--missing Unknown", "--missing died=Unknown"):
        assert "Dropped 10 of 80" in fit(f"{line} {flags} --drop-missing")
        assert fraction() == pytest.approx(0.541, abs=5e-4)


def test_a_cutoff_closes_the_open_rows_of_a_file(fit):
    dates = pd.read_csv("dates.csv")
    line = "open.csv --start start --end end --incidence age"
    dates.assign(end=dates["end"].where(dates["died"] == 1, "2030-01-01")).to_csv("open.csv", index=False)
    fit(line)
    expected = cure()
    for end in ("", "9999-12-31"):
        dates.assign(end=dates["end"].where(dates["died"] == 1, end)).to_csv("open.csv", index=False)
        assert "--cutoff" in fit(line, 2)
        fit(f"{line} --cutoff 2030-01-01")
        assert cure() == expected and "cutoff 2030-01-01" in Path("out/report.html").read_text()


def test_named_markers_are_missing(fit):
    fit(f"seer_unknown.csv {SEER} --missing Unknown --missing 'Blank(s)' --drop-missing")
    assert len(cure()) == 78


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("age_years.csv --incidence 'age + size'", "years'. Write each number alone"),
        (f"seer_blank.csv {SEER}", "--missing 'Blank(s)'"),
        (f"seer_unknown.csv {SEER} --drop-missing", "--missing Unknown"),
        (
            "base.csv --incidence 'bs(age, df=3)' --predict new_age85.csv",
            "row 1: 85 is outside the range of the spline, 30 to 79",
        ),
        ("stray_byte.csv --incidence stage", "first on line 2"),
        ("base.csv --incidence age --incidence size", "--incidence is given more than once"),
        ("base.csv --incidence age --missing sise=9", "Did you mean 'size'"),
        ("base.csv --incidence age --event-value 1 --censored-value 1", "both"),
        ("dates.csv --incidence age --start start", "both --start and --end"),
        ("dates.csv --incidence age --start age --end end", "'77' in 'age' is not a date"),
    ],
)
def test_refusals(fit, line, message):
    assert message in fit(line, 2)


def test_new_rows_are_read_as_the_training_rows_were(fit):
    fit("codes.csv --incidence 'age + C(stage)' --predict new_codes.csv")
    codes = pd.read_csv("codes.csv").assign(cure=cure("fitted")).query("stage == '01'").groupby("age")["cure"].mean()
    assert codes[codes.index > 50].max() < cure()[0] < codes[codes.index < 50].min()
    fit("semicolon.csv --incidence size --predict new_one_column.csv")
    assert cure() == pytest.approx(cure("fitted")[:3])
    write("new.csv", "age;size\n77;2,690\n61;?\n")
    assert "Left out 1" in fit("semicolon.csv --incidence size --predict new.csv --missing ? --drop-missing")
    assert cure() == pytest.approx(cure("fitted")[:1])


def test_ordinary_files_give_the_fit_of_the_plain_one(fit):
    text = Path("base.csv").read_text()
    write("blanks.txt", text.replace(",", "  \t").replace("\n", " \n "))
    Path("base.csv.gz").write_bytes(gzip.compress(text.encode()))
    pd.read_csv("dates.csv").drop(columns="days").to_csv("dates.csv", index=False)
    fit(f"base.csv {ALL}")
    expected = cure()
    dated = [f"{name} --start start --end end" for name in ("dates.csv", "tibble.rds")]
    for line in ("r_write_table.tsv", "blanks.txt", "stata.dta", "base.csv.gz", "frames.RData", *dated):
        fit(f"{line} {ALL}")
        assert cure() == pytest.approx(expected, abs=1e-5), line


@pytest.mark.parametrize(
    ("encoding", "label"), [("cp1251", "местный"), ("gbk", "区域"), ("cp932", "限局"), ("cp1250", "Łódź")]
)
def test_an_encoding_is_not_guessed_for_labels(fit, encoding, label):
    Path("data.csv").write_text(Path("base.csv").read_text().replace("local", label), encoding)
    assert "Give --encoding" in fit("data.csv --incidence stage", 2)
    assert label in fit(f"data.csv --incidence stage --encoding {encoding}")
    fit("data.csv --incidence age")


@pytest.mark.filterwarnings("error:Glyph")
def test_a_chinese_label_draws_no_raw_warning(cli):
    flags = shlex.split("--time days --event died --incidence 'age + stage' --method lc")
    text = cli("fit", ROOT / "tests" / "inputs" / "chinese_label.csv", *flags)
    assert "stage[T.区域]" in text and text.count("no installed font") <= 1


@pytest.mark.parametrize(("label", "notices"), [("\U00013000\U00018b00\U0001b170", 1), ("ℊ", 0)])
def test_missing_glyphs_give_a_font_or_one_notice(capsys, monkeypatch, label, notices):
    """No common font has all three of the old scripts; matplotlib's own STIX has the script g."""
    monkeypatch.setattr(fonts, "_tell_of_boxes", fonts.cache(fonts._tell_of_boxes.__wrapped__))  # noqa: SLF001
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for _ in range(2):
            drawing.render(drawing.Picture("", "", lambda figure: figure.subplots().set_yticks([0], [label])))
    assert capsys.readouterr().err.count("no installed font") == notices
