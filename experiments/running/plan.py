"""The last step for a config: its settings become the entries to fit. What cannot be run is refused here."""

import itertools
from collections.abc import Callable, Collection, Iterable
from dataclasses import asdict, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import msic
from msic.errors import InputError
from msic.fitters.base import CureFitter
from msic.inputs.validation import check_size

from ..simulation.keys import section
from ..simulation.loading.fingerprints import mentions, targets_in
from ..simulation.methods.building import FunctionMethod, as_released, options_for
from ..simulation.replicates.replicate import Procedure
from ..simulation.scenarios.building import build_scenario
from ..simulation.scenarios.scenario import Scenario
from .catalog import packaged
from .entry import Entry, digest, with_pairs, without_truths
from .settings import Point, Rates, Settings, Setup, as_number, censoring_rates, check_total, sample_sizes
from .tasks import fingerprints
from .typed_truths import stale_truths

T = TypeVar("T")
_FITTERS = [f"msic.{name}" for name in msic.__all__]


class Variant(NamedTuple):
    """A scenario at one value of each swept parameter, with the sizes and censoring rates of its cells."""

    scenario: Scenario
    sizes: list[int]
    rates: dict[Any, float | None]  # each with the share of censoring that it was solved for


def plan(settings: Settings, released: Collection[str] = ()) -> list[Entry]:
    """The entries, cell by cell. The `released` methods are those that an earlier release began in the run's folder."""
    planner, cells = _Planner(settings.config_dir, released), dict[str, dict[str, Entry]]()
    for point in settings.points:
        for entry in _first_that_runs(point, partial(planner.entries, point)):
            cells.setdefault(entry.cell, {})[f"{entry.key} {entry.labels}"] = entry
    _check_rates(settings, planner.variants.values())
    stale = stale_truths([variant.scenario for variant in planner.variants.values()], settings.config.given)
    planned = [
        replace(entry, notices=[*entry.notices, stale[entry.scenario]]) if entry.scenario in stale else entry
        for cell in cells.values()
        for entry in cell.values()
    ]
    check_total(len(planned), settings.base.replicates)
    return planned


def scenario_variants(settings: Settings) -> list[Variant]:
    planner = _Planner(settings.config_dir)
    for point in settings.points:
        _first_that_runs(point, partial(planner.variant, point.scenario))
    _check_rates(settings, planner.variants.values())
    return list(planner.variants.values())


def _first_that_runs(point: Point, build: Callable[[Setup], T]) -> T:
    errors = []
    for setup in point.readings:
        try:
            return build(setup)
        except InputError as error:
            errors.append(error)
    raise errors[0]


