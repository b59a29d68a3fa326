"""The flow of `msic solve`: plan a grid, fit round by round, and publish."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from msic.errors import InputError

from .outputs import Outputs
from .running.folder import CONFIG, LOG, Folder
from .running.settings import Question, Settings
from .searching.solving import Solver
from .workflows import give_notice, report, stages, tried_pool

DEFAULT_OUT = "results/runs/${name}"


def solve(settings: Settings, quiet: bool = False) -> Outputs:
    question, is_default = Question.parse(settings.config.resolved), settings.config.written["out"] == DEFAULT_OUT
    folder = Folder(Path(f"{settings.out}-solve") if is_default else settings.out)  # the study's run may be there
    if settings.application:
        raise InputError("msic solve is for simulations, not for the application.")
    folder.check_writable("solve", ["report.html", "solution.csv", "statistics.csv", "replicates.csv", CONFIG, LOG])
    solver = Solver(settings, question, folder.released_methods())
    unused = [key for key in ("precision", "published", "tables", "figures") if getattr(settings, key)]
    unused += [key for key in ("replicates", question.vary) if tuple(key.split(".")) in settings.config.given]
    said = [f"{key} has no effect in msic solve, which chooses its own fits and report." for key in unused]
    settings = replace(settings, notices=[*settings.notices, *said])
    give_notice(settings, solver.entries)

    def write_manifest(**found: Any) -> None:
        kept: dict[str, Any] = {
            "name": settings.name,
            "focus": solver.focus,
            "vary": question.vary,
            "goal": question.goal,
        }
        kept |= {"seed": settings.base.seed, "notices": settings.notices, **found}
        folder.begin("solve", solver.entries, settings.config_dir, settings.saved, **kept)

    # Later rounds have some twenty times the grid's fits, which decides whether workers are worth starting.
    expected = {folder.path: [replace(entry, replicates=20 * entry.replicates) for entry in solver.entries]}
    with ExitStack() as locks:
        with tried_pool(expected, settings) as pool:
            locks.enter_context(folder.locked())
            write_manifest()
            solver.run(stages(folder, pool, settings, searching=True))
            write_manifest(solutions=solver.solutions())
        return report(folder, settings.workers.jobs, quiet)
