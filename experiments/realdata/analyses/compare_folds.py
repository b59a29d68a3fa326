"""Repeated, stratified cross-validation of cure probabilities, with every method on the same folds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats
from scipy.linalg import qr

from msic.arrays import Bools, Floats, Ints
from msic.errors import InputError
from msic.estimation.censoring_groups import status_weights
from msic.fitters.base import CureFitter
from msic.inference.repeating import repeat
from msic.inference.scores import brier, weighted_auc
from msic.inputs.matrices import Sample

CONSTANT, LOGISTIC = "constant", "lc"  # the methods that the others are compared with


@dataclass(frozen=True)
class HeldOut:
    """Each method's held-out predictions, and the cure statuses that they are scored against.

    A row whose status is unknown has the weight 0, and the weights of rows like it make up for that. Rows that are not
    `kept` have no chance of being followed long enough. They help to fit the models, but are not scored.
    """

    uncured: Floats
    weight: Floats
    kept: Bools
    by_covariates: bool  # whether the weights depend on the covariates
    folds: Ints  # (repeats, n): each row's fold
    p: Mapping[str, Floats]  # by method, (repeats, n): the chance of being uncured, from a fit without the row's fold

    @property
    def known_cured(self) -> int:
        return int(np.count_nonzero(self.weight[self.uncured == 0]))

    def by_fold(self, method: str) -> pd.DataFrame:
        """The Brier score and the AUC, with a row per fold of every repeat."""
        scores = []
        for folds, p in zip(self.folds, self.p[method], strict=True):
            for rows in self.kept & (folds == np.unique(folds[self.kept])[:, None]):
                scores.append(
                    [score(self.uncured[rows], self.weight[rows], p[rows]) for score in (brier, weighted_auc)]
                )
        return pd.DataFrame(scores, columns=["brier", "auc"])

    def scores(self) -> pd.DataFrame:
        """A row per method: its mean scores, and their paired differences from the two reference methods'."""
        folds, rows = {method: self.by_fold(method) for method in self.p}, []
        for method, own in folds.items():
            row = {"method": method, **own.mean()}
            for reference in (LOGISTIC, CONSTANT):
                for score, differences in (own - folds[reference]).items():
                    name, mean = f"{score}_vs_{reference}", differences.mean()
                    margin = _margin(differences.dropna().to_numpy(), self.folds.max() + 1)
                    row |= {name: mean, f"{name}_lower": mean - margin, f"{name}_upper": mean + margin}
            rows.append(row)
        return pd.DataFrame(rows).set_index("method")


def _margin(differences: Floats, folds: int) -> float:
    """Half the width of a 95% interval for the mean difference, by the corrected resampled t of Nadeau and Bengio.

    The training sets overlap, so the folds' scores are correlated. The term 1 / (folds - 1), which is the number of
    test rows over that of training rows, allows for that.
    """
    count = len(differences)
    if count < 2:
        return np.nan
    return float(stats.t.ppf(0.975, count - 1) * differences.std(ddof=1) * np.sqrt(1 / count + 1 / (folds - 1)))


def cross_validate(
    sample: Sample,
    cured_from: float,
    fitters: Mapping[str, Callable[[], CureFitter]],
    folds: int,
    repeats: int,
    seed: int,
) -> HeldOut:
    """`cured_from` is that of a fit to all rows. The method called `CONSTANT` gets no covariate in its incidence."""
    time, event, X, Z = sample
    if event.sum() < folds:
        raise InputError(f"{event.sum():.0f} event(s) are too few for {folds} folds.")
    weight, kept, by_covariates = status_weights(time, event, np.hstack((X, Z)), cured_from)
    # The strata are: left out and censored, left out with an event, of unknown status, cured, and uncured.
    strata = np.where(kept, event + (weight > 0), event - 2)
    assigned = np.array([_stratified(strata, folds, np.random.default_rng([seed, k])) for k in range(repeats)])
    p = {method: np.empty(assigned.shape) for method in fitters}

    def hold_out(number: int) -> None:
        k, fold = divmod(number, folds)
        train = assigned[k] != fold
        x, z = _estimable(X, train), _estimable(Z, train)
        for method, make in fitters.items():
            given = x[:, :0] if method == CONSTANT else x
            try:
                fitted = make().fit_arrays(time[train], event[train], given[train], z[train])
            except InputError as error:
                raise InputError(f"{method} cannot be fitted once a fold is held out: {error}") from None
            p[method][k, ~train] = 1 - fitted.predict_cure_probability(given[~train])

    repeat(hold_out, repeats * folds, -1, "Cross-validation", log=True)
    return HeldOut(event, weight, kept, by_covariates, assigned, p)


def _stratified(strata: Floats, folds: int, rng: np.random.Generator) -> Ints:
    """Each stratum is shuffled, and dealt to the folds in turn."""
    return np.argsort(np.lexsort((rng.random(len(strata)), strata))) % folds


def _estimable(matrix: Floats, train: Bools) -> Floats:
    """The matrix without the columns that are constant or collinear in the training rows, as a rare level's can be."""
    if not matrix.size:
        return matrix
    rows = matrix[train]
    triangle, order = qr((rows - rows.mean(axis=0)) / np.ptp(matrix, axis=0), mode="r", pivoting=True)
    return matrix[:, np.sort(order[np.flatnonzero(np.abs(triangle.diagonal()) > 1e-8)])]
