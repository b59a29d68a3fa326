"""Algorithm 1: the monotone step link at a fixed index. Rows are in index order throughout."""

import numpy as np

from ..arrays import Floats, Ints
from .jit import kernel
from .likelihood import uncured_weight

MAX_ROUNDS = 50
TOLERANCE = 1e-6


@kernel
def pool_violators(sums: Floats, sizes: Floats, guess: Floats, blocks: Floats) -> int:
    """The isotonic regression of sums / sizes, weighted by sizes. Returns its number of blocks.

    Each block becomes a row of `blocks`: its sum, its size and the position after its last. `guess` holds the
    blocks of a similar problem, or no rows. A guessed block that still holds together is pooled in one move.
    """
    count, begin = 0, np.uint64(0)  # unsigned positions spare numba its test for negative ones
    for k in range(max(len(guess), 1)):
        end = np.uint64(guess[k, 2] if len(guess) else len(sums))
        whole = weight = excess = lowest = 0.0
        for g in range(begin, end):
            whole, weight = whole + sums[g], weight + sizes[g]
        for g in range(begin, end):  # it holds together if no first part of it has a lower mean
            lowest = min(lowest, excess)
            excess += sums[g] * weight - whole * sizes[g]
        together = lowest >= 0
        for g in range(end - np.uint64(1) if together else begin, end):
            total, size = (whole, weight) if together else (sums[g], sizes[g])
            while count > 0 and blocks[count - 1, 0] * size >= total * blocks[count - 1, 1]:
                count -= 1
                total, size = total + blocks[count, 0], size + blocks[count, 1]
            blocks[count, 0], blocks[count, 1], blocks[count, 2] = total, size, g + 1.0
            count += 1
        begin = end
    return count


@kernel
def set_levels(blocks: Floats, sizes: Floats, lower: float, upper: float, fitted: Floats) -> float:
    """Write the blocks' means, clipped to [lower, upper], over `fitted`. Returns the weighted squared change."""
    change, begin = 0.0, np.uint64(0)
    for k in range(len(blocks)):
        level, end = min(max(blocks[k, 0] / blocks[k, 1], lower), upper), np.uint64(blocks[k, 2])
        for g in range(begin, end):
            change += sizes[g] * (level - fitted[g]) ** 2
            fitted[g] = level
        begin = end
    return change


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
    link, sums = np.zeros(groups), np.empty(groups)
    blocks, previous, count = np.empty((groups, 3)), np.empty((groups, 3)), 0
    for k in range(max_rounds):
        for group in range(groups):  # E-step, summed within runs
            sums[group] = events[group]
        for j in range(len(open_rows)):
            row, run = np.uint64(open_rows[j]), np.uint64(open_groups[j])
            sums[run] += w[row] if k == 0 else uncured_weight(link[run], survival[row])
        blocks, previous = previous, blocks  # M-step: the isotonic fit, clipped to the bounds
        count = pool_violators(sums, sizes, previous[:count], blocks)
        change = set_levels(blocks[:count], sizes, lower, upper, link)
        if k > 0 and change < tolerance**2:
            break
    jumps = 0
    for group in range(1, groups):
        if link[group] > link[jumps]:
            last[jumps] = last[group - 1]
            jumps += 1
            link[jumps] = link[group]
    return link[: jumps + 1], last[:jumps]
