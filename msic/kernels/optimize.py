"""Minimisers. Each takes a compiled `criterion(point, problem)` and the problem's data. Only a kernel may call one."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Floats
from .jit import inlined, kernel
from .linalg import add_multiple, matvec, moved, solve, unit
from .sums import dot

Criterion = Callable[[Any, Any], Any]


@inlined
def newton(criterion: Criterion, start: Floats, problem: Any) -> Floats:
    """Newton's method with step halving, for a convex criterion that returns (value, gradient, Hessian).

    It stops on the Newton decrement, which does not depend on the covariates' units.
    """
    point = trial = direction = start
    value, step = np.inf, 1.0
    # One call of the criterion serves every case, because each call would compile in another copy of it.
    for _ in range(200):
        new_value, gradient, hessian = criterion(trial, problem)
        if new_value <= value + 1e-12 * abs(value):  # over a million rows, rounding can hide a small gain
            point, value = trial, new_value
            direction, step = solve(hessian, gradient), 1.0
            decrement = dot(direction, gradient)
            if not decrement > 1e-14:  # also ends the drift of a coefficient whose optimum is infinite
                break
            # Take a last step without checking it: convergence is quadratic, so it leaves an error of about 1e-7
            # standard errors. The step must also be short, because under separation a small decrement can come with a
            # huge step.
            if decrement < 1e-7 and dot(direction, direction) < 1.0:
                return moved(point, -1.0, direction)
        elif (step := step / 2) < 1e-10:
            break
        trial = moved(point, -step, direction)
    return point


@inlined
def _identity(d: int, scale: float) -> Floats:
    matrix = np.zeros((d, d))
    for k in range(d):
        matrix[k, k] = scale
    return matrix


@kernel
def _bfgs_update(inverse: Floats, step: Floats, change: Floats) -> None:
    """Update the inverse Hessian in place, unless the gradient's change shows no positive curvature."""
    curvature = dot(step, change)
    if curvature > 0:
        mapped = matvec(inverse, change)
        factor = 1.0 + dot(change, mapped) / curvature
        for k in range(len(step)):
            add_multiple(inverse[k], (factor * step[k] - mapped[k]) / curvature, step)
            add_multiple(inverse[k], -step[k] / curvature, mapped)


@inlined
def bfgs(
    criterion: Criterion, gradient_at: Criterion, start: Floats, problem: Any, rows: int, on_sphere: bool
) -> Floats:
    """A local search: BFGS, halving each step until the criterion falls, and stopping at steps under 1e-4.

    `criterion` returns (value, state), and `gradient_at(state, problem)` is called for accepted points only.
    The criterion is a sum over `rows`, and the Hessian of its mean starts as the identity. The first steps
    are therefore short, and the search stays by the nearest optimum.
    """
    point = trial = direction = start
    inverse, gradient = _identity(len(start), 1.0 / rows), np.zeros(len(start))
    value, size, length, steps = np.inf, 0.0, 0.0, 0
    while True:
        new_value, state = criterion(trial, problem)
        if new_value < value:
            step = moved(trial, -1.0, point)
            point, value, steps = trial, new_value, steps + 1
            previous, gradient = gradient, gradient_at(state, problem)
            if on_sphere:
                gradient = moved(gradient, -dot(gradient, point), point)
            _bfgs_update(inverse, step, moved(gradient, -1.0, previous))
            direction = matvec(inverse, gradient)
            length = np.sqrt(dot(direction, direction))
            size = 1.0 if length > 1 else length
        else:
            size /= 2
        if not size >= 1e-4 or steps > 100:
            return point
        trial = moved(point, -size / length, direction)
        if on_sphere:
            trial = unit(trial)


@inlined
def nelder_mead(criterion: Criterion, start: Floats, problem: Any, first_step: float) -> Floats:
    """The simplex method, until the vertices are within 1e-4 of each other in every coordinate."""
    d = len(start)
    axes = _identity(d, first_step)
    vertices = [start] + [moved(start, 1.0, axes[k]) for k in range(d)]
    values = np.empty(d + 1)
    for k in range(d + 1):
        values[k] = criterion(vertices[k], problem)
    for _ in range(200 * d):
        _rank(vertices, values)
        if _diameter(vertices) < 1e-4:
            break
        worst, outward = vertices[d], np.zeros(d)
        for k in range(d):
            outward = moved(outward, 1.0 / d, moved(vertices[k], -1.0, worst))
        trial = moved(worst, 2.0, outward)  # reflect through the other vertices' centre
        value = criterion(trial, problem)
        if value < values[0] or value >= values[d - 1]:
            expand = value < values[0]
            second = moved(worst, 3.0 if expand else 1.5 if value < values[d] else 0.5, outward)
            second_value = criterion(second, problem)
            if second_value < min(value, values[d]):
                trial, value = second, second_value
            elif not expand:  # contraction failed: shrink towards the best vertex
                for k in range(1, d + 1):
                    vertices[k] = moved(vertices[0], 0.5, moved(vertices[k], -1.0, vertices[0]))
                    values[k] = criterion(vertices[k], problem)
                continue
        vertices[d], values[d] = trial, value
    _rank(vertices, values)
    return vertices[0]


@kernel
def _rank(vertices: list[Floats], values: Floats) -> None:
    for k in range(1, len(values)):
        while k > 0 and values[k - 1] > values[k]:
            values[k - 1], values[k] = values[k], values[k - 1]
            vertices[k - 1], vertices[k] = vertices[k], vertices[k - 1]
            k -= 1


@kernel
def _diameter(vertices: list[Floats]) -> float:
    widest = 0.0
    for vertex in vertices:
        for k in range(len(vertex)):
            widest = max(widest, abs(vertex[k] - vertices[0][k]))
    return widest


@inlined
def brent(criterion: Criterion, low: float, high: float, problem: Any, tolerance: float) -> float:
    """Brent's method on [low, high]: parabolic steps where they are safe, golden sections elsewhere."""
    golden = (3.0 - np.sqrt(5.0)) / 2.0
    trial = best = second = third = low + golden * (high - low)
    f_best = f_second = f_third = np.inf
    step = earlier_step = 0.0
    while True:
        value = criterion(trial, problem)
        if trial == best:
            f_best = f_second = f_third = value
        elif value <= f_best:
            low, high = (low, best) if trial < best else (best, high)
            third, second, best = second, best, trial
            f_third, f_second, f_best = f_second, f_best, value
        else:
            low, high = (trial, high) if trial < best else (low, trial)
            if value <= f_second or second == best:
                third, f_third, second, f_second = second, f_second, trial, value
            elif value <= f_third or third in (best, second):
                third, f_third = trial, value
        if not max(best - low, high - best) > 2 * tolerance:
            return best
        r, q = (best - second) * (f_best - f_third), (best - third) * (f_best - f_second)
        to_vertex = ((best - third) * q - (best - second) * r) / (2.0 * (r - q)) if r != q else np.inf
        shrinking = abs(earlier_step) > tolerance and abs(to_vertex) < abs(earlier_step) / 2
        if shrinking and low + tolerance < best + to_vertex < high - tolerance:
            earlier_step, step = step, to_vertex
        else:
            earlier_step = (high if best < (low + high) / 2 else low) - best
            step = golden * earlier_step
        trial = best + (step if abs(step) >= tolerance else np.copysign(tolerance, step))
