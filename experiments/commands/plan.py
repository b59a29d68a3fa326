"""Show what `msic run` would do with the same keys, and how long it would take. Nothing is stored.

It gives each cell's shares cured, censored and in the plateau, the true values, the fits to compute and those
already saved in out=. The time is estimated from a few trial fits on this machine.

examples:
  msic plan study=main
  msic plan --config-dir my scenario=E 'n=[250,1000]' replicates=2000 jobs=8
"""

import time
from collections.abc import Sequence

from msic.errors import InputError

from .arguments import Parser


def main(arguments: Sequence[str]) -> None:
    started = time.perf_counter()
    parser = Parser("plan", __doc__)
    parser.add_argument("--multirun", "-m", action="store_true", help="not supported: give lists, as in 'n=[250,500]'")
    options = parser.parse_with_overrides(arguments)
    if options.multirun:
        parser.error("msic plan shows one run, so leave out -m and give lists, as in 'n=[250,500]'")

    from ..running.catalog import resolve_config_dir
    from ..running.settings import settings_for

    settings = settings_for(options.overrides, resolve_config_dir(options.config_dir))
    if settings.application:
        raise InputError("msic plan takes simulation studies only, and this one fits real data.")
    from ..previewing import preview

    preview(settings, started)
