"""When progress is shown."""

import sys

import pytest

from msic.inference import progress
from msic.inference.repeating import repeat


@pytest.mark.parametrize(
    ("terminal", "delay", "log", "expected"),
    [(True, 0, False, "3/3"), (True, 60, True, ""), (False, 0, False, ""), (False, 0, True, "Outer: 3 of 3")],
)
def test_only_slow_outermost_work_shows(terminal, delay, log, expected, monkeypatch, capsys):
    monkeypatch.setattr(progress, "DELAY", delay)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    results = repeat(lambda k: repeat(abs, k, 1, "Inner", log), 3, 2, "Outer", log)
    printed = capsys.readouterr().err
    assert results == [[], [0], [0, 1]]
    assert "Inner" not in printed and (expected in printed if expected else not printed)
