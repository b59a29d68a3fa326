"""The true coefficients of a population, where its groups together make one regression model."""

import numpy as np

from .groups import GROUP, Group
from .population import Population
from .terms import indicator
from .truth import CLOGLOG, DIRECTION, INTERCEPT, Truth

Slopes = dict[str, float]


def true_incidence(population: Population) -> tuple[Slopes | None, str]:
    """The coefficients, or None if no one index gives the chance of cure; and their scale."""
    if any(group.latency.baseline.levels_off for group in population.groups.values()):
        return None, DIRECTION
    each = {name: _incidence(group) for name, group in population.groups.items()}
    first, *others = population.groups.values()
    own, scale = each[next(iter(each))]
    if all(found == (own, scale) for found in each.values()) and all(
        g.cure.link_spec == first.cure.link_spec for g in others
    ):
        return own, scale
    # Groups whose intercepts alone differ are one model with the term `group`.
    if scale == DIRECTION or any(
        (slopes | {INTERCEPT: 0}, s) != (own | {INTERCEPT: 0}, scale) for slopes, s in each.values()
    ):
        return None, DIRECTION
    return _with_group(own, {name: slopes[INTERCEPT] - own[INTERCEPT] for name, (slopes, _) in each.items()}), scale


def _incidence(group: Group) -> tuple[Slopes, str]:
    cure = group.cure
    truth = Truth.of_link(cure.link_spec, cure.x.terms.names, cure.x.coefficients, [], [])
    if cure.is_promotion:
        return {INTERCEPT: float(cure.link_spec.get("c") or 0)} | truth.incidence, CLOGLOG
    return truth.incidence, truth.scale


def true_latency(population: Population, time_ratios: bool) -> Slopes | None:
    """Log hazard ratios, or log `time_ratios`, among the uncured. None if their law is no such model."""
    groups = population.groups
    first = next(iter(groups.values()))
    if first.cure.is_promotion or any(group.latency.baseline.levels_off for group in groups.values()):
        return None
    own = _latency(first, time_ratios)
    shifts = {name: _shift(first, group, time_ratios) for name, group in groups.items()}
    if own is None or any(_latency(group, time_ratios) != own for group in groups.values()):
        return None
    known = {name: shift for name, shift in shifts.items() if shift is not None}
    return _with_group(own, known) if len(known) == len(shifts) else None


def _latency(group: Group, time_ratios: bool) -> Slopes | None:
    """Only a Weibull law, or no effect, has coefficients on both scales."""
    latency, slopes = group.latency, group.latency.z.by_name()
    if time_ratios == (latency.model == "aft"):
        return slopes
    if latency.weibull_shape is None and any(slopes.values()):
        return None
    shape = latency.weibull_shape or 1.0
    return {name: 0.0 - (value / shape if time_ratios else value * shape) for name, value in slopes.items()}


def _shift(first: Group, other: Group, time_ratios: bool) -> float | None:
    """The log ratio of two baselines' hazards, or of their quantiles, if it is the same at all times."""
    if other is first:
        return 0.0
    hazards, ours, theirs = np.geomspace(1e-4, 12, 200), first.latency.baseline, other.latency.baseline
    with np.errstate(all="ignore"):
        times = ours.inverse(hazards)
        pairs = np.array(
            [theirs.inverse(hazards), times] if time_ratios else [theirs.hazard(times), ours.hazard(times)]
        )
        shifts = np.log(pairs[0] / pairs[1])[~np.isinf(pairs).all(axis=0)]  # both are infinite from a shared cap on
    return float(shifts[0]) if len(shifts) and np.isfinite(shifts).all() and np.ptp(shifts) < 1e-8 else None


def _with_group(slopes: Slopes, shifts: Slopes) -> Slopes:
    terms = {indicator(GROUP, name): shift for name, shift in list(shifts.items())[1:]}
    return slopes | {term: slopes.get(term, 0.0) + shift for term, shift in terms.items()}
