"""A scenario that YAML keys describe."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from msic import checks
from msic.arrays import Floats
from msic.errors import InputError

from ..keys import section, tidied
from . import quantities
from .bounds import bounds_notice
from .coefficients import true_incidence, true_latency
from .groups import GROUP
from .population import Population
from .samples import Sampler
from .scenario import Scenario, Surface, TrueLink
from .terms import Columns, Terms
from .truth import PARTS, Truth

CURVE_POINTS = 81  # at which links are recorded for the figures


class YamlScenario(Scenario):
    def __init__(self, name: str, config: Mapping[str, Any], config_dir: str | None = None) -> None:
        super().__init__(name, config)
        self.population = population = Population(config, self.path, config_dir)
        self.takes_rate, self.hidden = population.takes_rate, population.covariates.hidden
        self._given = section(config.get("given") or {}, f"{self.path}.given", [], PARTS)
        self._estimands = {
            str(name): self._estimand(value, f"{self.path}.estimands.{name}")
            for name, value in section(config.get("estimands") or {}, f"{self.path}.estimands").items()
            if value is not None
        }
        only = population.groups.get("")
        # The incidence, if it alone gives the chance of cure in every row.
        self._cure = only.cure if only and not only.latency.baseline.levels_off else None
        if only and config.get("link"):  # so that workers need not solve for its intercept again
            self.config["link"] = only.cure.link_spec
        self.notices += filter(None, (bounds_notice(law, path) for path, law in _laws(tidied(config), self.path)))

    def _estimand(self, value: Any, path: str) -> quantities.Quantity | float:
        if isinstance(value, Mapping):
            return quantities.Quantity(value, path, self.population)
        return checks.number(tidied(value), path)

    def source(self, lambda_c: float | None, rng: Callable[[], np.random.Generator]) -> Any:
        return self.population.at(lambda_c)

    def test_source(self, source: Any) -> Sampler:
        return source.without_event_cutoff()

    def facts(self, sample: Columns) -> dict[str, float]:
        observation = self.population.observation
        if observation.cutoff_events is None or observation.cutoff_time < np.inf:
            return {}
        return {"cutoff_missed": int(sample["event"].sum() < observation.cutoff_events)}

    @cached_property
    def _true_values(self) -> dict[str, float]:
        values = {name: each if isinstance(each, float) else each.value() for name, each in self._estimands.items()}
        return {"cure_fraction": quantities.cure_fraction(self.population)} | values

    @cached_property
    def _coefficients(self) -> tuple[Any, ...]:
        return *true_incidence(self.population), {
            ratios: true_latency(self.population, ratios) for ratios in (False, True)
        }

    def truth(self, terms: Mapping[str, Terms], time_ratios: bool = False, source: Sampler | None = None) -> Truth:
        incidence, scale, latencies = self._coefficients
        latency, names = latencies[time_ratios], {part: each.names for part, each in terms.items()}
        estimands = {name: value for name, value in self._true_values.items() if math.isfinite(value)}
        truth = Truth(incidence or {}, latency or {}, estimands, scale).spelt_as(names)
        # The keys give the whole model, so a term that they leave out has the coefficient 0.
        return truth._replace(
            incidence={} if incidence is None else dict.fromkeys(names["incidence"], 0.0) | truth.incidence,
            latency={} if latency is None else dict.fromkeys(names["latency"], 0.0) | truth.latency,
        )

    def part_terms(self, part: str, given: Mapping[str, Any], path: str) -> Terms:
        covariates, groups = self.population.covariates, self.population.groups
        if (chosen := given.get(part, self._given.get(part))) is not None or part in given:
            terms = covariates.terms(chosen, path)
            if seen := covariates.hidden.intersection(terms.covariates):
                raise InputError(f"{path}: {min(seen)} is hidden, so no method can be given it.")
            return terms
        predictors = [group.cure.x if part == "incidence" else group.latency.z for group in groups.values()]
        true = dict.fromkeys(
            [*([] if "" in groups else [GROUP]), *(term for each in predictors for term in each.written)]
        )
        if covariates.hidden:
            true = {term: None for term in true if not covariates.hidden & set(covariates.terms(term, path).covariates)}
        return covariates.terms(list(true), path)

    def rate(self, value: float, is_share: bool, path: str) -> float:
        rate = self.population.rate_that_censors(value, path) if is_share else value
        self.population.check_ends(rate)
        return rate

    def surface(self, covariates: Iterable[str]) -> Surface | None:
        laws, cure = self.population.covariates, self._cure
        names = [*cure.x.terms.covariates, *covariates] if cure else []
        if cure is None or any(name not in laws.axes or name in laws.hidden for name in names):
            return None
        x, gamma = cure.x.terms, cure.x.coefficients
        return Surface(
            {name: laws.axes[name] for name in names}, lambda at: cure.link(np.ascontiguousarray(x.matrix(at)) @ gamma)
        )

    def survival_curves(self) -> tuple[Floats, dict[str, Floats]]:
        return quantities.curves_by_group(self.population)

    def width(self) -> int:
        return len(self.population.covariates.levels)

    def check(self) -> None:
        if not self.takes_rate:
            self.population.check_ends(None)
        if not len(self.reference["time"]):
            raise InputError(f"{self.path}.cutoff comes before anyone enrols.")
        self._link_at(5000)  # a link may leave [0, 1] only at the far ends of the grid
        covariates = self.population.covariates
        covariates.population([name for name, each in covariates.derived.items() if each.needs])  # so may a formula
        self.notices += [
            f"{self.path}.estimands.{name} is infinite here, as some never have an event, so it has no true value."
            for name, value in self._true_values.items()
            if not math.isfinite(value)
        ]

    @cached_property
    def true_link(self) -> TrueLink | None:  # type: ignore[override]
        return self._link_at(CURVE_POINTS)

    def _link_at(self, points: int) -> TrueLink | None:
        if self._cure is None or not self._cure.x.coefficients.any():
            return None
        (_, x, gamma), laws = self._cure.x, self.population.covariates
        norm = np.linalg.norm(gamma)
        if all(name in laws.axes for name in x.names):  # the index is least and greatest at corners of the grid
            ends = np.array([laws.axes[name][[0, -1]] for name in x.names]) * (gamma / norm)[:, None]
            index = np.linspace(ends.min(axis=1).sum(), ends.max(axis=1).sum(), points)
        else:
            drawn = x.matrix(laws.reference) @ (gamma / norm)
            index = np.linspace(drawn.min(), drawn.max(), points)
        return TrueLink(x.names, index, self._cure.link(index * norm))


def _laws(config: Any, path: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Each law in a config whose parameters are numbers, with its path."""
    if isinstance(config, Mapping):
        if "distribution" in config and sum(isinstance(value, str) for value in config.values()) == 1:
            yield path, config
        for key, value in config.items():
            yield from _laws(value, f"{path}.{key}")
