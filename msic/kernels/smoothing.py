"""Triweight smoothing of a step link, and the derivative of the result. `index` is increasing.

The smooth link is levels[0] + sum((levels[j + 1] - levels[j]) * K((index - jumps[j]) / h)), with K the integrated
kernel. Between the points where a jump comes into reach or leaves it, that is one polynomial of degree 7. So a row
costs the same however many jumps are near it.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .jit import U, kernel, loop, scalar
from .sorting import count_below


class Pieces(NamedTuple):
    """Piece k runs from breaks[k] to breaks[k + 1]. The first and last, which reach infinity, are constant."""

    breaks: Floats
    coefficients: Floats  # (pieces, 8): of its polynomial in (index - breaks[k]) / h
    near: Ints  # (pieces, 2): jumps near[k, 0] to near[k, 1] - 1 are within h of piece k
    h: float


@scalar
def _taylor(u: float) -> tuple[float, ...]:
    """Return the coefficients of K(u + t) as a polynomial in t, from t**0 to t**7."""
    a, s = 35 / 32, u * u
    value, r = 0.5 + u * (a + s * (-a + s * (21 / 32 - s * (5 / 32)))), 1.0 - s
    return (
        value,
        a * r * r * r,
        -3 * a * u * r * r,
        a * r * (5 * s - 1),
        a * u * (3 - 5 * s),
        a * (0.6 - 3 * s),
        -a * u,
        -a / 7,
    )


@kernel
def pieces_of(levels: Floats, jumps: Floats, h: float) -> Pieces:
    count = 2 * len(jumps) + 1
    breaks, coefficients, near = np.empty(count + 1), np.zeros((count, 8)), np.empty((count, 2), np.int64)
    breaks[0], breaks[-1] = jumps[0] - h if len(jumps) else 0.0, np.inf
    passed = reached = 0
    for k in range(count):
        if k and reached < len(jumps) and jumps[reached] - h <= jumps[passed] + h:  # a jump comes into reach
            breaks[k] = jumps[reached] - h
            reached += 1
        elif k:  # one leaves it
            breaks[k] = jumps[passed] + h
            passed += 1
        near[k, 0], near[k, 1] = passed, reached
        coefficients[k, 0] = levels[passed]
        for j in range(U(passed), U(reached) if h > 0 else U(0)):
            terms, height = _taylor((breaks[k] - jumps[j]) / h), levels[j + U(1)] - levels[j]
            for power in range(8):
                coefficients[k, power] += height * terms[power]
    return Pieces(breaks, coefficients, near, h)


@loop
def evaluate(pieces: Pieces, index: Floats, p: Floats) -> None:
    breaks, coefficients, _, h = pieces
    lowest, highest, scale, begin = coefficients[0, 0], coefficients[-1, 0], 1.0 / h, 0
    for k in range(len(coefficients)):
        end, origin, c = count_below(index, breaks[k + 1]), breaks[k], coefficients[k]
        c0, c1, c2, c3, c4, c5, c6, c7 = c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]
        at, target = index[begin:end], p[begin:end]
        for i in range(len(at)):
            t = min((at[i] - origin) * scale, 2.0)  # caps t only in a constant piece: others span at most 2h
            value = c0 + t * (c1 + t * (c2 + t * (c3 + t * (c4 + t * (c5 + t * (c6 + t * c7))))))
            # The value can leave the link's range only by rounding error, which this clips.
            target[i] = highest if value > highest else value if value > lowest else lowest
        begin = end


@kernel
def smooth_link(index: Floats, levels: Floats, jumps: Floats, h: float) -> Floats:
    p = np.empty(len(index))
    evaluate(pieces_of(levels, jumps, h), index, p)
    return p


@scalar
def _between(here: float, following: float, offset: float) -> float:
    return here + offset * (following - here)


@loop
def place_jumps(index: Floats, jump_rows: Ints, offset: float, jumps: Floats) -> None:
    """Each jump lies `offset` of the way from its row's index to the next row's."""
    for j in range(len(jump_rows)):
        jumps[j] = _between(index[jump_rows[j]], index[jump_rows[j] + 1], offset)


@loop
def loss_slopes(
    pieces: Pieces, levels: Floats, jump_rows: Ints, offset: float, index: Floats, w: Floats, p: Floats, slopes: Floats
) -> None:
    """Write into `slopes` the derivative of the smooth link's Bernoulli loss with respect to each row's index.

    The levels count as constants, since they change only when two rows swap places. Moving a row's index changes its
    own p. If a jump lies beside that row, the jump moves too, and changes the p of every row within h. That second
    effect is computed from sums of the powers of t over each piece, not row by row.
    """
    breaks, coefficients, near, h = pieces
    scale, begin = 1.0 / h, 0
    for i in range(len(p)):
        slopes[i] = 0.0
    for k in range(len(coefficients)):
        end, origin, c = count_below(index, breaks[k + 1]), breaks[k], coefficients[k]
        c1, c2, c3, c4, c5, c6, c7 = c[1], 2 * c[2], 3 * c[3], 4 * c[4], 5 * c[5], 6 * c[6], 7 * c[7]
        m0 = m1 = m2 = m3 = m4 = m5 = m6 = 0.0  # the sums of pull * t**0, ..., pull * t**6
        for i in range(U(begin), U(end if near[k, 0] < near[k, 1] else begin)):
            t = (index[i] - origin) * scale
            pull = scale * (p[i] - w[i]) / (p[i] * (1.0 - p[i]))  # the loss's derivative in p[i], over h
            slopes[i] += pull * (c1 + t * (c2 + t * (c3 + t * (c4 + t * (c5 + t * (c6 + t * c7))))))
            s, cubed = t * t, pull * t * t * t
            m0, m1, m2, m3 = m0 + pull, m1 + pull * t, m2 + pull * s, m3 + cubed
            m4, m5, m6 = m4 + cubed * t, m5 + cubed * s, m6 + cubed * s * t
        for j in range(U(near[k, 0]), U(near[k, 1])):
            row = jump_rows[j]
            _, k1, k2, k3, k4, k5, k6, k7 = _taylor((origin - _between(index[row], index[row + 1], offset)) * scale)
            moved = k1 * m0 + 2 * k2 * m1 + 3 * k3 * m2 + 4 * k4 * m3 + 5 * k5 * m4 + 6 * k6 * m5 + 7 * k7 * m6
            moved *= levels[j + U(1)] - levels[j]
            slopes[row] -= (1.0 - offset) * moved
            slopes[row + 1] -= offset * moved
        begin = end
