"""Algorithm 1: the monotone step link at a fixed index. Rows are in index order throughout. In plain form:

    p = the initial link at each row                                     lines 1-2
    repeat                                                               lines 3-4
        w = delta + (1 - delta) * p * S_u / (1 - p + p * S_u)            lines 5-6, the E-step
        p = the isotonic regression of w, clipped to [lower, upper]      line 7, the M-step
    until p has moved by less than the tolerance                         line 8

The isotonic regression of w is the slope of the greatest convex minorant of its running sum. That is a chain of
straight lines (chords) between points of the running sum. The terms used here:

    corner      a point of the running sum at which the link may jump
    block       the rows under one chord, which share a level of the link: the chord's slope
    open row    a censored row with S_u > 0

Two things make the rounds cheap. Only an open row's w can change, and each round starts from the last round's blocks.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .jit import Int, Records, U, inner, loop, record

MAX_ROUNDS = Int(50)
TOLERANCE = 1e-6

# A place where the link may jump, with the numbers of rows, of events and of open rows before it.
_CORNER = record(rows=float, events=float, open_rows=int)
# An open row's S_u, and the sum of w over the open rows before it.
_OPEN_ROW = record(survival=float, w_before=float)
# A block runs from the corner `start`, where the running sum is `height`, to the next block's start. When it was last
# searched, its sum of w was `rise`, and no corner was less than `gap` above its chord. A gap of 0 asks for a search.
_BLOCK = record(start=int, height=float, level=float, rise=float, gap=float)


class LinkSpace(NamedTuple):
    """Work arrays for `monotone_link`, allocated once and reused at every trial gamma.

    They are sized for the worst case, and a call usually touches only a small part of them.
    """

    corners: Records
    open_rows: Records
    old: Records  # blocks
    new: Records
    pending: Ints  # a stack of corners, at which the parts of a split block end
    levels: Floats  # the result: the link's distinct levels
    jump_rows: Ints  # and, for each but the highest, the last row that has it


def space_for(n: int) -> LinkSpace:
    return LinkSpace(*[np.empty(n + 1, kind) for kind in (_CORNER, _OPEN_ROW, _BLOCK, _BLOCK, int, float, int)])


@loop
def monotone_link(
    index: Floats,
    event: Floats,
    survival: Floats,
    w: Floats,
    bounds: tuple[float, float],
    tolerance: float,
    rounds: int,
    space: LinkSpace,
) -> int:
    """Maximise the observed likelihood over non-decreasing links. `w` is the first E-step, under the initial link.

    Returns the number of jumps, and leaves the link in `space`.
    """
    corners, open_rows, old, new, pending, levels, jump_rows = space
    last = _find_corners(index, event, survival, w, corners, open_rows)
    old[1].start, old[0].rise, old[0].gap = last, 0.0, 0.0  # all the rows, as one block
    count = Int(1)
    for k in range(rounds):
        if k > 0:
            _e_step(corners, open_rows, old, count)  # lines 5-6
        count = _isotonic(corners, open_rows, old, count, new, pending)  # line 7
        for b in range(count):
            new[b].level = min(max(new[b].level, bounds[0]), bounds[1])
            new[b].gap = new[b].gap if k > 0 else 0.0  # the first w came from the initial link, not from these levels
        old, new = new, old
        if k > 0 and _is_close(corners, last, new, old, tolerance):  # line 8
            break
    levels[0], jumps = old[0].level, 0  # line 9
    for b in range(1, count):  # clipping can make levels equal
        if old[b].level > levels[jumps]:
            jump_rows[jumps] = corners[old[b].start].rows - 1
            jumps += 1
            levels[jumps] = old[b].level
    return jumps


@inner
def _find_corners(
    index: Floats, event: Floats, survival: Floats, w: Floats, corners: Records, open_rows: Records
) -> int:
    """Fill `corners` and `open_rows`, and return the position of the last corner.

    The link cannot jump between rows with the same index, nor where w does not increase. Whatever the link, w is 1 for
    an event and 0 for a censored row with S_u = 0. So no corner is needed just after such a 1 or just before such a 0,
    unless that row's index is tied. That leaves about a quarter as many corners as rows. For speed, the loop has no
    branch that depends on the data.
    """
    corners[0].rows, corners[0].events, corners[0].open_rows, open_rows[0].w_before = 0.0, 0.0, 0, 0.0
    n, last, opened, events, total = len(index), 1, 0, 0.0, 0.0
    rises_before, rises_after = True, n == 1 or index[0] < index[1]  # whether the index rises into and out of row i
    for i in range(n):
        is_open = (event[i] == 0) & (survival[i] > 0)
        open_rows[U(opened)].survival = survival[i]  # the next row overwrites this, unless row i is open
        opened += is_open
        events += event[i]
        total += w[i] * is_open
        open_rows[U(opened)].w_before = total
        corner = corners[U(last)]  # likewise overwritten, unless the link may jump after row i
        corner.rows, corner.events, corner.open_rows = i + 1.0, events, opened
        if i + 1 < n:
            rises_after_next = i + 2 == n or index[i + 1] < index[i + 2]
            lone_event = (event[i] != 0) & rises_before
            lone_zero_next = (event[i + 1] == 0) & (survival[i + 1] == 0) & rises_after_next
            last += rises_after & ~lone_event & ~lone_zero_next
            rises_before, rises_after = rises_after, rises_after_next
    return last


@inner
def _e_step(corners: Records, open_rows: Records, blocks: Records, count: int) -> None:
    total = 0.0
    for b in range(count):
        p, begin, end = blocks[b].level, corners[U(blocks[b].start)], corners[U(blocks[b + 1].start)]
        for j in range(U(begin.open_rows), U(end.open_rows)):
            at_risk = p * open_rows[j].survival
            total += at_risk / (1.0 - p + at_risk)
            open_rows[j + U(1)].w_before = total


@inner
def _isotonic(corners: Records, open_rows: Records, old: Records, old_count: int, new: Records, pending: Ints) -> int:
    """Write the blocks of the isotonic regression of w into `new`, starting from the `old` ones. Return their number.

    Each old block is split at the corner furthest below its chord, until no corner is below. Each part is then pooled
    with the blocks before it whose level is no lower.

    Most blocks need no search for such a corner. The rows of an old block shared a level, so their w have all moved in
    the same direction. No corner has therefore moved towards the chord by more than the block's sum of w has changed.
    While that change is less than the block's `gap`, every corner is still above the chord.
    """
    count, first = 0, U(0)
    new[0].start, new[0].height = 0, 0.0
    for b in range(old_count):
        pending[0], depth = old[b + 1].start, 1
        rise, gap = old[b].rise, old[b].gap
        while depth:  # take the chord from the corner `first` to the corner `last`
            last = U(pending[U(depth - 1)])
            left, right, base = corners[first].rows, corners[last].rows, new[U(count)].height
            height = corners[last].events + open_rows[U(corners[last].open_rows)].w_before
            if not abs(height - base - rise) < gap:  # search it
                rise, gap, lowest = height - base, np.inf, last
                slope = rise / (right - left)
                for c in range(first + U(1), last):
                    corner = corners[c]
                    above = corner.events + open_rows[U(corner.open_rows)].w_before - base
                    above -= slope * (corner.rows - left)
                    lowest = c if above < gap else lowest
                    gap = above if above < gap else gap
                if gap < 0:  # split it
                    pending[U(depth)] = lowest
                    depth += 1
                    continue
            while count:  # pool it with the blocks before it that are no lower
                block = new[U(count)]
                if not new[U(count - 1)].level * (right - corners[U(block.start)].rows) >= height - block.height:
                    break
                count, gap = count - 1, 0.0
            block, following = new[U(count)], new[U(count + 1)]
            block.level = (height - block.height) / (right - corners[U(block.start)].rows)
            block.rise, block.gap = rise, gap
            following.start, following.height = last, height
            count, first, depth, gap = count + 1, last, depth - 1, 0.0
    return count


@inner
def _is_close(corners: Records, last: int, old: Records, new: Records, tolerance: float) -> bool:
    """Return whether the links `old` and `new`, as vectors over the rows, are less than `tolerance` apart."""
    change, done, a, b = 0.0, 0, U(0), U(0)
    while done < last and change < tolerance * tolerance:
        old_end, new_end = old[a + U(1)].start, new[b + U(1)].start
        end, step = min(old_end, new_end), new[b].level - old[a].level
        change += (corners[U(end)].rows - corners[U(done)].rows) * step * step
        done, a, b = end, a + U(old_end == end), b + U(new_end == end)
    return change < tolerance * tolerance
