"""The gamma step of mSIC (Algorithm 2, line 9), which refits the link at every trial gamma.

In plain form:

    link(gamma) = Algorithm 1's step link of the index gamma'x, starting from w
    p(gamma)    = that link, smoothed at a fixed bandwidth, at each row's index
    gamma       minimises -sum(w log p + (1 - w) log(1 - p)) on the unit sphere

The score variant minimises `squared_score` instead.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .isotonic import MAX_ROUNDS, TOLERANCE, LinkSpace, monotone_link, space_for
from .jit import U, inlined, kernel, loop
from .likelihood import bernoulli_loss
from .linalg import FIRST, combine_into, matvec, unit
from .optimize import bfgs, nelder_mead
from .smoothing import Pieces, evaluate, loss_slopes, pieces_of, place_jumps
from .sorting import gather_into, scatter_into, sort_into
from .sums import dot


class MonotoneProblem(NamedTuple):
    """The data that the gamma step holds fixed, and its work arrays, which are reused to avoid page faults.

    The fields from `places` to `w` are kept in the order of the last link's index. A nearby gamma orders the rows
    almost the same way, and so reads memory almost in sequence.
    """

    places: Ints  # each row's place in the data
    x: Floats  # (d, n)
    event: Floats
    survival: Floats
    w: Floats
    lower: float
    upper: float
    offset: float  # how far a jump lies from its row towards the next: 0 in the paper, and 0.5 for midway
    # The rows of x, sorted by their index at the latest gamma. The next five arrays are in this order.
    order: Ints
    sorted_index: Floats
    sorted_event: Floats
    sorted_survival: Floats
    sorted_w: Floats
    p: Floats
    spare: Floats
    spare_ints: Ints
    space: LinkSpace


def problem_for(x: Floats, lower: float, upper: float, offset: float = 0.0) -> MonotoneProblem:
    """Return a problem for the covariates x. Call `hold` to fill in its events, S_u and w before using it."""
    n = x.shape[1]
    event, survival, w, sorted_index, sorted_event, sorted_survival, sorted_w, p, spare = np.empty((9, n))
    fixed = np.arange(n), x.copy(), event, survival, w, lower, upper, offset
    by_index = np.empty(n, np.int64), sorted_index, sorted_event, sorted_survival, sorted_w, p
    return MonotoneProblem(*fixed, *by_index, spare, np.empty(2 * n + 1, np.int64), space_for(n))


def hold(problem: MonotoneProblem, event: Floats, w: Floats, survival: Floats) -> None:
    gather_into(event, problem.places, problem.event)
    gather_into(survival, problem.places, problem.survival)
    gather_into(w, problem.places, problem.w)


@loop
def _refit(gamma: Floats, problem: MonotoneProblem) -> int:
    """Sort the rows and run Algorithm 1. Returns the number of jumps of the link that it leaves in `problem.space`."""
    index, event, survival, w = problem.sorted_index, problem.sorted_event, problem.sorted_survival, problem.sorted_w
    combine_into(problem.x, FIRST, gamma, problem.spare)
    sort_into(problem.spare, index, problem.order, problem.spare_ints)
    for k in range(len(index)):
        row = U(problem.order[k])
        event[k], survival[k], w[k] = problem.event[row], problem.survival[row], problem.w[row]
    bounds = problem.lower, problem.upper
    return monotone_link(index, event, survival, w, bounds, TOLERANCE, MAX_ROUNDS, problem.space)


def profile(gamma: Floats, problem: MonotoneProblem) -> tuple[Floats, Ints]:
    """The step link at gamma: its levels, and the rows in index order after which it jumps."""
    count = _refit(gamma, problem)
    return problem.space.levels[: count + 1].copy(), problem.space.jump_rows[:count].copy()


@inlined
def smoothed_loss(gamma: Floats, fixed: tuple[MonotoneProblem, float]) -> tuple[float, tuple[Pieces, Floats, Ints]]:
    """-sum(w log p + (1 - w) log(1 - p)), with p the smooth link refitted at gamma, at a fixed bandwidth."""
    problem, h = fixed
    count = _refit(gamma, problem)
    levels, jump_rows = problem.space.levels[: count + 1], problem.space.jump_rows[:count]
    jumps = np.empty(count)
    place_jumps(problem.sorted_index, jump_rows, problem.offset, jumps)
    pieces = pieces_of(levels, jumps, h)
    evaluate(pieces, problem.sorted_index, problem.p)
    return bernoulli_loss(problem.sorted_w, problem.p, problem.spare), (pieces, levels, jump_rows)


@inlined
def smoothed_gradient(state: tuple[Pieces, Floats, Ints], fixed: tuple[MonotoneProblem, float]) -> Floats:
    """Return the gradient of `smoothed_loss` at the gamma of its latest call, which returned `state`."""
    (pieces, levels, jump_rows), (problem, _) = state, fixed
    sorted_slopes, slopes = problem.spare, problem.p  # overwrites p, but only after `loss_slopes` has read it
    index, w = problem.sorted_index, problem.sorted_w
    loss_slopes(pieces, levels, jump_rows, problem.offset, index, w, problem.p, sorted_slopes)
    scatter_into(sorted_slopes, problem.order, slopes)
    return matvec(problem.x, slopes)


@kernel
def maximize_likelihood(start: Floats, problem: MonotoneProblem, h: float) -> Floats:
    return bfgs(smoothed_loss, smoothed_gradient, start, (problem, h), len(problem.w), True)


@kernel
def squared_score(gamma: Floats, problem: MonotoneProblem) -> float:
    """The squared norm of sum((w / p - (1 - w) / (1 - p)) x), with p the step link refitted at gamma."""
    count, terms, begin = _refit(gamma, problem), problem.spare, 0
    for j in range(count + 1):
        p, end = problem.space.levels[j], problem.space.jump_rows[j] + 1 if j < count else len(terms)
        precision = 1.0 / (p * (1.0 - p))
        for i in range(U(begin), U(end)):
            terms[U(problem.order[i])] = (problem.sorted_w[i] - p) * precision
        begin = end
    score = matvec(problem.x, terms)
    return dot(score, score)


@kernel
def solve_score(start: Floats, problem: MonotoneProblem) -> Floats:
    # The score depends on gamma through the rows' order alone, so the search can ignore the norm.
    return unit(nelder_mead(squared_score, start, problem, 0.1))
