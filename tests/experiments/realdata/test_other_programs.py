"""tests/inputs/base.csv as R, Stata, SAS, SPSS and pandas can save it, with the classes and formats that each has."""

import shutil
import struct
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
from numpy.testing import assert_allclose

import msic
from msic.experiments.realdata.reading.dataset import Source

from support import ROOT

INPUTS = ROOT / "tests" / "inputs"
BASE = pd.read_csv(INPUTS / "base.csv")
STAGES = BASE["stage"].map({"local": 1, "regional": 2, "distant": 3})
ALL_ROWS, LAST_60 = 0.0750, 0.0868  # the slope of age


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    folder = tmp_path_factory.mktemp("r")
    subprocess.run(["Rscript", Path(__file__).with_name("odd_files.R"), INPUTS / "base.csv"], cwd=folder, check=True)
    return folder


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table"


def read(path, incidence="age + size", **options):
    return Source(path, None if "start" in options else "days", "died", incidence, drop_missing=True, **options).read()


def fit(*arguments, **options):
    data = read(*arguments, **options)
    return msic.LogisticCureFitter().fit(data.frame, **data.arguments)


def times(path, **options):
    rows, inputs = read(path, **options).usable()
    return inputs.sample(rows).time


@pytest.mark.parametrize("name", ["na_range", "na_values", "na_status", "int64", "deferred"])
def test_what_r_declares_missing_is_missing(from_r, name):
    options = {"event_value": "Dead"} if name == "na_status" else {}
    assert fit(from_r / f"{name}.rds", **options).gamma_[0] == pytest.approx(LAST_60, abs=5e-5)
    assert_allclose(times(from_r / f"{name}.rds", no_labels=True), BASE["days"][20:])


@pytest.mark.parametrize("name", ["odd.rds", "ascii.rds", "workspace.RData", "old_workspace.RData"])
def test_odd_columns_and_objects_stop_only_the_fit_that_uses_them(from_r, name):
    assert fit(from_r / name).gamma_[0] == pytest.approx(ALL_ROWS, abs=5e-5)
    frame = read(from_r / name, "sex + far + with_na + down + sorted + latin").frame
    assert list(frame.iloc[0, 2:]) == ["Male", pd.Timestamp(9999, 12, 31), "NA", 80, BASE["size"].min(), "tête?"]
    assert list(frame["down"]) == list(range(80, 0, -1)) and frame["latin"].iloc[1] == "a\\b"


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("lists", "lists"),
        ("complex", "complex"),
        ("wide", "of 2 columns"),
        ("bytes", "other"),
        ("metres", "class units"),
    ],
)
def test_an_r_column_that_is_not_understood_is_refused_by_name(from_r, name, kind):
    with pytest.raises(msic.InputError, match=f"'{name}' in .* has .*{kind}"):
        read(from_r / "odd.rds", name)


def test_two_r_columns_with_one_name(from_r):
    with pytest.raises(msic.InputError, match="2 columns are called 'age'"):
        read(from_r / "dupnames.rds")
    assert len(read(from_r / "dupnames.rds", "size").frame) == 80


def test_a_scaled_column_gives_the_same_predictions(from_r):
    scaled, plain = from_r / "scale.rds", INPUTS / "base.csv"
    assert_allclose(*(fit(each).predict_cure_probability(read(each).frame) for each in (scaled, plain)), atol=1e-6)


def test_r_dates_and_spans(from_r):
    assert_allclose(times(from_r / "weeks.rds"), BASE["days"])
    assert_allclose(times(from_r / "posixlt.rds", start="start", end="end"), BASE["days"])
    to_cutoff = (pd.Timestamp("2020-01-01") - pd.Timestamp("2001-03-04")).days - np.arange(80, 0, -1)
    found = times(from_r / "open.rds", start="start", end="end", cutoff="2020-01-01")
    assert_allclose(found, np.where(BASE["died"], BASE["days"], to_cutoff))


def test_two_stata_codes_with_one_label_are_one_level(path):
    labels = {"stage": {1: "local", 2: "other", 3: "other"}}
    pyreadstat.write_dta(BASE.assign(stage=STAGES), str(path), variable_value_labels=labels)
    merged = msic.LogisticCureFitter().fit(BASE, "days", "died", "I(stage != 'local')")
    assert_allclose(fit(path, "stage").gamma_, merged.gamma_)


@pytest.mark.parametrize(("version", "order", "long"), [(117, "<", ["arm"]), (118, "<", ["arm"]), (118, ">", [])])
def test_stata_text_is_decoded_once(path, version, order, long):
    frame = BASE.assign(arm=np.resize(["a", "é"], 80), stage=np.resize(["tête", "tête", "cou"], 80))
    frame.to_stata(path, version=version, byteorder=order, convert_strl=long)
    assert read(path, "arm + stage").usable()[1].x.terms == ["arm[T.é]", "stage[T.tête]"]


def test_an_old_stata_file_in_another_code_page(path):
    def garbled(text):  # pandas writes Latin-1
        return text.encode("cp1251").decode("latin-1")

    labels = {"stage": {1: garbled("очаг"), 2: garbled("регион"), 3: garbled("Ѓ")}}  # cp1252 lacks the last one's byte
    frame = BASE.assign(stage=STAGES, arm=BASE["arm"].replace("drug", garbled("доза")))
    frame.to_stata(path, version=114, write_index=False, value_labels=labels)
    terms = read(path, "stage + arm", encoding="cp1251").usable()[1].x.terms
    assert terms == ["stage[T.регион]", "stage[T.Ѓ]", "arm[T.доза]"]
    with pytest.raises(msic.InputError, match="Give --encoding"):
        read(path, "stage")
    assert fit(path).gamma_[0] == pytest.approx(ALL_ROWS, abs=5e-5)


