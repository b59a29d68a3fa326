"""The third step for a config: it and each of its plain configs are checked, and become typed objects."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, Self

from msic import checks
from msic.errors import InputError

from ..simulation.keys import as_list, section, tidied
from ..simulation.replicates.scoring import Scoring
from . import overrides
from .catalog import NAMED
from .configs import Config, compose, explained, multirun_only, with_new_options
from .layouts import check_layouts
from .precedence import command_wins
from .sweeps import Sweep

MIN_N, MAX_N = 20, 1_000_000
MAX_FITS = 10_000_000
MAX_ENTRIES = 10_000
MAX_JOBS = 1024
NAME = re.compile(r"[^\W\d][\w-]{0,59}")
INTERVALS = ("model", "bootstrap", "percentile", "corrected")
_KEYS = ("name", "report", "n", "lambda_c", "replicates", "seed", "jobs", "sweep", "cases", "out", "runner",
         "intervals", "resamples", "test_size", "alpha", "published", "focus", "better", "tables",
         "figures", "precision", "vary", "between", "goal", "budget")  # fmt: skip


@dataclass(frozen=True)
class Workers:
    jobs: int
    dask: bool = False
    address: str | None = None
    wait: float = 3600.0
    timeout: float | None = None
    give_up_after: int | None = 10
    retry_failed: bool = False


class Rates(NamedTuple):
    values: list[float]
    are_shares: bool  # of censored rows, for which the rates are still to be solved
    path: str


@dataclass(frozen=True)
class Setup:
    """What one plain config says to simulate and fit."""

    scenarios: dict[str, Any]  # the config of each, by name
    methods: dict[str, Any]
    scoring: Scoring
    sizes: list[int] | None  # None stands for each scenario's own, as it does for the rates
    rates: Rates | None
    replicates: int
    seed: int
    alpha: float

    @classmethod
    def parse(cls, config: Mapping[str, Any]) -> Self:
        sizes, rates = config["n"], config["lambda_c"]
        # ${oc.env:...} gives text, even for a number.
        config = {key: as_number(value) for key, value in config.items()}
        return cls(
            scenarios=_named(config.get("scenario"), "scenario"),
            methods=_named(config.get("method"), "method"),
            scoring=_scoring(config),
            sizes=None if sizes is None else sample_sizes(sizes, "n"),
            rates=None if rates is None else censoring_rates(rates, "lambda_c"),
            replicates=checks.whole(config["replicates"], "replicates", 1, MAX_FITS),
            seed=checks.whole(config["seed"], "seed", 0),
            alpha=checks.number(config["alpha"], "alpha", 0, 1),
        )


class Point(NamedTuple):
    """One scenario and one method at one value of each swept path: a `sweeps.Expanded`, parsed."""

    scenario: str
    method: str
    readings: list[Setup]
    scenario_swept: dict[str, Any]
    method_swept: dict[str, Any]
    paths: dict[str, str]


class Question(NamedTuple):
    """What `msic solve` is asked."""

    vary: str
    between: tuple[float, float]
    goal: float
    budget: int

    @classmethod
    def parse(cls, config: Mapping[str, Any]) -> "Question":
        if missing := [key for key in ("vary", "between", "goal") if config[key] is None]:
            raise InputError(f"msic solve needs {missing[0]}=, as in vary=n 'between=[50,2000]' goal=0.9.")
        vary, ends = str(config["vary"]), config["between"]
        if vary not in ("n", "lambda_c") and (vary.split(".")[0] not in NAMED or vary.count(".") < 2):
            raise InputError(f"vary takes n, lambda_c or a path such as scenario.NAME.KEY, not {vary!r}.")
        low, high = checks.interval(tidied(ends), "between", -math.inf)
        if low == high:
            raise InputError("between needs two different ends.")
        low, high = (int(end) if end.is_integer() else end for end in (low, high))
        goal, budget = (as_number(config[key]) for key in ("goal", "budget"))
        return cls(vary, (low, high), checks.number(goal, "goal"), checks.whole(budget, "budget", 1, MAX_FITS))


@dataclass(frozen=True)
class Settings:
    """A whole run."""

    name: str
    report: str  # the study whose own tables and figures it gets
    published: str | None
    focus: str | None
    better: str | None
    precision: float | None
    tables: dict[str, Any]  # their keys, by name
    figures: dict[str, Any]
    base: Setup  # before any sweep
    points: list[Point]
    workers: Workers
    out: Path
    application: dict[str, Any] | None
    config: Config  # what it was parsed from
    saved: str  # that config, as the run's folder keeps it
    notices: list[str]

    @classmethod
    def parse(cls, composed: Config, varied: Sequence[str] = ()) -> Self:
        config = section(composed.resolved, "", _KEYS, ("scenario", "method", "measure", "application"))
        if config["out"] in (None, "") or isinstance(config["out"], list | dict):
            raise InputError("out must be the path of a folder.")
        if config["name"] in (None, ""):
            raise InputError("name is missing.")
        base, workers = Setup.parse(config), _workers(as_number(config["jobs"]), config["runner"])
        sweep = Sweep(composed, varied)
        points = _points(base, sweep)
        return cls(
            name=str(config["name"]),
            report=str(config["report"] or config["name"]),
            published=None if config["published"] is None else str(config["published"]),
            focus=None if config["focus"] is None else str(config["focus"]),
            better=config["better"] and checks.choice(config["better"], "better", ("low", "high")),
            precision=None
            if config["precision"] is None
            else checks.positive(as_number(config["precision"]), "precision"),
            tables=check_layouts(config["tables"], "tables"),
            figures=check_layouts(config["figures"], "figures"),
            base=base,
            workers=workers,
            points=points,
            out=Path(str(config["out"])).expanduser(),
            application=config.get("application"),
            config=composed,
            saved=sweep.saved(),
            notices=composed.notices,
        )

    @property
    def config_dir(self) -> str | None:
        return self.config.directory


def settings_for(arguments: Sequence[str], config_dir: str | None) -> Settings:
    """Of a command that is not a multirun."""
    with explained([], config_dir):
        prepared = with_new_options(overrides.prepare(arguments, config_dir), config_dir)
    composed = compose(prepared, config_dir)
    notices = [*composed.notices, *multirun_only(composed.hydra, arguments)]
    return Settings.parse(command_wins(Config.of(composed.config, config_dir, notices), overrides.given(prepared)))


def _points(base: Setup, sweep: Sweep) -> list[Point]:
    check_total(_least_entries(base, sweep), base.replicates)  # before expanding, which would take too long
    points, parsed = [], dict[int, list[Setup]]()
    for scenario, method in itertools.product(base.scenarios, base.methods):
        for readings, *labels in sweep.expand(scenario, method):
            if id(readings) not in parsed:  # the sweep gives equal configs as one object
                parsed[id(readings)] = list(map(Setup.parse, readings))
            points.append(Point(scenario, method, parsed[id(readings)], *labels))
    return points


def _least_entries(base: Setup, sweep: Sweep) -> int:
    """The run's cells times its methods. There may be more, since a case may bring several sizes or rates."""
    total, sizes = 0, 1 if ("n",) in sweep.paths else len(base.sizes or [0])
    for name, spec in base.scenarios.items():
        own = section(spec, f"scenario.{name}").get("lambda_c")
        rates = base.rates or (own and "_target_" not in spec and censoring_rates(own, f"scenario.{name}.lambda_c"))
        cells = sizes * (len(rates.values) if rates and ("lambda_c",) not in sweep.paths else 1)
        total += cells * sum(sweep.count(name, method) for method in base.methods)
    return total