class _Planner:
    """It builds each variant once for all methods, since solving for a share takes time."""

    def __init__(self, config_dir: str | None, released: Collection[str] = ()) -> None:
        self.config_dir, self.released = config_dir, released
        self.variants: dict[str, Variant] = {}

    def variant(self, name: str, setup: Setup) -> Variant:
        config = _complete(setup.scenarios[name], "scenario", name, ["baseline", "groups"])
        if (key := repr((name, config, setup.sizes, setup.rates))) not in self.variants:
            own_rates = None if "_target_" in config else config.pop("lambda_c", None)
            scenario = build_scenario(name, config, self.config_dir)
            sizes = setup.sizes or sample_sizes(scenario.own_size, "n")
            scenario.check_size(max(*sizes, setup.scoring.test_size))
            rates = _rates(scenario, setup.rates, own_rates)
            scenario.check()
            if setup.rates and own_rates != (packaged("scenario", name) or {}).get("lambda_c", own_rates):
                scenario.notices.append(f"{scenario.path}.lambda_c has no effect, since the run sets lambda_c.")
            self.variants[key] = Variant(scenario, sizes, rates)
        return self.variants[key]

    def entries(self, point: Point, setup: Setup) -> list[Entry]:
        name, method, scoring = point.scenario, point.method, setup.scoring
        scenario, sizes, rates = self.variant(name, setup)
        config = _complete(setup.methods[method], "method", method, ["_target_"])
        options = options_for(config, f"method.{method}", name)
        if options["_target_"] in _FITTERS:  # which take no text that spells a number, but ${oc.env:...} gives it
            options = {key: as_number(value) for key, value in options.items()}
        departures = _departures(name, scenario.config, method, options)
        if method in self.released:
            options = as_released(method, options, self.config_dir)
        procedure = Procedure.build(scenario, method, options, scoring, self.config_dir)
        _check_width(method, procedure, max(sizes))
        code, foreign = fingerprints(scenario, options, scoring, procedure)
        # No fit depends on a true value, but a user's measure may read it.
        reads_truth = "measure" in foreign and mentions(targets_in(scoring.measures), "truth")
        keyed = scenario.config if reads_truth else without_truths(scenario.config)
        return [
            Entry(
                key=digest(
                    [name, n, rate, setup.seed, keyed, sorted(with_pairs(options).items()), asdict(scoring), code]
                ),
                scenario=name,
                n=n,
                lambda_c=rate,
                method=method,
                seed=setup.seed,
                replicates=setup.replicates,
                scenario_config=scenario.config,
                options=options,
                code=code,
                scenario_swept=point.scenario_swept,
                method_swept=point.method_swept,
                departures=departures,
                true_link=scenario.true_link.rounded() if scenario.true_link else [],
                scoring=scoring,
                terms={part: terms.names for part, terms in procedure.terms.items()},
                truth=scenario.truth(procedure.terms, procedure.time_ratios),
                foreign=foreign,
                alpha=setup.alpha,
                censored=rates[rate],
                paths=point.paths,
                notices=[*scenario.notices, *procedure.notices],
                is_function=isinstance(procedure.make(), FunctionMethod),
            )
            for n, rate in itertools.product(sizes, rates)
        ]


def _complete(config: Any, group: str, name: str, needed: list[str]) -> dict[str, Any]:
    """A copy of a scenario's or a method's config. Raises if it has none of the keys that it would need one of.

    That happens when a study changes part of a config, and the command line then chooses other configs: only the
    study's changes are left under that name.
    """
    found = section(config, f"{group}.{name}")
    if not found.keys() & {"_target_", *needed}:
        raise InputError(f"{group}.{name}.{needed[0]} is missing. If a study changes {name}, keep it in {group}=.")
    return found


def _check_rates(settings: Settings, variants: Iterable[Variant]) -> None:
    given = any(setup.rates for point in settings.points for setup in point.readings)
    if given and not any(variant.scenario.takes_rate for variant in variants):
        raise InputError("lambda_c has no effect: each scenario here fixes its own censoring. Leave it out.")


def _rates(scenario: Scenario, of_run: Rates | None, own: Any) -> dict[Any, float | None]:
    """The censoring rates of a scenario's cells. A scenario that fixes its censoring has the one rate None."""
    if not scenario.takes_rate:
        if own is not None:
            raise InputError(
                f"{scenario.path}.lambda_c has no effect, since censoring has its own parameters. Leave it out."
            )
        return {None: None}
    rates = of_run or censoring_rates(own, f"{scenario.path}.lambda_c")
    return {
        scenario.rate(each, rates.are_shares, rates.path): each if rates.are_shares else None for each in rates.values
    }


def _check_width(method: str, procedure: Procedure, n: int) -> None:
    """Raise if one of msic's own fitters would get more terms than it takes, which would fail every fit."""
    if getattr(type(procedure.make()), "fit_arrays", None) is CureFitter.fit_arrays:
        try:
            check_size(n, max(len(terms.names) for terms in procedure.terms.values()))
        except InputError as error:
            raise InputError(f"method.{method}: {error} Give it fewer terms with _given_, or bring a method.") from None


def _departures(name: str, config: dict[str, Any], method: str, options: dict[str, Any]) -> list[str]:
    """Where an entry differs from the packaged configs of its scenario and its method."""
    standard = {key: value for key, value in (packaged("scenario", name) or {}).items() if key != "lambda_c"}
    found = [] if config == standard else ["scenario"]
    if (spec := packaged("method", method)) is None:
        return [*found, "method"]
    theirs = options_for(spec, method, name)
    return found + sorted(key for key in {*options, *theirs} if options.get(key) != theirs.get(key))
