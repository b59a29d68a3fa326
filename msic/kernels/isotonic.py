"""Algorithm 1: the monotone step link at a fixed index. Rows are in index order throughout."""

import numpy as np

from ..arrays import Floats, Ints
from .jit import kernel
from .likelihood import uncured_weight

MAX_ROUNDS = 50
TOLERANCE = 1e-6


@kernel
def pool_violators(sums: Floats, sizes: Floats, work: Floats, fitted: Floats) -> None:
    """Write the isotonic regression of sums / sizes, weighted by sizes, into `fitted`.

    `work`, of shape (groups, 3), holds a stack of blocks: sum, size and first group.
    """
    depth, total, size, first = 0, sums[0], sizes[0], 0.0  # the newest block stays out of memory
    for group in range(1, len(sums)):
        if total * sizes[group] < sums[group] * size:
            work[depth, 0], work[depth, 1], work[depth, 2] = total, size, first
            depth, total, size, first = depth + 1, sums[group], sizes[group], float(group)
            continue
        total, size = total + sums[group], size + sizes[group]
        while depth > 0 and work[depth - 1, 0] * size >= total * work[depth - 1, 1]:
            depth -= 1
            total, size, first = total + work[depth, 0], size + work[depth, 1], work[depth, 2]
    work[depth, 0], work[depth, 1], work[depth, 2] = total, size, first
    end = np.uint64(len(sums))  # unsigned positions spare numba its test for negative ones
    for block in range(depth, -1, -1):
        level, begin = work[block, 0] / work[block, 1], np.uint64(work[block, 2])
        for position in range(begin, end):
            fitted[position] = level
        end = begin


@kernel
def _groups(index: Floats, survival: Floats) -> tuple[Ints, Floats, Floats, Ints, Ints]:
    """Runs of rows that share a level in every round: each run's last row, size and number of events; then
    the rows whose w can change, and the run of each.

    Tied rows share a level by definition. So do neighbours whose w does not increase, and w is 1 for an
    event and 0 in the plateau whatever the link. That leaves about a quarter as many runs as rows.
    """
    n = len(index)
    last, sizes, events = np.empty(n, np.int64), np.empty(n), np.empty(n)
    open_rows, open_groups = np.empty(n, np.int64), np.empty(n, np.int64)
    group = count = 0
    size = total = 0.0
    for i in range(n):
        is_event = survival[i] < 0
        size, total = size + 1.0, total + is_event
        last[group], sizes[group], events[group] = i, size, total
        open_rows[count], open_groups[count] = i, group
        count += survival[i] > 0
        if i + 1 < n:
            alone = (i == 0) | (index[max(i - 1, 0)] < index[i])
            next_alone = (i + 2 == n) | (index[i + 1] < index[min(i + 2, n - 1)])
            joined = (index[i] == index[i + 1]) | (is_event & alone) | ((survival[i + 1] == 0) & next_alone)
            group, size, total = group + 1 - joined, size * joined, total * joined
    group += 1
    return last[:group], sizes[:group], events[:group], open_rows[:count], open_groups[:count]


@kernel
def monotone_link(
    index: Floats, w: Floats, survival: Floats, lower: float, upper: float, tolerance: float, max_rounds: int
) -> tuple[Floats, Ints]:
    """Maximise the observed likelihood over non-decreasing links with values in [lower, upper], by EM.

    `w` is the E-step under the initial link. `survival` is S_u for a censored row and -1 for an event.
    Returns the link's distinct levels and, for each but the highest, the last row that has it.
    """
    last, sizes, events, open_rows, open_groups = _groups(index, survival)
    groups = len(last)
    link, fitted, sums, work = np.zeros(groups), np.empty(groups), np.empty(groups), np.empty((groups, 3))
    for k in range(max_rounds):
        for group in range(groups):  # E-step, summed within runs
            sums[group] = events[group]
        for j in range(len(open_rows)):
            row, run = np.uint64(open_rows[j]), np.uint64(open_groups[j])
            sums[run] += w[row] if k == 0 else uncured_weight(link[run], survival[row])
        pool_violators(sums, sizes, work, fitted)  # M-step: the isotonic fit, clipped to the bounds
        change = 0.0
        for group in range(groups):
            level = min(max(fitted[group], lower), upper)
            change += sizes[group] * (level - link[group]) ** 2
            link[group] = level
        if k > 0 and change < tolerance**2:
            break
    jumps = 0
    for group in range(1, groups):
        if link[group] > link[jumps]:
            last[jumps] = last[group - 1]
            jumps += 1
            link[jumps] = link[group]
    return link[: jumps + 1], last[:jumps]
