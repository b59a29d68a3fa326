import numpy as np
import pandas as pd
from scipy.special import expit


class Design:
    incidence = latency = ["x"]
    truth = {"incidence": {"Intercept": 0, "x": 2}}

    def sample(self, n, rng):
        x = rng.uniform(-2, 2, n)
        cure = expit(-2 * x)
        cured = rng.random(n) < cure
        time, censoring = np.where(cured, np.inf, rng.weibull((x + 4) / 2)), rng.exponential(size=n)
        outcome = {"time": np.minimum(time, censoring), "event": time <= censoring}
        return pd.DataFrame({**outcome, "x": x, "cured": cured, "cure_probability": cure})

    def uncured_survival(self, frame, times):
        return np.exp(-(times[:, None] ** ((frame["x"].to_numpy() + 4) / 2)))
