"""Statuses, open rows and dropped rows; and columns, functions and results that other libraries would get wrong."""

import datetime as dt
from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import psutil
import pyarrow as pa
import pytest
from lifelines import KaplanMeierFitter
from numpy.testing import assert_allclose, assert_array_equal

import msic
from msic.inputs.frames import FrameInputs

from support import ROOT

BASE = pd.read_csv(ROOT / "tests" / "inputs" / "base.csv")
DIED = BASE["died"] == 1
CUTOFF = pd.Timestamp("2024-12-31")
START = CUTOFF - pd.to_timedelta(np.where(DIED, 4000, BASE["days"]), "D").to_series(BASE.index)
END = (START + pd.to_timedelta(BASE["days"], "D")).where(DIED)  # the censored rows are still open


def learn(frame=BASE, time="days", event="died", incidence="age", **options):
    return FrameInputs.learn(frame, time, event, incidence, **options)


def dated(end=END, **options):
    return learn(BASE.assign(start=START, end=end), ("start", "end"), **options)


@pytest.mark.parametrize(
    ("event", "others", "named"),
    [
        ("F", ["N", "L"], "F"),
        ("F", ["N"], "f"),
        ("T", ["Y", "1"], "T"),
        (0, ["N", "L"], "0.0"),
        ("Yes", ["No"], 1),
        (1, [0], "true"),
        (False, [True], "no"),
    ],
)
def test_a_named_status_matches_that_value_alone(event, others, named):
    statuses = [event if died else others[k % len(others)] for k, died in enumerate(DIED)]
    assert_array_equal(learn(BASE.assign(died=statuses), event_value=named)[1].event, DIED)


def test_letters_do_not_stand_for_each_other():
    inputs = learn(BASE.assign(died=np.where(DIED, "F", "N")), event_value="F")[0]
    assert not inputs.sample(BASE.assign(died="N")).event.any()
    with pytest.raises(msic.InputError, match="Say which values mark an event"):
        learn(BASE.assign(died=np.where(DIED, "T", "N")))


@pytest.mark.parametrize("name", ["CNSR", "censored", "is_censored", "OS.Censored"])
def test_a_column_named_for_censoring_is_not_taken_for_events(name):
    frame = BASE.assign(**{name: 1 - BASE["died"]})
    with pytest.raises(msic.InputError, match="--event-value 0"):
        learn(frame, event=name)
    assert_array_equal(learn(frame, event=name, event_value=0)[1].event, DIED)
    assert_array_equal(learn(frame, event=name, event_value=1)[1].event, ~DIED)


@pytest.mark.parametrize("name", ["cens", "censor", "OS.cens"])
def test_a_name_that_is_used_both_ways_draws_a_warning(name):
    inputs, sample, _ = learn(BASE.rename(columns={"died": name}), event=name)
    assert_array_equal(sample.event, DIED)
    assert "may mark censoring. If so, give --event-value 0" in inputs.notes[0]


@pytest.mark.parametrize("name", ["uncensored", "not_censored", "license_lost", "census_death"])
def test_other_names_need_no_flag(name):
    inputs, sample, _ = learn(BASE.rename(columns={"died": name}), event=name)
    assert_array_equal(sample.event, DIED)
    assert not inputs.notes


@pytest.mark.parametrize(
    "end",
    [
        END,
        END.dt.strftime("%Y-%m-%d").fillna("9999-12-31"),
        END.dt.strftime("%d/%m/%Y").fillna("31/12/2999"),
        END.fillna(pd.Timestamp("2099-12-31")),
        END.dt.as_unit("s").fillna(pd.Timestamp(9999, 12, 31).as_unit("s")),
    ],
    ids=["empty", "9999", "2999", "2099", "9999 as a date"],
)
def test_a_cutoff_closes_open_rows(end):
    for drop_missing in (False, True):
        with pytest.raises(msic.InputError, match="--cutoff") as refusal:
            dated(end, drop_missing=drop_missing)
        assert "--drop-missing" not in str(refusal.value)
    for cutoff in ("2024-12-31", CUTOFF, dt.date(2024, 12, 31)):
        inputs, sample, _ = dated(end, cutoff=cutoff)
        assert_array_equal(sample.time, BASE["days"])
        assert not inputs.notes


