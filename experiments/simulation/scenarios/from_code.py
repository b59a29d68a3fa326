"""A scenario that a user's class or R script draws."""

import copy
import pickle
import random
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from msic.errors import InputError

from ..loading import plugins
from ..loading.r_session import RError
from .r_scenario import RScenario
from .samples import Sampler, is_missing, is_numeric, row_count, sample_digest
from .scenario import Scenario
from .terms import Columns, Terms
from .truth import Truth


class CodeScenario(Scenario):
    script_code = ""  # of a scenario in R, for its fingerprint

    def __init__(self, name: str, config: Mapping[str, Any], config_dir: str | None = None) -> None:
        super().__init__(name, config)
        self._sampler = plugins.factory(config, self.path, config_dir, ["sample"])()
        if isinstance(self._sampler, RScenario):
            self.script_code = self._sampler.code()
            try:
                self._sampler.set_up()
            except (InputError, RError) as error:
                raise InputError(f"{self.path}: {error}") from None
        self.own_size = getattr(self._sampler, "n", None)

    def source(self, lambda_c: float | None, rng: Callable[[], np.random.Generator]) -> Sampler:
        generator = rng()
        sampler = copy.deepcopy(self._sampler)  # so that no replicate can leave anything for the next
        return sampler.draw(generator) if hasattr(sampler, "draw") else sampler

    def truth(self, terms: Mapping[str, Terms], time_ratios: bool = False, source: Sampler | None = None) -> Truth:
        holder = source or (None if hasattr(self._sampler, "draw") else self._sampler)
        truth = Truth.parse(getattr(holder, "truth", None), f"{self.path}.truth")
        if time_ratios != (getattr(holder, "latency_model", "ph") == "aft"):
            truth = truth._replace(latency={})
        return truth.spelt_as({part: each.names for part, each in terms.items()})

    def check(self) -> None:
        super().check()
        if problem := self._own_randomness():
            advice = "Draw every random number from the `rng` that `sample` is given."
            self.notices.append(f"{self.path} {problem}, so samples repeat and Monte Carlo errors are false. {advice}")

    def _own_randomness(self) -> str | None:
        """How trial samples show that it does not draw from the generator that it is given, if they do."""
        sampler, again = self.trial_sample(0)
        if _generators(sampler) != _generators(self._sampler) and not hasattr(self._sampler, "draw"):
            return "draws from a generator of its own, which starts afresh in each replicate"
        if sample_digest(again) != sample_digest(self.reference):
            return "draws from a generator that the seed does not set, and that each worker may start alike"
        if sample_digest(self.trial_sample(1)[1]) == sample_digest(again):
            return "gives the same sample for any seed"
        return None

    def part_terms(self, part: str, given: Mapping[str, Any], path: str) -> Terms:
        terms = given.get(part, getattr(self._sampler, part, None))
        columns = self.reference
        if not self.script_code:  # as released, a term reads a Categorical's values: numbers, or text in sorted order
            columns = {name: np.asarray(values) for name, values in columns.items()}
        numeric = [name for name, values in columns.items() if is_numeric(values)]
        return Terms(terms, path, numeric, lambda: _complete_rows(columns, str(terms)))


def _complete_rows(columns: Columns, terms: str) -> Columns:
    """The rows that have a value in each column that the terms name. A formula learns its knots and levels there."""
    complete = np.ones(row_count(columns), bool)
    for name, values in columns.items():
        if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", terms):
            complete &= ~is_missing(values)
    return {name: values[complete] for name, values in columns.items()}


def _generators(sampler: Any) -> list[bytes]:
    """The state of each random generator among its attributes."""
    kinds = np.random.Generator | np.random.RandomState | random.Random
    return [pickle.dumps(each) for each in getattr(sampler, "__dict__", {}).values() if isinstance(each, kinds)]
