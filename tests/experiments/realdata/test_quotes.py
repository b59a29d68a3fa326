"""Quoted cells of text files: escaped quotes, several lines and great length."""

import csv

import pytest

import msic
from msic.experiments.realdata.reading.dataset import Source

NOTES = [
    'said "no", twice',
    '5"',
    '"a" "b"',
    "C:\\data\\new",
    "seen in May, then June, then July\nno change, so far\n\nwell, at home, and at work",
    "one two three\nfour five",
    "a, b\nc, d",
    "long " * 28_000 + "end",
]


def read(path):
    return Source(path, "days", "died", "note").read().frame


@pytest.mark.parametrize("note", NOTES, ids=range(len(NOTES)))
@pytest.mark.parametrize("quote", ['\\"', '""'])
@pytest.mark.parametrize("delimiter", " ,\t")
def test_cells_as_r_writes_them(tmp_path, delimiter, quote, note):
    notes = [note if k in (1, 2, 220) else "none" for k in range(230)]
    quoted = ['"' + each.replace('"', quote) + '"' for each in notes]
    rows = [['"days"', '"note"', '"died"'], *([f'"r{k}"', str(k), each, "1"] for k, each in enumerate(quoted))]
    (path := tmp_path / "table").write_text("".join(delimiter.join(row) + "\n" for row in rows))
    limit, frame = csv.field_size_limit(), read(path)
    assert list(frame["note"]) == notes and list(frame["days"]) == list(range(230))
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize("other", ['"a ""b"" c"', '"a \\"b\\" c"'])
def test_a_cell_may_end_in_a_backslash(tmp_path, other):
    (path := tmp_path / "table").write_text(f'days,note,died\n1,"C:\\",1\n2,{other},0\n3,"d",1\n')
    assert list(read(path)["note"]) == ["C:\\", 'a "b" c', "d"]


def test_rows_between_two_stray_quotes_are_refused(tmp_path):
    (path := tmp_path / "table").write_text('days,died,note\n1,1,a\n2,0,"b\nNA,1,c\n4,0,d"\n5,1,e\n')
    limit = csv.field_size_limit()
    with pytest.raises(msic.InputError, match="unclosed quote"):
        read(path)
    assert csv.field_size_limit() == limit
