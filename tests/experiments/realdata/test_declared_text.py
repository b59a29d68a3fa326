"""Columns that a file declares as text."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import msic
from msic.experiments.realdata.reading.dataset import Source

import fuzzing


@pytest.fixture(params=["parquet", "stata", "spss", "rds"])
def read(request, tmp_path):
    def read(values, incidence="C(stage)", name="stage", **options):
        frame = fuzzing.frame(0, 60).assign(**{name: np.resize(values, 60).astype(object)})
        fuzzing.WRITERS[request.param](frame, tmp_path / "table")
        return Source(tmp_path / "table", "days", "died", incidence, drop_missing=True, **options).read()

    return read


@pytest.mark.parametrize(
    ("values", "formula", "options", "terms", "rows"),
    [
        (["174.1", "174.10"], "C(stage)", {}, ["[T.174.10]"], 60),
        (["10", "02", "NA"], "C(stage)", {"missing": ["NA"]}, ["[T.10]"], 40),
        (["1", "01", "2"], "C(stage)", {"missing": ["stage=01"]}, ["[T.2]"], 40),
        (["1,5", "1.5"], "C(stage)", {}, ["[T.1.5]"], 60),
        (["EU", "NA", ""], "stage", {}, ["[T.NA]"], 40),
        (["1", "2"], "C(stage, Treatment(2))", {}, ["[T.1]"], 60),
        (["1.5", "1.50", "2", "NA"], "stage", {}, ["stage"], 45),
        (["1,5", "2,25", "."], "log(stage)", {}, ["log(stage)"], 40),
    ],
)
def test_codes_keep_their_spelling_and_numbers_stay_usable(read, values, formula, options, terms, rows):
    kept, inputs = read(values, formula, **options).usable()
    assert len(kept) == rows
    assert all(ours.endswith(end) for ours, end in zip(inputs.x.terms, terms, strict=True))


@pytest.mark.parametrize(
    ("values", "options", "counts"),
    [
        (["1.1", "1.10", "0"], {"event_value": "1.1"}, {"event": {"1.1": 20}, "censored": {"0": 20, "1.10": 20}}),
        (["Dead", "Alive", "NA"], {"event_value": "Dead"}, {"event": {"Dead": 20}, "censored": {"Alive": 20}}),
        (["1", "NA"], {"event_value": "1", "censored_value": "NA"}, {"event": {"1": 30}, "censored": {"NA": 30}}),
    ],
)
def test_a_status_stored_as_text(read, values, options, counts):
    assert read(values, "age", "died", **options).usable()[1].counts == counts


@pytest.mark.parametrize("values", [["174.1", "174.10"], ["EU", "NA"]])
def test_new_rows_of_a_text_file_find_their_codes(read, tmp_path, values):
    data = read(values)
    pd.DataFrame({"stage": values}).to_csv(tmp_path / "new.csv", index=False)
    assert data.usable()[1].incidence(data.read_new(tmp_path / "new.csv", ["stage"])).tolist() == [[0], [1]]


def test_a_new_code_is_not_taken_for_a_level_of_equal_value(read, tmp_path):
    pd.DataFrame({"stage": ["174.10"]}).to_parquet(tmp_path / "new")
    with pytest.raises(msic.InputError, match="'174.10', which the training data lack"):
        read(["174.1", "2"]).read_new(tmp_path / "new", ["stage"])


def test_each_code_has_its_own_label(tmp_path):
    frame = fuzzing.frame(0, 60).assign(stage=np.resize(["01", "1"], 60))
    pyreadstat.write_sav(frame, str(tmp_path / "table"), variable_value_labels={"stage": {"01": "a", "1": "b"}})
    assert Source(tmp_path / "table", "days", "died", "stage").read().usable()[1].x.terms == ["stage[T.b]"]
