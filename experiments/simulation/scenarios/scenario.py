"""The one protocol through which the rest of msic uses a scenario, whether it is written in YAML or in code."""

import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from msic.arrays import Floats
from msic.errors import InputError

from ..loading import plugins
from .samples import Sampler, checked_sample, own_global_generators
from .terms import Columns, Terms
from .truth import PARTS, Truth

MAX_VALUES = 100_000_000  # of one sample
REFERENCE_ROWS = 2000


class TrueLink(NamedTuple):
    """The probability of being uncured along the true index, whose coefficients are scaled to unit norm."""

    terms: list[str]
    at: Floats  # values of the index
    probability: Floats

    def rounded(self) -> list[list[float]]:
        return [self.at.round(4).tolist(), self.probability.round(4).tolist()]


class Surface(NamedTuple):
    """The true probability of being uncured, as a function of the covariates on a grid."""

    axes: dict[str, Floats]  # each covariate's values
    probability: Callable[[Columns], Floats]


class Scenario(ABC):
    takes_rate = False  # whether its censoring depends on lambda_c
    own_size: Any = None  # for n=null
    true_link: TrueLink | None = None
    hidden: Collection[str] = ()  # covariates of its samples that no method may see

    def __init__(self, name: str, config: Mapping[str, Any]) -> None:
        self.name, self.path = name, f"scenario.{name}"
        self.config = dict(config)  # from which a worker builds the same scenario
        self.notices: list[str] = []  # what it can run, but is likely a mistake. The run and its report show these

    @abstractmethod
    def source(self, lambda_c: float | None, rng: Callable[[], np.random.Generator]) -> Sampler:
        """What one replicate's sample and test sample are both drawn from. `rng` is called only if it is random."""

    @abstractmethod
    def truth(self, terms: Mapping[str, Terms], time_ratios: bool = False, source: Sampler | None = None) -> Truth:
        """The truth for a method that gets these terms: in one replicate's `source`, or else in every replicate.

        A latency's log hazard ratios are no truth for a method that gives log `time_ratios`, nor the reverse.
        """

    @abstractmethod
    def part_terms(self, part: str, given: Mapping[str, Any], path: str) -> Terms:
        """The terms of the incidence or the latency: the `given` ones, or else the scenario's."""

    def rate(self, value: float, is_share: bool, path: str) -> float:
        """The rate of a cell, from a value of lambda_c or a share of censored rows. Only if it `takes_rate`."""
        raise NotImplementedError

    def surface(self, covariates: Iterable[str]) -> Surface | None:
        """On the grid of the true incidence's covariates and these others. None if the scenario has no grid."""
        return None

    def survival_curves(self) -> tuple[Floats, dict[str, Floats]] | None:
        """Some times, and the true survival at them by group, or under "" without groups. None if it is not known."""
        return None

    def test_source(self, source: Sampler) -> Sampler:
        """What the test sample is drawn from, where the fitted sample is drawn from `source`."""
        return source

    def facts(self, sample: Columns) -> dict[str, float]:
        """Any further columns that the records of this sample get."""
        return {}

    def width(self) -> int:
        """The number of a sample's columns."""
        return len(self.reference)

    def check(self) -> None:
        """Raise what would make every replicate fail."""
        self.reference  # noqa: B018

    def terms(self, given: Mapping[str, Any], path: str) -> dict[str, Terms]:
        """Each part's terms for a method, which `given` may replace."""
        return {part: self.part_terms(part, given, f"{path if part in given else self.path}.{part}") for part in PARTS}

    @cached_property
    def reference(self) -> Columns:
        """A sample that no seed changes. It shows the columns, and any fault that one sample can show."""
        return self.trial_sample(0)[1]

    def trial_sample(self, seed: int) -> tuple[Sampler, Columns]:
        """A sample outside any run, with what it was drawn from."""
        rng = np.random.default_rng(seed)
        try:
            with own_global_generators():
                np.random.seed(seed)
                random.seed(seed)
                source = self.source(1.0 if self.takes_rate else None, lambda: rng)
                return source, checked_sample(source, REFERENCE_ROWS, rng)
        except Exception as error:
            raise InputError(f"{self.path} cannot draw a sample: {plugins.described(error)}") from None

    def check_size(self, n: int) -> None:
        if n * self.width() > MAX_VALUES:
            raise InputError(
                f"{self.path}: {n:,} rows by {self.width():,} columns is past the limit of {MAX_VALUES:,} values."
            )
