"""A scenario written in R."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from ..loading.r_code import r_code
from ..loading.r_frames import from_r
from ..loading.r_session import by_name, call, data_tags, find_script, load_script, numbers_of, r_function
from .truth import INTERCEPT, PARTS

# Returns f with a seed of its own. It leaves R's generator as it was, since a method in R may be drawing from it.
_SEEDED = """function(f, seed) function(...) {
  before <- get(".Random.seed", globalenv())
  on.exit(assign(".Random.seed", before, globalenv()))
  set.seed(seed)
  f(...)
}"""
_generators: dict[Path, Any] = {}  # each loaded script's generate


class RScenario:
    """The scenario that an R script defines, by `generate(n, ...)` and perhaps `truth(...)`. Both get the options.

    `incidence` and `latency` are the terms that methods get. By default they are those that the truth names.
    """

    def __init__(
        self, script: str | os.PathLike[str], incidence: Any = None, latency: Any = None, **options: Any
    ) -> None:
        self.script, self.options = find_script(script, "scenario"), options
        self.incidence, self.latency = incidence, latency

    def code(self) -> str:
        return r_code(self.script.read_text("utf-8", "replace"), self.script.parent)

    def set_up(self) -> None:
        """Start R, run the script and read its truth."""
        _generators[self.script], truth = load_script(self.script, "generate", "truth")
        self.truth = {} if truth is None else _truth(call(r_function(_SEEDED)(truth, 1), self.options))
        for part in PARTS:
            if getattr(self, part) is None:
                setattr(self, part, [term for term in self.truth.get(part, {}) if term.lower() != "intercept"])

    def sample(self, n: int, rng: np.random.Generator) -> dict[str, Any]:
        if self.script not in _generators:
            self.set_up()
        generate = _generators[self.script]
        seeded = r_function(_SEEDED)(generate, int(rng.integers(2**31 - 1)))
        return from_r(call(seeded, self.options, float(n), tags=data_tags(generate, ["n"], self.options)))


def _truth(value: Any) -> dict[str, Any]:
    """R's list, as the `truth` of a scenario in Python."""
    parts = by_name(value, "truth must return a list such as list(estimands = c(median = 2)).")
    return {key: each[0] if key == "scale" else _numbers(each, key) for key, each in parts.items()}


def _numbers(value: Any, key: str) -> dict[str, Any]:
    named = by_name(value, f"The truth's {key} must have a different name for each value.")
    numbers = {name: np.squeeze(np.asarray(numbers_of(each))).tolist() for name, each in named.items()}
    return {INTERCEPT if name == "(Intercept)" else name: number for name, number in numbers.items()}
