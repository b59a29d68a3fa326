"""The flow from settings to a report: plan, fit what is missing, and publish."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

from msic.errors import InputError

from . import studies as packaged_studies
from .outputs import Outputs
from .paper.report import STUDIES, paper_report
from .paper.report import sections as paper_sections
from .reporting import published
from .reporting.page import Report, publish
from .reporting.printed import parse
from .reporting.results import Result, load
from .reporting.run_report import run_report
from .running.arm import Arm
from .running.catalog import packaged_dir, read_text
from .running.folder import Folder
from .running.plan import plan
from .running.pools import Pool, open_pool
from .running.runner import LOG, complete, try_out
from .running.settings import Settings


def run(settings: Settings, multirun: Folder | None = None, quiet: bool = False) -> Outputs:
    """A job of a `multirun` may reuse the records of the others."""
    others = multirun.stores() if multirun else []
    plans = {settings.out: plan(settings, (multirun or Folder(settings.out)).released_methods())}
    printed = published_numbers(settings, plans[settings.out])
    with ExitStack() as locks:
        with tried_pool(plans, settings) as pool:
            folder = locks.enter_context(Folder(settings.out).locked())
            begin(folder, settings, plans[settings.out], printed)
            complete(plans, pool, settings.workers, settings.config_dir, folder.path / LOG, others)
        return Outputs(folder.path, report(folder, settings.workers.jobs, quiet))


@contextmanager
def tried_pool(plans: Mapping[Path, Sequence[Arm]], settings: Settings) -> Iterator[Pool]:
    """Workers that have tried out the user's code."""
    with open_pool(settings.workers, [arm for arms in plans.values() for arm in arms]) as pool:
        try_out(plans, pool, settings.config_dir)
        yield pool


def published_numbers(settings: Settings, arms: Sequence[Arm]) -> dict[str, Any] | None:
    """The file that `published` names: from the working folder, or else beside the studies."""
    if settings.published is None:
        return None
    own = [Path(settings.config_dir, name) for name in ("", "study")] if settings.config_dir else []
    for folder in (Path(), *own, packaged_dir() / "study"):
        if (path := folder / Path(settings.published).expanduser()).is_file():
            return parse(read_text(path), path.name, arms)
    raise InputError(f"published: there is no file {settings.published}.")


def facts(settings: Settings, printed: dict[str, Any] | None) -> dict[str, Any]:
    """What the manifest keeps for the report."""
    return {"name": settings.name, "report": settings.report, "published": printed}


def begin(folder: Folder, settings: Settings, arms: Sequence[Arm], printed: dict[str, Any] | None = None) -> None:
    folder.begin("run", arms, settings.config_dir, seed=settings.seed, **facts(settings, printed))
    folder.save_config(settings.resolved)


def report(folder: Folder, jobs: int, quiet: bool = False) -> list[Result]:
    """Write everything that is derived from a folder's records, and return those of its own arms."""
    kind, results = folder.manifest()["kind"], load(folder.arms(), folder.stores())
    if kind in ("fit", "compare"):
        raise InputError(f"{folder.path} comes from msic {kind}, which keeps no copy of the data. Repeat it to redraw.")
    if kind == "paper":
        reports = _paper_reports(folder)
    elif kind == "application":
        from .realdata.analyses.application_report import application_report  # a simulation is spared its imports

        reports = [application_report(folder)]
    else:
        reports = [_run_report(folder, results)]
    publish(reports, jobs)
    if not quiet:
        reports[0].print()
    return results


def _run_report(folder: Folder, results: Sequence[Result]) -> Report:
    name, printed = folder.study(), folder.manifest().get("published")
    added = [published.sections(folder, results, printed) if printed else paper_sections(folder, results)]
    if name in (module.name for module in iter_modules(packaged_studies.__path__)):
        added.insert(0, import_module(f"{packaged_studies.__name__}.{name}").sections(results))
    return run_report(folder, results, added)


def _paper_reports(folder: Folder) -> list[Report]:
    from .realdata.analyses.application import saved_application
    from .realdata.analyses.application_report import application_report

    parts = {name: Folder(folder.path / name) for name in STUDIES}
    results = {name: load(part.arms(), [part.path]) for name, part in parts.items()}
    real_data, application = Folder(folder.path / "application"), None
    if not folder.manifest()["skipped"] and (real_data.path / "records").exists() and saved_application(real_data):
        application = application_report(real_data)
    studies = [_run_report(parts[name], results[name]) for name in STUDIES]
    return [paper_report(folder, results, application), *studies, *filter(None, [application])]
