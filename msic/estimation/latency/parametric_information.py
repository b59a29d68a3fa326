"""A parametric latency's reported parameters, and their observed information beside a logistic incidence."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import block_diag, cho_factor, cho_solve

from ...arrays import Floats
from ..data import Covariates
from . import Information
from .curves import TimeSum


def reported(point: Floats, z: Covariates, centre: float, proportional: bool) -> tuple[Floats, Floats]:
    """Convert (beta, intercept, k) to the parameters that a summary reports. It returns them and the Jacobian.

    They are (beta, log lambda, log k) under proportional hazards, and else (-beta / k, mu, log sigma). The log ratios
    stay on the working scale. The baseline is that at z = 0, in the user's units of time.
    """
    k, jacobian = point.item(-1), np.eye(len(point))
    jacobian[-2] = np.append(-z.centre / z.scale, [1.0, -centre])  # log lambda is linear in `point`
    values = jacobian @ point
    if not proportional:
        values /= -k
        jacobian /= -k
        jacobian[:, -1] -= values / k
    sign = 1.0 if proportional else -1.0
    values[-1], jacobian[-1, -1] = sign * math.log(k), sign / k
    return values, jacobian


class ParametricInformation(Information):
    def __init__(
        self, hessian: Floats, jacobian: Floats, gradient: Callable[[Floats, Floats, TimeSum], Floats]
    ) -> None:
        """`hessian` is with respect to the incidence's coefficients, followed by the latency's `point`.

        `jacobian` is that of `reported`. `gradient` gives that of a sum of survival curves, with respect to `point`.
        """
        to_reported = block_diag(np.eye(len(hessian) - len(jacobian)), jacobian)
        covariance = to_reported @ cho_solve(cho_factor(hessian), to_reported.T)
        self._gradient, self._jacobian = gradient, jacobian
        self.profiled = np.linalg.inv(covariance[:-2, :-2])
        self.baseline_errors = np.sqrt(covariance.diagonal()[-2:]).tolist()
        self._slopes = covariance[-2:, :-2] @ self.profiled  # how the best baseline moves with theta
        self._remaining = covariance[-2:, -2:] - self._slopes @ covariance[:-2, -2:]

    def sensitivity(self, Z: Floats, weights: Floats, over: TimeSum) -> tuple[Floats, float]:
        by_beta, by_baseline = np.split(np.linalg.solve(self._jacobian.T, self._gradient(Z, weights, over)), [-2])
        by_theta = by_baseline @ self._slopes
        by_theta[len(by_theta) - len(by_beta) :] += by_beta
        return by_theta, by_baseline @ self._remaining @ by_baseline
