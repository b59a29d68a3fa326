"""A data-generating process, built and checked from its config."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from msic import checks
from msic.arrays import Bools, Floats
from msic.errors import InputError

from .covariates import Covariates, positions
from .grid import Grid
from .keys import as_list, section
from .links import build_link
from .times import Censoring, build_baseline

REQUIRED = ("covariates", "incidence", "link", "gamma", "baseline", "censoring")
OPTIONAL = ("correlation", "latency", "beta", "lambda_c", "round_times")
CURVE_POINTS = 81


@dataclass(frozen=True)
class Sample:
    time: Floats
    event: Floats
    covariates: Floats
    uncured: Bools

    def shares(self) -> dict[str, float]:
        """The columns of the paper's Table 1."""
        n, last_event = len(self.time), self.time.max(initial=-1.0, where=self.event == 1)
        return {
            "cured_share": np.count_nonzero(~self.uncured) / n,
            "censored_share": np.count_nonzero(self.event == 0) / n,
            "plateau_share": np.count_nonzero(self.time > last_event) / n,
        }


@dataclass(frozen=True)
class Scenario:
    name: str
    covariates: Covariates
    incidence: list[int]
    latency: list[int]
    link: Callable[[Floats], Floats]
    gamma: Floats
    beta: Floats
    inverse_hazard: Callable[[Floats], Floats]
    censoring: Censoring
    round_times: float | None

    @classmethod
    def build(cls, name: str, spec: Mapping[str, Any], config_dir: str | None = None) -> Self:
        path = f"scenario.{name}"
        spec = section(spec, path, REQUIRED, OPTIONAL)
        covariates = Covariates.build(spec["covariates"], spec.get("correlation"), path)
        incidence = positions(spec["incidence"], covariates.names, f"{path}.incidence")
        latency = positions(spec.get("latency"), covariates.names, f"{path}.latency", may_be_empty=True)
        gamma = _coefficients(spec["gamma"], f"{path}.gamma", len(incidence), f"{path}.incidence")
        if not gamma.any():
            raise InputError(f"{path}.gamma is all zeros, and so has no direction.")
        step = spec.get("round_times")
        return cls(
            name,
            covariates,
            incidence,
            latency,
            build_link(spec["link"], f"{path}.link", config_dir),
            gamma,
            _coefficients(spec.get("beta"), f"{path}.beta", len(latency), f"{path}.latency"),
            build_baseline(spec["baseline"], f"{path}.baseline"),
            Censoring.build(spec["censoring"], f"{path}.censoring"),
            None if step is None else checks.positive(step, f"{path}.round_times"),
        )

    def sample(self, n: int, lambda_c: float, seed: int, replicate: int) -> Sample:
        """The stream depends on the arguments and the scenario's name alone.

        So every method sees the same sample, and a swept scenario parameter reuses the same random numbers.
        """
        cell = hashlib.sha256(f"{self.name} {n} {float(lambda_c)!r} {seed} {replicate}".encode())
        rng = np.random.default_rng(int.from_bytes(cell.digest()[:16]))
        covariates = self.covariates.draw(rng, n)
        uncured = rng.random(n) < self.link(covariates[:, self.incidence] @ self.gamma)
        with np.errstate(over="ignore"):
            hazard = rng.standard_exponential(n) * np.exp(-covariates[:, self.latency] @ self.beta)
            event_time = np.where(uncured, self.inverse_hazard(hazard), np.inf)
        censoring_time = self.censoring.draw(rng, n, lambda_c)
        time = np.minimum(event_time, censoring_time)
        if self.round_times:
            time = np.ceil(time / self.round_times) * self.round_times
        return Sample(time, (event_time <= censoring_time).astype(float), covariates, uncured)

    @cached_property
    def direction(self) -> Floats:
        """gamma at unit norm, which is what an index model can estimate."""
        return self.gamma / np.linalg.norm(self.gamma)

    @cached_property
    def grid(self) -> Grid:
        axes = [self.covariates.axes[k] for k in self.incidence]
        return Grid(axes, lambda points: self.link(points @ self.gamma))

    @cached_property
    def curve_index(self) -> Floats:
        """Where links are recorded for the figures: across the range of the unit-norm index on the grid."""
        ends = np.array([self.covariates.axes[k][[0, -1]] for k in self.incidence]) * self.direction[:, None]
        return np.linspace(ends.min(axis=1).sum(), ends.max(axis=1).sum(), CURVE_POINTS)

    def true_curve(self) -> Floats:
        return self.link(self.curve_index * np.linalg.norm(self.gamma))


def _coefficients(spec: Any, path: str, count: int, covariates_path: str) -> Floats:
    values = [checks.number(value, path) for value in as_list(spec, path, may_be_empty=True)]
    if len(values) != count:
        raise InputError(f"{path} has {len(values)} value(s), but {covariates_path} names {count}.")
    return np.array(values)
