"""--where, --id, and the warning that an identifier repeats."""

import numpy as np
import pandas as pd
import pytest

import msic
from msic.experiments.realdata.reading.dataset import Source

import fuzzing


def stacked(name="USUBJID", seed=0):
    people = fuzzing.frame(seed, 60).assign(**{name: [f"S-{k}" for k in range(60)]})
    return pd.concat([people.assign(PARAMCD="OS"), people.assign(PARAMCD="PFS")], ignore_index=True)


def source(folder, frame, form="csv", incidence="age + size", **options):
    fuzzing.WRITERS[form](frame, folder / "table")
    return Source(folder / "table", "days", "died", incidence, **options)


def warns(folder, frame):
    (each := source(folder, frame)).read()
    return "Warning" in each.describe()


@pytest.mark.parametrize("name", ["USUBJID", "id", "Patient ID", "subject", "pat_no", "record_id", "loan_id", "lopnr"])
def test_a_repeated_subject_draws_a_warning(tmp_path, capsys, name):
    assert warns(tmp_path, stacked(name).assign(centre=1))
    assert f"{name!r} repeats: 120 rows have 60" in capsys.readouterr().err
    assert not warns(tmp_path, stacked(name)[:60])


@pytest.mark.parametrize("name", ["SITEID", "centre_id", "family_id", "pair", "patient_age", "team_id", "icd_code"])
def test_a_repeated_group_draws_none(tmp_path, name):
    assert not warns(tmp_path, fuzzing.frame(0, 60).assign(**{name: np.arange(60) // 2}))


def test_subjects_that_each_site_numbers_draw_none(tmp_path):
    assert not warns(tmp_path, fuzzing.frame(0, 60).assign(SUBJID=np.arange(60) % 20, SITEID=np.arange(60) // 20))


@pytest.mark.parametrize("form", ["csv", "parquet", "stata"])
def test_where_keeps_rows_with_their_numbers(tmp_path, form):
    frame = source(tmp_path, stacked(), form, ".", where=["paramcd=PFS"], id="usubjid").read().frame
    assert list(frame.index) == list(range(61, 121)) and list(frame) == list(fuzzing.frame(0))
    frame = source(tmp_path, stacked(), form, where=["PARAMCD=OS", "grade=1", "grade=2.0"]).read().frame
    assert len(frame) == stacked()["grade"][:60].isin([1, 2]).sum()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"id": "USUBJID"}, "'USUBJID' repeats"),
        ({"id": "USUBJD"}, "Did you mean 'USUBJID'"),
        ({"where": ["PARAMCD"]}, "takes COLUMN=VALUE"),
        ({"where": ["PARAMCD=DFS"]}, "never 'DFS'. It holds 'OS', 'PFS'"),
    ],
)
def test_refusals(tmp_path, options, message):
    with pytest.raises(msic.InputError, match=message):
        source(tmp_path, stacked(), **options).read()
