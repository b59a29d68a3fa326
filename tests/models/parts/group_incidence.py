"""A toy incidence with no gamma and no link: two probabilities, by whether the first covariate is over 0.5."""

from dataclasses import dataclass

import numpy as np

from msic.estimation.incidence import FittedIncidence, Incidence
from msic.fitters.base import CureFitter


@dataclass
class FittedGroups(FittedIncidence):
    shares: np.ndarray

    def uncured_probability(self, X):
        return self.shares[(X[:, 0] > 0.5).astype(int)]


class GroupIncidence(Incidence):
    def __init__(self, data, start):
        self.group, self.p = (data.x.original[:, 0] > 0.5).astype(int), start.p

    def update(self, w, survival):
        self.p = self.fitted(w).shares[self.group]

    def fitted(self, w):
        return FittedGroups(np.bincount(self.group, w) / np.bincount(self.group))


class GroupFitter(CureFitter):
    def __init__(self):
        super().__init__(standardize=True, max_iter=1000, tol=1e-14)

    def _incidence(self, data, start, latency):
        return GroupIncidence(data, start)