@pytest.mark.parametrize(("form", "step"), [("%-td", 14_700), ("%tdDD/NN/CCYY", 14_700), ("%tc", 14_700 * 86_400_000)])
@pytest.mark.parametrize(("start", "count", "date"), [("%ty", 2000, "2000-01-01"), ("%tq", 157, "1999-04-01")])
def test_stata_dates(path, form, step, start, count, date):
    frame = BASE.assign(a=float(count), b=float(step))
    pyreadstat.write_dta(frame, str(path), variable_format={"a": start, "b": form})
    days = (pd.Timestamp("1960-01-01") + pd.Timedelta(days=14_700) - pd.Timestamp(date)).days
    assert set(times(path, start="a", end="b")) == {days}


def test_a_stata_year_is_a_number_as_a_covariate_and_a_business_day_is_refused(path):
    frame = BASE.assign(age=BASE["age"] + 1930, b=1)
    pyreadstat.write_dta(frame, str(path), variable_format={"age": "%ty", "b": "%tbmine"})
    assert fit(path).gamma_[0] == pytest.approx(ALL_ROWS, abs=5e-5)
    with pytest.raises(msic.InputError, match="'b' in .* business calendar"):
        read(path, "b")


def write_catalog(path, formats):
    """No library writes SAS catalogs. This one has a header, an index on page 2, and a page for each format."""
    pages = [bytearray(2048) for _ in range(4 + len(formats))]
    pages[0][12:32] = bytes.fromhex("c2ea8163b31411cfbd92080009c7318c181f1011")
    pages[0][37] = 1  # little-endian
    struct.pack_into("<3I8x8s", pages[0], 196, 2048, 2048, len(pages) - 1, b"9.0401M6")
    for k, (name, labels) in enumerate(formats.items()):
        block = struct.pack("<8x8s22x2I60x", name.ljust(8).encode(), len(labels), len(labels))
        for j, code in enumerate(labels):
            stored = code.ljust(16).encode() if isinstance(code, str) else struct.pack(">d", -code)
            block += struct.pack("<2xH6xI8x16s", 32, j, stored)
        block += b"".join(struct.pack("<8xH", len(text)) + text.encode() + b"\0" for text in labels.values())
        struct.pack_into(f"<6xH8x{len(block)}s", pages[4 + k], 16, len(block), block)
        struct.pack_into("<4s2I38xc", pages[2], 856 + 212 * k, b"XLSR", 4 + k, 16, b"O")
    path.write_bytes(b"".join(pages))


def test_sas_formats_with_a_width(path, capsys):
    frame = BASE.assign(stage=STAGES, sex=np.resize(["1", "2"], 80), a=14_610.0, b=(14_610.0 + BASE["days"]) * 86_400)
    formats = {"stage": "STAGE12.", "sex": "$SEX8.", "a": "WORDDATE18.", "b": "E8601DT19.", "size": "BEST12."}
    pyreadstat.write_xport(frame, str(path), variable_format=formats)
    assert read(path, "stage + size").usable()[1].x.terms == ["stage", "size"]
    assert "'stage' has the SAS format STAGE, which no catalog" in (printed := capsys.readouterr().err)
    assert "size" not in printed
    catalog = {"STAGE": {1: "local", 2: "regional", 3: "distant"}, "$SEX": {"1": "Male", "2": "Female"}}
    write_catalog(path.with_name("formats.sas7bcat"), catalog)
    assert read(path, "sex + stage").usable()[1].x.terms == ["sex[T.Female]", "stage[T.regional]", "stage[T.distant]"]
    assert_allclose(times(path, start="a", end="b"), BASE["days"])
    path.with_name("formats.sas7bcat").write_bytes(b"spoilt")
    assert len(read(path).frame) == 80
    with pytest.raises(msic.InputError, match="formats.sas7bcat cannot be read"):
        read(path, "stage")


def test_a_sas_transport_file_that_is_cut_short_loses_no_rows_in_silence(path):
    pyreadstat.write_xport(BASE, str(path))
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.raises(msic.InputError, match="cut short"):
        read(path)


def test_spss_missing_ranges(path):
    frame = BASE.assign(age=BASE["age"].mask(BASE.index < 20, 999))
    pyreadstat.write_sav(frame, str(path), missing_ranges={"age": [{"lo": 990, "hi": 999}]})
    assert fit(path).gamma_[0] == pytest.approx(LAST_60, abs=5e-5)


def test_a_code_is_not_taken_for_the_word_in_another_codes_label(path):
    frame = BASE.assign(died=2 - BASE["died"])
    pyreadstat.write_sav(frame, str(path), variable_value_labels={"died": {1: "No", 2: "Yes"}})  # as to "alive?"
    assert read(path, event_value="1").usable()[1].counts["event"] == {"No": BASE["died"].sum()}
    pyreadstat.write_sav(BASE, str(path), variable_value_labels={"died": {0: "Event", 1: "Censored"}})
    with pytest.raises(msic.InputError, match="--event-value 0"):
        read(path)


def test_a_parquet_categorical_of_integers_is_a_factor(path):
    BASE.assign(stage=STAGES.astype("category"), other=[[1]] * 80).to_parquet(path)
    assert read(path, "stage").usable()[1].x.terms == ["stage[T.2]", "stage[T.3]"]
    pq.write_table(pa.table({**BASE.to_dict("list"), "stage": pa.array(STAGES).dictionary_encode()}), path)
    assert read(path, "stage").usable()[1].x.terms == ["stage[T.2]", "stage[T.3]"]
