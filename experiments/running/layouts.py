"""The keys of a table or a figure, checked. They are the same on the command line, in Python and in a study's file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from msic import checks
from msic.errors import InputError

from ..simulation.keys import as_list, section

KINDS = ("line", "points", "box", "nested_loop")
_SHARED = ("rows", "columns", "where", "scale", "relative_to", "published", "headings", "caption")
TABLE_KEYS = ("values", *_SHARED, "digits", "se", "bold", "label")
PLOT_KEYS = ("y", "x", "color", "kind", *_SHARED)
ALL = ""  # the key of `digits` or `scale` that holds for every number


@dataclass(frozen=True)
class Layout:
    values: list[str] = field(default_factory=list)  # a figure's y. Without any, it shows the run's focus
    rows: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    where: dict[str, list[Any]] = field(default_factory=dict)
    scale: dict[str, float] = field(default_factory=dict)
    relative_to: dict[str, Any] = field(default_factory=dict)
    published: bool = False
    headings: dict[str, Any] = field(default_factory=dict)
    caption: Any = None
    digits: dict[str, str] = field(default_factory=dict)  # as formats, such as .3f
    se: bool = False
    bold: bool = False
    label: str = ""
    x: str | None = None
    color: str | None = None
    kind: str | None = None

    @classmethod
    def parse(cls, keys: Any, allowed: tuple[str, ...], path: str = "") -> Self:
        """Whether the run has these labels and numbers is checked when it is laid out."""
        given = {key: value for key, value in section(keys, path, [], allowed).items() if value is not None}
        at = f"{path}." if path else ""

        def names(key: str) -> list[str]:
            return list(dict.fromkeys(map(str, as_list(given.get(key), at + key, may_be_empty=True))))

        def mapping(key: str) -> dict[str, Any]:
            return {str(name): value for name, value in section(given.get(key, {}), at + key).items()}

        def by_number(key: str) -> dict[str, Any]:
            return mapping(key) if isinstance(given.get(key, {}), Mapping) else {ALL: given[key]}

        placed = [*names("rows"), *names("columns"), *names("x"), *names("color")]
        if twice := [name for name in placed if placed.count(name) > 1]:
            raise InputError(f"{at}{twice[0]} is laid out twice. Name it once.")
        if len(names("x")) > 1 or len(names("color")) > 1:
            raise InputError(f"{at}x and {at}color take one label each. Further ones go in rows and columns.")
        if not re.fullmatch(r"[\w:./+-]*", label := str(given.get("label", ""))):
            raise InputError(f"{at}label may have letters, digits and : . / + - _, not {label!r}.")
        for key, words in {"caption": given.get("caption", ""), **mapping("headings")}.items():
            for each in words if isinstance(words, list) else [words]:
                if isinstance(each, Mapping):
                    section(each, f"{at}{key}", ["latex"], ["text"])
        return cls(
            values=names("values") or names("y"),
            rows=names("rows"),
            columns=names("columns"),
            where={name: as_list(value, f"{at}where.{name}") for name, value in mapping("where").items()},
            scale={name: checks.positive(value, f"{at}scale") for name, value in by_number("scale").items()},
            relative_to=mapping("relative_to"),
            published=checks.flag(given.get("published", False), f"{at}published"),
            headings=mapping("headings"),
            caption=given.get("caption"),
            digits={name: _format(value, f"{at}digits") for name, value in by_number("digits").items()},
            se=checks.flag(given.get("se", False), f"{at}se"),
            bold="bold" in given and bool(checks.choice(given["bold"], f"{at}bold", ["best"])),
            label=label,
            x=next(iter(names("x")), None),
            color=next(iter(names("color")), None),
            kind=given.get("kind") and checks.choice(given["kind"], f"{at}kind", KINDS),
        )


def _format(digits: Any, path: str) -> str:
    """Decimals, or with an e after them the decimals of scientific notation."""
    if isinstance(digits, str) and re.fullmatch(r"\de", digits):
        return f".{digits}"
    return f".{checks.whole(digits, path, 0, 15)}f"


def check_layouts(specs: Any, key: str) -> dict[str, Any]:
    """A study's `tables` or `figures`, by name. A figure may be a user's function instead."""
    found = {}
    for name, spec in section(specs or {}, key).items():
        if not re.fullmatch(r"\w[\w-]{0,59}", str(name)):
            raise InputError(f"{key}: {name!r} cannot be a file's name. Use letters, digits, _ or -.")
        if key == "figures" and isinstance(spec, str):
            spec = {"_target_": spec}
        if spec is None:
            continue
        if key != "figures" or "_target_" not in section(spec, f"{key}.{name}"):
            Layout.parse(spec, TABLE_KEYS if key == "tables" else PLOT_KEYS, f"{key}.{name}")
        found[str(name)] = spec
    return found
