"""The latency: a Cox model for the uncured, with Breslow's baseline and the zero-tail constraint."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..kernels.cox import breslow, fit_cox, relative_risk
from .data import SurvivalData


@dataclass(frozen=True)
class Latency:
    """S_u(t | z) = exp(-hazard(t) * exp(beta'z - shift)), and 0 after the last event. Arrays are by row."""

    beta: Floats
    shift: float
    hazard: Floats
    risk: Floats
    survival: Floats
    baseline_survival: Floats


def fit_latency(data: SurvivalData, w: Floats, start: Floats | None = None) -> Latency:
    """Maximise the latency's expected complete-data likelihood. With w = event, only uncensored rows count."""
    z = data.z.values
    beta = fit_cox(z, data.event, data.deaths, w, np.zeros(len(z)) if start is None else start)
    risk, shift = relative_risk(z, beta)
    hazard = breslow(risk, data.deaths, w)
    survival = np.exp(-hazard * risk)
    baseline = np.exp(-hazard * np.exp(min(-shift, 400.0)))
    survival[data.plateau :] = baseline[data.plateau :] = 0.0
    return Latency(beta, shift, hazard, risk, survival, baseline)
