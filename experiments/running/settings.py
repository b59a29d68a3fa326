"""A composed config, checked and frozen."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, Self

from msic import checks
from msic.errors import InputError

from ..simulation.keys import as_list, section, tidied
from .catalog import NAMED

MIN_N, MAX_N = 20, 1_000_000
MAX_FITS = 10_000_000
MAX_JOBS = 1024
NAME = re.compile(r"[^\W\d][\w-]{0,59}")
INTERVALS = ("model", "bootstrap", "percentile", "corrected")
_KEYS = ("name", "report", "n", "lambda_c", "replicates", "seed", "jobs", "sweep", "cases", "out", "runner",
         "intervals", "resamples", "test_size", "alpha", "published")  # fmt: skip
KeyPath = tuple[str, ...]
Changes = dict[KeyPath, Any]  # values that are put into a config together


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
class Settings:
    name: str
    report: str  # the study whose own tables and figures it gets
    scenarios: dict[str, Any]
    methods: dict[str, Any]
    scoring: dict[str, Any]  # measures, intervals, resamples and test_size
    published: str | None
    sizes: list[int] | None  # None: each scenario's own, as for the rates
    rates: Rates | None
    replicates: int
    seed: int
    alpha: float
    axes: list[list[Changes]]  # the cases, and each swept path. The run crosses them
    workers: Workers
    out: Path
    application: dict[str, Any] | None
    config_dir: str | None
    resolved: dict[str, Any]
    written: dict[str, Any]  # with each ${...} as it stands
    replacing: frozenset[KeyPath] = frozenset()  # swept from Python, where a dict replaces its section

    @classmethod
    def build(cls, config: Mapping[str, Any], written: dict[str, Any], config_dir: str | None) -> Self:
        config = section(config, "", _KEYS, ("scenario", "method", "measure", "application"))
        sizes, rates = config["n"], config["lambda_c"]
        if config["out"] in (None, "") or isinstance(config["out"], list | dict):
            raise InputError("out must be the path of a folder.")
        if config["name"] in (None, ""):
            raise InputError("name is missing.")
        return cls(
            name=str(config["name"]),
            report=str(config["report"] or config["name"]),
            scenarios=_named(config.get("scenario"), "scenario"),
            methods=_named(config.get("method"), "method"),
            scoring=_scoring(config),
            published=None if config["published"] is None else str(config["published"]),
            sizes=None if sizes is None else sample_sizes(sizes, "n"),
            rates=None if rates is None else censoring_rates(rates, "lambda_c"),
            replicates=checks.whole(config["replicates"], "replicates", 1, MAX_FITS),
            seed=checks.whole(config["seed"], "seed", 0),
            alpha=checks.number(config["alpha"], "alpha", 0, 1),
            axes=axes(config, written),
            workers=_workers(config["jobs"], config["runner"]),
            out=Path(str(config["out"])).expanduser(),
            application=config.get("application"),
            config_dir=config_dir,
            resolved=config,
            written=written,
        )


def sample_sizes(value: Any, path: str) -> list[int]:
    return list(dict.fromkeys(checks.whole(n, path, MIN_N, MAX_N) for n in as_list(tidied(value), path)))


def censoring_rates(value: Any, path: str) -> Rates:
    if are_shares := isinstance(value, Mapping):
        value, path = section(value, path, ["censored"], [])["censored"], f"{path}.censored"
    values = [checks.number(each, path, 0, 1 if are_shares else math.inf) for each in as_list(tidied(value), path)]
    return Rates(list(dict.fromkeys(values)), are_shares, path)


def _scoring(config: Mapping[str, Any]) -> dict[str, Any]:
    kind = config["intervals"] and checks.choice(config["intervals"], "intervals", INTERVALS)
    resamples = checks.whole(config["resamples"], "resamples", 20, 100_000)
    return {
        "measures": _named(config["measure"], "measure") if config.get("measure") else {},
        "intervals": kind or None,
        "resamples": resamples if kind and kind != "model" else 0,
        "test_size": checks.whole(config["test_size"], "test_size", MIN_N, MAX_N),
    }


def _named(entries: Any, group: str) -> dict[str, Any]:
    if not entries:
        raise InputError(f"{group} needs at least one value.")
    for name in section(entries, group):
        if not isinstance(name, str) or not NAME.fullmatch(name):
            raise InputError(f"{group}: {name!r} cannot be a name. Start with a letter; then letters, digits, _ or -.")
    return dict(entries)


def axes(config: Mapping[str, Any], written: Mapping[str, Any]) -> list[list[Changes]]:
    """A value is kept as it is written where that can be, so that its ${...} follows the other swept values."""
    found = []
    if cases := as_list(written["cases"] if isinstance(written["cases"], list) else config["cases"], "cases", True):
        found.append([_case(section(case, "Each of the cases")) for case in cases])
    as_written = _flat(written["sweep"]) if isinstance(written["sweep"], Mapping) else {}
    for path, resolved in _flat(section(config["sweep"] or {}, "sweep")).items():
        if resolved is not None:
            values = as_list(
                as_written[path] if isinstance(as_written.get(path), list) else resolved, ".".join(("sweep", *path))
            )
            found.append([{path: each} for k, each in enumerate(values) if each not in values[:k]])
    return found


def _case(case: Mapping[str, Any]) -> Changes:
    """Its keys are dotted paths, or nested as in the config."""
    nested = {key: value for key, value in case.items() if key in NAMED and isinstance(value, Mapping)}
    return _flat(nested) | {tuple(str(key).split(".")): value for key, value in case.items() if key not in nested}


def _flat(tree: Mapping[str, Any], path: KeyPath = ()) -> Changes:
    flat: Changes = {}
    for key, value in tree.items():
        here = (*path, *str(key).split("."))
        flat |= _flat(value, here) if isinstance(value, Mapping) else {here: value}
    return flat


def _workers(jobs: Any, runner: Any) -> Workers:
    count = checks.whole(jobs, "jobs", -1, MAX_JOBS)
    if count == 0:
        raise InputError("jobs must be positive, or -1 for every core.")
    options = section(runner, "runner", ["backend"], ["address", "wait", "timeout", "give_up_after", "retry_failed"])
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
