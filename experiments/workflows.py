"""The flow from settings to a report: plan, fit what is missing, and publish."""

import itertools
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from msic.errors import InputError, suggest

from . import study_index
from .outputs import Outputs
from .reporting import published_blocks
from .reporting.own_layouts import own_layouts, users_function
from .reporting.page import Report, publish
from .reporting.printed import of_another_run, parse
from .reporting.results import Result, load
from .reporting.run_report import FILES, run_report
from .running.catalog import packaged_dir, read_text
from .running.entry import Entry
from .running.folder import CONFIG, LOG, Folder
from .running.plan import plan
from .running.pools import Pool, open_pool
from .running.runner import complete, try_out
from .running.settings import Settings
from .running.variants import survival_curves
from .searching.precision import Fit, first_stage, in_stages, precision_statement
from .searching.solution_report import solution_report


def run(settings: Settings, multirun: Folder | None = None, quiet: bool = False) -> Outputs:
    """A job of a `multirun` may reuse the records of the others."""
    others = multirun.stores() if multirun else []
    if asked := [key for key in ("vary", "between", "goal") if settings.config.resolved[key] is not None]:
        settings = replace(settings, notices=[*settings.notices, f"{asked[0]} has no effect in a run. Use msic solve."])
    plans = {settings.out: plan(settings, (multirun or Folder(settings.out)).released_methods())}
    check_folder(Folder(settings.out), "run", settings)
    printed = published_numbers(settings, plans[settings.out])
    if not multirun:
        give_notice(settings, plans[settings.out])
    with ExitStack() as locks:
        with tried_pool(plans, settings) as pool:
            folder = locks.enter_context(Folder(settings.out).locked())
            if settings.precision is None:
                begin(folder, settings, plans[settings.out], printed)
                complete(plans, pool, settings.workers, settings.config_dir, folder.path / LOG, others)
            else:
                begin(folder, settings, first_stage(plans[settings.out]), printed)
                fit = stages(folder, pool, settings)
                begin(
                    folder, settings, in_stages(plans[settings.out], settings.precision, settings.focus, fit), printed
                )
        return report(folder, settings.workers.jobs, quiet, settings.config_dir)


def stages(folder: Folder, pool: Pool, settings: Settings, searching: bool = False) -> Fit:
    """A function that completes one stage's entries. A search's other records are for its later rounds."""
    counter = itertools.count(int(searching))

    def fit(entries: Sequence[Entry]) -> list[Result]:
        plans, is_first = {folder.path: entries}, next(counter) == 0
        complete(plans, pool, settings.workers, settings.config_dir, folder.path / LOG, is_first=is_first)
        return load(entries, [folder.path])

    return fit


@contextmanager
def tried_pool(plans: Mapping[Path, Sequence[Entry]], settings: Settings) -> Iterator[Pool]:
    """Workers that have tried out the user's code."""
    with open_pool(settings.workers, [entry for entries in plans.values() for entry in entries]) as pool:
        try_out(plans, pool, settings.config_dir)
        yield pool


def check_folder(folder: Folder, kind: str, settings: Settings, *more: str) -> None:
    """Raise, before any fit, if the run's outputs would replace an input or a file that is not msic's."""
    printed = published_file(settings)
    if printed and folder.path.exists() and printed.samefile(folder.path):
        raise InputError(f"published names {printed}, whose results this run would replace. Choose another out.")
    folder.check_writable(kind, [*FILES, CONFIG, LOG, *more], [printed])
    for name, spec in settings.figures.items():
        if "_target_" in spec and not users_function(spec["_target_"], f"figures.{name}", settings.config_dir):
            raise InputError(f"figures.{name}._target_ is imported only from --config-dir, so give that.")


def give_notice(settings: Settings, entries: Sequence[Entry]) -> None:
    """Say now what is likely a mistake. The report repeats it."""
    for text in dict.fromkeys([*_notices(settings), *(text for entry in entries for text in entry.notices)]):
        print(f"msic: {text}", file=sys.stderr)


def _notices(settings: Settings) -> list[str]:
    known = [name for names in study_index.GROUPS.values() for name in names]
    if (name := settings.config.resolved["report"]) and name not in known:
        return [*settings.notices, f"report={name} has no effect, since no study has that name. {suggest(name, known)}"]
    return settings.notices


def published_numbers(settings: Settings, entries: Sequence[Entry]) -> dict[str, Any] | None:
    path = published_file(settings)
    if path and path.is_dir():
        other = Folder(path, earlier=True)
        return of_another_run(load(other.entries(), other.stores()), path.resolve().name, entries)
    return parse(read_text(path), path.name, entries) if path else None


def published_file(settings: Settings) -> Path | None:
    """The file, or the run's folder, that `published` names: from the working folder, or else beside the studies."""
    if settings.published is None:
        return None
    own = [Path(settings.config_dir, name) for name in ("", "study")] if settings.config_dir else []
    for folder in (Path(), *own, packaged_dir() / "study"):
        if (path := folder / Path(settings.published).expanduser()).exists():
            return path
    raise InputError(f"published: there is no file {settings.published}.")


def facts(settings: Settings, entries: Sequence[Entry], printed: dict[str, Any] | None) -> dict[str, Any]:
    """What the manifest keeps for the report."""
    kept = {key: getattr(settings, key) for key in ("name", "report", "focus", "better", "tables", "figures")}
    kept |= {"precision": settings.precision, "most_replicates": settings.base.replicates}
    curves = survival_curves(entries, settings.config_dir)
    return kept | {"published": printed, "notices": _notices(settings), "survival_curves": curves}


def begin(folder: Folder, settings: Settings, entries: Sequence[Entry], printed: dict[str, Any] | None = None) -> None:
    folder.begin(
        "run",
        entries,
        settings.config_dir,
        settings.saved,
        seed=settings.base.seed,
        **facts(settings, entries, printed),
    )


def report(folder: Folder, jobs: int, quiet: bool = False, config_dir: str | None = None) -> Outputs:
    """Write everything that is derived from a folder's records. Only `config_dir` may supply a figure's function."""
    kind = folder.manifest()["kind"]
    if kind in ("fit", "compare"):
        raise InputError(f"{folder.path} comes from msic {kind}, which keeps no copy of the data. Repeat it to redraw.")
    outputs = Outputs(folder)
    if kind == "solve":
        reports = [solution_report(folder, outputs.numbers)]
    elif kind in study_index.REPORTS:
        reports = study_index.function(study_index.REPORTS[kind])(folder)
    else:
        reports = [study_report(folder, outputs, config_dir)]
    publish(reports, jobs)
    if not quiet:
        reports[0].print()
    return outputs


def study_report(folder: Folder, outputs: Outputs, config_dir: str | None = None) -> Report:
    """The report that any run gets, with what its study and its printed numbers add."""
    name, printed, added = folder.study(), folder.manifest().get("published"), []
    if name in study_index.SECTIONS:
        added.append(study_index.function(study_index.SECTIONS[name])(outputs.results))
    if precision := folder.manifest().get("precision"):
        with suppress(InputError):  # the report says why there is no focus
            if focus := outputs.numbers.focus:
                most = folder.manifest()["most_replicates"]
                added.append({"Verdict": [precision_statement(outputs.numbers, focus, precision, most)]})
    if printed:
        added.append(published_blocks.sections(outputs.comparison, outputs.results, printed))
    else:
        added.append(study_index.function(study_index.DEFAULT_SECTIONS)(name, outputs.results, outputs.comparison))
    return run_report(folder, outputs.numbers, added, own_layouts(folder, outputs.numbers, outputs, config_dir))
