"""Redraw the tables, figures and report of a run, a multirun or the paper from its records, without fitting.

A figure that your own function draws is kept as it is, unless --config-dir has that function.

example:
  msic report results/runs/main
"""

from collections.abc import Sequence
from pathlib import Path

from .arguments import Parser


def main(arguments: Sequence[str]) -> None:
    parser = Parser("report", __doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_config_dir()
    options = parser.parse_args(arguments)

    from ..running.catalog import resolve_config_dir
    from ..running.folder import Folder
    from ..workflows import report

    folder = Folder(options.folder)
    folder.manifest()  # refuses a folder that is not a run's, before a lock is made in it
    with folder.locked():
        # Starting workers would cost more than most runs take to draw.
        report(folder, jobs=1, config_dir=resolve_config_dir(options.config_dir))
