"""Python code without its layout, and what it imports. A file is read from its text, a function from its bytecode."""

import ast
import dis
import inspect
from bisect import bisect_left
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType
from typing import Any, NamedTuple

_IMPORTERS = ("import_module", "__import__")  # functions that import the module that a string names


class Parsed(NamedTuple):
    code: bytes  # the same whatever the comments, docstrings and formatting
    imports: tuple[str, ...]  # `from .a import b` gives ".a.b"
    unsure_imports: tuple[str, ...]  # those made in functions, if a function changes sys.path


@lru_cache(maxsize=1024)
def parsed(source: bytes) -> Parsed:
    try:
        tree = _WithoutDocstrings().visit(ast.parse(source))
        code = ast.dump(tree).encode()
    except (SyntaxError, ValueError, RecursionError):  # importing it will report the fault, if it is ever imported
        return Parsed(source, (), ())
    nodes = list(ast.walk(tree))
    in_functions = {each for node in nodes if isinstance(node, ast.FunctionDef) for each in ast.walk(node)}
    unsure = in_functions if any(map(_is_sys_path, in_functions)) else set()
    return Parsed(
        code,
        tuple(name for node in nodes if node not in unsure for name in _imported_by(node)),
        tuple(name for node in nodes if node in unsure for name in _imported_by(node)),
    )


class _WithoutDocstrings(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> ast.Expr | None:
        return None if isinstance(node.value, ast.Constant) else node

    def visit_Pass(self, node: ast.Pass) -> None:  # so that a body of only a docstring equals one of only `pass`
        return None


def _is_sys_path(node: ast.AST) -> bool:
    return isinstance(node, ast.Attribute) and node.attr == "path" and getattr(node.value, "id", "") == "sys"


def _imported_by(node: ast.AST) -> list[str]:
    match node:
        case ast.Import():
            return [alias.name for alias in node.names]
        case ast.ImportFrom():
            return [_dotted(node.level, node.module, alias.name) for alias in node.names]
        case ast.Call(func=ast.Name(id=called) | ast.Attribute(attr=called), args=[ast.Constant(str(name)), *_]):
            return [name] if called in _IMPORTERS else []
    return []


def _dotted(level: int, module: str | None, name: str | None) -> str:
    return "." * level + ".".join(filter(None, [module, name]))


def instructions(code: CodeType) -> list[Any]:
    """What a function does. Constants are given by value, since a docstring changes their numbering."""
    steps = list(dis.get_instructions(code))
    skipped = {"EXTENDED_ARG"}
    if not code.co_exceptiontable:  # that table counts bytes, so it only has a meaning with every NOP in place
        skipped.add("NOP")  # it marks a line on which nothing is done
    for before, step in zip(steps, steps[1:], strict=False):
        if step.opname == "STORE_NAME" and step.argval in ("__doc__", "__firstlineno__"):  # in a class's body
            steps = [each for each in steps if each not in (before, step)]
    steps = [step for step in steps if step.opname not in skipped]
    offsets = [step.offset for step in steps]

    def argument(step: dis.Instruction) -> Any:
        if step.opcode in dis.hasconst:
            return code.co_consts[step.arg or 0]
        return bisect_left(offsets, step.argval) if step.opcode in dis.hasjrel else step.argrepr or step.arg

    stars = code.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS)
    signature = code.co_varnames, code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, stars
    return [signature, code.co_exceptiontable, *((step.opname, argument(step)) for step in steps)]


def with_inner(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of the functions, classes and comprehensions in it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_inner(constant)


def imports_in(code: CodeType) -> Iterator[str]:
    """What a function imports when it runs, named as in `Parsed.imports`."""
    for each in with_inner(code):
        steps = [step for step in dis.get_instructions(each) if step.opname != "EXTENDED_ARG"]
        for k, step in enumerate(steps):
            if step.opname == "IMPORT_NAME":
                level, names = steps[k - 2].argval, steps[k - 1].argval
                yield from (_dotted(level, step.argval, name) for name in names or [None])
            elif step.opname.startswith("LOAD") and step.argval in _IMPORTERS:
                constants = (each.argval for each in steps[k + 1 : k + 3] if each.opname == "LOAD_CONST")
                yield from (name for name in constants if isinstance(name, str))
