"""The latency: a Cox model for the uncured, with Breslow's baseline and the zero-tail constraint."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..kernels.cox import fit_cox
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
    start = np.zeros(len(data.z.values)) if start is None else start
    return Latency(*fit_cox(data.z.values, data.event, data.deaths, w, data.plateau, start))
