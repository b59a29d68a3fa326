"""Reading a user's YAML file: in any Unicode encoding, within limits, and without YAML 1.1's surprising numbers."""

import json
import re
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml

from msic.errors import InputError

from .catalog import read_text

MAX_BYTES = 20_000_000
MAX_DEPTH = 50
MAX_ALIASED = 100_000  # values that aliases may add. A few nested ones can stand for billions
MANY_ROWS = 50  # of a correlation matrix that is passed on as text
_TAG = "tag:yaml.org,2002:"


def load(path: Path) -> Any:
    """The file as plain data. One without any keys is {}."""
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path} is past the limit of {MAX_BYTES // 10**6} MB.")
    text = re.sub("(?<=[:,-])\xa0", " ", read_text(path))  # as web pages and word processors write a space
    try:
        content = _parsed(text)
    except yaml.YAMLError as error:
        reason = " ".join(str(error).split()).replace('in "<unicode string>", ', "at ")
        hint = " Indent with spaces, not tabs." if re.search(r"^ *\t", text, re.MULTILINE) else ""
        raise InputError(f"{path} is not valid YAML: {reason}{hint}") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path} is not valid YAML: it must be a mapping of keys to values, such as n: 250.")
    return content or {}


def packed(value: Any) -> Any:
    """A config with each large correlation matrix as one string of JSON, since OmegaConf is slow on many values."""
    if isinstance(value, list):
        return list(map(packed, value))
    if not isinstance(value, dict):
        return value
    large = "covariates" in value and isinstance(value.get("matrix"), list) and len(value["matrix"]) > MANY_ROWS
    return {key: json.dumps(each) if large and key == "matrix" else packed(each) for key, each in value.items()}


@lru_cache(maxsize=2)
def _parsed(text: str) -> Any:
    _check_size(text)
    return packed(yaml.load(text, _Loader))


def _check_size(text: str) -> None:
    """Count what the aliases stand for, without expanding any."""
    sizes: dict[str | None, int] = {}  # of each finished node that has an anchor
    opened: list[tuple[str | None, int]] = []  # each unfinished list or mapping: its anchor, and `total` at its start
    total = aliased = 0
    for event in yaml.parse(text, _Loader):
        problem = None
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, total))
            problem = f"it is nested past the limit of {MAX_DEPTH} levels" if len(opened) > MAX_DEPTH else None
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start = opened.pop()
            sizes[anchor] = total - start
        elif isinstance(event, yaml.AliasEvent):
            total, aliased = total + sizes.get(event.anchor, 1), aliased + sizes.get(event.anchor, 1)
            if any(anchor == event.anchor for anchor, _ in opened):
                problem = f"the alias *{event.anchor} stands inside what it stands for"
            elif aliased > MAX_ALIASED:
                problem = f"its aliases expand past the limit of {MAX_ALIASED:,} values"
        if problem:
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=event.start_mark)
        total += 1


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """It refuses a repeated key and reads 1e-3 as a number, as Hydra does. 012 is 12, and 1:30 and dates are text."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode) and key.tag != _TAG + "merge"):
            if key.tag in (_TAG + "bool", _TAG + "null"):
                key.tag = _TAG + "str"  # a key such as `no` or `null` is a name
            if (key.tag, key.value) in seen:
                raise yaml.YAMLError(f"found duplicate key {key.value} at line {key.start_mark.line + 1}")
            seen.add((key.tag, key.value))
        return super().construct_mapping(node, deep)

    def construct_number(self, node: Any) -> Any:
        if ":" in node.value:  # YAML 1.1 would read it in base 60
            return node.value
        if node.tag == _TAG + "float":
            return self.construct_yaml_float(node)
        digits = node.value.replace("_", "")
        return int(digits) if digits.lstrip("+-").isdigit() else self.construct_yaml_int(node)


_Loader.add_implicit_resolver(_TAG + "int", re.compile(r"[-+]?[0-9]+$"), list("-+0"))
_Loader.add_implicit_resolver(
    _TAG + "float", re.compile(r"[-+]?([0-9]+\.?[0-9]*[eE][-+]?|\.|\.[0-9]+[eE][-+]?)[0-9]+$"), list("-+.0123456789")
)
_Loader.add_constructor(_TAG + "int", _Loader.construct_number)
_Loader.add_constructor(_TAG + "float", _Loader.construct_number)
_Loader.add_constructor(_TAG + "timestamp", _Loader.construct_scalar)
