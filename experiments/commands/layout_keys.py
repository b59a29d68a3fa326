"""The KEY=VALUE arguments of `msic table` and `msic plot`.

They are written as Hydra's overrides are. But a name such as incidence.I(x1**2).bias, and words in any script, need no
quotes here.
"""

import re
from collections.abc import Sequence
from typing import Any

from msic.errors import InputError

_TEXT = ("out", "caption", "label")
_WORDS = {"true": True, "false": False, "null": None}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_QUOTED = r"""'[^']*'|"[^"]*\""""
# A mapping's key is quoted, or is a number's name, which may have a colon, or else ends at the first colon.
_ITEM = re.compile(rf"\s*({_QUOTED}|(?:incidence|latency)\..*?\.[a-z_]+|[^:]*):(.*)", re.DOTALL)


def parse_keys(arguments: Sequence[str]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for argument in arguments:
        key, is_pair, text = argument.partition("=")
        if not is_pair:
            raise InputError(f"{argument!r} is not KEY=VALUE.")
        key, _, inner = key.lstrip("+").partition(".")  # where.n=250 is short for where={n:250}
        if key in keys and not (inner and isinstance(keys[key], dict) and inner not in keys[key]):
            raise InputError(f"{key} is given more than once.")
        value = _unquoted(text) if key in _TEXT and not text.startswith("{latex:") else _value(text)
        keys[key] = keys.get(key, {}) | {inner: value} if inner else value
    return keys


def _value(text: str) -> Any:
    text = text.strip()
    if text.startswith("[") and text.endswith("]"):
        return [_value(item) for item in _items(text[1:-1])]
    if text.startswith("{") and text.endswith("}"):
        pairs = [_ITEM.fullmatch(item) for item in _items(text[1:-1])]
        if not all(pairs):
            raise InputError(f"{text} must be a mapping, such as {{method:sic,n:250}}.")
        return {_unquoted(pair[1].strip()): _value(pair[2]) for pair in pairs if pair}
    if _NUMBER.fullmatch(text):
        return int(text) if text.lstrip("+-").isdigit() else float(text)
    return _WORDS.get(text.lower(), _unquoted(text))


def _items(text: str) -> list[str]:
    """Split at the commas that no bracket or quote encloses."""
    items, depth = [""], 0
    for piece in re.findall(rf"(?<!\w)(?:{_QUOTED})|.", text, re.DOTALL):
        depth += (piece in ("(", "[", "{")) - (piece in (")", "]", "}"))
        if piece == "," and depth == 0:
            items.append("")
        else:
            items[-1] += piece
    return [item for item in items if item.strip()]


def _unquoted(text: str) -> str:
    return text[1:-1] if re.fullmatch(_QUOTED, text) else text
