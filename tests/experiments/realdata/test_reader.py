"""Every format gives the frame that was written, and any other file a refusal that names the cause."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from numpy.testing import assert_allclose

import msic
from msic.experiments.realdata.reading import tables
from msic.experiments.realdata.reading.dataset import Source

import fuzzing


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table"  # no extension: the contents tell the format


def read(path, incidence=".", time="days", **options):
    return Source(path, time, "died", incidence, **options).read()


@pytest.mark.parametrize("form", fuzzing.WRITERS)
def test_each_format_gives_the_fit_of_the_frame(path, form):
    for seed in range(4):
        frame = fuzzing.frame(seed)
        fuzzing.WRITERS[form](frame, path)
        data = read(path)
        ours = msic.LogisticCureFitter(max_iter=5).fit(data.frame, **data.arguments)
        expected = msic.LogisticCureFitter(max_iter=5).fit(frame, "days", "died", ".")
        pd.testing.assert_frame_equal(ours.summary.iloc[:, :3], expected.summary.iloc[:, :3], rtol=1e-6)


@pytest.mark.parametrize("form", fuzzing.TEXT)
def test_a_long_file_is_read_to_the_same_values(path, form):
    frame = fuzzing.frame(2, 2200)  # several blocks
    frame.loc[2100, "size"], frame.loc[2101, "size"] = np.nan, 1.23e-19
    fuzzing.WRITERS[form](frame, path)
    pd.testing.assert_frame_equal(read(path).frame.reset_index(drop=True), frame, check_dtype=False, check_exact=True)


@pytest.mark.parametrize(
    ("row", "result"),
    [
        ("1,0,50,0.000000000000000000123,1,I", 1.23e-19),
        ('1,0,50,"1,234",1,I', 1234),
        ("1,0,50,2.5,1", "has 5 cell"),
        ("1,0,50,2,5,1,I", "has 7 cell"),
        ('1,0,50,"2,5",1,I', "Decimal marks are mixed"),
        ('1,0,50,2.5,1,"I\n1,0,50,2.5,1,"I', "unclosed quote"),
    ],
)
def test_an_odd_row_late_in_a_long_file(path, row, result):
    path.write_text(fuzzing.frame(0, 1100).to_csv(index=False) + row)
    if isinstance(result, str):
        with pytest.raises(msic.InputError, match=result):
            read(path)
    else:
        assert read(path).frame["size"].iloc[-1] == result


@pytest.mark.parametrize(
    ("end", "result"),
    [
        ("7,0,\x0031,a\n8,1,\x0094,a\n", [31, 94]),
        ("7,0,31,a" + "\0" * 4096 + "b\n8,1,94,a\n", "line 10002 has a run of NUL bytes"),
        ("7,0,31,a" + "\0" * 200_000 + "\n8,1,94,a\n", "line 10002 has a run of NUL bytes"),
        ("7,0,31,a\0b\n8,1,94,a\n", [31, 94]),
        ("7,0,31\0\0,a\n8,1,94\0\0,a\n", [31, 94]),
        ("7,0,31,a\n8,1,94,a\n" + "\0" * 4096, [31, 94]),
    ],
    ids=["in a value", "lost sector", "lost sectors", "unused column", "padded value", "padded file"],
)
def test_nul_bytes_late_in_a_long_file(path, end, result):
    path.write_text("days,died,age,note\n" + "120,1,55,none\n" * 10_000 + end)
    if isinstance(result, str):
        with pytest.raises(msic.InputError, match=result):
            read(path, "age")
    else:
        assert read(path, "age").frame["age"].tolist() == [55] * 10_000 + result


@pytest.mark.parametrize(("delimiter", "mark"), [(";", ","), ("\t", "."), (",", ".")])
def test_thousands_are_not_taken_for_decimals_on_another_columns_word(path, delimiter, mark):
    def write(days):
        rows = (f"{each} 1 2.5".replace(".", mark).replace(" ", delimiter) for each in days.split())
        path.write_text("\n".join([delimiter.join(["days", "died", "size"]), *rows]))

    write("480 3.598 912 1.204 77")
    with pytest.raises(msic.InputError, match="seems to separate thousands"):
        read(path)
    assert list(read(path, decimal=mark).frame["days"]) == [480, 3.598, 912, 1.204, 77]
    for days in ("1 3.598 2 1.204 3 5", "480 3.598 912 1.2 77"):
        write(days)
        assert list(read(path).frame["days"]) == list(map(float, days.split()))


def test_an_extra_cell_is_not_taken_for_a_row_name(path):
    path.write_text(fuzzing.frame(0).to_csv(index=False).replace(".", ","))
    with pytest.raises(msic.InputError, match="has 7 cell"):
        read(path)


def test_labels_of_codes_that_are_text(path):
    frame = fuzzing.frame(0).astype({"grade": str})
    pyreadstat.write_sav(frame, str(path), variable_value_labels={"grade": {"1": "low", "2": "mid", "3": "high"}})
    assert read(path, "grade").usable()[1].x.terms == ["grade[T.mid]", "grade[T.high]"]


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta])
def test_value_labels(path, write):
    frame = fuzzing.frame(0).assign(age=lambda d: [999, *d["age"][1:]])
    labels = {"died": {0: "Alive", 1: "Dead"}, "grade": {1: "low", 2: "mid", 3: "high"}, "age": {999: "Refused"}}
    write(frame, str(path), variable_value_labels=labels)
    for value in (None, "1", "dead"):
        inputs = read(path, "grade", event_value=value).usable()[1]
        assert inputs.counts["event"] == {"Dead": frame["died"].sum()}
        assert inputs.x.terms == ["grade[T.mid]", "grade[T.high]"]
    with pytest.raises(msic.InputError, match="--missing Refused"):
        read(path, "age").usable()
    for marker in ("999", "Refused"):
        rows, inputs = read(path, "age", missing=[marker], drop_missing=True).usable()
        assert_allclose(inputs.incidence(rows)[:, 0], frame["age"][1:])
    assert read(path, "grade", no_labels=True).usable()[1].x.terms == ["grade"]


@pytest.mark.parametrize(
    "form", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y %H:%M", "%Y%m%d", "%d%b%Y", "%B %d, %Y", "%Y-%m-%dT%H:%MZ"]
)
def test_dates(path, form):
    frame = fuzzing.frame(0)
    start = pd.Series(pd.Timestamp("2005-02-01"), frame.index)  # which does not tell the order on its own
    end = start + pd.to_timedelta(frame["days"], unit="D")
    frame.assign(a=start.dt.strftime(form), b=end.dt.strftime(form)).to_csv(path, index=False)
    rows, inputs = read(path, "age", None, start="a", end="b").usable()
    assert_allclose(inputs.sample(rows).time, frame["days"])


@pytest.mark.parametrize(
    ("start", "end", "form"), [("01/02/2005", "01/03/2005", "%d/%m/%Y"), ("010205", "010305", "%d%m%y")]
)
def test_unclear_dates_need_their_format(path, start, end, form):
    fuzzing.frame(0).assign(a=start, b=end).to_csv(path, index=False)
    with pytest.raises(msic.InputError, match=f"'{start}' in 'a'.*--date-format"):
        read(path, "age", None, start="a", end="b")
    rows, inputs = read(path, "age", None, start="a", end="b", date_format=form).usable()
    assert set(inputs.sample(rows).time) == {28}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"%PDF-1.7", "is a PDF"),
        (b"days,died\n1,\x001\n", "NUL byte on line 2"),
        (b"days,died\n(d),-\n1,1\n", "row under its header"),
        (b"ARROW1\0\0", "Feather"),
        (b'[{"days": 1}]', "is JSON"),
        (b"\x80\x04\x95", "pickle"),
        (b"<stata_dta><header>", "begins as a Stata file"),
        (gzip.compress(b"days,died\n1,1\n")[:-9], "cut short"),
        (gzip.compress(gzip.compress(gzip.compress(b"days"))), "more than twice"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",  # gzip's bytes hold the time
)
def test_a_format_that_cannot_be_read_is_named(path, content, message):
    path.write_bytes(content)
    with pytest.raises(msic.InputError, match=message):
        read(path)


def test_an_endless_line_is_refused(path):
    path.write_bytes(b"," * 5_000_000)
    with pytest.raises(msic.InputError, match="a line past the limit"):
        read(path)


def test_an_archive_of_several_files_is_refused(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a.csv", "")
        archive.writestr("b.csv", "")
    with pytest.raises(msic.InputError, match="a.csv, b.csv"):
        read(path)


@pytest.mark.parametrize("form", ["csv", "gzip", "zip", "xlsx", "stata", "spss", "parquet", "rds"])
def test_the_row_limit_holds_for_every_format(path, form, monkeypatch):
    fuzzing.WRITERS[form](fuzzing.frame(0), path)
    monkeypatch.setattr(tables, "MAX_ROWS", 50)
    with pytest.raises(msic.InputError, match="past the limit of 50 rows"):
        read(path)


@pytest.mark.parametrize("form", ["gzip", "bzip2", "xz", "zip", "xlsx", "rds"])
def test_the_size_limit_is_on_what_a_file_unpacks_to(path, form, monkeypatch):
    fuzzing.WRITERS[form](fuzzing.frame(0).assign(note="x" * 30_000), path)
    monkeypatch.setattr(tables, "MAX_BYTES", 25_000)
    with pytest.raises(msic.InputError, match="MB, unpacked"):
        read(path)
    assert path.stat().st_size < 25_000


def test_fuzzed_files_are_read_or_refused(tmp_path):
    outcomes = [fuzzing.fuzz_file(seed, tmp_path) for seed in range(120)]
    assert min(outcomes.count("read"), outcomes.count("refused")) > 20
