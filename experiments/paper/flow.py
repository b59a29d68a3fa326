"""Running the whole paper, and its application alone."""

import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from msic.errors import InputError
from msic.kernels.ahead import compiling_ahead

from ..outputs import Outputs
from ..reporting.page import Report
from ..running.folder import LOG, Folder
from ..running.plan import plan
from ..running.runner import complete
from ..running.settings import Settings, settings_for
from ..workflows import begin, check_folder, give_notice, report, study_report, tried_pool
from .application import NO_DATA, Application, run_application, saved_application
from .application_report import application_report
from .report import STUDIES, paper_report


def application(settings: Settings) -> None:
    study = Application.build(settings.application)
    study.check_folder(Folder(settings.out))
    rows = study.load()
    with Folder(settings.out).locked() as folder:
        run_application(study, rows, settings, folder)
        report(folder, settings.workers.jobs)


def paper(overrides: Sequence[str], config_dir: str | None) -> None:
    keys = [override.lstrip("+~").split("=")[0] for override in overrides]
    if chosen := {"study", "scenario", "method", "name", "published", "precision"} & set(keys):
        raise InputError(f"msic paper runs the paper's own studies. For {min(chosen)}=, use msic run.")
    for_application = [
        o for o, key in zip(overrides, keys, strict=True) if key.split(".")[0] not in ("scenario", "method", "sweep")
    ]
    for_simulations = [o for o, key in zip(overrides, keys, strict=True) if key.split(".")[0] != "application"]
    real_data = settings_for(["study=application", "name=paper", *for_application], config_dir)
    root, workers = real_data.out, real_data.workers
    application = Application.build(real_data.application)
    rows = application.load() if application.available else None
    studies = {name: settings_for([f"study={name}", *for_simulations], config_dir) for name in STUDIES}
    plans = {root / name: plan(each, Folder(root / name).released_methods()) for name, each in studies.items()}
    Folder(root).check_writable("paper", ["report.html", "comparison.csv", LOG], [Path(application.file or "")])
    application.check_folder(Folder(root / "application"))
    for name, settings in studies.items():
        check_folder(Folder(root / name), "run", settings)
        give_notice(settings, plans[root / name])

    with ExitStack() as locks:
        folder = locks.enter_context(Folder(root).locked())
        folder.begin("paper", seed=real_data.base.seed, skipped=None if application.available else NO_DATA)
        for name, settings in studies.items():
            begin(locks.enter_context(Folder(root / name).locked()), settings, plans[root / name])
        with tried_pool(plans, real_data) as pool, compiling_ahead():  # the workers start during the application
            if rows is not None:
                real_data = settings_for(["study=application", *for_application, f"out={root}"], config_dir)
                own_folder = locks.enter_context(Folder(root / "application").locked())
                run_application(application, rows, real_data, own_folder)
            else:
                print(f"Skipping the application study. {NO_DATA}", file=sys.stderr)
            complete(plans, pool, workers, config_dir, root / LOG)
        report(folder, workers.jobs)


def reports(folder: Folder) -> list[Report]:
    """The report on the whole paper, followed by that of each study in its folder."""
    parts = {name: Folder(folder.path / name) for name in STUDIES}
    outputs = {name: Outputs(part) for name, part in parts.items()}
    results = {name: each.results for name, each in outputs.items()}
    real_data, on_real_data = Folder(folder.path / "application"), None
    if not folder.manifest()["skipped"] and (real_data.path / "records").exists() and saved_application(real_data):
        on_real_data = application_report(real_data)
    studies = [study_report(parts[name], outputs[name]) for name in STUDIES]
    return [paper_report(folder, results, on_real_data), *studies, *filter(None, [on_real_data])]
