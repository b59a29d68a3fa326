"""A scenario's true coefficients and estimands, and matching them by name to the terms that a method gets."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from msic import checks

from ..keys import section
from .terms import canonical

INTERCEPT = "Intercept"
PARTS = ("incidence", "latency")
LOGIT, CLOGLOG, DIRECTION = SCALES = "logit", "cloglog", "direction"


class Truth(NamedTuple):
    """Each mapping holds what is known, by term or by name."""

    incidence: dict[str, float]
    latency: dict[str, float]
    estimands: dict[str, float]
    scale: str  # of the incidence: the link that makes it linear, or DIRECTION if only that has a meaning

    @classmethod
    def parse(cls, written: Any, path: str) -> "Truth":
        """From the dict that a user's scenario has. Without a `scale`, an Intercept stands for the logit."""
        found = section(written or {}, path, [], cls._fields)
        incidence, latency, estimands = (_numbers(found.get(key, {}), f"{path}.{key}") for key in cls._fields[:3])
        has_intercept = any(term in (INTERCEPT, "intercept") for term in map(canonical, incidence))
        scale = checks.choice(found.get("scale", LOGIT if has_intercept else DIRECTION), f"{path}.scale", SCALES)
        return cls(incidence, latency, estimands, scale)

    @classmethod
    def of_link(
        cls, link: Mapping[str, Any], x: Sequence[str], gamma: Iterable[float], z: Sequence[str], beta: Iterable[float]
    ) -> "Truth":
        """The coefficients of a scenario in YAML."""
        named = {} if "_target_" in link else link
        slope, scale = float(named.get("slope", 1)), LOGIT if named.get("name") == "logistic" else DIRECTION
        intercept = {} if scale == DIRECTION else {INTERCEPT: float(named.get("c", 0))}
        slopes = {name: slope * float(value) for name, value in zip(x, gamma, strict=True)}
        return cls(intercept | slopes, {name: float(value) for name, value in zip(z, beta, strict=True)}, {}, scale)

    def of_part(self, part: str) -> dict[str, float]:
        return self.incidence if part == "incidence" else self.latency

    def spelt_as(self, terms: Mapping[str, Sequence[str]]) -> "Truth":
        """The same truth, with each term spelt as it is among a method's terms."""

        def respelt(part: str) -> dict[str, float]:
            spelling = {canonical(name): name for name in terms[part]} | {"intercept": INTERCEPT}
            return {spelling.get(canonical(term), term): value for term, value in self.of_part(part).items()}

        return self._replace(incidence=respelt("incidence"), latency=respelt("latency"))

    def compares_directions(self, logistic_method: bool) -> bool:
        """Whether a method's slopes are scaled to unit norm for the comparison.

        Raw slopes are comparable only if the method and the truth are on one scale. Where there are no true slopes,
        a logistic method's stay as they are.
        """
        return not logistic_method or (bool(self.incidence) and self.scale != LOGIT)


def _numbers(values: Any, path: str) -> dict[str, float]:
    return {str(name): checks.number(value, f"{path}.{name}") for name, value in section(values, path).items()}
