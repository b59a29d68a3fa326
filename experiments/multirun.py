"""Hydra's multirun: a run folder per job, with any launcher, and one report on them all."""

import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import hydra
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from omegaconf import DictConfig

from msic import checks
from msic.errors import InputError

from . import workflows
from .running import configs, overrides
from .running.configs import Config
from .running.entry import Entry
from .running.failure import RunFailed
from .running.folder import Folder
from .running.plan import plan
from .running.precedence import command_wins
from .running.settings import Settings, check_total

MAX_JOBS = 1000
REQUEUES = 20  # of a Slurm job at its time limit; Hydra's default is none
TIME_LIMIT = " If it met its time limit too often, raise hydra.launcher.timeout_min, which is 60 by default."


def run(arguments: Sequence[str], config_dir: str | None) -> None:
    """Every job is planned here first, so that a bad one is refused before any is launched."""
    defaults: dict[str, object] = {"name": "multirun"}
    if "hydra/launcher=submitit_slurm" in arguments:
        defaults["hydra.launcher.max_num_timeout"] = REQUEUES
    keys = {override.lstrip("+").partition("=")[0] for override in arguments}
    added = [f"{key}={value}" for key, value in defaults.items() if key not in keys]
    with configs.explained([], config_dir):
        prepared = configs.with_new_options(overrides.prepare([*arguments, *added], config_dir, True), config_dir)
    with configs.explained(prepared, config_dir):
        parsed = _with_sweeper_params(prepared, config_dir)
        swept = [override for override in parsed if override.is_sweep_override()]
        sizes = (sum(1 for _ in zip(range(MAX_JOBS + 1), each.sweep_iterator(), strict=False)) for each in swept)
        checks.whole(math.prod(sizes), "The number of jobs", 1, MAX_JOBS)
        combinations = BasicSweeper.split_arguments(parsed, None)[0]
    varied, jobs = [override.key_or_group for override in swept], []
    for each in combinations:
        config, _, notices = configs.compose(each, config_dir)
        jobs.append(_settings(Config.of(config, config_dir, notices), each, varied))
    if any(job.application for job in jobs) or any(
        key.startswith("hydra.sweep.") for key in (o.key_or_group for o in parsed)
    ):
        raise InputError("A multirun takes simulation studies only, and its folder from out=.")
    if any(job.precision for job in jobs):
        raise InputError("precision cannot go with -m, whose jobs do not see each other's errors. Use a sweep.")
    if len({job.out for job in jobs}) > 1:
        raise InputError("The jobs of a multirun must share one out=. Each gets a numbered folder in it.")
    entries = _combined(jobs, varied)
    check_total(len(entries), max(entry.replicates for entry in entries))
    printed = workflows.published_numbers(jobs[0], entries)
    workflows.check_folder(Folder(jobs[0].out), "multirun", jobs[0], "multirun.yaml")
    workflows.give_notice(jobs[0], entries)

    with Folder(jobs[0].out).locked() as folder:
        seeds = ", ".join(dict.fromkeys(str(job.base.seed) for job in jobs))
        facts = workflows.facts(jobs[0], entries, printed)
        folder.begin("multirun", entries, config_dir, seed=seeds, varied=varied, **facts)
        try:
            # hydra.main would parse sys.argv, exit on an error, and fail in Python 3.14's stricter argparse.
            with hydra.initialize_config_module("msic.conf", job_name="msic", version_base="1.3"):
                GlobalHydra.instance().hydra.multirun("config", _job, prepared)  # type: ignore[union-attr]
        except (InputError, RunFailed, OSError):
            raise
        except Exception as error:  # a launcher's own, such as a job that the scheduler ended
            hint = TIME_LIMIT if any("submitit" in override for override in arguments) else ""
            reason = " ".join(str(error).splitlines()[:2])
            raise RunFailed(f"A job did not finish: {type(error).__name__}: {reason}.{hint}") from None
        workflows.report(folder, jobs[0].workers.jobs, config_dir=config_dir)


def _with_sweeper_params(prepared: Sequence[str], config_dir: str | None) -> list[Override]:
    """The overrides that Hydra's sweeper will cross: its own `params`, and the command line's, which win."""
    parser = OverridesParser.create()
    parsed = parser.parse_overrides(list(prepared))
    fixed = [text for text, each in zip(prepared, parsed, strict=True) if not each.is_sweep_override()]
    own = configs.compose(
        [*overrides.choices(fixed), *(each for each in fixed if "hydra" in each[:7])], config_dir
    ).hydra
    if (sweeper := own.runtime.choices["hydra/sweeper"]) != "basic":
        raise InputError(f"hydra/sweeper={sweeper} cannot be used, since msic plans every job before the first.")
    params = parser.parse_overrides([f"{key}={value}" for key, value in (own.sweeper.params or {}).items()])
    return list({each.get_key_element(): each for each in (*params, *parsed)}.values())


def _settings(config: Config, given: Sequence[str], varied: Sequence[str]) -> Settings:
    return Settings.parse(command_wins(config, overrides.given(given)), varied)


def _job(config: DictConfig) -> None:
    own = Path(HydraConfig.get().runtime.output_dir)
    root = Folder(own.parent)
    given = list(HydraConfig.get().overrides.task)
    settings = _settings(Config.of(config, root.config_dir()), given, root.manifest()["varied"])
    print(f"Job {own.name}: {' '.join(given)}", file=sys.stderr)
    workflows.run(replace(settings, out=own, published=None, tables={}, figures={}), root, quiet=True)


def _combined(jobs: Sequence[Settings], varied: Sequence[str]) -> list[Entry]:
    """The jobs' entries, each once, at the most replicates that any job asks of it."""
    entries: dict[tuple[str, str, float], Entry] = {}
    released = Folder(jobs[0].out).released_methods()
    for job in sorted(jobs, key=lambda job: job.base.replicates):
        for entry in plan(job, released):
            own = {
                "seed": entry.seed,
                **{key: job.config.resolved[key] for key in ("intervals", "resamples", "test_size", "alpha")},
            }
            labels = {key: value for key, value in own.items() if key in varied}
            entries[entry.key, entry.method, entry.alpha] = replace(entry, scenario_swept=entry.scenario_swept | labels)
    return list(entries.values())
