"""Words for the laws of a scenario's covariates and times."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...simulation.keys import as_list
from .phrases import say, series, settings

Config = Mapping[str, Any]
_HAZARDS = {  # by a law's name and the names of its parameters, which tell it from scipy's law of that name
    ("weibull", "rate", "shape"): "Weibull, with the cumulative hazard $rate × t^shape$",
    ("exponential", "rate"): "exponential",
    ("gompertz", "rate", "shape"): "Gompertz, with the hazard $rate × exp(shape × t)$",
    ("loglogistic", "scale", "shape"): "log-logistic, with the cumulative hazard $log(1 + (t / scale)^shape)$",
    ("lognormal", "mu", "sigma"): "log-normal, where $log(T)$ has the mean $mu$ and the standard deviation $sigma$",
    ("piecewise", "breaks", "rates"): "piecewise exponential, with hazard rates that change at the breaks",
}


def without(options: Config, *keys: str) -> dict[str, Any]:
    return {key: value for key, value in options.items() if key not in keys}


def law(spec: Config) -> str:
    """A law by its name and parameters, as the config has them."""
    name, options = spec.get("distribution"), without(spec, "distribution", "_target_")
    if "_target_" in spec:
        name = f"given by {spec['_target_']}"
    elif name == "norm" and set(options) <= {"loc", "scale"}:
        return say("normal with mean {} and standard deviation {}", options.get("loc", 0), options.get("scale", 1))
    elif name == "bernoulli" and set(options) == {"p"}:
        return say("Bernoulli with probability {}", options["p"])
    elif name == "categorical" and set(options) == {"levels"}:
        return say("a factor with the levels {}", options["levels"])
    elif name == "uniform" and (ends := _uniform_ends(options)):
        return say("uniform from {} to {}", *ends)
    return say("{} {}", name, options) if options else str(name)


def _uniform_ends(options: Config) -> tuple[Any, Any] | None:
    if "high" in options and set(options) <= {"low", "high"}:
        return options.get("low", 0), options["high"]
    if set(options) <= {"loc", "scale"} and all(isinstance(each, int | float) for each in options.values()):
        return options.get("loc", 0), options.get("loc", 0) + options.get("scale", 1)
    return None


def time_law(spec: Config) -> str:
    """A law of times, with its formula if it is one of msic's, and with its truncation and cap."""
    plain = without(spec, "truncate_at", "cap_at")
    options = without(plain, "distribution")
    words = _HAZARDS.get((plain.get("distribution"), *sorted(options)))  # type: ignore[arg-type]
    text = say(words + " {}", options) if words else law(plain)
    for key, template in (("truncate_at", "{}, conditioned to be below {}"), ("cap_at", "{}, capped at {}")):
        if key in spec:
            by_quantile = isinstance(spec[key], Mapping) and set(spec[key]) == {"quantile"}
            text = say(template, text, say("its {} quantile", spec[key]["quantile"]) if by_quantile else spec[key])
    return text


def levels_off(spec: Config) -> bool:
    """Whether it is known that some who have this law never have the event."""
    if spec.get("distribution") != "gompertz" or {"truncate_at", "cap_at"} & set(spec):
        return False
    return isinstance(spec.get("shape"), int | float) and spec["shape"] < 0


def covariates(config: Config) -> Iterator[str]:
    if laws := config.get("covariates"):
        clauses = (_covariate(name, spec) for name, spec in laws.items())
        yield say("The covariates are as follows: {}.", series(clauses, "; ", "; "))
    for block in as_list(config.get("correlation"), "correlation", may_be_empty=True):
        names = series(as_list(block.get("covariates"), "covariates", may_be_empty=True))
        yield say("A Gaussian copula ({}) joins {}.", settings(without(block, "covariates")), names)


def _covariate(name: str, spec: Config) -> str:
    count = int(spec.get("count", 0))
    subject = f"each of {name}1 to {name}{count}" if count > 1 else f"{name}1" if count else name
    parts = [say("{} is {}", subject, law(without(spec, "count", "grid", "balanced", "per", "hidden")))]
    if spec.get("balanced"):
        parts.append("with a fixed share of the rows at each value")
    if "per" in spec:
        parts.append(say("drawn once for each value of {}", spec["per"]))
    if spec.get("hidden"):
        parts.append("hidden from the methods")
    return series(parts, ", ")
