"""A toy latency with no coefficients and no zero tail: a constant hazard."""

import numpy as np

from msic import LogisticCureFitter
from msic.estimation.latency import FittedLatency, Latency


class FittedExponential(FittedLatency):
    name = "exponential"

    def __init__(self, data, w):
        self.data, self.rate = data, data.event.sum() / (w @ data.time)
        self.survival = np.exp(-self.rate * data.time)

    def uncured_survival(self, Z, times):
        return np.exp(-self.rate * times) * np.ones(len(Z))

    def refit(self, w):
        return FittedExponential(self.data, w)

    def log_likelihood(self, p):
        return np.log(np.where(self.data.event, p * self.rate * self.survival, 1 - p + p * self.survival)).sum()


class ExponentialLatency(Latency):
    def start(self, data):
        return data.event, FittedExponential(data, data.event)


class ExponentialFitter(LogisticCureFitter):
    def _latency(self):
        return ExponentialLatency()
