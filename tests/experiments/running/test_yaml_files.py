"""Reading users' YAML files."""

import pytest

from msic import InputError
from msic.experiments.running import yaml_files

from support import write


def read(tmp_path, text):
    write(tmp_path / "a.yaml", text)
    return yaml_files.load(tmp_path / "a.yaml")


def test_numbers_are_what_they_look_like(tmp_path):
    text = "a: [012, 08, -007, 012.5, 1e-3, 2.5E3, -.5, .5e3, 0x10, 1_000, '012', 1:30, 2024-01-01, no]\nno: 1\n1: 2"
    values = [12, 8, -7, 12.5, 0.001, 2500, -0.5, 500, 16, 1000, "012", "1:30", "2024-01-01", False]
    assert read(tmp_path, text) == {"a": values, "no": 1, 1: 2}


def test_aliases_and_merges_work(tmp_path):
    assert read(tmp_path, "a: &a {b: 1, c: 2}\nd: {<<: *a, c: 3}") == {"a": {"b": 1, "c": 2}, "d": {"b": 1, "c": 3}}


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(18))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BOMB, "aliases expand past the limit of 100,000"),
        ("a: &a {b: *a}", "stands inside what it stands for"),
        ("a: " + "[" * 60 + "]" * 60, "nested past the limit"),
        ("a:\n  b: 1\n  b: 2", "duplicate key b at line 3"),
        ("a: {1: 1, 1: 2}", "duplicate key 1"),
        ("n 250", "must be a mapping"),
    ],
    ids=range(6),
)
def test_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
