"""Redraw the tables, figures and report of a run, a multirun or the paper from its records, without fitting.

example:
  msic report results/runs/main
"""

from collections.abc import Sequence
from pathlib import Path

from .arguments import Parser


def main(arguments: Sequence[str]) -> None:
    parser = Parser("report", __doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    options = parser.parse_args(arguments)

    from ..running.folder import Folder
    from ..workflows import report

    folder = Folder(options.folder)
    folder.manifest()  # refuses a folder that is not a run's, before a lock is made in it
    with folder.locked():
        report(folder, jobs=1)  # starting workers would cost more than most runs take to draw
