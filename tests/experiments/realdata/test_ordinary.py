"""The fast ways of reading an ordinary text table give just what the general ones do."""

import random

import numpy as np
import pandas as pd
import pytest

import msic
from msic.experiments.realdata.reading import delimited, ordinary, tables
from msic.experiments.realdata.reading.dataset import Source
from msic.experiments.realdata.reading.reader import read_cells

ORDINARY = [
    *("1", "007", "-0", "+2", "2.50", "2,5", "1,234", "1e400", "1e-320", "0.30000000000000004", "9007199254740993"),
    *("9" * 30, "inf", "-Infinity", "nan", "NA", "N/A", "None", "null", "", ".", "True", "false", "1_000", "0x1F"),
    *(" ", " 3", "3 ", "\t3", "a b", "a;b", "a|b", 'say "a"', '"', "#1", "'", "C:\\a", "é", "１２", "−1", "死", "\xa0"),
    *("\x1a", "\x0b", "\x0c", "\x1c", "\x85", "\u2028", "\u200b"),
]
DAMAGE = ['"', '""', ' "', '" ', '\\"', '"a\nb"', "\n", "\n\n", "\n \n", "\r", "\0", "\0" * 600, "\ufeff", *",;\t| "]
HEADERS = [["days", "died", "x", "y"]] * 5 + [
    ["days", "died", *rest] for rest in ([], ["x", "x"], ["", "x"], ["id", ""])
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table.csv"


@pytest.fixture
def fast_tables(monkeypatch):
    """The tables that pandas has split."""
    found = []

    def split(*arguments):
        found.append(ordinary.split_ordinary(*arguments))
        return found[-1]

    monkeypatch.setattr(delimited, "split_ordinary", split)
    monkeypatch.setattr(ordinary, "_BLOCK", 16)
    return found


def ordinary_text(rng):
    delimiter, header, quoting = rng.choice(",;\t|"), rng.choice(HEADERS), rng.choice([0, 0.3, 1])
    pools = [rng.sample(ORDINARY, 3) for _ in header[1:]]
    rows = [[str(rng.randrange(1, 99)), *map(rng.choice, pools)] for _ in range(rng.randint(1, 6))]
    if rng.random() < 0.1:  # R's row names
        rows = [[str(number), *row[:-1], "a"] for number, row in enumerate(rows, 1)]

    def written(cell):
        quoted = delimiter in cell or '"' in cell or rng.random() < quoting
        return '"' + cell.replace('"', '""') + '"' if quoted else cell

    title = rng.choice(["", "", "A title\n\n", '"A title\nof two lines"\n'])
    return title + "\n".join(delimiter.join(map(written, row)) for row in (header, *rows)) + rng.choice(["\n", ""])


def damaged(text, rng):
    for _ in range(rng.randint(1, 2)):
        joints = [k + 1 for k, character in enumerate(text) if character in ',;\t|\n"']
        at = rng.choice(joints) if rng.random() < 0.6 else rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice([*DAMAGE, "", "\n,,,\n"]) + text[at + rng.choice([0, 0, 1, 3]) :]
    return text


def save(text, path, rng):
    encoding = rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"])
    path.write_text(text, encoding, "replace", rng.choice(["\n", "\r\n", "\r"]))


def outcome(path, formula, capsys):
    """The cells, the frame, the error and the notes. They are given as text, in which -0.0 differs from 0.0."""
    found = []
    try:
        source = Source(path, "days", "died", formula)
        everything = tables.Query(path, ["days"], lambda header: [name for name in header if header.count(name) == 1])
        for read in (lambda: read_cells(everything).table, lambda: source.read().frame):
            frame = read()
            found += [frame.to_dict("list"), frame.index, frame.columns, frame.dtypes.tolist()]
    except msic.InputError as error:
        found.append(error)
    return repr(found), capsys.readouterr()


@pytest.mark.parametrize("damage", [False, True])
def test_both_ways_of_splitting_agree(path, damage, fast_tables, monkeypatch, capsys):
    seeds, taken = range(300 if damage else 120), 0
    for seed in seeds:
        rng = random.Random(seed)
        text, formula = ordinary_text(rng), rng.choice([".", "1"])
        save(damaged(text, rng) if damage else text, path, rng)
        fast_tables.clear()
        fast = outcome(path, formula, capsys)
        taken += bool(fast_tables)
        with monkeypatch.context() as patch:
            patch.setattr(delimited, "count_ordinary", lambda *_: 0)
            assert fast == outcome(path, formula, capsys), (seed, path.read_bytes())
    assert 0.1 < taken / len(seeds) < 0.9 if damage else taken == len(seeds)


@pytest.mark.parametrize(
    "rows",
    ["1,0", "1,0,a,b", ",,", " , ,\u200b", "\n1,0,a", '1,0,"a', '1,0,"a"b', '1,0,"a\nb"', "1,0,a\0b", "\ufeff1,0,a"],
)
def test_pandas_is_not_given_an_odd_row(path, rows, fast_tables, capsys):
    path.write_text("days,died,x\n" + "1,0,a\n" * 300 + rows + "\n", "utf-8")
    outcome(path, ".", capsys)
    assert not fast_tables


@pytest.mark.parametrize("different", [5, 1200, 3000])
def test_long_columns_keep_every_digit_whether_or_not_they_repeat(path, different, fast_tables):
    rng = np.random.default_rng(different)
    x = np.resize([np.nan, *rng.normal(size=different) * 10.0 ** rng.integers(-300, 300, different)], 3000)
    pd.DataFrame({"days": 1, "died": 0, "x": x}).to_csv(path, index=False)
    np.testing.assert_array_equal(Source(path, "days", "died", "x").read().frame["x"], x)
    assert fast_tables
