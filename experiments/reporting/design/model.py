"""The sentences that state a scenario's model, from its config alone. They follow the steps of the simulator."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...simulation.keys import as_list, tidied
from .laws import Config, covariates, levels_off, time_law, without
from .phrases import MOST_ITEMS, say, series, settings, written

_OF_A_GROUP = {"share", "cured", "incidence", "gamma", "link", "baseline", "latency", "beta", "latency_model",
               "censoring"}  # fmt: skip
_KNOWN = (_OF_A_GROUP - {"share"}) | {"covariates", "correlation", "given", "estimands", "lambda_c", "round_times",
                                      "groups", "cure_model", "background", "accrual", "cutoff"}  # fmt: skip
_LINKS = {
    "logistic": "$p = 1 / (1 + exp(−u))$",
    "probit": "$p = Φ(u)$",
    "cloglog": "$p = 1 − exp(−exp(u))$",
    "flat": "$p = expit(0.75 Φ(u + 0.5) + 0.25 Φ(0.5 u³))$",
}
_LINKS_WITH_C = {  # their c is not simply added to the index
    "steep": "$p = (1 + tanh(c + u³)) / 2$",
    "non_monotone": "$p = expit(0.5 (u − c)³ − 0.1 (u − c)² − 0.8 (u − c) + 1)$",
}


def model(written_config: Config) -> list[str]:
    config = tidied(written_config)
    if "_target_" in config:
        options = without(written_config, "_target_")
        given = f", with {settings(options)}" if options else ""
        return [say("Its samples are drawn by the code {}{}.", config["_target_"], given)]
    if unknown := _unknown(config):  # it might change the meaning of any other key
        return [say("Its model is not described here, since it sets {}.", series(unknown))]
    steps = (covariates, _groups, _cure, _latency, _background, _censoring, _group_changes, _calendar, _estimands)
    return [sentence for step in steps for sentence in step(config)]


def _unknown(config: Config) -> list[str]:
    found = [key for key in config if key not in _KNOWN]
    for key, choices in (("cure_model", ("mixture", "promotion")), ("latency_model", ("ph", "aft"))):
        if config.get(key, choices[0]) not in choices:
            found.append(f"{key} = {config[key]}")
    for name, group in config.get("groups", {}).items():
        found += [f"groups.{name}.{key}" for key in group if key not in _OF_A_GROUP]
    return found + [f"cutoff.{key}" for key in config.get("cutoff", {}) if key not in ("time", "events")]


def _groups(config: Config) -> Iterator[str]:
    if groups := config.get("groups"):
        shares = [group.get("share") for group in groups.values()]
        ratio = "" if None in shares else f", in the ratio {series(shares, ' : ', ' : ')}"
        yield say("Subjects belong to the groups {}{}.", series(map(str, groups)), ratio)
        if any(without(group, "share") for group in groups.values()):
            yield "What follows holds for each group, unless the group has its own value."


def _index(config: Config, terms: Any, coefficients: Any, intercept: Any = 0) -> str:
    """A linear predictor, such as "1.2 − 0.5 x1"."""

    def members(name: Any) -> list[str]:
        count = int(config.get("covariates", {}).get(name, {}).get("count", 0))
        return [f"{name}{k}" for k in range(1, count + 1)] or [str(name)]

    if isinstance(coefficients, Mapping):
        names = [each for name in coefficients for each in members(name)]
        values = [value for name, value in coefficients.items() for _ in members(name)]
    else:
        names = [each for name in as_list(terms, "terms", may_be_empty=True) for each in members(name)]
        values = [0] * len(names) if coefficients == 0 else as_list(coefficients, "values", may_be_empty=True)
    if len(names) != len(values) or not all(isinstance(each, int | float) for each in (intercept, *values)):
        start = f"{written(intercept)} plus " if intercept else ""
        return f"{start}the sum of the terms {written(names)} with the coefficients {written(coefficients)}"
    pairs = [(value, name) for value, name in zip([intercept, *values], ["", *names], strict=True) if value]
    text = ""
    for value, name in pairs[:MOST_ITEMS]:
        sign = (" − " if value < 0 else " + ") if text else "−" if value < 0 else ""
        text += f"{sign}{written(abs(value))} {name}".rstrip()
    return f"{text} + {len(pairs) - MOST_ITEMS:,} more terms" if len(pairs) > MOST_ITEMS else text or "0"


def _cure(config: Config) -> Iterator[str]:
    link = config.get("link", {})
    name, options = None if "_target_" in link else link.get("name"), without(link, "name", "_target_")
    index = plain = _index(config, config.get("incidence"), config.get("gamma"))
    is_shifted = name in _LINKS and set(options) <= {"c", "slope"} and not isinstance(options.get("c"), Mapping)
    if is_shifted and options.get("slope", 1) == 1:
        index = _index(config, config.get("incidence"), config.get("gamma"), options.get("c", 0))
    elif is_shifted:
        index = f"{written(options.get('c', 0))} + ({written(options['slope'])}) × ({plain})"

    if config.get("cure_model") == "promotion":
        yield say("Survival follows the promotion-time model $S(t) = exp(−θ F(t))$, where $F = 1 − Sᵤ$.")
        if "cured" in config:
            yield say("The probability $exp(−θ)$ is {}.", config["cured"])
        elif name == "cloglog" and is_shifted:
            yield say("Here $log(θ)$ = {}.", index)
        return
    if any({"cured", "link"} & set(each) for each in (config, *config.get("groups", {}).values())):
        yield say(
            "A subject is susceptible with probability $p$, and is otherwise cured, so that the survival from the "
            "event is $S(t) = 1 − p + p Sᵤ(t)$."
        )
    if "cured" in config:
        yield say("Here $1 − p$ = {}.", config["cured"])
    elif is_shifted:
        yield say(f"Here {_LINKS[str(name)]}, with $u$ = {{}}.", index)
    elif name in _LINKS_WITH_C and set(options) <= {"c"}:
        yield say(f"Here {_LINKS_WITH_C[name]}, with $c$ = {{}} and $u$ = {{}}.", options.get("c", 0), index)
    elif link:
        named = f"{link.get('_target_', name)} {written(options) if options else ''}".strip()
        yield say("Here $p$ is the function {} of {}.", named, index)


def _latency(config: Config) -> Iterator[str]:
    index = _index(config, config.get("latency"), config.get("beta"))
    is_aft = config.get("latency_model") == "aft"
    if index != "0" or any("beta" in group for group in config.get("groups", {}).values()):
        form = (
            "accelerated failure times, $Sᵤ(t) = S₀(t exp(−v))$"
            if is_aft
            else ("proportional hazards, $Sᵤ(t) = S₀(t)^exp(v)$")
        )
        yield say(f"The latency has {form}, with $v$ = {{}}.", index)
        subject = "The baseline $S₀$"
    else:
        subject = "The latency $Sᵤ$"
    if "baseline" in config:
        yield say(subject + " is {}.", time_law(config["baseline"]))
        if levels_off(config["baseline"]):
            yield "Its cumulative hazard levels off, and those who never have the event count as cured."


def _background(config: Config) -> Iterator[str]:
    if "background" in config:
        yield say(
            "All subjects, the cured too, may also die of other causes, which counts as an event; that time is {}.",
            time_law(config["background"]),
        )


def _censoring(config: Config) -> Iterator[str]:
    spec = config.get("censoring", {})
    random = without(spec, "end_of_follow_up", "terms", "beta")
    index = _index(config, spec.get("terms"), spec.get("beta"))
    subject = "The censoring time" if index == "0" else "The baseline censoring time"
    if random == {"distribution": "exponential"}:
        yield say(subject + " is exponential with rate $λ$.")
    elif random == {"distribution": "uniform"}:
        yield say(subject + " is uniform from 0 to $2 / λ$.")
    elif random:
        yield say(subject + " is {}.", time_law(random))
    if index != "0":
        yield say("The hazard of censoring is multiplied by exp({}).", index)
    if "end_of_follow_up" in spec:
        yield say("No subject is followed for longer than {}.", spec["end_of_follow_up"])


def _group_changes(config: Config) -> Iterator[str]:
    for name, group in config.get("groups", {}).items():
        changes = []
        for key, value in without(group, "share").items():
            if key == "cured":
                changes.append(
                    say("$exp(−θ)$ = {}" if config.get("cure_model") == "promotion" else "$1 − p$ = {}", value)
                )
            elif key == "baseline" and key not in config:
                ending = ", which levels off, so that more are cured" if levels_off(value) else ""
                changes.append(say("the baseline is {}{}", time_law(value), ending))
            elif isinstance(value, Mapping):  # only the keys that the group changes
                changes.append(say("the {} has {}", key, settings(value)))
            else:
                changes.append(say("{} is {}", key, value))
        if changes:
            yield say("In the group {}, {}.", str(name), series(changes))


def _calendar(config: Config) -> Iterator[str]:
    if "accrual" in config:
        yield say("The date of enrolment is {}, and times run from enrolment.", time_law(config["accrual"]))
    cutoff = config.get("cutoff", {})
    ends = [
        say(words, cutoff[key]) for key, words in (("time", "the date {}"), ("events", "{} events")) if key in cutoff
    ]
    if ends:
        later = ", and those who would enrol later are left out" if "accrual" in config else ""
        yield say("The study is cut off at {}{}.", series(ends, " or "), later)
    if "events" in cutoff:
        yield "A sample that never has that many events ends at its last event or censoring."
    if "round_times" in config:
        yield say("Times are rounded up to a multiple of {}.", config["round_times"])


def _estimands(config: Config) -> Iterator[str]:
    for name, spec in config.get("estimands", {}).items():
        if not isinstance(spec, Mapping):
            yield say("The true {} is taken to be {}.", str(name), spec)
            continue
        quantity = str(spec.get("quantity", "value")).replace("_", " ")
        if spec.get("uncured"):
            quantity += " of the uncured"
        contrast = spec.get("contrast", {})
        is_pair = len(contrast) == 1 and all(isinstance(each, list) and len(each) == 2 for each in contrast.values())
        if options := without(spec, "quantity", "uncured", *(["contrast"] if is_pair else [])):
            quantity += f" {written(options)}"
        if is_pair:
            ((by, (first, second)),) = contrast.items()
            quantity += f" with {by} set to {written(second)} for everyone, less that with {written(first)}"
        yield say("The true {} is computed from this model, as the {}.", str(name), quantity)
