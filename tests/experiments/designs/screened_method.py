import numpy as np

from msic import LogisticCureFitter


class Screened:
    """Logistic/Cox on the ten covariates that go most with the event."""

    def fit_arrays(self, time, event, X, Z):
        self.kept = np.argsort(-np.abs((event - event.mean()) @ X))[:10]
        self.model = LogisticCureFitter().fit_arrays(time, event, X[:, self.kept])
        self.gamma_ = np.bincount(self.kept, self.model.gamma_, X.shape[1])

    def predict_cure_probability(self, X):
        return self.model.predict_cure_probability(X[:, self.kept])
