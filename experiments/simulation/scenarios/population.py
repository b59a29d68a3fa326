"""The population that a scenario's YAML keys describe: a single-index incidence, a latency, and censoring."""

import copy
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import logit

from msic import checks
from msic.arrays import Floats
from msic.errors import InputError

from ..keys import as_list, section, tidied
from .bounds import bounds_notice
from .covariates import CovariateLaws
from .links import build_link
from .terms import Columns, Terms
from .times import NEVER, Censoring, build_baseline
from .truth import Truth

REQUIRED = ("baseline", "censoring")
OF_INCIDENCE = ("incidence", "link", "gamma")  # required too, unless `cured` stands for them
OPTIONAL = ("covariates", "correlation", "cured", "latency", "beta", "latency_model", "given", "estimands", "lambda_c",
            "round_times")  # fmt: skip
SOLVING_ROWS, SOLVING_VALUES = 400_000, 20_000_000  # a solved share then has a standard error under 0.001


class Population:
    """It draws samples as a user's scenario class does. If its censoring takes a rate, `at` gives it one."""

    lambda_c: float | None = None

    def __init__(self, spec: Mapping[str, Any], path: str, config_dir: str | None = None) -> None:
        written, spec, self._path = spec, section(tidied(spec), path, REQUIRED, (*OF_INCIDENCE, *OPTIONAL)), path
        self.covariates = CovariateLaws.build(spec.get("covariates", {}), spec.get("correlation"), path)
        link = _constant_link(spec, path) if "cured" in spec else None
        section(spec, path, () if link else ("covariates", *OF_INCIDENCE))
        link = link or section(written["link"], f"{path}.link")  # a user's link gets its options as they are written
        self.x, self.gamma = self._predictor(spec, path, "incidence", "gamma")
        self.z, self.beta = self._predictor(spec, path, "latency", "beta")
        self.latency_model = checks.choice(spec.get("latency_model", "ph"), f"{path}.latency_model", ("ph", "aft"))
        self.baseline = build_baseline(spec["baseline"], f"{path}.baseline", config_dir)
        self._weibull_shape = _weibull_shape(spec["baseline"])
        censoring = section(spec["censoring"], f"{path}.censoring")
        self._censored_by = self._predictor(censoring, f"{path}.censoring", "terms", "beta")
        self.censoring = Censoring.build(_without(censoring, "terms", "beta"), f"{path}.censoring", config_dir)
        if self.censoring.law is NEVER and "terms" in censoring:
            raise InputError(f"{path}.censoring.terms need a distribution to act on.")
        step = spec.get("round_times")
        self._step = None if step is None else checks.positive(step, f"{path}.round_times")
        self.link_spec = self._with_intercept(link, config_dir)
        self.link = build_link(self.link_spec, f"{path}.link", config_dir)
        given = section(spec.get("given") or {}, f"{path}.given", [], ["incidence", "latency"])
        self.incidence, self.latency = (given.get(part, spec.get(part)) for part in ("incidence", "latency"))
        self._estimands = Truth.parse({"estimands": spec.get("estimands", {})}, path).estimands
        self._cured = spec.get("cured")
        laws = {f"covariates.{name}": law for name, law in spec.get("covariates", {}).items()}
        laws |= {key: spec[key] for key in ("baseline", "censoring")}
        self.notices = [notice for key, law in laws.items() if (notice := bounds_notice(law, f"{path}.{key}"))]

    @cached_property
    def known(self) -> Truth:
        coefficients = Truth.of_link(self.link_spec, self.x.names, self.gamma, self.z.names, self.beta)
        return coefficients._replace(estimands={"cure_fraction": self._cure_fraction()} | self._estimands)

    def _cure_fraction(self) -> float:
        if self._cured is not None:
            return float(self._cured)
        index = (
            self.x.matrix(self.covariates.population(self.x.covariates)) @ self.gamma if self.x.names else np.zeros(1)
        )
        return float(1 - self.link(index).mean())

    def latency_on_the_other_scale(self) -> dict[str, float] | None:
        """Log time ratios for log hazard ratios, or the reverse. Only a Weibull law, or no effect, has both."""
        if self._weibull_shape is None and self.beta.any():
            return None
        shape = self._weibull_shape or 1.0
        beta = 0.0 - (self.beta * shape if self.latency_model == "aft" else self.beta / shape)
        return dict(zip(self.z.names, beta.tolist(), strict=True))

    def at(self, lambda_c: float | None) -> Self:
        if lambda_c == 0 and np.isinf(self.censoring.end_of_follow_up):
            raise InputError(f"lambda_c = 0 needs {self._path}.censoring.end_of_follow_up.")
        other = copy.copy(self)
        other.lambda_c = lambda_c
        return other

    def sample(self, n: int, rng: np.random.Generator) -> Columns:
        covariates, p, uncured, event_time, censoring = self._latent(n, rng)
        with np.errstate(divide="ignore"):
            censoring_time = censoring(self.lambda_c)
        time = np.minimum(event_time, censoring_time)
        if self._step:
            time = np.ceil(time / self._step) * self._step
        outcome = {"time": time, "event": event_time <= censoring_time}
        return outcome | covariates | {"cured": ~uncured, "cure_probability": 1 - p}

    def uncured_survival(self, frame: Columns, times: Floats) -> Floats:
        """S_u, with a row per time and a column per row of `frame`."""
        with np.errstate(divide="ignore", over="ignore"):
            effect = np.exp(self.z.matrix(frame) @ self.beta)
            if self.latency_model == "aft":
                return np.exp(-self.baseline.hazard(np.outer(times, 1 / effect)))
            return np.exp(-np.outer(self.baseline.hazard(times), effect))

    def _latent(self, n: int, rng: np.random.Generator) -> tuple[Any, ...]:
        covariates = self.covariates.draw(rng, n)
        rows = covariates or {"": np.empty(n)}  # a matrix without columns still has its rows
        p = self.link(self.x.matrix(rows) @ self.gamma)
        uncured = rng.random(n) < p
        with np.errstate(over="ignore", divide="ignore"):
            hazard, index = rng.standard_exponential(n), self.z.matrix(rows) @ self.beta
            if self.latency_model == "aft":
                times = self.baseline.inverse(hazard) * np.exp(index)
            else:
                times = self.baseline.inverse(hazard * np.exp(-index))
        event_time = np.where(uncured, times, np.inf)
        terms, beta = self._censored_by
        risk = np.exp(terms.matrix(covariates) @ beta) if len(beta) else None
        return covariates, p, uncured, event_time, self.censoring.draw(rng, n, risk)

    def _predictor(self, spec: Mapping[str, Any], path: str, part: str, key: str) -> tuple[Terms, Floats]:
        names = self.covariates.expanded(spec.get(part), f"{path}.{part}")
        terms = Terms(names, f"{path}.{part}", self.covariates.axes, lambda: self.reference)
        values = [checks.number(value, f"{path}.{key}") for value in as_list(spec.get(key), key, may_be_empty=True)]
        if spec.get(key) == 0:
            values *= len(terms.names)
        if len(values) != len(terms.names):
            raise InputError(f"{path}.{key} has {len(values)} value(s), but {path}.{part} names {len(terms.names)}.")
        return terms, np.array(values)

    @cached_property
    def reference(self) -> Columns:
        """Covariates that no seed changes, from which a formula learns its state."""
        return self.covariates.draw(np.random.default_rng(0), 2000)

    # Solving for a wanted share, on one large sample that no seed changes.

    @property
    def _solving_rows(self) -> int:
        return min(SOLVING_ROWS, SOLVING_VALUES // max(len(self.covariates.axes), 1))

    def _with_intercept(self, link: dict[str, Any], config_dir: str | None) -> dict[str, Any]:
        """The link's config, in which `c: {cured: 0.3}` is replaced by the c that cures that share."""
        if not isinstance(link.get("c"), Mapping):
            return link
        path = f"{self._path}.link"
        wanted = tidied(section(link["c"], f"{path}.c", ["cured"], []))["cured"]
        index = self.x.matrix(self.covariates.draw(np.random.default_rng(0), self._solving_rows)) @ self.gamma

        def cured(c: float) -> float:
            return float(1 - build_link(link | {"c": c}, path, config_dir)(index).mean())

        return link | {"c": round(_solve(cured, wanted, 50 + 10 * np.abs(index).max(), f"{path}.c.cured"), 5)}

    def rate_that_censors(self, share: Any, path: str) -> float:
        *_, event_time, censoring = self._latent(self._solving_rows, np.random.default_rng(0))
        log_rate = _solve(lambda x: float(np.mean(event_time > censoring(np.exp(x)))), share, 30, path)
        return float(f"{np.exp(log_rate):.5g}")


def _constant_link(spec: Mapping[str, Any], path: str) -> dict[str, Any]:
    if clash := [key for key in OF_INCIDENCE if key in spec]:
        raise InputError(
            f"{path}.cured is a constant cure fraction, so leave out {clash[0]}. For a mean of that share under a "
            "link, write its c: {cured: 0.3}."
        )
    if (cured := checks.number(spec["cured"], f"{path}.cured", 0, 1)) == 1:
        raise InputError(f"{path}.cured must be under 1, or there are no events.")
    if cured == 0:  # which no intercept gives
        return {"name": "piecewise_linear", "index": [0], "probability": [1]}
    return {"name": "logistic", "c": float(logit(1 - cured))}


def _weibull_shape(baseline: Mapping[str, Any]) -> float | None:
    if {"truncate_at", "cap_at"} & baseline.keys():
        return None
    return {"weibull": baseline.get("shape"), "exponential": 1.0}.get(baseline.get("distribution", ""))


def _without(options: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in options.items() if key not in keys}


def _solve(share_at: Callable[[float], float], wanted: Any, reach: float, path: str) -> float:
    low, high = sorted((share_at(-reach), share_at(reach)))
    if not low < checks.number(wanted, path, 0, 1) < high:
        raise InputError(f"{path}: {wanted} is out of this scenario's reach, which is {low:.3f} to {high:.3f}.")
    return brentq(lambda x: share_at(x) - wanted, -reach, reach, xtol=1e-6)