def test_the_cure_fraction_with_a_cutoff_is_that_of_kaplan_meier():
    frame = BASE.assign(start=START, end=END)
    model = msic.LogisticCureFitter().fit(frame, ("start", "end"), "died", "1", cutoff="2024-12-31")
    plateau = KaplanMeierFitter().fit(BASE["days"], DIED).survival_function_.iloc[-1, 0]
    assert model.cure_fraction_ == pytest.approx(plateau, abs=2e-3)


def test_an_event_after_the_cutoff_is_censored_at_it():
    first, second = BASE.index[DIED][:2]
    end = END.copy()
    end[first], end[second] = CUTOFF + pd.Timedelta(days=1), CUTOFF + pd.Timedelta(hours=23)
    inputs, sample, _ = dated(end, cutoff="2024-12-31")
    assert (sample.time[first], sample.event[first], sample.event[second]) == (4000, 0, 1)
    assert inputs.notes == ["1 event(s) come after the cutoff 2024-12-31, so those rows are censored at it."]


@pytest.mark.parametrize(
    ("end", "cutoff", "message"),
    [
        (END, "31/12/2024", "a date such as 2024-12-31"),
        (END, "2020-01-01", "'start' is after the cutoff"),
        (END.mask(BASE.index == 0), "2024-12-31", "Missing values: 1 in 'end'"),
        (END.mask(BASE.index == 0, pd.Timestamp("2250-01-01")), "2024-12-31", "far in the future for an event"),
    ],
)
def test_what_a_cutoff_cannot_close(end, cutoff, message):
    with pytest.raises(msic.InputError, match=message):
        dated(end, cutoff=cutoff)


def test_a_cutoff_needs_dates():
    with pytest.raises(msic.InputError, match="needs a start and an end"):
        learn(cutoff="2024-12-31")


def test_dropping_nearly_all_of_one_status_draws_a_warning():
    gaps = ~DIED & (BASE.index > 8)
    notes = learn(BASE.assign(age=BASE["age"].mask(gaps)), drop_missing=True)[0].notes
    assert f"takes {gaps.sum()} of the {(~DIED).sum()} censored rows" in notes[1]
    assert len(learn(BASE.assign(age=BASE["age"].mask(BASE.index < 40)), drop_missing=True)[0].notes) == 1


def test_a_column_that_pandas_has_no_type_for_stops_only_its_own_use():
    numbers = BASE[["days", "died", "age"]].to_dict("list")
    wide = pl.DataFrame(numbers).with_columns(
        big=pl.col("age").cast(pl.Int128),
        odd=pl.Series([[1]] * 80, dtype=pl.List(pl.Int128)),
        code=(pl.col("age") % 2).cast(pl.String).cast(pl.Categorical),
    )
    assert_array_equal(learn(wide, incidence="big")[1].X[:, 0], BASE["age"])
    assert learn(wide, incidence="code")[0].x.terms == ["code[T.1]"]
    for frame in (wide, pa.table(numbers | {"odd": pa.array([10**8] * 80, pa.date32())})):
        assert_array_equal(learn(frame)[1].X[:, 0], BASE["age"])
        with pytest.raises(msic.InputError, match="'odd' (must hold one value|holds dates)"):
            learn(frame, incidence="odd")


@pytest.mark.parametrize(
    ("term", "remedy"), [("exp10(size)", r"I\(10\^x\)"), ("cr(age, df=3)", r"ns\(x"), ("cc(age, df=3)", "constraints")]
)
def test_a_function_that_would_mislead_is_refused_with_its_remedy(term, remedy):
    with pytest.raises(msic.InputError, match=remedy):
        learn(incidence=term)


def test_the_remedies_and_pmin_give_the_right_values():
    X = learn(incidence="I(10^size) + pmin(age, 60, 10 * size)")[1].X
    assert_allclose(X.T, [10 ** BASE["size"], BASE["age"].clip(upper=60).clip(upper=10 * BASE["size"])])
    assert learn(incidence="cr(age, df=3, constraints='center')")[1].X.shape == (80, 3)


def test_curves_too_large_for_memory_are_refused_before_they_are_made(monkeypatch):
    model, new = msic.LogisticCureFitter().fit(BASE, "days", "died", "age"), pd.DataFrame({"age": np.full(300_000, 50)})
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=2 * 10**8))
    with pytest.raises(
        msic.InputError, match=r"by 300,000 values, and need 0.4 GB .* 0.2 GB is free. Give fewer times"
    ):
        model.predict_survival_function(new)
    assert model.predict_survival_function(new, times=[100, 200]).shape == (2, 300_000)
