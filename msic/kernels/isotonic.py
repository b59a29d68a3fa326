"""Algorithm 1: the monotone step link at a fixed index. Rows are in index order throughout.

The isotonic regression of w is the slope of the greatest convex minorant of its running sum. That is a chain of
chords, here called blocks, between some of the sum's corners.
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .jit import U, loop, routine

MAX_ROUNDS: int = np.int64(50)  # type: ignore[assignment]  # for a plain number, numba would compile a loop once more
TOLERANCE = 1e-6
Space = tuple[Floats, Ints]


class Corners(NamedTuple):
    """The places where the link may jump, with the numbers of rows, of events and of open rows before each."""

    rows: Floats
    events: Floats
    opened: Ints
    survival: Floats  # S_u of the open rows, which are those whose w can change
    running: Floats  # the running sum of their w


class Blocks(NamedTuple):
    """Block b runs from corner ends[b] to ends[b + 1]."""

    ends: Ints
    levels: Floats
    rises: Floats  # its sum of w when it was last searched
    gaps: Floats  # and the least height of a corner above its chord then; 0 if it must be searched


@routine
def space_for(n: int) -> Space:
    """Arrays for `monotone_link` to work in, at every trial gamma. Little of them is ever touched."""
    return np.empty((11, n + 1)), np.empty((4, n + 1), np.int64)


@loop
def _find_corners(index: Floats, w: Floats, survival: Floats, corners: Corners) -> int:
    """Returns the last corner.

    Tied rows share a level by definition. So do neighbours whose w does not increase, and w is 1 for an
    event and 0 in the plateau whatever the link. That leaves about a quarter as many corners as rows.
    """
    rows, events, opened, open_survival, running = corners
    rows[0] = events[0] = running[0] = 0.0
    opened[0] = 0
    n, corner, count, so_far, total = len(index), 1, 0, 0, 0.0
    before = True  # whether the index rises before this row; `after` is the same for the next
    after = n == 1 or index[0] < index[1]
    for i in range(n):  # written without branches that depend on the data
        is_open = survival[i] > 0
        so_far += survival[i] < 0
        total += w[i] * is_open
        open_survival[U(count)] = survival[i]
        count += is_open
        running[U(count)] = total
        rows[U(corner)], events[U(corner)], opened[U(corner)] = i + 1.0, so_far, count
        if i + 1 < n:
            later = i + 2 == n or index[i + 1] < index[i + 2]
            corner += after & ~((survival[i] < 0) & before) & ~((survival[i + 1] == 0) & later)
            before, after = after, later
    return corner


@loop
def _isotonic(corners: Corners, old: Blocks, old_count: int, new: Blocks, heights: Floats, pending: Ints) -> int:
    """Split each old block at the corner furthest below its chord, until there is none; pool adjacent violators.

    The rows of an old block shared a level, so their w have all moved one way, and no corner within it has moved
    against its chord by more than its sum has. Until the sum has moved by the block's gap, it needs no new search.
    """
    rows, events, opened, _, running = corners
    ends, levels, rises, gaps = new
    count = first = U(0)
    ends[0], heights[0] = 0, 0.0
    for b in range(old_count):
        pending[0], depth, searched, gap = old.ends[b + 1], 1, old.rises[b], old.gaps[b]
        while depth:
            last, base = U(pending[U(depth - 1)]), heights[count]
            height = events[last] + running[U(opened[last])]
            if not abs(height - base - searched) < gap:
                searched, gap, lowest, left = height - base, np.inf, last, rows[first]
                slope = searched / (rows[last] - left)
                for c in range(first + U(1), last):
                    above = events[c] + running[U(opened[c])] - base - slope * (rows[c] - left)
                    gap, lowest = above if above < gap else gap, c if above < gap else lowest
                if gap < 0:
                    pending[U(depth)], depth = lowest, depth + 1
                    continue
            while count and levels[count - U(1)] * (rows[last] - rows[U(ends[count])]) >= height - heights[count]:
                count, gap = count - U(1), 0.0
            levels[count] = (height - heights[count]) / (rows[last] - rows[U(ends[count])])
            rises[count], gaps[count] = searched, gap
            count += U(1)
            ends[count], heights[count] = last, height
            first, depth, gap = last, depth - 1, 0.0
    return np.int64(count)  # type: ignore[return-value]


@loop
def _is_close(rows: Floats, last: int, old: Blocks, new: Blocks, tolerance: float) -> bool:
    """Whether two step functions are within a Euclidean distance of each other, over the rows."""
    change, done, a, b = 0.0, 0, U(0), U(0)
    while done < last and change < tolerance * tolerance:
        one, other = old.ends[a + U(1)], new.ends[b + U(1)]
        corner, step = one if one < other else other, new.levels[b] - old.levels[a]
        change += (rows[U(corner)] - rows[U(done)]) * step * step
        done, a, b = corner, a + U(one == corner), b + U(other == corner)
    return change < tolerance * tolerance


@loop
def monotone_link(
    index: Floats, w: Floats, survival: Floats, lower: float, upper: float, tolerance: float, rounds: int, space: Space
) -> int:
    """Maximise the observed likelihood over non-decreasing links with values in [lower, upper], by EM.

    `w` is the E-step under the initial link. `survival` is S_u for a censored row and -1 for an event.
    Returns the number of jumps, with which `link_in` reads the link from `space`.
    """
    floats, ints = space
    corners = Corners(floats[7], floats[8], ints[2], floats[9], floats[10])
    new, old = Blocks(ints[0], floats[0], floats[1], floats[2]), Blocks(ints[1], floats[3], floats[4], floats[5])
    last = _find_corners(index, w, survival, corners)
    old.ends[1], old.rises[0], old.gaps[0] = last, 0.0, 0.0
    count: Any = np.int64(1)
    for k in range(rounds):
        count = _isotonic(corners, old, count, new, floats[6], ints[3])  # M-step
        for b in range(count):
            level = new.levels[b]
            new.levels[b] = lower if level < lower else upper if level > upper else level
            new.gaps[b] = new.gaps[b] if k else 0.0  # the first w came from the initial link, not from these levels
        converged = k > 0 and _is_close(corners.rows, last, old, new, tolerance)
        old, new, total = new, old, 0.0
        if converged:
            break
        for b in range(count):  # E-step
            p = old.levels[b]
            for j in range(U(corners.opened[U(old.ends[b])]), U(corners.opened[U(old.ends[b + 1])])):
                total += p * corners.survival[j] / (1.0 - p + p * corners.survival[j])
                corners.running[j + U(1)] = total
    floats[0, 0], jumps = old.levels[0], 0
    for b in range(1, count):  # clipping can make levels equal
        if old.levels[b] > floats[0, jumps]:
            ints[3, jumps], floats[0, jumps + 1] = corners.rows[old.ends[b]] - 1, old.levels[b]
            jumps += 1
    return jumps


@routine
def link_in(space: Space, jumps: int) -> tuple[Floats, Ints]:
    """The link's distinct levels and, for each but the highest, the last row that has it."""
    return space[0][0, : jumps + 1].copy(), space[1][3, :jumps].copy()
