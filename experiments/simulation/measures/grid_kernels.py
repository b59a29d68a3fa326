"""A link's summed squared error over a product grid, without a search per point.

The grid is a set of parallel lines: on line i the index is offsets[i] + step * j, with step >= 0, and the
true probability is truth[i, j]. In plain form, each kernel returns

    totals[j] = sum((link(offsets[i] + step * j) - truth[i, j])**2 for each line i)

Along a line the index only grows, so the link's pieces come in order.
Errors are summed by position on the line, which the compiler can vectorise without reordering a sum. A position is
cast to int32, since AVX2 cannot convert a vector of 64-bit integers to floats.
"""

import numpy as np

from msic.arrays import Floats, Ints
from msic.kernels.jit import Records, fused, kernel
from msic.kernels.nadaraya_watson import EMPTY, estimate_at
from msic.kernels.sorting import count_below, sort

BLOCK = 8  # a loop whose length is a multiple of this has no slow remainder after its vectorised part


@fused
def polynomial_error(
    breaks: Floats, coefficients: Floats, h: float, offsets: Floats, step: float, truth: Floats
) -> Floats:
    """Return the squared errors' totals for the smooth monotone link, given as `msic.kernels.smoothing`'s pieces."""
    totals, points = np.zeros(truth.shape[1]), truth.shape[1]
    p, scale = np.empty(points + BLOCK), 1.0 / h if h > 0 else 0.0
    for i in range(len(offsets)):
        k, begin = count_below(breaks, offsets[i]), 0
        while begin < points:
            end = points
            if k < len(breaks) and breaks[k] < offsets[i] + step * (points - 1):
                end = max(int((breaks[k] - offsets[i]) / step) + 1, begin)
            c = coefficients[k]
            c0, c1, c2, c3, c4, c5, c6, c7 = c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]
            first, stride = (offsets[i] + step * begin - breaks[max(k - 1, 0)]) * scale, step * scale
            run = p[begin : begin + (end - begin + BLOCK - 1) // BLOCK * BLOCK]  # the next piece overwrites the excess
            for j in range(len(run)):
                t = first + stride * np.int32(j)
                run[j] = c0 + t * (c1 + t * (c2 + t * (c3 + t * (c4 + t * (c5 + t * (c6 + t * c7))))))
            k, begin = k + 1, end
        true_p = truth[i]
        for j in range(points):
            totals[j] += (p[j] - true_p[j]) ** 2
    return totals


@kernel
def _rational_pieces(s: Floats, sums: Records) -> tuple[Floats, Floats, Floats]:
    """Return the Nadaraya-Watson link as (breaks, tops, bottoms): on each piece it is a ratio of two quadratics.

    A break is a position u at which a row enters or leaves the kernel's window. On piece k, which ends at breaks[k],
    tops[k] and bottoms[k] hold the numerator's and the denominator's coefficients of 1, u and u**2.
    """
    n = len(s)
    breaks, tops, bottoms = np.full(2 * n + 1, np.inf), np.zeros((2 * n + 1, 3)), np.zeros((2 * n + 1, 3))
    begin = end = 0
    for k in range(2 * n):
        if end < n and (begin == end or s[end] - 1.0 < s[begin] + 1.0):  # a row comes into reach
            breaks[k], end = s[end] - 1.0, end + 1
        else:  # one leaves it
            breaks[k], begin = s[begin] + 1.0, begin + 1
        a, b, count = sums[begin], sums[end], end - begin
        top, bottom = tops[k + 1], bottoms[k + 1]
        top[0], top[1], top[2] = b.w - a.w - (b.wss - a.wss), 2 * (b.ws - a.ws), -(b.w - a.w)
        bottom[0], bottom[1], bottom[2] = count - (b.ss - a.ss), 2 * (b.s - a.s), -count
    return breaks, tops, bottoms


@kernel
def _on_lattice(values: Floats, origin: float, step: float) -> tuple[Floats, Floats, Ints]:
    """Place the values on a lattice that starts at `origin` and has cells of width `step`.

    Returns each value's cell, the values' fractional positions within their cells in increasing order, and the order
    that sorts those positions.
    """
    cells, fractions = np.empty(len(values)), np.empty(len(values))
    for k in range(len(values)):
        position = (values[k] - origin) / step
        cells[k] = np.floor(position)
        fractions[k] = position - cells[k]
    ordered, order = sort(fractions)
    return cells, ordered, order


@fused
def kernel_error(s: Floats, sums: Records, nearest: bool, offsets: Floats, step: float, truth: Floats) -> Floats:
    """Return the squared errors' totals for the Nadaraya-Watson link. `offsets` and `step` > 0 are on the scale of `s`.

    This link has about as many pieces as a line has points, so a loop over one piece's points is too short to
    vectorise. Instead the index is cut into cells of width `step`. A line has one point in each cell that it crosses,
    always at the same position within the cell. The lines are visited in order of that position, while `cell_tops` and
    `cell_bottoms` hold each cell's piece at that position. A whole line is then one vectorised loop over cells.
    """
    breaks, tops, bottoms = _rational_pieces(s, sums)
    origin, points = offsets.min(), truth.shape[1]
    cells = int((offsets.max() - origin) / step) + points + 1
    cell_tops, cell_bottoms, piece = np.empty((3, cells)), np.empty((3, cells)), 0
    for cell in range(cells):
        while (breaks[piece] - origin) / step < cell:
            piece += 1
        for power in range(3):
            cell_tops[power, cell], cell_bottoms[power, cell] = tops[piece, power], bottoms[piece, power]
    break_cells, break_positions, break_order = _on_lattice(breaks[:-1], origin, step)
    first_cells, positions, lines = _on_lattice(offsets, origin, step)
    totals, p, passed = np.zeros(points), np.empty(points), 0
    for k, line in enumerate(lines):
        while passed < len(break_order) and break_positions[passed] < positions[k]:
            piece, cell = break_order[passed] + 1, int(min(max(break_cells[break_order[passed]], -1), cells))
            for power in range(3 if 0 <= cell < cells else 0):
                cell_tops[power, cell], cell_bottoms[power, cell] = tops[piece, power], bottoms[piece, power]
            passed += 1
        offset, true_p, at = offsets[line], truth[line], int(first_cells[line])
        top0, top1, top2 = cell_tops[0, at:], cell_tops[1, at:], cell_tops[2, at:]
        bottom0, bottom1, bottom2 = cell_bottoms[0, at:], cell_bottoms[1, at:], cell_bottoms[2, at:]
        for j in range(points):  # one loop over all these arrays would not be vectorised
            u = offset + step * np.int32(j)
            p[j] = top0[j] + u * (top1[j] + u * top2[j])
        for j in range(points):
            u = offset + step * np.int32(j)
            bottom = bottom0[j] + u * (bottom1[j] + u * bottom2[j])
            p[j] = (p[j] if bottom > EMPTY else 0.0) / max(bottom, EMPTY)
        for j in range(points):
            totals[j] += (p[j] - true_p[j]) ** 2
        for j in range(points if nearest else 0):  # correct the empty windows, which were just scored as 0
            u = offset + step * np.int32(j)
            if not bottom0[j] + u * (bottom1[j] + u * bottom2[j]) > EMPTY:
                totals[j] += (estimate_at(s, sums, u, nearest) - true_p[j]) ** 2 - true_p[j] ** 2
    return totals
