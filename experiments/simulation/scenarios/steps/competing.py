"""What may come before the event: censoring, and death from other causes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from msic.arrays import Floats
from msic.errors import InputError

from ...keys import section
from ..covariates import CovariateLaws
from ..predictor import Predictor
from ..terms import Columns
from ..times import NEVER, Law, build_baseline, build_law, end_time


class Censoring:
    """Random censoring, if any, and then the end of follow-up.

    A law with parameters is fixed. Without any, exponential and uniform censoring have the mean 1 / lambda_c.
    """

    def __init__(self, spec: Mapping[str, Any], path: str, covariates: CovariateLaws, config_dir: str | None) -> None:
        self._risk = Predictor.build(section(spec, path), path, "terms", "beta", covariates)
        self.covariates = self._risk.terms.covariates
        options = {key: value for key, value in spec.items() if key not in ("terms", "beta", "end_of_follow_up")}
        self.end = end_time(spec.get("end_of_follow_up"), f"{path}.end_of_follow_up")
        self.takes_rate = len(options) == 1 and options.get("distribution") in ("exponential", "uniform")
        self._is_uniform = self.takes_rate and options["distribution"] == "uniform"
        self._law = None if self.takes_rate else build_law(options, path, config_dir) if options else NEVER
        if self._law is NEVER and self._risk.written:
            raise InputError(f"{path}.terms need a distribution to act on.")

    def draw(self, rng: np.random.Generator, n: int, rows: Columns) -> Floats:
        """The random times at a lambda_c of 1."""
        risk = np.exp(self._risk.at(rows)) if self._risk.written else None
        if self._is_uniform:
            draws = rng.uniform(0, 2, n)
            return draws if risk is None else 2 - 2 * (1 - draws / 2) ** (1 / risk)
        draws = rng.standard_exponential(n) / (1.0 if risk is None else risk)
        with np.errstate(divide="ignore"):
            return self._law.inverse(draws) if self._law else draws

    def at(self, drawn: Floats, lambda_c: float | None) -> Floats:
        if not self.takes_rate or lambda_c is None:
            return np.minimum(drawn, self.end)
        return np.minimum(drawn / lambda_c, self.end) if lambda_c else np.full(len(drawn), self.end)

    def ends_everyone(self, lambda_c: float | None) -> bool:
        """Whether every row is censored in the end."""
        return self.end < np.inf or (not self._law.levels_off if self._law else lambda_c != 0)


def background_law(spec: Mapping[str, Any], path: str, config_dir: str | None) -> Law | None:
    return build_baseline(spec["background"], f"{path}.background", config_dir) if "background" in spec else None
