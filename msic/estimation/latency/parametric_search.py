"""The search for the maximum likelihood of a logistic incidence with a parametric latency, from several starts."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...kernels.logistic import fit_logistic
from ...kernels.parametric import Maximum, ParametricProblem, fit_parametric
from .log_times import LogTimes

STEP = 10.0  # an incidence whose log odds have a larger standard deviation is a step from 0 to 1
STEP_WITHIN = 10.0  # a step is tried only if its log-likelihood may come this close to that of the first maximum


class Search(NamedTuple):
    """The highest maximum that was found, and how it compares with the others."""

    point: Floats  # the incidence's coefficients, then the latency's (beta, intercept, k)
    loss: float  # minus the log-likelihood, up to a constant
    converged: bool
    gaps: list[float]  # for each start that converged, how much lower its log-likelihood is
    step_gain: float  # how much higher the log-likelihood is with a step as the incidence; 0 if none was found


def parametric_problem(
    law: int, axis: LogTimes, time: Floats, event: Floats, x: Floats, z: Floats
) -> ParametricProblem:
    """`x` is the incidence's design matrix, of shape (columns, n), which may have no columns. `z` has no intercept."""
    log_time, width, weight = axis.outcomes(time, event)
    design = np.empty((len(time), len(x) + len(z) + 2))
    design[:, : len(x)], design[:, len(x) : -2], design[:, -2], design[:, -1] = x.T, z.T, 1.0, log_time
    return ParametricProblem(law, design, len(x), event, width, weight)


def maximize(problem: ParametricProblem, start: Floats) -> Maximum:
    return fit_parametric(problem, start, np.einsum("ij,ij->j", problem.design, problem.design) + 1e-300)


def best_maximum(problem: ParametricProblem) -> Search:
    """The highest maximum over several starts.

    An incidence that is a step can have a higher likelihood still, by curing a few outlying rows. It is never chosen,
    since its slopes are infinite.
    """
    maxima, steps = list(_local_maxima(problem)), list[Maximum]()
    for each in _near_a_step(problem, maxima[0]):
        log_odds = problem.design[:, : problem.split] @ each.point[: problem.split]
        if log_odds.std() > STEP:
            steps.append(each)
        else:
            maxima.append(each)
    best = min(maxima, key=lambda each: each.loss)
    gaps = [each.loss - best.loss for each in maxima if each.converged]
    step_gain = max((best.loss - each.loss for each in steps), default=0.0)
    return Search(best.point, best.loss, best.converged, gaps, step_gain)


def _local_maxima(problem: ParametricProblem) -> Iterator[Maximum]:
    """The maxima that are reached from up to three starts.

    Many cured rows fit almost as well as few cured rows and many late events, so the starts cover both cases.
    """
    split, event = problem.split, problem.event
    log_times = problem.design[event == 1, -1]
    plain = np.zeros(problem.design.shape[1])
    plain[-1] = 1 / max(math.sqrt(log_times.dot(log_times) / len(log_times)), 0.05)
    # Rows after the last event start as cured, and of those censored earlier, half.
    cured = (len(event) - len(log_times) + np.count_nonzero(problem.design[:, -1] > log_times[-1])) / 2
    plain[0] = math.log(len(log_times) / (cured + 0.5))
    yield maximize(problem, plain)
    if len(plain) == 3:  # without covariates, the other starts end at the same point
        return

    latency, x = _latency_alone(problem), np.ascontiguousarray(problem.design[:, :split].T)
    all_uncured = maximize(latency, plain[split:]).point
    yield maximize(problem, np.concatenate(([2.5], np.zeros(split - 1), all_uncured)))
    gamma = fit_logistic(x, event, np.zeros(split), np.empty(len(event)))
    only_events = maximize(latency._replace(weight=event), plain[split:]).point
    yield maximize(problem, np.concatenate((gamma, only_events)))


def _near_a_step(problem: ParametricProblem, found: Maximum) -> Iterator[Maximum]:
    """The maxima that are reached from a very steep incidence.

    With little follow-up, the likelihood can be highest if only the rows whose index lies beyond that of every event
    are cured.
    """
    split = problem.split
    if not found.point[1:split].any():
        return
    for slopes in (found.point[1:split], -found.point[1:split]):
        index = problem.design[:, 1:split] @ slopes
        edge, latency = index[problem.event == 1].min(), _latency_alone(problem)
        uncured = maximize(latency._replace(weight=latency.weight * (index >= edge)), found.point[split:])
        if uncured.loss < found.loss + STEP_WITHIN:
            for steepness in np.array([5.0, 500.0]) / index.std():
                yield maximize(problem, np.concatenate(([3 - steepness * edge], steepness * slopes, uncured.point)))


def _latency_alone(problem: ParametricProblem) -> ParametricProblem:
    return problem._replace(design=np.ascontiguousarray(problem.design[:, problem.split :]), split=0)
