"""Small dense linear algebra. At these sizes loops beat a LAPACK call, and they compile faster.

Covariates are (d, n). A function that takes `begin` works on a chunk of the n subjects, x[:, begin : begin + m],
where m is the length of its argument with one value per subject.
"""

import numpy as np

from ..arrays import Floats
from .jit import Int, kernel, loop
from .sums import dot

CHUNK = 2048  # rows that stay in the processor's cache while they are used several times
FIRST = Int(0)


@loop
def extent(values: Floats) -> tuple[float, float]:
    low = high = values[0]
    for value in values:
        low, high = value if value < low else low, value if value > high else high
    return low, high


@loop
def add_multiple(target: Floats, factor: float, values: Floats) -> None:
    for i in range(len(target)):
        target[i] += factor * values[i]


@kernel
def moved(point: Floats, step: float, direction: Floats) -> Floats:
    """point + step * direction."""
    result = point.copy()
    add_multiple(result, step, direction)
    return result


@kernel
def unit(vector: Floats) -> Floats:
    return moved(np.zeros(len(vector)), 1.0 / np.sqrt(dot(vector, vector)), vector)


@loop
def add_products(x: Floats, begin: int, vector: Floats, result: Floats) -> None:
    for k in range(len(x)):
        result[k] += dot(vector, x[k, begin:])


@kernel
def matvec(matrix: Floats, vector: Floats) -> Floats:
    """matrix @ vector."""
    result = np.zeros(len(matrix))
    add_products(matrix, FIRST, vector, result)
    return result


@loop
def combine_into(x: Floats, begin: int, coefficients: Floats, result: Floats) -> None:
    for start in range(0, len(result), CHUNK):
        part = result[start : start + CHUNK]
        for i in range(len(part)):
            part[i] = 0.0
        for k in range(len(x)):
            coefficient, row = coefficients[k], x[k, begin + start :]
            for i in range(len(part)):
                part[i] += coefficient * row[i]


@kernel
def combine(x: Floats, coefficients: Floats) -> Floats:
    """coefficients @ x: the index or linear predictor of each of the n rows."""
    result = np.empty(x.shape[1])
    combine_into(x, FIRST, coefficients, result)
    return result


@loop
def add_gram(x: Floats, begin: int, sign: float, weight: Floats, result: Floats, spare: Floats) -> None:
    for k in range(len(x)):
        row = x[k, begin:]
        for i in range(len(weight)):
            spare[i] = weight[i] * row[i]
        for m in range(k + 1):
            result[k, m] = result[m, k] = result[k, m] + sign * dot(spare[: len(weight)], x[m, begin:])


@kernel
def gram(x: Floats, weight: Floats) -> Floats:
    """x @ diag(weight) @ x.T."""
    result, spare = np.zeros((len(x), len(x))), np.empty(CHUNK)
    for begin in range(0, len(weight), CHUNK):
        add_gram(x, begin, 1.0, weight[begin : begin + CHUNK], result, spare)
    return result


@loop
def eliminate(matrix: Floats, a: Floats, b: Floats) -> float:
    """Solve matrix @ solution = b by Gaussian elimination, and overwrite `b` with the solution.

    `matrix` is positive semi-definite, and `a` is a copy of it, which is overwritten. A coordinate that the matrix does
    not identify gets 0, and its pivot in `a` is set to inf. Returns the determinant divided by the product of the
    diagonal, which for a covariance matrix is the determinant of the correlations.
    """
    d, determinant = len(b), 1.0
    for k in range(d):
        determinant *= a[k, k] / matrix[k, k]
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
    return determinant


@kernel
def solve(matrix: Floats, vector: Floats) -> Floats:
    solution = vector.copy()
    eliminate(matrix, matrix.copy(), solution)
    return solution
