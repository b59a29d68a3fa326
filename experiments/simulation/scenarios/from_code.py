"""A scenario that a user's class draws."""

import copy
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from msic.errors import InputError

from ..loading import plugins
from .samples import Sampler
from .scenario import Scenario
from .terms import Terms
from .truth import Truth


class CodeScenario(Scenario):
    def __init__(self, name: str, config: Mapping[str, Any], config_dir: str | None = None) -> None:
        super().__init__(name, config)
        self._sampler = plugins.factory(config, self.path, config_dir, ["sample"])()
        if not hasattr(self._sampler, "incidence"):
            raise InputError(f"{self.path} has no attribute incidence: the terms that methods get.")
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

    def targets(self) -> list[str]:
        return [self.config["_target_"]]

    def part_terms(self, part: str, given: Mapping[str, Any], path: str) -> Terms:
        numeric = [name for name, values in self.reference.items() if values.dtype.kind in "biuf"]
        return Terms(given.get(part, getattr(self._sampler, part, None)), path, numeric, lambda: self.reference)
