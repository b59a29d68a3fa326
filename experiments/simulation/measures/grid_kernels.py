"""A link's summed squared error over a product grid, without a search per point.

The grid is a set of parallel lines: on line i the index is offsets[i] + step * j, with step >= 0, and the
true probability is truth[i, j]. In plain form, each kernel returns

    totals[j] = sum((link(offsets[i] + step * j) - truth[i, j])**2 for each line i)

Along a line the index only grows, so the link's pieces come in order.
Errors are summed by position on the line, which the compiler can vectorise without reordering a sum.
"""

import numpy as np

from msic.arrays import Floats, Ints
from msic.kernels.jit import Records, fused, kernel
from msic.kernels.nadaraya_watson import EMPTY, estimate_at
from msic.kernels.sorting import count_below, sort


@fused
def polynomial_error(
    breaks: Floats, coefficients: Floats, h: float, offsets: Floats, step: float, truth: Floats
) -> Floats:
    """For the smooth monotone link, whose pieces are the polynomials of `msic.kernels.smoothing`."""
    totals, points = np.zeros(truth.shape[1]), truth.shape[1]
    scale = 1.0 / h if h > 0 else 0.0
    for i in range(len(offsets)):
        k, begin = count_below(breaks, offsets[i]), 0
        while begin < points:
            end = points
            if k < len(breaks) and breaks[k] < offsets[i] + step * (points - 1):
                end = max(int((breaks[k] - offsets[i]) / step) + 1, begin)
            c = coefficients[k]
            c0, c1, c2, c3, c4, c5, c6, c7 = c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]
            first, stride = (offsets[i] + step * begin - breaks[max(k - 1, 0)]) * scale, step * scale
            run, target = truth[i, begin:end], totals[begin:end]
            for j in range(len(run)):
                t = first + stride * j
                p = c0 + t * (c1 + t * (c2 + t * (c3 + t * (c4 + t * (c5 + t * (c6 + t * c7))))))
                target[j] += (p - run[j]) ** 2
            k, begin = k + 1, end
    return totals


@kernel
def _rational_pieces(s: Floats, sums: Records) -> tuple[Floats, Floats]:
    """Where the Nadaraya-Watson window changes, and between them its numerator and denominator as quadratics.

    A piece's six coefficients are those of 1, u and u**2 in the numerator, and then in the denominator.
    """
    n = len(s)
    breaks, coefficients = np.full(2 * n + 1, np.inf), np.zeros((2 * n + 1, 6))
    begin = end = 0
    for k in range(2 * n):
        if end < n and (begin == end or s[end] - 1.0 < s[begin] + 1.0):
            breaks[k], end = s[end] - 1.0, end + 1
        else:
            breaks[k], begin = s[begin] + 1.0, begin + 1
        a, b, count, c = sums[begin], sums[end], end - begin, coefficients[k + 1]
        c[0], c[1], c[2] = b.w - a.w - (b.wss - a.wss), 2 * (b.ws - a.ws), -(b.w - a.w)
        c[3], c[4], c[5] = count - (b.ss - a.ss), 2 * (b.s - a.s), -count
    return breaks, coefficients


@kernel
def _on_lattice(values: Floats, origin: float, step: float) -> tuple[Floats, Floats, Ints]:
    """Each value's cell on a lattice; then their positions within a cell, sorted, and the order that sorts them."""
    cells, fractions = np.empty(len(values)), np.empty(len(values))
    for k in range(len(values)):
        position = (values[k] - origin) / step
        cells[k] = np.floor(position)
        fractions[k] = position - cells[k]
    ordered, order = sort(fractions)
    return cells, ordered, order


@fused
def kernel_error(s: Floats, sums: Records, nearest: bool, offsets: Floats, step: float, truth: Floats) -> Floats:
    """For the Nadaraya-Watson link, with `offsets` and `step` > 0 on the scale of `s`.

    It has as many pieces as a line has points, which leaves no runs to vectorise. But every line has one point
    in each cell of a lattice of spacing `step`, at the same position within the cell. So `table` keeps the piece
    in force at that position in each cell, and the lines are visited in order of position.
    """
    breaks, coefficients = _rational_pieces(s, sums)
    origin, points = offsets.min(), truth.shape[1]
    table = np.empty((6, int((offsets.max() - origin) / step) + points + 1))
    piece = 0
    for cell in range(table.shape[1]):
        while (breaks[piece] - origin) / step < cell:
            piece += 1
        for q in range(6):
            table[q, cell] = coefficients[piece, q]
    break_cells, break_positions, break_order = _on_lattice(breaks[:-1], origin, step)
    first_cells, positions, lines = _on_lattice(offsets, origin, step)
    totals, tops, passed = np.zeros(points), np.empty(points), 0
    for k in range(len(lines)):
        while passed < len(break_order) and break_positions[passed] < positions[k]:
            b = break_order[passed]
            passed += 1
            if 0 <= break_cells[b] < table.shape[1]:
                for q in range(6):
                    table[q, int(break_cells[b])] = coefficients[b + 1, q]
        offset, line, at = offsets[lines[k]], truth[lines[k]], int(first_cells[lines[k]])
        top0, top1, top2 = table[0, at:], table[1, at:], table[2, at:]
        bottom0, bottom1, bottom2 = table[3, at:], table[4, at:], table[5, at:]
        for j in range(points):  # one loop over all these arrays would not be vectorised
            u = offset + step * j
            tops[j] = top0[j] + u * (top1[j] + u * top2[j])
        for j in range(points):
            u = offset + step * j
            bottom = bottom0[j] + u * (bottom1[j] + u * bottom2[j])
            tops[j] = (tops[j] if bottom > EMPTY else 0.0) / max(bottom, EMPTY)
        for j in range(points):
            totals[j] += (tops[j] - line[j]) ** 2
        for j in range(points if nearest else 0):  # correct the empty windows, which were just scored as 0
            u = offset + step * j
            if not bottom0[j] + u * (bottom1[j] + u * bottom2[j]) > EMPTY:
                totals[j] += (estimate_at(s, sums, u, nearest) - line[j]) ** 2 - line[j] ** 2
    return totals
