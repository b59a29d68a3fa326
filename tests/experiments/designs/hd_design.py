import numpy as np
import pandas as pd
from scipy.linalg import cholesky, toeplitz
from scipy.special import expit

NAMES = [f"x{k}" for k in range(1, 501)]


class Design:
    incidence = latency = NAMES

    def __init__(self, shape):
        self.shape = shape

    def draw(self, rng):
        """The coefficients of one replicate, which its sample and its test sample share."""
        self.gamma, self.beta = (rng.permutation([*rng.choice([-1, 1], 10), *[0] * 490]) for _ in range(2))
        gamma, beta = (dict(zip(NAMES, each, strict=True)) for each in (self.gamma, self.beta))
        self.truth = {"incidence": {"Intercept": 0, **gamma}, "latency": beta}
        return self

    def sample(self, n, rng):
        X = (0.5 * rng.normal(size=(n, 10, 50)) @ cholesky(toeplitz(0.5 ** np.arange(50)))).reshape(n, 500)
        cure = expit(-X @ self.gamma)
        cured = rng.random(n) < cure
        time = np.where(cured, np.inf, (rng.exponential(size=n) * np.exp(-X @ self.beta)) ** (1 / self.shape))
        censoring = rng.uniform(0, 20, n)
        outcome = {"time": np.minimum(time, censoring), "event": time <= censoring}
        return pd.DataFrame(X, columns=NAMES).assign(**outcome, cured=cured, cure_probability=cure)