def check_total(entries: int, replicates: int) -> None:
    checks.whole(entries, "The number of cells times methods (see n, lambda_c and sweep)", 1, MAX_ENTRIES)
    checks.whole(entries * replicates, "The number of fits (cells times methods times replicates)", 1, MAX_FITS)


def as_number(value: Any) -> Any:
    """Text that spells a number as that number. A seed may have more digits than a float keeps."""
    if not isinstance(value, str):
        return value
    return int(value) if value.isdecimal() else tidied(value)


def sample_sizes(value: Any, path: str) -> list[int]:
    return list(dict.fromkeys(checks.whole(n, path, MIN_N, MAX_N) for n in as_list(tidied(value), path)))


def censoring_rates(value: Any, path: str) -> Rates:
    if are_shares := isinstance(value, Mapping):
        value, path = section(value, path, ["censored"], [])["censored"], f"{path}.censored"
    values = [checks.number(each, path, 0, 1 if are_shares else math.inf) for each in as_list(tidied(value), path)]
    return Rates(list(dict.fromkeys(values)), are_shares, path)


def _scoring(config: Mapping[str, Any]) -> Scoring:
    kind = config["intervals"] and checks.choice(config["intervals"], "intervals", INTERVALS)
    resamples = checks.whole(config["resamples"], "resamples", 20, 100_000)
    return Scoring(
        measures=_named(config["measure"], "measure") if config.get("measure") else {},
        intervals=kind or None,
        resamples=resamples if kind and kind != "model" else 0,
        test_size=checks.whole(config["test_size"], "test_size", MIN_N, MAX_N),
    )


def _named(entries: Any, group: str) -> dict[str, Any]:
    if not entries:
        raise InputError(f"{group} needs at least one value.")
    for name in section(entries, group):
        if not isinstance(name, str) or not NAME.fullmatch(name):
            raise InputError(f"{group}: {name!r} cannot be a name. Start with a letter; then letters, digits, _ or -.")
    return dict(entries)


def _workers(jobs: Any, runner: Any) -> Workers:
    count = checks.whole(jobs, "jobs", -1, MAX_JOBS)
    if count == 0:
        raise InputError("jobs must be positive, or -1 for every core.")
    options = section(runner, "runner", ["backend"], ["address", "wait", "timeout", "give_up_after", "retry_failed"])
    options = {key: as_number(value) for key, value in options.items()}
    timeout, patience = options.get("timeout"), options.get("give_up_after", 10)
    return Workers(
        import_module("joblib").cpu_count() if count < 0 else count,
        checks.choice(options["backend"], "runner.backend", ("joblib", "dask")) == "dask",
        None if options.get("address") is None else str(options["address"]),
        checks.positive(options.get("wait", 3600), "runner.wait"),
        None
        if timeout is None
        else checks.number(checks.positive(timeout, "runner.timeout"), "runner.timeout", 0, 10**9),
        None if patience is None else checks.whole(patience, "runner.give_up_after", 1),
        checks.flag(options.get("retry_failed", False), "runner.retry_failed"),
    )
