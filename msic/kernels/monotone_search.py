"""The gamma step of mSIC (Algorithm 2, line 9), which refits the link at every trial gamma."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .isotonic import MAX_ROUNDS, TOLERANCE, Space, link_in, monotone_link, space_for
from .jit import U, kernel, loop, routine
from .likelihood import bernoulli_loss
from .linalg import FIRST, combine_into, times, unit
from .optimize import bfgs, nelder_mead
from .smoothing import Pieces, evaluate, loss_slopes, pieces_of
from .sorting import gather_into, scatter_into, sort_into
from .sums import dot


class Problem(NamedTuple):
    """What the gamma step holds fixed, and the arrays that it works in. Fresh ones would each cost page faults.

    The first four are in the order of the last link's index: nearby gammas then read memory almost in sequence.
    """

    places: Ints  # each row's place in the data
    x: Floats  # (d, n)
    w: Floats
    survival: Floats  # S_u for a censored row, -1 for an event
    lower: float
    upper: float
    rows: Floats  # (4, n), at the latest gamma and in index order: the index, w, p, and one to spare
    order: Ints  # the row of each of those
    buckets: Ints
    space: Space


def problem_for(x: Floats, lower: float, upper: float) -> Problem:
    """`hold` gives it w and S_u."""
    n = x.shape[1]
    work = np.empty((4, n)), np.empty(n, np.int64), np.empty(2 * n + 1, np.int64), space_for(n)
    return Problem(np.arange(n), x.copy(), np.empty(n), np.empty(n), lower, upper, *work)


def hold(problem: Problem, event: Floats, w: Floats, survival: Floats) -> None:
    gather_into(w, problem.places, problem.w)
    _mark(event, survival, problem.places, problem.survival)


@loop
def _mark(event: Floats, survival: Floats, places: Ints, marked: Floats) -> None:
    for k in range(len(places)):
        place = U(places[k])
        marked[k] = survival[place] * (1.0 - event[place]) - event[place]


@routine
def profile(gamma: Floats, problem: Problem) -> tuple[Floats, Ints]:
    """The step link at gamma: its levels, and the rows in index order after which it jumps."""
    index, w, spare = problem.rows[0], problem.rows[1], problem.rows[3]
    combine_into(problem.x, FIRST, gamma, spare)
    sort_into(spare, index, problem.order, problem.buckets)
    gather_into(problem.w, problem.order, w)
    gather_into(problem.survival, problem.order, spare)
    jumps = monotone_link(index, w, spare, problem.lower, problem.upper, TOLERANCE, MAX_ROUNDS, problem.space)
    return link_in(problem.space, jumps)


@routine
def smoothed_loss(gamma: Floats, fixed: tuple[Problem, float]) -> tuple[float, tuple[Pieces, Floats, Ints]]:
    """-sum(w log p + (1 - w) log(1 - p)), with p the smooth link refitted at gamma, at a fixed bandwidth."""
    problem, h = fixed
    levels, jump_rows = profile(gamma, problem)
    index, w, p, jumps = problem.rows[0], problem.rows[1], problem.rows[2], np.empty(len(jump_rows))
    gather_into(index, jump_rows, jumps)
    pieces = pieces_of(levels, jumps, h)
    evaluate(pieces, index, p)
    return bernoulli_loss(w, p, problem.rows[3]), (pieces, levels, jump_rows)


@routine
def smoothed_gradient(state: tuple[Pieces, Floats, Ints], fixed: tuple[Problem, float]) -> Floats:
    """At the gamma that `smoothed_loss` had last."""
    problem = fixed[0]
    index, w, p, slopes = problem.rows[0], problem.rows[1], problem.rows[2], problem.rows[3]
    loss_slopes(state[0], state[1], state[2], index, w, p, slopes)
    scatter_into(slopes, problem.order, p)
    return times(problem.x, p)


@routine
def maximize_likelihood(start: Floats, problem: Problem, h: float) -> Floats:
    return bfgs(smoothed_loss, smoothed_gradient, start, (problem, h), len(problem.w), True)


@loop
def _score_terms(levels: Floats, jump_rows: Ints, w: Floats, order: Ints, terms: Floats) -> None:
    begin = 0
    for j in range(len(levels)):
        p, end = levels[j], jump_rows[j] + 1 if j < len(jump_rows) else len(terms)
        precision = 1.0 / (p * (1.0 - p))
        for i in range(U(begin), U(end)):
            terms[U(order[i])] = (w[i] - p) * precision
        begin = end


@kernel
def squared_score(gamma: Floats, problem: Problem) -> float:
    """The squared norm of sum((w / p - (1 - w) / (1 - p)) x), with p the step link refitted at gamma."""
    levels, jump_rows = profile(gamma, problem)
    _score_terms(levels, jump_rows, problem.rows[1], problem.order, problem.rows[3])
    score = times(problem.x, problem.rows[3])
    return dot(score, score)


@kernel
def solve_score(start: Floats, problem: Problem) -> Floats:
    # The score depends on gamma through the rows' order alone, so the search can ignore the norm.
    return unit(nelder_mead(squared_score, start, problem, 0.1))
