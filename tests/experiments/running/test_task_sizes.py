"""How many replicates a task gets."""

import pytest

from msic.experiments.running.runner import LARGEST_TASK, TASK_SECONDS, TASK_SIZE, _Pace


@pytest.mark.parametrize(
    ("seconds", "methods", "most", "expected"),
    [
        (0, 1, 10**6, TASK_SIZE),  # a crash has no time
        (100, 1, 10**6, TASK_SIZE),
        (TASK_SECONDS / 4, 1, 10**6, 400),
        (TASK_SECONDS / 4, 2, 10**6, 200),
        (1e-6, 1, 10**6, LARGEST_TASK),
        (1e-6, 1, 7, 7),
        (1e-6, 1, 0, 1),
    ],
)
def test_quick_fits_get_larger_tasks_within_bounds(seconds, methods, most, expected):
    pace = _Pace(most)
    pace.note(100, seconds)
    assert pace.replicates(methods) == expected
