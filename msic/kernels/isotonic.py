"""Algorithm 1: the monotone step link at a fixed index. Rows are in index order throughout."""

import numpy as np

from ..arrays import Floats, Ints
from .jit import U, inner, kernel
from .likelihood import uncured_weight

MAX_ROUNDS = 50
TOLERANCE = 1e-6
Corners = tuple[Floats, Floats, Ints, Floats, Floats]


@inner
def _corners(index: Floats, w: Floats, survival: Floats) -> Corners:
    """The places where the link may jump, with the numbers of rows, of events and of open rows before each.
    Then, for the open rows, whose w can change: S_u, and the running sum of w.

    Tied rows share a level by definition. So do neighbours whose w does not increase, and w is 1 for an
    event and 0 in the plateau whatever the link. That leaves about a quarter as many corners as rows.
    """
    n = len(index)
    rows, events, opened = np.empty(n + 1), np.empty(n + 1), np.empty(n + 1, np.int64)
    open_survival, running = np.empty(n), np.empty(n + 1)
    rows[0] = events[0] = running[0] = 0.0
    opened[0] = 0
    corner, count, so_far, total = 1, 0, 0, 0.0
    before = True  # whether the index rises before this row; `after` is the same for the next
    after = n == 1 or index[0] < index[1]
    for i in range(n):  # written without branches that depend on the data
        is_open = survival[i] > 0
        so_far += survival[i] < 0
        total += w[i] if is_open else 0.0
        open_survival[U(count)] = survival[i]
        count += is_open
        running[U(count)] = total
        rows[U(corner)], events[U(corner)], opened[U(corner)] = i + 1.0, so_far, count
        if i + 1 < n:
            later = i + 2 == n or index[i + 1] < index[i + 2]
            corner += after & ~((survival[i] < 0) & before) & ~((survival[i + 1] == 0) & later)
            before, after = after, later
    return rows[: corner + 1], events, opened, open_survival, running


@inner
def _isotonic(corners: Corners, old_ends: Ints, first_round: bool, checks: Floats, ends: Ints, levels: Floats) -> int:
    """The isotonic regression of w: the slopes of the greatest convex minorant of its running sum.

    Block b runs from corner ends[b] to ends[b + 1]. Returns the number of blocks.

    The rows of an old block shared a level, so their w have all moved one way, and no corner within it has moved
    against its chord by more than its sum has. `checks` holds, by a block's last corner, its first corner, sum and
    least gap to the chord when it was last searched. Until the sum has moved by that gap, it needs no new search.
    """
    rows, events, opened, _, running = corners
    count, heights = U(0), checks[3]
    for b in range(len(old_ends) - 1):
        first, last = U(old_ends[b]), U(old_ends[b + 1])
        base = events[first] + running[U(opened[first])]
        rise = events[last] + running[U(opened[last])] - base
        if not first_round and (checks[0, last] != first or not abs(rise - checks[1, last]) < checks[2, last]):
            slope, gap = rise / (rows[last] - rows[first]), np.inf
            for c in range(first + U(1), last):
                gap = min(gap, events[c] + running[U(opened[c])] - base - slope * (rows[c] - rows[first]))
            checks[0, last], checks[1, last], checks[2, last] = first, rise, gap
        for c in range(first + U(1) if first_round or checks[2, last] < 0 else last, last + U(1)):
            height = events[c] + running[U(opened[c])]
            while count and levels[count - U(1)] * (rows[c] - rows[U(ends[count])]) >= height - heights[count]:
                count -= U(1)  # pool adjacent violators
            levels[count] = (height - heights[count]) / (rows[c] - rows[U(ends[count])])
            count += U(1)
            ends[count], heights[count] = c, height
    return np.int64(count)  # type: ignore[return-value]


@inner
def _squared_change(rows: Floats, ends: Ints, levels: Floats, old_ends: Ints, old_levels: Floats) -> float:
    """Between two step functions, summed over the rows."""
    change, done, new, old = 0.0, 0.0, 0, 0
    while done < rows[-1]:
        corner = min(ends[new + 1], old_ends[old + 1])
        change += (rows[corner] - done) * (levels[new] - old_levels[old]) ** 2
        done, new, old = rows[corner], new + (ends[new + 1] == corner), old + (old_ends[old + 1] == corner)
    return change


@kernel
def monotone_link(
    index: Floats, w: Floats, survival: Floats, lower: float, upper: float, tolerance: float, max_rounds: int
) -> tuple[Floats, Ints]:
    """Maximise the observed likelihood over non-decreasing links with values in [lower, upper], by EM.

    `w` is the E-step under the initial link. `survival` is S_u for a censored row and -1 for an event.
    Returns the link's distinct levels and, for each but the highest, the last row that has it.
    """
    corners = _corners(index, w, survival)
    rows, _, opened, open_survival, running = corners
    size = len(rows)
    ends, old_ends, checks = np.empty(size, np.int64), np.empty(size, np.int64), np.zeros((4, size))
    levels, old_levels = np.zeros(size), np.zeros(size)
    ends[0], old_ends[0], ends[1], count = 0, 0, size - 1, 1
    for k in range(max_rounds):
        total = 0.0
        for b in range(count if k > 0 else 0):  # E-step
            for j in range(U(opened[ends[b]]), U(opened[ends[b + 1]])):
                total += uncured_weight(levels[b], open_survival[j])
                running[j + U(1)] = total
        ends, old_ends, levels, old_levels = old_ends, ends, old_levels, levels
        count = _isotonic(corners, old_ends[: count + 1], k == 0, checks, ends, levels)  # M-step
        for b in range(count):
            levels[b] = min(max(levels[b], lower), upper)
        if k > 0 and _squared_change(rows, ends, levels, old_ends, old_levels) < tolerance**2:
            break
    jumps = 0
    for b in range(1, count):  # clipping can make levels equal
        if levels[b] > levels[jumps]:
            old_ends[jumps] = rows[ends[b]] - 1
            jumps += 1
            levels[jumps] = levels[b]
    return levels[: jumps + 1], old_ends[:jumps]
