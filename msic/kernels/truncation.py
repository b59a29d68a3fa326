"""Range-regularised isotonic regression: the bounds [a, b] along its path, chosen by cross-validation.

At penalty mu the fit is the isotonic fit f clipped to [a, b], with 2 sum((a - f)+) = mu = 2 sum((f - b)+).
Rows are in index order.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .isotonic import LinkSpace, monotone_link
from .jit import Int, kernel
from .sorting import count_below, sort

SLACK = 1e-9  # two paths often share a breakpoint, which rounding must not separate


class BoundPath(NamedTuple):
    knots: Floats  # the largest index of each block
    fitted: Floats  # f in each
    mu: Floats  # the breakpoints, increasing
    a: Floats
    b: Floats


@kernel
def bound_path(index: Floats, w: Floats, folds: Ints, held_out: int, space: LinkSpace) -> BoundPath:
    """Return the bounds a and b at each breakpoint of mu, fitted to the rows outside the fold `held_out`.

    The path runs from mu = 0, where nothing is clipped, to the mu at which a = b = mean(w).
    """
    kept_index, kept_w, rows, total = np.empty(len(w)), np.empty(len(w)), 0, 0.0
    for i in range(len(w)):
        if folds[i] != held_out:
            kept_index[rows], kept_w[rows] = index[i], w[i]
            rows, total = rows + 1, total + w[i]
    # One round of Algorithm 1, with every row open and no bounds, is the isotonic regression of w.
    event, survival, bounds = np.zeros(rows), np.full(rows, 1.0), (-np.inf, np.inf)
    count = 1 + monotone_link(kept_index[:rows], event, survival, kept_w, bounds, 0.0, Int(1), space)
    f = space.levels[:count].copy()
    knots, sizes, begin = np.empty(count), np.empty(count), 0
    for j in range(count):
        end = space.jump_rows[j] + 1 if j < count - 1 else rows
        knots[j], sizes[j] = kept_index[end - 1], end - begin
        begin = end

    mu, a, b = np.zeros(count + 1), np.empty(count + 1), np.empty(count + 1)
    a[0], b[0] = f[0], f[-1]
    low, high, k = 0, count - 1, 0  # the first and last block between the bounds, and the breakpoint
    below = above = 0.0  # the numbers of rows clipped to a and to b
    while a[k] < b[k]:
        while low < count and f[low] <= a[k]:
            below, low = below + sizes[low], low + 1
        while high >= 0 and f[high] >= b[k]:
            above, high = above + sizes[high], high - 1
        if low > high:  # no level is left between the bounds: they meet next
            step = 2 * (b[k] - a[k]) * below * above / (below + above)
            a[k + 1] = b[k + 1] = total / rows
        else:
            to_low, to_high = 2 * below * (f[low] - a[k]), 2 * above * (b[k] - f[high])
            step = min(to_low, to_high)
            a[k + 1] = f[low] if to_low == step else a[k] + step / (2 * below)
            b[k + 1] = f[high] if to_high == step else b[k] - step / (2 * above)
        mu[k + 1] = mu[k] + step
        k += 1
    return BoundPath(knots, f, mu[: k + 1], a[: k + 1], b[: k + 1])


@kernel
def cross_validated_bounds(
    index: Floats, w: Floats, uncured: Floats, weight: Floats, folds: Ints, n_folds: int, space: LinkSpace
) -> tuple[float, float]:
    """The bounds whose held-out EPECP, sum(weight * (uncured - p)**2), is least."""
    # The total score is a step function of mu: collect where each fold's score changes, and by how much.
    at, change, count = np.empty(n_folds * (len(w) + 1)), np.empty(n_folds * (len(w) + 1)), 0
    for fold in range(n_folds):
        path = bound_path(index, w, folds, fold, space)
        scores = np.zeros(len(path.mu))
        for i in range(len(w)):
            if folds[i] == fold:
                f = path.fitted[min(count_below(path.knots, index[i]), len(path.knots) - 1)]
                for k in range(len(scores)):
                    scores[k] += weight[i] * (uncured[i] - min(max(f, path.a[k]), path.b[k])) ** 2
        for k in range(1, len(scores)):
            at[count], change[count] = path.mu[k], scores[k] - scores[k - 1]
            count += 1
    best_mu = least = score = 0.0
    if count > 0:
        mus, order = sort(at[:count])
        for k in range(count):
            score += change[order[k]]
            if score < least - SLACK and (k + 1 == count or mus[k + 1] > mus[k] + SLACK):
                best_mu, least = mus[k], score
    whole = bound_path(index, w, folds, n_folds, space)
    k = count_below(whole.mu, best_mu + SLACK) - 1
    return whole.a[k], whole.b[k]
