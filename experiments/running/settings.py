"""A composed config, checked and frozen."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from joblib import cpu_count

from msic import checks
from msic.errors import InputError

from ..simulation.keys import as_list, section

MIN_N, MAX_N = 20, 1_000_000
MAX_FITS = 10_000_000
MAX_JOBS = 1024
NAME = re.compile(r"[^\W\d][\w-]{0,59}")
_KEYS = ("name", "n", "lambda_c", "replicates", "seed", "jobs", "sweep", "out", "runner")


@dataclass(frozen=True)
class Workers:
    jobs: int
    dask: bool = False
    address: str | None = None
    wait: float = 3600.0


@dataclass(frozen=True)
class Settings:
    name: str
    scenarios: dict[str, Any]
    methods: dict[str, Any]
    sizes: list[int]
    rates: list[float] | None
    replicates: int
    seed: int
    sweep: dict[tuple[str, ...], list[Any]]
    workers: Workers
    out: Path
    application: dict[str, Any] | None
    config_dir: str | None
    resolved: dict[str, Any]

    @classmethod
    def build(cls, config: Mapping[str, Any], config_dir: str | None) -> Self:
        config = section(config, "", _KEYS, ("scenario", "method", "application"))
        sweep = _flatten(section(config["sweep"] or {}, "sweep"), ())
        sizes, rates = sweep.pop(("n",), config["n"]), sweep.pop(("lambda_c",), config["lambda_c"])
        if config["out"] in (None, "") or isinstance(config["out"], list | dict):
            raise InputError("out must be the path of a folder.")
        return cls(
            name=str(config["name"]),
            scenarios=_named(config.get("scenario"), "scenario"),
            methods=_named(config.get("method"), "method"),
            sizes=list(dict.fromkeys(checks.whole(n, "n", MIN_N, MAX_N) for n in as_list(sizes, "n"))),
            rates=None if rates is None else censoring_rates(rates, "lambda_c"),
            replicates=checks.whole(config["replicates"], "replicates", 1, MAX_FITS),
            seed=checks.whole(config["seed"], "seed", 0),
            sweep=sweep,
            workers=_workers(config["jobs"], config["runner"]),
            out=Path(str(config["out"])).expanduser(),
            application=config.get("application"),
            config_dir=config_dir,
            resolved=config,
        )


def censoring_rates(value: Any, path: str) -> list[float]:
    return list(dict.fromkeys(checks.number(rate, path, 0) for rate in as_list(value, path)))


def _named(entries: Any, group: str) -> dict[str, Any]:
    if not entries:
        raise InputError(f"{group} needs at least one value.")
    for name in section(entries, group):
        if not isinstance(name, str) or not NAME.fullmatch(name):
            raise InputError(f"{group}: {name!r} cannot be a name. Start with a letter; then letters, digits, _ or -.")
    return dict(entries)


def _flatten(tree: Mapping[str, Any], path: tuple[str, ...]) -> dict[tuple[str, ...], list[Any]]:
    flat: dict[tuple[str, ...], list[Any]] = {}
    for key, value in tree.items():
        here = (*path, *str(key).split("."))
        if isinstance(value, Mapping):
            flat |= _flatten(value, here)
        elif value is not None:
            values = as_list(value, ".".join(("sweep", *here)))
            flat[here] = [each for k, each in enumerate(values) if each not in values[:k]]
    return flat


def _workers(jobs: Any, runner: Any) -> Workers:
    count = checks.whole(jobs, "jobs", -1, MAX_JOBS)
    if count == 0:
        raise InputError("jobs must be positive, or -1 for every core.")
    options = section(runner, "runner", ["backend"], ["address", "wait"])
    return Workers(
        cpu_count() if count < 0 else count,
        checks.choice(options["backend"], "runner.backend", ("joblib", "dask")) == "dask",
        None if options.get("address") is None else str(options["address"]),
        checks.positive(options.get("wait", 3600), "runner.wait"),
    )
