"""An R script without its layout, and with the files that it sources."""

import re
from pathlib import Path

_TOKEN = re.compile(
    r"""[rR](?P<quote>["'])(?P<dashes>-*)(?:\(.*?\)|\[.*?\]|\{.*?\})(?P=dashes)(?P=quote)  # a raw string
    | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*' | `(?:\\.|[^`\\])*`
    | %[^%\n]*% | \#[^\n]* | [\w.]+
    | <<- | ->> | <- | -> | [<>=!:]= | && | \|\| | \|> | :::? | \*\* | \S | \n""",
    re.VERBOSE | re.DOTALL,
)
_UNFINISHED = re.compile(r"[-+*/^<>=!&|~:$@,{\n]+|%.*%|else")  # a line break after one of these ends nothing


def r_code(text: str, folder: Path) -> str:
    """The code of a script in `folder`, and of each file that it names in a literal `source("file.R")`."""
    scripts, seen = [(_tokens(text), folder)], set()
    for tokens, home in scripts:  # grows as it goes
        for name in _sourced(tokens):
            # R works in the script's folder while it loads the script, and in the working folder during a fit.
            for file in (Path(each, name).resolve() for each in (home, folder, "")):
                if file not in seen and file.is_file():
                    seen.add(file)
                    scripts.append((_tokens(file.read_text("utf-8", "replace")), file.parent))
    return repr([tokens for tokens, _ in scripts])


def _tokens(text: str) -> list[str]:
    """Without comments and spaces, and with only those line breaks that may end a statement."""
    tokens, brackets = ["\n"], ["{"]
    for match in _TOKEN.finditer(f"{text}\n"):
        token = "\n" if match[0] == ";" else match[0]
        if token[0] == "#" or (token == "\n" and (brackets[-1] != "{" or _UNFINISHED.fullmatch(tokens[-1]))):
            continue
        if token in ("(", "[", "{"):
            brackets.append(token)
        elif token in (")", "]", "}") and len(brackets) > 1:
            brackets.pop()
        if token == "}" and tokens[-1] == "\n":
            tokens.pop()
        tokens.append(token)
    return tokens


def _sourced(tokens: list[str]) -> list[str]:
    names = []
    for k, token in enumerate(tokens):
        if token in ("source", "sys.source"):
            match [each for each in tokens[k + 1 : k + 5] if each not in ("file", "=")]:
                case ["(", name, *_] if name[0] in "\"'":
                    names.append(name[1:-1])
    return names
