"""Finds the encoding of a file's text. A guess is refused if it garbles a name or a cell that the fit uses."""

import codecs
import re
import sys
from collections.abc import Iterable
from pathlib import Path

from msic.errors import InputError
from msic.inputs.columns import folded

from .tables import Query

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "mac_roman", "cp850", "cp932", "gbk")
# What Western European text has besides ASCII: one accented letter, or a usual pair, in a word; a sign on its own.
_WESTERN = re.compile(
    r"(?<=[a-z])(?:[çäöüéñ][ãõäöéíß]|[ß-ÿœ])(?![^\0-~\xa0])|(?<=[A-Z])(?:[ÇÄÖÜ][ÃÕÄÖ]|[À-ÿ])(?![^\0-~\xa0])"
    r"|(?<![^\W\d])[À-ÿ](?=[A-Za-z])|(?<=\s)à(?=\s)|(?<=[a-z])’(?=[a-z])|(?<![^\s\d(/])[°µ±€£–]|(?<=m)[²³]|\xa0"
)


def detect(file: Path, query: Query) -> tuple[str, bool]:
    """Return the file's encoding, and whether it is sure. If it is not, the caller should run `check_guess`.

    Raises InputError if the file starts with text that has a NUL byte, or is not valid in the encoding that the user or
    the file itself gives.
    """
    with file.open("rb") as stream:
        top = stream.read(100_000)
    encoding = query.encoding or next((name for mark, name in _MARKS if top.startswith(mark)), None)
    if encoding is None and top[:2000].count(0) > len(top[:2000]) / 4:  # UTF-16 without its mark
        encoding = "utf-16-be" if top[:2000:2].count(0) > top[1:2000:2].count(0) else "utf-16-le"
    try:
        before, null, _ = top.decode(encoding or "utf-8", "replace").rstrip("\0").partition("\0")
        if null:
            raise InputError(
                f"{query.path} has a NUL byte on line {len((before + null).splitlines())}: it is damaged text, or in "
                "a format that msic does not know."
            )
        line, block = _first_fault(file, encoding or "utf-8")
    except (LookupError, UnicodeError):
        raise _wrong_encoding(encoding) from None
    if not line:
        return encoding or "utf-8", True
    if encoding:
        raise InputError(f"{query.path} is not valid {encoding} on line {line}. Give the right --encoding.")
    text = block.decode("utf-8", "replace")
    if len(re.findall("[^\0-~]", text)) > 2 * text.count("\ufffd"):  # UTF-8, but for some stray bytes
        return "utf-8", False
    words = {word for word in re.findall(r"\w+", folded([*query.required, query.hint])) if not word.isascii()}
    readings = {page: folded(top.decode(page, "replace")) for page in _CODE_PAGES}
    page = max(readings, key=lambda each: sum(word in readings[each] for word in words))
    print(
        f"msic: {query.path} is not UTF-8; reading it as {page}. If it is not that, give --encoding.", file=sys.stderr
    )
    # The first code page is only the default. Another wins only by matching more of the words that the user gave, which
    # makes it sure.
    return page, page != _CODE_PAGES[0]


def _first_fault(file: Path, encoding: str) -> tuple[int, bytes]:
    """Return the number of the first line that cannot be decoded and the block of bytes with it, or (0, b"")."""
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    with file.open("rb") as stream:
        try:
            while block := stream.read(1 << 20):
                line += decoder.decode(block).count("\n")
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            return line + error.object[: error.start].decode(encoding, "replace").count("\n"), error.object
    return 0, b""


def decode(raw: bytes, query: Query) -> str:
    """Decode a name or label that the fit uses, from a binary file that does not state its encoding.

    Without --encoding this tries UTF-8, and then cp1252. Raises InputError if the given encoding fails, or if the text
    looks garbled in cp1252.
    """
    try:
        return raw.decode(query.encoding or "utf-8")
    except (LookupError, UnicodeError):
        if query.encoding:
            raise _wrong_encoding(query.encoding) from None
    _check_western(text := raw.decode(_CODE_PAGES[0], "replace"), query)
    return text


def decode_name(raw: bytes, query: Query) -> str:
    """Decode as `decode` does, but fall back on cp1252 and never raise, because the fit may not use this name."""
    try:
        return decode(raw, query)
    except InputError:
        return raw.decode(_CODE_PAGES[0], "replace")


def check_guess(file: Path, encoding: str, texts: Iterable[str], query: Query) -> None:
    """Refuse names and labels that the guessed encoding garbles."""
    for text in texts:
        if encoding != "utf-8":
            _check_western(text, query)
        elif "\ufffd" in text:
            raise InputError(
                f"{query.path} is UTF-8 but for stray bytes, first on line {_first_fault(file, encoding)[0]}, and they "
                f"spoil {text!r}. Retype it or, if the whole file is in another encoding, give --encoding."
            )


def _check_western(text: str, query: Query) -> None:
    known = folded(text) in folded(query.hint) or folded(text) in map(folded, query.required)
    if not known and not _WESTERN.sub("", text).isascii():
        raise InputError(
            f"{query.path} does not say its encoding, and {text!r} looks wrong in {_CODE_PAGES[0]}. Give --encoding: "
            "cp1250 (Central European), cp1251 (Cyrillic), gbk (Chinese), cp932 (Japanese), mac_roman or another."
        )


def _wrong_encoding(encoding: str | None) -> InputError:
    return InputError(f"--encoding: {encoding!r} is not a known encoding, or is not this file's.")
