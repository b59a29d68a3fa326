"""Small dense linear algebra. At these sizes loops beat a LAPACK call, and they compile faster."""

import numpy as np

from ..arrays import Floats
from .jit import U, kernel

CHUNK = 2048  # rows that stay in the processor's cache while they are used several times


@kernel
def dot(a: Floats, b: Floats) -> float:
    """In four running sums, which do not wait for each other."""
    first = second = third = fourth = 0.0
    for k in range(len(a) // 4):
        i = U(4 * k)
        first, second = first + a[i] * b[i], second + a[i + U(1)] * b[i + U(1)]
        third, fourth = third + a[i + U(2)] * b[i + U(2)], fourth + a[i + U(3)] * b[i + U(3)]
    for k in range(len(a) - len(a) % 4, len(a)):
        first += a[k] * b[k]
    return (first + second) + (third + fourth)


@kernel
def times(matrix: Floats, vector: Floats) -> Floats:
    """matrix @ vector."""
    result = np.empty(len(matrix))
    for k in range(len(matrix)):
        result[k] = dot(matrix[k], vector)
    return result


@kernel
def moved(point: Floats, step: float, direction: Floats) -> Floats:
    """point + step * direction."""
    result = np.empty(len(point))
    for k in range(len(point)):
        result[k] = point[k] + step * direction[k]
    return result


@kernel
def scaled(vector: Floats, factor: float) -> Floats:
    return moved(np.zeros(len(vector)), factor, vector)


@kernel
def unit(vector: Floats) -> Floats:
    return scaled(vector, 1.0 / np.sqrt(dot(vector, vector)))


@kernel
def combine(x: Floats, coefficients: Floats) -> Floats:
    """coefficients @ x: the index or linear predictor of each of the n rows."""
    result = np.zeros(x.shape[1])
    for k in range(len(coefficients)):
        coefficient = coefficients[k]
        for i in range(x.shape[1]):
            result[i] += coefficient * x[k, i]
    return result


@kernel
def gram(x: Floats, weight: Floats) -> Floats:
    """x @ diag(weight) @ x.T."""
    result, weighted = np.zeros((len(x), len(x))), np.empty(min(len(weight), CHUNK))
    for begin in range(0, len(weight), CHUNK):
        part = weight[begin : begin + CHUNK]
        for k in range(len(x)):
            row = x[k, begin:]
            for i in range(len(part)):
                weighted[i] = part[i] * row[i]
            for m in range(k + 1):
                result[k, m] = result[m, k] = result[k, m] + dot(weighted[: len(part)], x[m, begin:])
    return result


@kernel
def solve(matrix: Floats, vector: Floats) -> Floats:
    """Solve a positive semi-definite system by elimination. An unidentified coordinate gets 0."""
    d = len(vector)
    a, b = matrix.copy(), vector.copy()
    for k in range(d):
        if not a[k, k] > 1e-12 * abs(matrix[k, k]):  # rounding error is all that is left of this pivot
            a[k, k] = np.inf
        for row in range(k + 1, d):
            factor = a[row, k] / a[k, k]
            b[row] -= factor * b[k]
            for column in range(k + 1, d):
                a[row, column] -= factor * a[k, column]
    for k in range(d - 1, -1, -1):
        for column in range(k + 1, d):
            b[k] -= a[k, column] * b[column]
        b[k] /= a[k, k]
    return b
