"""From settings to arms, refusing a bad config before any fit."""

import itertools
from collections.abc import Collection, Iterable
from functools import partial
from typing import Any, NamedTuple

from msic import checks
from msic.errors import InputError
from msic.fitters.base import CureFitter
from msic.inputs.validation import check_size

from ..simulation.keys import section
from ..simulation.methods.building import FunctionMethod, as_released, options_for
from ..simulation.replicates.replicate import Procedure
from ..simulation.scenarios.design import REQUIRED
from ..simulation.scenarios.scenario import Scenario
from .arm import Arm, digest
from .catalog import packaged
from .settings import MAX_FITS, Rates, Settings, censoring_rates, sample_sizes
from .sweeps import Point, Sweep
from .tasks import fingerprints

MAX_ARMS = 10_000


class Variant(NamedTuple):
    """A scenario at one value of each swept parameter."""

    scenario: Scenario
    design: dict[str, Any]
    sizes: list[int]
    rates: list[Any]


def plan(settings: Settings, released: Collection[str] = ()) -> list[Arm]:
    """The arms, cell by cell. The `released` methods are those that an earlier release began in the run's folder."""
    sweep, variants = Sweep(settings), dict[str, Variant]()
    _check_total(settings, sweep)
    cells: dict[str, dict[str, Arm]] = {}
    for scenario, method in itertools.product(settings.scenarios, settings.methods):
        for arms in sweep.each(scenario, method, partial(_arms, scenario, method, method in released, variants)):
            for arm in arms:
                cells.setdefault(arm.cell, {})[f"{arm.key} {arm.labels}"] = arm
    _check_rates(settings, variants.values())
    planned = [arm for cell in cells.values() for arm in cell.values()]
    check_total(len(planned), settings.replicates)  # a case may bring several sizes
    return planned


def scenario_variants(settings: Settings) -> list[Variant]:
    sweep, variants = Sweep(settings), list[Variant]()
    for name in settings.scenarios:
        variants += sweep.each(name, None, partial(_variant, name, {}))
    _check_rates(settings, variants)
    return variants


def _variant(name: str, built: dict[str, Variant], point: Point) -> Variant:
    """`built` keeps them for the other methods, since a scenario may have a share to solve for."""
    settings = point.settings
    design = _whole(settings.scenarios[name], "scenario", name, REQUIRED)
    if (key := repr((name, design, settings.sizes, settings.rates))) not in built:
        own_rates = None if "_target_" in design else design.pop("lambda_c", None)
        scenario = Scenario(name, design, settings.config_dir)
        sizes = settings.sizes or sample_sizes(scenario.own_size, "n")
        scenario.check_size(max(*sizes, settings.scoring["test_size"]))
        rates = _rates(scenario, settings.rates, own_rates)
        scenario.reference  # noqa: B018  (drawing it refuses what would fail in every replicate)
        if scenario.design and design.get("link"):
            scenario.design.true_curve(5000)  # so does this, for a link that leaves [0, 1] on the grid
            design["link"] = scenario.design.link_spec  # workers need not solve for its intercept again
        built[key] = Variant(scenario, design, sizes, rates)
    return built[key]


def _whole(spec: Any, group: str, name: str, required: Iterable[str]) -> dict[str, Any]:
    """A study's changes to a config outlast a command line that chooses other configs."""
    found = section(spec, f"{group}.{name}")
    if "_target_" not in found and (missing := [key for key in required if key not in found]):
        raise InputError(f"{group}.{name}.{missing[0]} is missing. If a study changes {name}, keep it in {group}=.")
    return found


def _check_rates(settings: Settings, variants: Iterable[Variant]) -> None:
    given = settings.rates or any(("lambda_c",) in changes for axis in settings.axes for changes in axis)
    if given and not any(variant.scenario.takes_rate for variant in variants):
        raise InputError("lambda_c has no effect: each scenario here fixes its own censoring. Leave it out.")


