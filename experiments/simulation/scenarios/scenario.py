"""A scenario, from YAML or from Python, behind one protocol, with everything that it returns checked."""

import copy
import random
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from msic.errors import InputError

from ..loading import plugins
from .design import YamlScenario
from .terms import Columns, Terms
from .truth import PARTS, Truth, checked_truth, matched

MAX_VALUES = 100_000_000  # of one sample
REFERENCE_ROWS = 2000


class Sampler(Protocol):
    """Optional members: `truth`, `n`, `latency_model`, `uncured_survival(frame, times)` and `draw(rng)`."""

    incidence: Any
    latency: Any

    def sample(self, n: int, rng: np.random.Generator) -> Any: ...


class Scenario:
    def __init__(self, name: str, spec: Mapping[str, Any], config_dir: str | None = None) -> None:
        self.name, self.path = name, f"scenario.{name}"
        self.design: YamlScenario | None = None
        self._source: Sampler
        if "_target_" in spec:
            self._source = plugins.factory(spec, self.path, config_dir, ["sample"])()
            if not hasattr(self._source, "incidence"):
                raise InputError(f"{self.path} has no attribute incidence: the terms that methods get.")
        else:
            self._source = self.design = YamlScenario(spec, self.path, config_dir)

    @property
    def takes_rate(self) -> bool:
        return self.design is not None and self.design.censoring.law is None

    @property
    def own_size(self) -> Any:
        return getattr(self._source, "n", None)

    def source(self, lambda_c: float | None, rng: np.random.Generator) -> Sampler:
        """What one replicate's sample and test sample are both drawn from."""
        if self.design:
            return self.design.at(lambda_c)
        source: Any = copy.deepcopy(self._source)  # so that no replicate can leave anything for the next
        return source.draw(rng) if hasattr(source, "draw") else source

    def terms(self, given: Mapping[str, Any], path: str) -> dict[str, Terms]:
        """Each part's terms for a method, which `given` may replace."""
        found = {}
        for part in PARTS:
            where = f"{path if part in given else self.path}.{part}"
            spec = given.get(part, getattr(self._source, part, None))
            if self.design:
                spec, numeric = self.design.covariates.expanded(spec, where), list(self.design.covariates.axes)
            else:
                numeric = [name for name, values in self.reference.items() if values.dtype.kind in "biuf"]
            found[part] = Terms(spec, where, numeric, lambda: self.reference)
        return found

    def truth(self, terms: Mapping[str, Terms], time_ratios: bool = False, source: Sampler | None = None) -> Truth:
        """That of one replicate's `source`, or else what holds in every replicate.

        A latency's log hazard ratios are no truth for a method that gives log `time_ratios`, nor the reverse.
        """
        holder = self.design or source or (None if hasattr(self._source, "draw") else self._source)
        truth = dict(
            self.design.truth if self.design else checked_truth(getattr(holder, "truth", None), f"{self.path}.truth")
        )
        if time_ratios != (getattr(holder, "latency_model", "ph") == "aft"):
            truth.pop("latency", None)
            truth |= self.design.latency_on_the_other_scale() if self.design else {}
        return matched(truth, {part: each.names for part, each in terms.items()}, self.design is not None)

    @cached_property
    def reference(self) -> Columns:
        """A sample that no seed changes. It shows the columns, and any fault that one sample can show."""
        rng = np.random.default_rng(0)
        try:
            with own_global_generators():
                np.random.seed(0)
                random.seed(0)
                return checked_sample(self.source(1.0 if self.takes_rate else None, rng), REFERENCE_ROWS, rng)
        except Exception as error:
            raise InputError(f"{self.path} cannot draw a sample: {plugins.described(error)}") from None

    def check_size(self, n: int) -> None:
        columns = len(self.design.covariates.axes if self.design else self.reference)
        if n * columns > MAX_VALUES:
            raise InputError(
                f"{self.path}: {n:,} rows by {columns:,} columns is past the limit of {MAX_VALUES:,} values."
            )


@contextmanager
def own_global_generators() -> Iterator[None]:
    """Leave numpy's and Python's global generators as they were found."""
    states = np.random.get_state(), random.getstate()
    try:
        yield
    finally:
        np.random.set_state(states[0])
        random.setstate(states[1])


def checked_sample(source: Sampler, n: int, rng: np.random.Generator) -> Columns:
    frame = source.sample(n, rng)
    if not isinstance(frame, Mapping) and not hasattr(frame, "columns"):
        raise InputError(f"sample must return a DataFrame, not {type(frame).__name__}.")
    columns = {str(name): np.asarray(frame[name]) for name in getattr(frame, "columns", frame)}
    for name in ("time", "event"):
        if name not in columns:
            raise InputError(f"The sample has no column {name!r}.")
    for name, values in columns.items():
        if values.shape != (n,):
            raise InputError(f"The sample's {name!r} has the shape {values.shape}, but n is {n}.")
        if values.dtype.kind == "f" and not np.isfinite(values).all():
            raise InputError(f"The sample's {name!r} has missing or infinite values.")
    for name, (kind, holds, rule) in _OUTCOMES.items():
        if name in columns:
            if columns[name].dtype.kind not in "biuf" or not holds(columns[name]).all():
                raise InputError(f"The sample's {name!r} must be {rule}.")
            columns[name] = columns[name].astype(kind)
    if "cured" in columns and (columns["cured"] & columns["event"]).any():
        raise InputError("The sample has cured rows with an event. `cured` is 1 for those who never have one.")
    return columns


_OUTCOMES: dict[str, tuple[type, Any, str]] = {
    "time": (float, lambda values: values >= 0, "numbers from 0 up"),
    "event": (int, lambda values: (values == 0) | (values == 1), "0 or 1"),
    "cured": (bool, lambda values: (values == 0) | (values == 1), "0 or 1"),
    "cure_probability": (float, lambda values: (values >= 0) & (values <= 1), "between 0 and 1"),
}
