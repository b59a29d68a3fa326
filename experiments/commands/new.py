"""Write a commented study, scenario, method or measure that runs as it is.

examples:
  msic new study mine --dir my && msic run --config-dir my study=mine
  msic new scenario E --dir my && msic run --config-dir my scenario=E
  msic new scenario G --language r && msic run --config-dir my scenario=G
  msic new method mine --dir my && msic run --config-dir my 'method=[mine,msic]'
  msic new method theirs --language r && msic run --config-dir my 'method=[theirs,lc]'
  msic new measure gap && msic run --config-dir my 'measure=[paper,gap]'
"""

import re
import shlex
from collections.abc import Sequence
from pathlib import Path

from msic.errors import InputError

from .arguments import Parser

_TEMPLATES = Path(__file__).parents[1] / "templates"
_FILES = {  # the config's template, and the code's
    ("study", None): ("study.yaml", None),
    ("scenario", None): ("scenario.yaml", None),
    ("scenario", "python"): ("scenario_class.yaml", "scenario.py.txt"),
    ("scenario", "r"): ("scenario_r.yaml", "scenario.R.txt"),
    ("method", "r"): ("method_r.yaml", "method.R.txt"),
    **{(k, language): (f"{k}.yaml", f"{k}.py.txt") for k in ("method", "measure") for language in (None, "python")},
}
_YAML_WORDS = {"yes", "no", "true", "false", "on", "off", "null", "defaults", "default"}


def main(arguments: Sequence[str]) -> None:
    parser = Parser("new", __doc__)
    parser.add_argument("kind", choices=("study", "scenario", "method", "measure"))
    parser.add_argument("name")
    parser.add_argument("--dir", type=Path, default=Path("my"), help="your config folder (default: my)")
    parser.add_argument(
        "--language", choices=("python", "r"), type=str.lower, help="of a method, or of a scenario in code"
    )
    options = parser.parse_args(arguments)
    kind, name = options.kind, options.name

    from ..running.catalog import config_files, packaged_dir

    if not re.fullmatch(r"[A-Za-z]\w{0,59}", name, re.ASCII) or name.lower() in _YAML_WORDS:
        raise InputError(f"{name!r} cannot be a name. Use a letter, then letters, digits or _; and no word of YAML's.")
    if name in config_files(kind, packaged_dir()):
        raise InputError(f"msic has its own {kind} called {name}, which would hide yours. Choose another name.")
    if (kind, options.language) not in _FILES:
        raise InputError(
            "A study is a YAML file, so leave out --language."
            if kind == "study"
            else f"Only a method or a scenario can be written in R, not a {kind}."
        )
    config, code = _FILES[kind, options.language]
    files = {options.dir / kind / f"{name}.yaml": config}
    if code:
        files[options.dir / f"{name}_{code.removesuffix('.txt')}"] = code
    for path in files:
        if path.exists():
            raise InputError(f"{path} exists already, and is left as it is.")
    for path, template in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text((_TEMPLATES / template).read_text("utf-8").replace("NAME", name), "utf-8")
        print(f"Wrote {path}")
    print(f"Try it: msic run --config-dir {shlex.quote(str(options.dir))} {kind}={name} replicates=20")
