"""The population that a scenario's YAML keys describe, and the steps that draw a sample from it."""

import copy
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple, Self

import numpy as np

from msic.arrays import Floats
from msic.errors import InputError

from ..keys import section, tidied
from .covariates import CovariateLaws
from .groups import GROUP, OF_GROUP, Group, as_factor, readings
from .solving import solve, solving_rows
from .steps.competing import background_law
from .steps.observed import Observation, Observed
from .terms import Columns, codes_of

KEYS = (
    "covariates", "correlation", "groups", "cure_model", *OF_GROUP, "background", "accrual", "cutoff", "lambda_c",
    "round_times", "given", "estimands",
)  # fmt: skip
ENROLLED = "enrolled"


class Latent(NamedTuple):
    """A sample before censoring is scaled by lambda_c, and before anything is hidden from view."""

    covariates: Columns
    uncured_probability: Floats
    cured: Any
    event_time: Floats  # background deaths included
    censoring: Floats
    enrolled: Floats


class Population:
    """It draws samples as a user's scenario class does. If its censoring takes a rate, `at` gives it one."""

    trusted = True  # its samples need no checks
    lambda_c: float | None = None

    def __init__(self, written: Mapping[str, Any], path: str, config_dir: str | None = None) -> None:
        spec, self.path = section(tidied(written), path, [], KEYS), path
        laws = section(spec.get("covariates", {}), f"{path}.covariates")
        for key, column in (("groups", GROUP), ("accrual", ENROLLED)):
            if key in spec and column in laws:
                raise InputError(f"{path}.{key} makes the column {column}, so give that covariate another name.")
        if "groups" in spec:
            laws = {GROUP: as_factor(written["groups"], f"{path}.groups")} | laws
        self.covariates = CovariateLaws.build(laws, spec.get("correlation"), path)
        self.groups = {
            str(name): self._group(k, written, own or {}, f"{path}.groups.{name}" if name != "" else path, config_dir)
            for k, (name, own) in enumerate((written.get("groups") or {"": {}}).items())
        }
        self.background = background_law(spec, path, config_dir)
        self.observation = Observation.build(spec, path, config_dir)
        self.takes_rate = any(group.censoring.takes_rate for group in self.groups.values())

    def _group(self, k: int, shared: Mapping[str, Any], own: Any, path: str, config_dir: str | None) -> Group:
        errors, many_rows = [], cache(partial(self._many_rows, None if path == self.path else k))
        for spec in readings(shared, own):
            try:
                return Group(spec, path, self.covariates, many_rows, config_dir)
            except InputError as error:
                errors.append(error)
        raise errors[0]

    def _many_rows(self, group: int | None) -> Columns:
        rows = self.covariates.draw(np.random.default_rng(0), solving_rows(len(self.covariates.levels)))
        return (rows if group is None else selected(rows, rows[GROUP].codes == group)) or {"": np.zeros(1)}

    def at(self, lambda_c: float | None) -> Self:
        other = copy.copy(self)
        other.lambda_c = lambda_c
        return other

    def without_event_cutoff(self) -> Self:
        other = copy.copy(self)
        other.observation = replace(self.observation, cutoff_events=None)
        return other

    def check_ends(self, lambda_c: float | None) -> None:
        """Raise if some rows would be followed for ever."""
        if self.observation.has_cutoff or (self.background and not self.background.levels_off):
            return
        if not all(group.censoring.ends_everyone(lambda_c) for group in self.groups.values()):
            cause = "lambda_c = 0" if lambda_c == 0 else "Censoring that some rows escape"
            raise InputError(f"{cause} needs {self.path}.censoring.end_of_follow_up, or a cutoff.")

    def sample(self, n: int, rng: np.random.Generator) -> Columns:
        latent = self._latent(n, rng)
        kept, time, event = self._observed(latent, self.lambda_c)
        columns = {**latent.covariates, ENROLLED: latent.enrolled} if self.observation.accrual else latent.covariates
        columns = {**columns, "cured": latent.cured, "cure_probability": 1 - latent.uncured_probability}
        return {"time": time, "event": event.astype(int), **selected(columns, kept)}

    def by_group(self, rows: Columns) -> Iterator[tuple[Group, Any, Columns]]:
        """Each group, what selects its rows, and those rows."""
        if "" in self.groups:
            yield self.groups[""], slice(None), rows
            return
        codes = codes_of(rows[GROUP])
        for k, group in enumerate(self.groups.values()):
            chosen = np.flatnonzero(codes == k)
            needed = {name: rows[name] for name in (*group.covariates, *group.censoring.covariates) if name in rows}
            yield group, chosen, {"": chosen, **selected(needed, chosen)}

    def _latent(self, n: int, rng: np.random.Generator) -> Latent:
        """The order of the draws is that of the released samples, so any new one must come last."""
        covariates = self.covariates.draw(rng, n)
        uniform, exponential = rng.random(n), rng.standard_exponential(n)
        p, event_time, censoring = np.empty((3, n))
        for group, chosen, rows in self.by_group(covariates or {"": uniform}):  # rows without columns keep their count
            susceptible, index = group.cure.susceptible(rows), group.latency.z.at(rows)
            times = group.latency.times(exponential[chosen], index, group.cure.theta(rows))
            event_time[chosen] = np.where(uniform[chosen] < susceptible, times, np.inf)
            p[chosen] = susceptible * (1 - group.latency.never(index))
            censoring[chosen] = group.censoring.draw(rng, len(index), rows)
        cured = event_time == np.inf
        if self.background:
            with np.errstate(divide="ignore"):
                event_time = np.minimum(event_time, self.background.inverse(rng.standard_exponential(n)))
        return Latent(covariates, p, cured, event_time, censoring, self.observation.enrolled(rng, n))

    def _observed(self, latent: Latent, lambda_c: float | None) -> Observed:
        censoring = np.empty(len(latent.censoring))
        for k, group in enumerate(self.groups.values()):
            chosen = slice(None) if "" in self.groups else latent.covariates[GROUP].codes == k
            censoring[chosen] = group.censoring.at(latent.censoring[chosen], lambda_c)
        return self.observation.observe(latent.event_time, censoring, latent.enrolled)

    def uncured_survival(self, frame: Columns, times: Floats) -> Floats:
        """S_u, with a row per time and a column per row of `frame`."""
        survival = np.empty((len(times), len(frame[next(iter(frame))])))
        for group, chosen, rows in self.by_group({name: getattr(frame[name], "values", frame[name]) for name in frame}):
            survival[:, chosen] = group.uncured_survival(rows)(times)
        return survival

    def rate_that_censors(self, share: Any, path: str) -> float:
        if self.observation.cutoff_events:
            raise InputError(f"{path} cannot go with a cut-off in events, which fixes the share that is censored.")
        latent = self._latent(solving_rows(len(self.covariates.levels)), np.random.default_rng(0))
        log_rate = solve(lambda x: float(np.mean(~self._observed(latent, np.exp(x)).event)), share, 30, path)
        return float(f"{np.exp(log_rate):.5g}")


def selected(columns: Columns, rows: Any) -> dict[str, Any]:
    return {name: values if isinstance(rows, slice) else values[rows] for name, values in columns.items()}
