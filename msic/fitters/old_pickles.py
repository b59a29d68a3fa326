"""Brings the state of a fitter that an earlier release pickled up to date."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..diagnostics import follow_up
from ..errors import Doubt
from ..estimation.incidence.index import FittedIndex
from ..estimation.incidence.logistic import FittedLogistic
from ..estimation.latency.cox import FittedCox
from ..estimation.links import Index, LogisticLink
from ..estimation.model import CureModel


def upgraded(state: dict[str, Any]) -> dict[str, Any]:
    return _with_doubts(_with_parts(state))


def _with_doubts(state: dict[str, Any]) -> dict[str, Any]:
    """Up to release 0.3, warnings were only text. A summary needs the code of the one on follow-up, and no other."""
    if "_doubts" in state or "warnings_" not in state:
        return state
    doubts = [Doubt.headed_by_message("", message) for message in state["warnings_"]]
    coded = [replace(each, code=follow_up.CODE) if each.heading == follow_up.HEADING else each for each in doubts]
    return state | {"_doubts": coded}


def _with_parts(state: dict[str, Any]) -> dict[str, Any]:
    """In releases 0.1 and 0.2, a model was a gamma, a link and the arrays of a Cox fit, and had no `incidence`."""
    if not hasattr(old := state.get("_model"), "link"):
        return state
    assert old is not None
    data, logistic = old.data, isinstance(old.link, LogisticLink)
    incidence = FittedIndex(data.x, old.gamma, old.link)
    if logistic:
        incidence = FittedLogistic(data.x, old.gamma, old.link, np.append(old.link.intercept, old.gamma))
    if (bootstrap := state["_bootstrap"]) is not None:  # each refit kept a link, with its gamma among the estimates
        first = 1 if logistic else 0  # a logistic model's estimates begin with the intercept
        gammas = bootstrap.estimates[:, first : first + len(old.gamma)] if bootstrap.curves else []
        curves = [each._replace(incidence=Index(g, each[0])) for g, each in zip(gammas, bootstrap.curves, strict=True)]
        bootstrap = replace(bootstrap, curves=curves)
    model = CureModel(data, incidence, FittedCox(data, **vars(old.latency)))
    return state | {"_model": model, "_bootstrap": bootstrap, "ties": "breslow"}
