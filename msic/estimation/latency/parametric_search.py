"""The search for the maximum likelihood of a logistic incidence with a parametric latency, from several starts."""

import math
from collections.abc import Iterator

import numpy as np

from ...arrays import Floats
from ...kernels.logistic import fit_logistic
from ...kernels.parametric import Maximum, ParametricProblem, fit_parametric
from .log_times import LogTimes

SAME_MAXIMUM, RIVAL, STEP_WITHIN = 1e-3, 2.0, 10.0  # differences in log-likelihood


def parametric_problem(
    law: int, axis: LogTimes, time: Floats, event: Floats, x: Floats, z: Floats
) -> ParametricProblem:
    """`x` is the incidence's design, of shape (columns, n), and may have none. `z` has no intercept."""
    log_time, width, weight = axis.outcomes(time, event)
    design = np.empty((len(time), len(x) + len(z) + 2))
    design[:, : len(x)], design[:, len(x) : -2], design[:, -2], design[:, -1] = x.T, z.T, 1.0, log_time
    return ParametricProblem(law, design, len(x), event, width, weight)


def maximize(problem: ParametricProblem, start: Floats) -> Maximum:
    return fit_parametric(problem, start, np.einsum("ij,ij->j", problem.design, problem.design) + 1e-300)


def local_maxima(problem: ParametricProblem) -> Iterator[Maximum]:
    """The likelihood is flat between many cured rows and few that have late events, so starts span that range."""
    split, event = problem.split, problem.event
    log_times = problem.design[event == 1, -1]
    plain = np.zeros(problem.design.shape[1])
    plain[-1] = 1 / max(math.sqrt(log_times.dot(log_times) / len(log_times)), 0.05)
    # Rows after the last event start as cured, and of those censored earlier, half.
    cured = (len(event) - len(log_times) + np.count_nonzero(problem.design[:, -1] > log_times[-1])) / 2
    plain[0] = math.log(len(log_times) / (cured + 0.5))
    yield (first := maximize(problem, plain))

    latency = problem._replace(design=np.ascontiguousarray(problem.design[:, split:]), split=0)
    all_uncured = maximize(latency, plain[split:]).point
    yield maximize(problem, np.concatenate(([2.5], np.zeros(split - 1), all_uncured)))
    if split > 1 or len(plain) > 3:
        x = np.ascontiguousarray(problem.design[:, :split].T)
        gamma = fit_logistic(x, event, np.zeros(split), np.empty(len(event)))
        only_events = maximize(latency._replace(weight=event), plain[split:]).point
        yield maximize(problem, np.concatenate((gamma, only_events)))
    if split > 1:
        for slopes in (first.point[1:split], -first.point[1:split]):
            yield from _near_a_step(problem, latency, all_uncured, slopes, first.loss + STEP_WITHIN)


def _near_a_step(
    problem: ParametricProblem, latency: ParametricProblem, start: Floats, slopes: Floats, most_loss: float
) -> Iterator[Maximum]:
    """With little follow-up, it can be best to cure only the rows whose index lies below that of every event."""
    index = problem.design[:, 1 : problem.split] @ slopes
    edge, spread = index[problem.event == 1].min(), index.std()
    uncured = maximize(latency._replace(weight=latency.weight * (index >= edge)), start)
    if spread > 0 and uncured.loss < most_loss:
        for steepness in (5 / spread, 500 / spread):
            yield maximize(problem, np.concatenate(([3 - steepness * edge], steepness * slopes, uncured.point)))


def doubts(maxima: list[Maximum]) -> list[str]:
    """Given the local maxima, with the best first."""
    if not maxima[0].converged:
        return ["The search for the maximum likelihood did not converge. Remove terms, or try another latency model."]
    gaps = [each.loss - maxima[0].loss for each in maxima if each.converged]
    if rivals := [gap for gap in gaps if SAME_MAXIMUM < gap < RIVAL]:
        return [
            f"The likelihood has several maxima, and the next is only {rivals[0]:.2g} lower in log-likelihood. The "
            "highest found is kept, but the data hardly prefer it. Remove terms from the incidence or the latency."
        ]
    return []
