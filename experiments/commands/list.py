"""Show the studies, scenarios, methods, measures and runners, your own included.

example:
  msic list --config-dir my
"""

import itertools
from collections.abc import Sequence
from pathlib import Path

from msic.errors import InputError

from .arguments import Parser


def main(arguments: Sequence[str]) -> None:
    parser = Parser("list", __doc__)
    parser.add_config_dir()
    options = parser.parse_args(arguments)

    from ..running.catalog import GROUPS, config_files, packaged, packaged_dir, read_text, resolve_config_dir

    def lines_of(path: Path) -> list[str]:
        try:
            return read_text(path).splitlines()
        except InputError as error:
            return [f"# {error}"]

    config_dir = resolve_config_dir(options.config_dir)
    for group in GROUPS:
        print(f"{group}=")
        ours, theirs = config_files(group, packaged_dir()), config_files(group, config_dir)
        width = max([13, *map(len, theirs | ours)]) + 2
        for name, path in (theirs | ours).items():
            lines = itertools.takewhile(lambda line: line.startswith("#"), lines_of(path))
            about = next((line.lstrip("# ") for line in lines if "@package" not in line), "")
            print(f"  {name:<{width}}{about}")
            if group == "method" and name in ours and len(packaged(group, name)) > 1:
                keys = ", ".join(key for key in packaged(group, name) if key != "_target_")
                print(f"  {'':<{width}}  options: {keys}")
            if name in ours and name in theirs:
                print(f"  {'':<{width}}  {theirs[name]} is ignored, because it has the same name. Rename it.")
    print("\nexample: msic run 'scenario=[A,C]' 'method=[msic,lc]' method.msic.bandwidth_scale=2 replicates=100")
