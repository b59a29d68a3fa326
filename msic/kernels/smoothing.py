"""Triweight smoothing of a step link, and the derivative of the result. `index` is increasing."""

import numpy as np

from ..arrays import Floats, Ints
from .jit import kernel
from .linalg import dot
from .sorting import count_below


@kernel
def smooth_link(index: Floats, levels: Floats, jumps: Floats, h: float) -> Floats:
    """levels[0] + sum((levels[j + 1] - levels[j]) * K((index - jumps[j]) / h)), K the integrated kernel."""
    p = np.empty(len(index))
    filled = 0
    for j in range(len(jumps)):
        begin, end = count_below(index, jumps[j] - h), count_below(index, jumps[j] + h)
        p[filled:end] = levels[j]  # past the reach of all earlier jumps, whose K is 1
        filled = end
        near, target = index[begin:end], p[begin:end]
        jump, height, scale = jumps[j], levels[j + 1] - levels[j], 1.0 / h
        for i in range(len(near)):
            t = (near[i] - jump) * scale
            s = t * t
            target[i] += height * (0.5 + t * (35 / 32 + s * (-35 / 32 + s * (21 / 32 - s * (5 / 32)))))
    p[filled:] = levels[-1]
    lowest, highest = levels[0], levels[-1]
    for i in range(len(p)):
        p[i] = min(max(p[i], lowest), highest)  # only rounding error is removed
    return p


@kernel
def loss_slopes(index: Floats, w: Floats, p: Floats, levels: Floats, jump_rows: Ints, h: float) -> Floats:
    """The derivative of the Bernoulli loss of the smooth link with respect to each row's index.

    The levels stay fixed until two rows change places. A row's index moves its own p and, if the link jumps
    at that row, the p of every row within h.
    """
    by_p, density, slopes = np.empty(len(p)), np.empty(len(p)), np.zeros(len(p))
    for i in range(len(p)):
        by_p[i] = (p[i] - w[i]) / (p[i] * (1.0 - p[i]))
    for j in range(len(jump_rows)):
        jump, scale = index[jump_rows[j]], 1.0 / h
        height = (levels[j + 1] - levels[j]) * (35 / 32) * scale
        begin, end = count_below(index, jump - h), count_below(index, jump + h)
        near, factor, target = index[begin:end], by_p[begin:end], slopes[begin:end]
        for i in range(len(near)):
            s = 1.0 - ((near[i] - jump) * scale) ** 2
            density[i] = height * s * s * s
            target[i] += factor[i] * density[i]
        slopes[jump_rows[j]] -= dot(factor, density)
    return slopes
