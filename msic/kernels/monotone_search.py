"""The gamma step of mSIC (Algorithm 2, line 9), which refits the link at every trial gamma."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .isotonic import MAX_ROUNDS, TOLERANCE, monotone_link
from .jit import inlined, kernel
from .likelihood import bernoulli_loss
from .linalg import combine, dot, times, unit
from .optimize import bfgs, nelder_mead
from .smoothing import loss_slopes, smooth_link
from .sorting import gather, scatter, sort


class Problem(NamedTuple):
    """What the gamma step holds fixed."""

    x: Floats  # (d, n)
    w: Floats
    survival: Floats  # S_u for a censored row, -1 for an event
    lower: float
    upper: float
    h: float


class Profile(NamedTuple):
    """The step link at one gamma. `index` and `w` are in index order; `order` gives their rows."""

    order: Ints
    index: Floats  # type: ignore[assignment]
    w: Floats
    levels: Floats
    jump_rows: Ints


@inlined
def profile(gamma: Floats, problem: Problem) -> Profile:
    index, order = sort(combine(problem.x, gamma))
    w, survival = gather(problem.w, order), gather(problem.survival, order)
    rounds: Any = np.int64(MAX_ROUNDS)  # numba would compile Algorithm 1 once more for a literal
    levels, jump_rows = monotone_link(index, w, survival, problem.lower, problem.upper, TOLERANCE, rounds)
    return Profile(order, index, w, levels, jump_rows)


@inlined
def smoothed_loss(gamma: Floats, problem: Problem) -> tuple[float, tuple[Profile, Floats]]:
    """-sum(w log p + (1 - w) log(1 - p)), with p the smooth link refitted at gamma."""
    fit = profile(gamma, problem)
    p = smooth_link(fit.index, fit.levels, gather(fit.index, fit.jump_rows), problem.h)
    return bernoulli_loss(fit.w, p), (fit, p)


@inlined
def smoothed_gradient(state: tuple[Profile, Floats], problem: Problem) -> Floats:
    fit, p = state
    slopes = loss_slopes(fit.index, fit.w, p, fit.levels, fit.jump_rows, problem.h)
    return times(problem.x, scatter(slopes, fit.order))


@kernel
def maximize_likelihood(start: Floats, problem: Problem) -> Floats:
    return bfgs(smoothed_loss, smoothed_gradient, start, problem, len(problem.w), True)


@kernel
def squared_score(gamma: Floats, problem: Problem) -> float:
    """The squared norm of sum((w / p - (1 - w) / (1 - p)) x), with p the step link refitted at gamma."""
    fit = profile(gamma, problem)
    terms, begin = np.empty(len(fit.w)), 0
    for j in range(len(fit.levels)):
        p = fit.levels[j]
        end = fit.jump_rows[j] + 1 if j < len(fit.jump_rows) else len(terms)
        precision = 1.0 / (p * (1.0 - p))
        for i in range(begin, end):
            terms[fit.order[i]] = (fit.w[i] - p) * precision
        begin = end
    score = times(problem.x, terms)
    return dot(score, score)


@kernel
def solve_score(start: Floats, problem: Problem) -> Floats:
    # The score depends on gamma through the rows' order alone, so the search can ignore the norm.
    return unit(nelder_mead(squared_score, start, problem, 0.1))
