"""One replicate of a cell: its random streams and samples, and the view of them that a measure gets."""

import hashlib
import random
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from msic.arrays import Floats

from ..methods.building import FunctionMethod
from ..methods.fitted import FittedCoefficients
from ..scenarios.samples import Sampler, checked_sample, own_global_generators
from ..scenarios.scenario import Scenario
from ..scenarios.terms import Columns, Terms
from ..scenarios.truth import Truth
from .shares import sample_shares
from .suitability import check_sample, observed

if TYPE_CHECKING:  # the paper's studies run without pandas in the workers
    import pandas as pd

Arrays = tuple[Floats, Floats, Floats, Floats]  # time, event, X, Z
FEW_COLUMNS = 10  # far below the 100 unmerged columns at which pandas warns of a fragmented frame


@dataclass(frozen=True)
class Draw:
    """The samples of one replicate, which every method of the cell is given."""

    scenario: Scenario
    n: int
    lambda_c: float | None
    seed: int
    replicate: int
    cell: str  # tells this cell from every other, those of a sweep too
    test_size: int
    foreign: bool = True  # whether any of the code that it serves is not msic's

    def rng(self, purpose: str = "") -> np.random.Generator:
        """A generator for one purpose. Its seed leaves out the scenario's parameters, so a sweep reuses the numbers."""
        rate = None if self.lambda_c is None else float(self.lambda_c)
        text = f"{self.scenario.name} {self.n} {rate!r} {self.seed} {self.replicate} {purpose}".rstrip()
        return np.random.default_rng(int.from_bytes(_hash(text)))

    def seed_globals(self, purpose: str) -> None:
        """Seed numpy's and Python's global generators, which users' code may draw from. msic's own code does not."""
        if self.foreign:
            seed = _hash(f"{self.cell} {self.replicate} {purpose}")
            np.random.seed(np.frombuffer(seed, np.uint32))
            random.seed(seed)

    @cached_property
    def source(self) -> Sampler:
        def seeded() -> np.random.Generator:
            self.seed_globals("design")  # the purpose's name is part of the released seeds
            return self.rng("design")

        return self.scenario.source(self.lambda_c, seeded)

    @cached_property
    def sample(self) -> Columns:
        source = self.source
        self.seed_globals("sample")
        return checked_sample(source, self.n, self.rng())

    @cached_property
    def test(self) -> Columns:
        source = self.scenario.test_source(self.source)
        # This runs inside the first method's measure. It must not move that method's generators or add warnings to it.
        with own_global_generators(), warnings.catch_warnings(action="ignore"):
            self.seed_globals("test")
            return checked_sample(source, self.test_size, self.rng("test"))

    @cached_property
    def shares(self) -> dict[str, float]:
        return sample_shares(self.sample, self.n)

    @cached_property
    def observed(self) -> Columns:
        """The sample as methods see it: without the true cure status and the hidden covariates."""
        return observed(self.scenario, self.sample)


def _hash(text: str) -> bytes:
    return hashlib.sha256(text.encode()).digest()[:16]


@dataclass(frozen=True)
class Trial:
    """One method's view of a replicate. Its frames and arrays are copies, which a measure may change."""

    draw: Draw
    terms: dict[str, Terms]
    time_ratios: bool = False  # whether the method's beta holds log time ratios

    @cached_property
    def sample(self) -> "pd.DataFrame":
        """The rows that were fitted."""
        return as_frame(self.draw.sample)

    @cached_property
    def test(self) -> "pd.DataFrame":
        """Fresh rows from the same scenario."""
        return as_frame(self.draw.test)

    @cached_property
    def known(self) -> Truth:
        return self.draw.scenario.truth(self.terms, self.time_ratios, self.draw.source)

    @property
    def truth(self) -> dict[str, dict[str, float]]:
        """The true coefficients by part and term, and the true `estimands`, as far as they are known."""
        incidence, latency, estimands, _ = self.known
        return {"incidence": dict(incidence), "latency": dict(latency), "estimands": dict(estimands)}

    def fitting(self, method: Any, resample: Columns | None = None) -> Callable[[], Any]:
        """The call that fits a fresh method to the sample, or to a resample of its observed columns."""
        if resample is None:
            for doubt in check_sample(method, self.terms, self.draw.sample):
                doubt.warn(stacklevel=1)
        columns = self.draw.observed if resample is None else resample
        if isinstance(method, FunctionMethod) and not method.needs_frame:
            return partial(method.fit_sample, {name: columns[name] for name in ("time", "event", *method.reads)})
        if hasattr(method, "fit_sample"):
            return partial(method.fit_sample, as_frame(columns))
        return partial(method.fit_arrays, *self.arrays(columns))

    def coefficients(self, fitted: Any) -> FittedCoefficients:
        return FittedCoefficients.of(fitted, {part: each.names for part, each in self.terms.items()})

    def arrays(self, frame: Columns) -> Arrays:
        """(time, event, X, Z) as this method gets them."""
        time, event = (np.array(frame[name], dtype=float) for name in ("time", "event"))
        return time, event, self.terms["incidence"].matrix(frame), self.terms["latency"].matrix(frame)


def as_frame(columns: Columns) -> "pd.DataFrame":
    import pandas as pd

    # With copy=True pandas also merges the columns of each type, which doubles the time. Only a wide frame gains by it.
    if len(columns) > FEW_COLUMNS:
        return pd.DataFrame(columns, copy=True)
    return pd.DataFrame({name: values.copy() for name, values in columns.items()}, copy=False)
