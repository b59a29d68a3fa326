"""The command line's KEY=VALUE arguments, rewritten where Hydra would misread or refuse them."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import ChoiceSweep, Glob, QuotedString, RangeSweep

from msic.errors import InputError

from .catalog import GROUPS, NAMED, config_files, packaged_dir
from .user_files import SCHEME

MAX_VALUES = 10_000  # of a range
# Paths and formulas hold characters that Hydra's override grammar gives a meaning to.
_TEXT = re.compile(
    r"(out|published|focus|vary|application\.(?:file|time|event|incidence|latency))=(?!['\"]|null$)(.*)", re.DOTALL
)
_SEVERAL = re.compile(r"(?<![\w'\"])(range|glob|choice)\(")
_TAKES_LIST = re.compile(r"\+*(sweep\..+|n|(scenario\.[^.]+\.)?lambda_c(\.censored)?|scenario|method|measure)")


def prepare(overrides: Sequence[str], config_dir: str | None, multirun: bool = False) -> list[str]:
    prepared = []
    for override in overrides:
        key, _, value = override.partition("=")
        if match := _TEXT.fullmatch(override):
            override = f"{match[1]}={quoted(match[2])}"
        elif _SEVERAL.search(value) and _TAKES_LIST.fullmatch(key) and (value.startswith("[") or not multirun):
            override = f"{key}={_written(listed(value, key, config_dir))}"
        elif key in NAMED and value.startswith("glob("):  # a job for each name
            override = f"{key}=choice({','.join(listed(value, key, config_dir))})"
        elif key in NAMED and value != "null":  # a name such as nan or true is still a name
            override = f"{key}=" + re.sub(r"(?i)(?<![^\[, ])(nan|inf|null|true|false)(?![^\], ])", r"'\1'", value)
        if key.lstrip("+").startswith(("sweep.", "tables", "figures")):  # whether or not the study has that key already
            override = "++" + override.lstrip("+")
        prepared.append(override)
    if config_dir:
        prepared.append(f"hydra.searchpath=[{quoted(SCHEME + '://' + config_dir)}]")
    return prepared


def quoted(text: str) -> str:
    """Text as a string of Hydra's override grammar."""
    return "'" + re.sub(r"(\\*)('|$)", lambda m: m[1] * 2 + ("\\'" if m[2] else ""), text) + "'"


def listed(text: str, key: str, config_dir: str | None = None) -> list[Any]:
    """The values of range(...), glob(...) or choice(...), or of a list that has them among its items."""
    # Hydra evaluates these functions in a list too, but leaves the results as objects.
    items = OverridesParser.create().parse_override(f"key={text if text.startswith('[') else f'[{text}]'}").value()
    assert isinstance(items, list)
    values = list(itertools.islice((each for item in items for each in _values(item, key, config_dir)), MAX_VALUES + 1))
    if len(values) > MAX_VALUES:
        raise InputError(f"{key}: {text} is past the limit of {MAX_VALUES:,} values.")
    return values


def _values(item: Any, key: str, config_dir: str | None) -> Iterator[Any]:
    if isinstance(item, Glob):
        if key not in NAMED:
            raise InputError(f"{key}: glob() chooses among the names of scenarios, methods or measures only.")
        yield from item.filter(list(config_files(key, packaged_dir()) | config_files(key, config_dir)))
    elif isinstance(item, RangeSweep):
        yield from item.range()
    elif isinstance(item, ChoiceSweep):
        yield from item.list
    else:
        yield item


def _written(value: Any) -> str:
    """A value in Hydra's override grammar."""
    if isinstance(value, list):
        return f"[{','.join(map(_written, value))}]"
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{_written(each)}" for key, each in value.items()) + "}"
    if isinstance(value, str | QuotedString):
        return quoted(getattr(value, "text", str(value)))
    if not isinstance(value, int | float | None):
        raise InputError("range(), glob() and choice() cannot stand inside a value. Make them the items of the list.")
    return "null" if value is None else str(value)


def given(prepared: Sequence[str]) -> dict[str, Any]:
    """What the overrides set, by dotted key."""
    parsed = OverridesParser.create().parse_overrides(list(prepared))
    return {each.key_or_group: each.value() for each in parsed if not each.is_delete()}


def choices(prepared: Sequence[str]) -> list[str]:
    """Those overrides that choose config files."""
    return [each for each in prepared if each.split("=")[0] in (*GROUPS, "hydra.searchpath")]
