"""A scenario that YAML keys describe."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from .population import Population
from .samples import Sampler
from .scenario import Scenario, Surface, TrueLink
from .terms import Terms
from .truth import Truth

CURVE_POINTS = 81  # at which links are recorded for the figures


class YamlScenario(Scenario):
    def __init__(self, name: str, config: Mapping[str, Any], config_dir: str | None = None) -> None:
        super().__init__(name, config)
        self.population = Population(config, self.path, config_dir)
        self.notices += self.population.notices
        self.takes_rate = self.population.censoring.law is None
        if config.get("link"):  # so that workers need not solve for its intercept again
            self.config["link"] = self.population.link_spec

    def source(self, lambda_c: float | None, rng: Callable[[], np.random.Generator]) -> Sampler:
        return self.population.at(lambda_c)

    def truth(self, terms: Mapping[str, Terms], time_ratios: bool = False, source: Sampler | None = None) -> Truth:
        truth, names = self.population.known, {part: each.names for part, each in terms.items()}
        latency: dict[str, float] | None = truth.latency
        if time_ratios != (self.population.latency_model == "aft"):
            latency = self.population.latency_on_the_other_scale()
        truth = truth._replace(latency=latency or {}).spelt_as(names)
        # The keys give the whole model, so a term that they leave out has the coefficient 0.
        return truth._replace(
            incidence=dict.fromkeys(names["incidence"], 0.0) | truth.incidence,
            latency={} if latency is None else dict.fromkeys(names["latency"], 0.0) | truth.latency,
        )

    def part_terms(self, part: str, given: Mapping[str, Any], path: str) -> Terms:
        covariates = self.population.covariates
        names = covariates.expanded(given.get(part, getattr(self.population, part)), path)
        return Terms(names, path, covariates.axes, lambda: self.reference)

    def rate(self, value: float, is_share: bool, path: str) -> float:
        rate = self.population.rate_that_censors(value, path) if is_share else value
        self.population.at(rate)  # which refuses a rate that has no meaning
        return rate

    def surface(self, covariates: Iterable[str]) -> Surface:
        own = self.population
        axes = {name: own.covariates.axes[name] for name in (*own.x.covariates, *covariates)}
        return Surface(axes, lambda at: own.link(np.ascontiguousarray(own.x.matrix(at)) @ own.gamma))

    def width(self) -> int:
        return len(self.population.covariates.axes)

    def check(self) -> None:
        super().check()
        self._link_at(5000)  # a link may leave [0, 1] only at the far ends of the grid

    @cached_property
    def true_link(self) -> TrueLink | None:  # type: ignore[override]
        return self._link_at(CURVE_POINTS)

    def _link_at(self, points: int) -> TrueLink | None:
        own = self.population
        if not own.gamma.any():
            return None
        norm = np.linalg.norm(own.gamma)
        if own.x.names == own.x.covariates:  # the index is least and greatest at corners of the grid
            ends = np.array([own.covariates.axes[name][[0, -1]] for name in own.x.names]) * (own.gamma / norm)[:, None]
            index = np.linspace(ends.min(axis=1).sum(), ends.max(axis=1).sum(), points)
        else:
            drawn = own.x.matrix(own.reference) @ (own.gamma / norm)
            index = np.linspace(drawn.min(), drawn.max(), points)
        return TrueLink(own.x.names, index, own.link(index * norm))
