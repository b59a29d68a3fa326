"""From settings to arms, refusing a bad config before any fit."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

from msic import checks
from msic.errors import InputError
from msic.fitters.base import CureFitter
from msic.inputs.validation import check_size

from ..simulation.keys import section
from ..simulation.methods.building import options_for
from ..simulation.replicates.replicate import Procedure
from ..simulation.scenarios.scenario import Scenario
from . import sweeps
from .arm import Arm, digest
from .catalog import packaged
from .settings import MAX_FITS, Rates, Settings, censoring_rates, sample_sizes
from .tasks import fingerprints

MAX_ARMS = 10_000


class Variant(NamedTuple):
    """A scenario at one value of each swept parameter."""

    scenario: Scenario
    design: dict[str, Any]
    swept: dict[str, Any]
    sizes: list[int]
    rates: list[Any]


def plan(settings: Settings) -> list[Arm]:
    columns = sweeps.sweep_columns(settings)
    _check_total(settings)
    return [arm for variant in scenario_variants(settings) for arm in _arms(variant, settings, columns)]


def scenario_variants(settings: Settings) -> list[Variant]:
    columns, variants = sweeps.sweep_columns(settings), []
    for name, spec in settings.scenarios.items():
        for design, swept in sweeps.variants(("scenario", name), spec, settings, columns):
            own_rates = None if "_target_" in design else design.pop("lambda_c", None)
            scenario = Scenario(name, design, settings.config_dir)
            sizes = settings.sizes or sample_sizes(scenario.own_size, "n")
            scenario.check_size(max(*sizes, settings.scoring["test_size"]))
            rates = _rates(scenario, settings.rates, own_rates)
            scenario.reference  # noqa: B018  (drawing it refuses what would fail in every replicate)
            if scenario.design:
                scenario.design.true_curve(5000)  # so does this, for a link that leaves [0, 1] on the grid
                design["link"] = scenario.design.link_spec  # workers need not solve for its intercept again
            variants.append(Variant(scenario, design, swept, sizes, rates))
    if settings.rates and not any(variant.scenario.takes_rate for variant in variants):
        raise InputError("lambda_c has no effect: each scenario here fixes its own censoring. Leave it out.")
    return variants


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


def _arms(variant: Variant, settings: Settings, columns: dict[sweeps.KeyPath, str]) -> Iterator[Arm]:
    scenario, design, name = variant.scenario, variant.design, variant.scenario.name
    methods = []
    for method, base in settings.methods.items():
        for spec, swept in sweeps.variants(("method", method), base, settings, columns):
            options = options_for(spec, f"method.{method}", name)
            procedure = Procedure.build(scenario, method, options, settings.scoring, settings.config_dir)
            _check_width(method, procedure, max(variant.sizes))
            code, foreign = fingerprints(design, options, settings.scoring, procedure)
            methods.append(
                {
                    "method": method,
                    "options": options,
                    "method_swept": swept,
                    "code": code,
                    "foreign": foreign,
                    "departures": _departures(name, design, method, options),
                    "terms": {part: terms.names for part, terms in procedure.terms.items()},
                    "truth": scenario.truth(procedure.terms),
                }
            )
    curve = [scenario.design.curve_index, scenario.design.true_curve()] if scenario.design else []
    true_link = [values.round(4).tolist() for values in curve]
    for n, rate, facts in itertools.product(variant.sizes, variant.rates, methods):
        identity = [name, n, rate, settings.seed, design, sorted(facts["options"].items()), settings.scoring]
        yield Arm(
            key=digest([*identity, facts["code"]]),
            scenario=name,
            n=n,
            lambda_c=rate,
            seed=settings.seed,
            replicates=settings.replicates,
            design=design,
            scenario_swept=variant.swept,
            true_link=true_link,
            scoring=settings.scoring,
            **facts,
        )


def _check_width(method: str, procedure: Procedure, n: int) -> None:
    """The limits of msic's own fitters, which would fail every fit."""
    if getattr(type(procedure.make()), "fit_arrays", None) is CureFitter.fit_arrays:
        try:
            check_size(n, max(len(terms.names) for terms in procedure.terms.values()))
        except InputError as error:
            raise InputError(f"method.{method}: {error} Give it fewer terms with _given_, or bring a method.") from None


def _check_total(settings: Settings) -> None:
    cells = 0
    for name, spec in settings.scenarios.items():
        own = section(spec, f"scenario.{name}").get("lambda_c")
        rates = settings.rates or (own and "_target_" not in spec and censoring_rates(own, f"scenario.{name}.lambda_c"))
        cells += (
            sweeps.count(("scenario", name), settings)
            * len(settings.sizes or [0])
            * len(rates.values if rates else [0])
        )
    check_total(cells * sum(sweeps.count(("method", name), settings) for name in settings.methods), settings.replicates)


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
