"""Show the studies, scenarios, methods, measures and runners, your own included.

example:
  msic list --config-dir my
"""

import itertools
from collections.abc import Sequence
from pathlib import Path

import yaml

from msic.errors import InputError

from .. import study_index
from ..running.catalog import GROUPS, available, config_files, read_text, resolve_config_dir
from .arguments import Parser


def main(arguments: Sequence[str]) -> None:
    parser = Parser("list", __doc__)
    parser.add_config_dir()
    config_dir = resolve_config_dir(parser.parse_args(arguments).config_dir)
    for group in GROUPS:
        print(f"{group}=")
        files, theirs = available(group, config_dir), config_files(group, config_dir)
        yours = [name for name in theirs if files[name] == theirs[name]]
        sections: dict[str, Sequence[str]] = {"": [*yours, *sorted(files.keys() - yours)]}
        if group == "study":
            ours = {key: [name for name in names if name not in yours] for key, names in study_index.GROUPS.items()}
            sections = {"Yours": yours, **ours}
        width = max([13, *map(len, files)]) + 2
        for heading, names in sections.items():
            if heading and names:
                print(f" {heading}:")
            for name in names:
                lines = [_first_comment(files[name])]
                if group == "method" and name not in yours and (options := _options(files[name])):
                    lines.append("  options: " + ", ".join(options))
                if name in theirs and name not in yours:
                    lines.append(f"  {theirs[name]} is ignored, because it has the same name. Rename it.")
                print(f"  {name:<{width}}" + f"\n  {'':<{width}}".join(lines))
    print("\nexample: msic run 'scenario=[A,C]' 'method=[msic,lc]' method.msic.bandwidth_scale=2 replicates=100")


def _options(path: Path) -> list[str]:
    return [key for key in yaml.safe_load(path.read_bytes())[path.stem] if not key.startswith("_")]


def _first_comment(path: Path) -> str:
    """The comment that opens a config file, or the reason why the file cannot be read."""
    try:
        comments = itertools.takewhile(lambda line: line.startswith("#"), read_text(path).splitlines())
    except InputError as error:
        return str(error)
    return next((line.lstrip("# ") for line in comments if "@package" not in line), "")
