"""Fitters that releases 0.1 and 0.2 pickled, whose model was a gamma, a link and the arrays of a Cox fit."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..estimation.incidence.index import FittedIndex
from ..estimation.incidence.logistic import FittedLogistic
from ..estimation.latency.cox import FittedCox
from ..estimation.links import Index, LogisticLink
from ..estimation.model import CureModel


def upgraded(state: dict[str, Any]) -> dict[str, Any]:
    if not hasattr(old := state.get("_model"), "link"):
        return state
    assert old is not None
    data, logistic = old.data, isinstance(old.link, LogisticLink)
    incidence = FittedIndex(data.x, old.gamma, old.link)
    if logistic:
        incidence = FittedLogistic(data.x, old.gamma, old.link, np.append(old.link.intercept, old.gamma))
    if (bootstrap := state["_bootstrap"]) is not None:  # each refit kept a link, with its gamma among the estimates
        gammas = bootstrap.estimates[:, logistic : logistic + len(old.gamma)] if bootstrap.curves else []
        curves = [each._replace(incidence=Index(g, each[0])) for g, each in zip(gammas, bootstrap.curves, strict=True)]
        bootstrap = replace(bootstrap, curves=curves)
    model = CureModel(data, incidence, FittedCox(data, **vars(old.latency)))
    return state | {"_model": model, "_bootstrap": bootstrap, "ties": "breslow"}
