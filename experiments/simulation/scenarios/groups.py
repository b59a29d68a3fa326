"""A group: the rows that share one law of cure, event times and censoring. A scenario without `groups` has one."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from msic import checks
from msic.arrays import Floats
from msic.errors import InputError

from ..keys import section, tidied
from .covariates import CovariateLaws
from .steps.competing import Censoring
from .steps.cure import OF_LINK, Cure
from .steps.event_times import EventTimes
from .terms import Columns

GROUP = "group"  # the factor that `groups` makes
OF_GROUP = ("cured", *OF_LINK, "baseline", "latency", "beta", "latency_model", "censoring")


class Group:
    def __init__(
        self,
        written: Mapping[str, Any],
        path: str,
        covariates: CovariateLaws,
        many_rows: Callable[[], Columns],
        config_dir: str | None,
    ) -> None:
        spec = section(tidied(written), path, ["baseline"])
        if not spec.keys() & {"cutoff", "background"} and not section(spec, path, ["censoring"])["censoring"]:
            raise InputError(f"{path}.censoring.distribution is missing.")
        self.latency = EventTimes(spec, path, covariates, config_dir)
        levels_off = self.latency.baseline.levels_off
        if levels_off and not spec.keys() & {"cured", *OF_LINK}:  # the baseline alone cures
            written = {**written, "cured": 0}
        if levels_off and spec.get("cure_model") == "promotion":
            raise InputError(f"{path}.cure_model: promotion needs a baseline whose hazard does not level off.")
        self.cure = Cure(written, path, covariates, many_rows, config_dir)
        if levels_off and self.cure.is_solved:
            raise InputError(
                f"{path}.link.c cannot be solved for a share, since the baseline levels off and cures more."
            )
        self.censoring = Censoring(spec.get("censoring", {}), f"{path}.censoring", covariates, config_dir)
        self.covariates = [*self.cure.x.terms.covariates, *self.latency.z.terms.covariates]  # that survival depends on

    def uncured_probability(self, rows: Columns) -> Floats:
        p = self.cure.susceptible(rows)
        return p * (1 - self.latency.never(self.latency.z.at(rows))) if self.latency.baseline.levels_off else p

    def uncured_survival(self, rows: Columns) -> Callable[[Floats], Floats]:
        """S_u of these rows, as a function that gives a row per time and a column per subject."""
        index, theta = self.latency.z.at(rows), self.cure.theta(rows)
        never = self.latency.never(index)
        return lambda times: (self.latency.survival(times, index, theta) - never) / (1 - never)


def as_factor(groups: Any, path: str) -> dict[str, Any]:
    """The config of the covariate GROUP. Its shares are exact, as far as the number of rows allows."""
    shares = {}
    for name, own in section(groups, path).items():
        keys = tidied(section(own or {}, f"{path}.{name}", [], ["share", *OF_GROUP]))
        shares[name] = checks.positive(keys.get("share", 1), f"{path}.{name}.share")
    checks.whole(len(shares), f"The number of {path}", 2, 100)
    levels = {name: share / sum(shares.values()) for name, share in shares.items()}
    return {"distribution": "categorical", "levels": levels, "balanced": True}


def readings(shared: Mapping[str, Any], own: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """A group's keys with the scenario's. As in a sweep, a mapping is merged, or replaces if that cannot be run."""
    own = {key: value for key, value in own.items() if key != "share"}
    dropped = OF_LINK if own.get("cured") is not None else ["cured"] if own.keys() & OF_LINK else []
    shared = {key: value for key, value in shared.items() if key not in dropped}
    both = [key for key in own if isinstance(own[key], Mapping) and isinstance(shared.get(key), Mapping)]
    for merging in sorted(itertools.product((True, False), repeat=len(both)), key=sum, reverse=True):
        yield shared | own | {key: shared[key] | own[key] for key, merge in zip(both, merging, strict=True) if merge}
