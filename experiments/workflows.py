"""The flow from settings to a report: plan, fit what is missing, and publish."""

import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from msic.errors import InputError

from . import configs
from .paper.report import STUDIES, paper_report
from .realdata.application import NO_DATA, Application, run_application, saved_application
from .realdata.application_report import application_report
from .reporting.page import Report, publish
from .reporting.results import load
from .reporting.run_report import print_report, run_report
from .running.arm import Arm
from .running.folder import Folder
from .running.plan import plan
from .running.runner import complete
from .running.settings import Settings


def settings_for(overrides: Sequence[str], config_dir: str | None) -> Settings:
    return Settings.build(configs.compose(configs.prepare_overrides(overrides, config_dir), config_dir), config_dir)


def run(settings: Settings, others: Iterable[Path] = (), quiet: bool = False) -> None:
    """`others` are folders whose records may be reused."""
    if settings.application:
        Application.build(settings.application).load()
    arms = [] if settings.application else plan(settings)
    with Folder(settings.out).locked() as folder:
        if settings.application:
            run_application(settings, folder)
        else:
            _begin(folder, settings, arms)
            complete({folder.path: arms}, settings.workers, settings.config_dir, others)
        report(folder, settings.workers.jobs, quiet)


def _begin(folder: Folder, settings: Settings, arms: Sequence[Arm]) -> None:
    folder.begin("run", arms, settings.config_dir, name=settings.name, seed=settings.seed)
    folder.save_config(settings.resolved)


def paper(overrides: Sequence[str], config_dir: str | None) -> None:
    keys = [override.lstrip("+~").split("=")[0] for override in overrides]
    if chosen := {"study", "scenario", "method", "name"} & set(keys):
        raise InputError(f"msic paper runs the paper's own studies. For {min(chosen)}=, use msic run.")
    for_application = [
        o for o, key in zip(overrides, keys, strict=True) if key.split(".")[0] not in ("scenario", "method", "sweep")
    ]
    for_simulations = [o for o, key in zip(overrides, keys, strict=True) if key.split(".")[0] != "application"]
    real_data = settings_for(["study=application", "name=paper", *for_application], config_dir)
    root, workers = real_data.out, real_data.workers
    application = Application.build(real_data.application)
    if application.available:
        application.load()
    studies = {name: settings_for([f"study={name}", *for_simulations], config_dir) for name in STUDIES}
    plans = {root / name: plan(settings) for name, settings in studies.items()}

    with ExitStack() as locks:
        folder = locks.enter_context(Folder(root).locked())
        folder.begin("paper", seed=real_data.seed, skipped=None if application.available else NO_DATA)
        for name, settings in studies.items():
            _begin(locks.enter_context(Folder(root / name).locked()), settings, plans[root / name])
        if application.available:
            real_data = replace(real_data, name="application", resolved=real_data.resolved | {"name": "application"})
            run_application(real_data, locks.enter_context(Folder(root / "application").locked()))
        else:
            print(f"Skipping the application study. {NO_DATA}", file=sys.stderr)
        complete(plans, workers, config_dir)
        report(folder, workers.jobs)


def report(folder: Folder, jobs: int, quiet: bool = False) -> None:
    """Write everything that is derived from a folder's records."""
    kind = folder.manifest()["kind"]
    if kind == "fit":
        raise InputError(f"{folder.path} comes from msic fit, which keeps no copy of the data. Fit again to redraw.")
    if kind == "paper":
        reports = _paper_reports(folder)
    elif kind == "application":
        reports = [application_report(folder)]
    else:
        reports = [run_report(folder, load(folder.arms(), folder.stores()))]
    publish(reports, jobs)
    if not quiet:
        print_report(reports[0])


def _paper_reports(folder: Folder) -> list[Report]:
    parts = {name: Folder(folder.path / name) for name in STUDIES}
    results = {name: load(part.arms(), [part.path]) for name, part in parts.items()}
    real_data, application = Folder(folder.path / "application"), None
    if not folder.manifest()["skipped"] and (real_data.path / "records").exists() and saved_application(real_data):
        application = application_report(real_data)
    studies = [run_report(parts[name], results[name]) for name in STUDIES]
    return [paper_report(folder, results, application), *studies, *filter(None, [application])]