def _rates(scenario: Scenario, of_run: Rates | None, own: Any) -> list[Any]:
    if scenario.design is None or not scenario.takes_rate:
        if own is not None:
            raise InputError(
                f"{scenario.path}.lambda_c has no effect, since censoring has its own parameters. Leave it out."
            )
        return [None]
    rates = of_run or censoring_rates(own, f"{scenario.path}.lambda_c")
    design = scenario.design
    values = [design.rate_that_censors(each, rates.path) for each in rates.values] if rates.are_shares else rates.values
    return [design.at(rate).lambda_c for rate in dict.fromkeys(values)]


def _arms(name: str, method: str, released: bool, variants: dict[str, Variant], point: Point) -> list[Arm]:
    settings, (scenario, design, sizes, rates) = point.settings, _variant(name, variants, point)
    options = options_for(_whole(settings.methods[method], "method", method, ["_target_"]), f"method.{method}", name)
    departures = _departures(name, design, method, options)
    options = as_released(method, options, settings.config_dir) if released else options
    procedure = Procedure.build(scenario, method, options, settings.scoring, settings.config_dir)
    _check_width(method, procedure, max(sizes))
    code, foreign = fingerprints(design, options, settings.scoring, procedure)
    curve = [scenario.design.curve_index, scenario.design.true_curve()] if scenario.design else []
    return [
        Arm(
            key=digest([name, n, rate, settings.seed, design, sorted(options.items()), settings.scoring, code]),
            scenario=name,
            n=n,
            lambda_c=rate,
            method=method,
            seed=settings.seed,
            replicates=settings.replicates,
            design=design,
            options=options,
            code=code,
            scenario_swept=point.scenario_swept,
            method_swept=point.method_swept,
            departures=departures,
            true_link=[values.round(4).tolist() for values in curve],
            scoring=settings.scoring,
            terms={part: terms.names for part, terms in procedure.terms.items()},
            truth=scenario.truth(procedure.terms, procedure.time_ratios),
            foreign=foreign,
            alpha=settings.alpha,
            is_function=isinstance(procedure.make(), FunctionMethod),
        )
        for n, rate in itertools.product(sizes, rates)
    ]


def _check_width(method: str, procedure: Procedure, n: int) -> None:
    """The limits of msic's own fitters, which would fail every fit."""
    if getattr(type(procedure.make()), "fit_arrays", None) is CureFitter.fit_arrays:
        try:
            check_size(n, max(len(terms.names) for terms in procedure.terms.values()))
        except InputError as error:
            raise InputError(f"method.{method}: {error} Give it fewer terms with _given_, or bring a method.") from None


def _check_total(settings: Settings, sweep: Sweep) -> None:
    """From the counts alone, since building too many arms would take too long."""
    arms, swept = 0, {path for axis in settings.axes for changes in axis for path in changes}
    sizes = 1 if ("n",) in swept else len(settings.sizes or [0])
    for name, spec in settings.scenarios.items():
        own = section(spec, f"scenario.{name}").get("lambda_c")
        rates = settings.rates or (own and "_target_" not in spec and censoring_rates(own, f"scenario.{name}.lambda_c"))
        cells = sizes * (len(rates.values) if rates and ("lambda_c",) not in swept else 1)
        arms += cells * sum(sweep.count(name, method) for method in settings.methods)
    check_total(arms, settings.replicates)


def check_total(arms: int, replicates: int) -> None:
    checks.whole(arms, "The number of cells times methods (see n, lambda_c and sweep)", 1, MAX_ARMS)
    checks.whole(arms * replicates, "The number of fits (cells times methods times replicates)", 1, MAX_FITS)


def _departures(name: str, design: dict[str, Any], method: str, options: dict[str, Any]) -> list[str]:
    """Where an arm differs from the packaged configs, which hold the paper's choices."""
    standard = {key: value for key, value in (packaged("scenario", name) or {}).items() if key != "lambda_c"}
    found = [] if design == standard else ["scenario"]
    if (spec := packaged("method", method)) is None:
        return [*found, "method"]
    theirs = options_for(spec, method, name)
    return found + sorted(key for key in {*options, *theirs} if options.get(key) != theirs.get(key))
