"""An edit to a user's code redoes its fits, however the code is reached. An edit to its layout redoes none."""

import importlib
import os
import random
import sys
from pathlib import Path

import pytest

from msic.experiments import run
from msic.experiments.simulation.loading import fingerprints, objects, sources
from msic.experiments.simulation.loading.r_code import r_code

SMALL = {"scenario": "A", "measure": [], "n": 50, "lambda_c": 0.1, "replicates": 2, "jobs": 1, "out": "out"}
WAYS = {  # the file that has VALUE; and the method's import at the top, its import in the function, and its expression
    "module": ("fp_plain.py", "import fp_plain", "", "fp_plain.VALUE"),
    "constant": ("fp_plain.py", "from fp_plain import VALUE", "", "VALUE"),
    "submodule": ("fp_pkg/sub.py", "import fp_pkg.sub", "", "fp_pkg.sub.VALUE"),
    "namespace": ("fp_space/deep/sub.py", "import fp_space.deep.sub", "", "fp_space.deep.sub.VALUE"),
    "inside": ("fp_plain.py", "", "import fp_plain", "fp_plain.VALUE"),
    "inside from": ("fp_space/deep/sub.py", "", "from fp_space.deep import sub", "sub.VALUE"),
    "by a string": ("fp_plain.py", "import importlib", "", "importlib.import_module('fp_plain').VALUE"),
    "relative": ("fp_pkg/__init__.py", "from fp_pkg.relative import get", "", "get()"),
    "helper's helper": ("fp_plain.py", "from fp_middle import get", "", "get()"),
    "decorated": ("fp_plain.py", "from fp_middle import cached", "", "cached()"),
    "star": ("fp_pkg/sub.py", "from fp_pkg import *", "", "sub.VALUE"),
    "elsewhere": ("../elsewhere/fp_far.py", "import fp_far", "", "fp_far.VALUE"),
}
FILES = {
    "fp_pkg/__init__.py": "__all__ = ['sub']",
    "fp_pkg/sub.py": "",
    "fp_pkg/relative.py": "from . import VALUE\ndef get(): return VALUE",
    "fp_middle.py": "import functools, fp_plain\ndef get(): return fp_plain.VALUE\n"
    "@functools.cache\ndef cached(): return fp_plain.VALUE",
    "fp_exports.py": "from fp_method import method",
}


def write(name, text):
    file = Path(name)
    file.parent.mkdir(parents=True, exist_ok=True)
    changed = file.stat().st_mtime + 2 if file.exists() else None
    file.write_text(text)
    if changed:  # Python trusts its bytecode if the size and the second are the same
        os.utime(file, (changed, changed))


def restart():
    for name in [name for name in sys.modules if name.startswith("fp_")]:
        del sys.modules[name]
    importlib.invalidate_caches()


def in_a_cell(source):
    namespace = {"__name__": "__main__"}
    exec(source, namespace)
    return namespace["method"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, no_figures):
    for name in ("elsewhere", "work"):
        (tmp_path / name).mkdir()
        monkeypatch.syspath_prepend(tmp_path / name)
    monkeypatch.chdir(tmp_path / "work")
    for name, text in FILES.items():
        write(name, text)
    yield
    restart()


def fitted(method, capsys):
    """The value that the run reports, and whether it fitted anything."""
    result = run(method={"mine": method}, **SMALL)
    return result.estimands["mean"].item(), "0 fits to compute" not in capsys.readouterr().err


@pytest.mark.parametrize("kind", ["file", "object"])
@pytest.mark.parametrize("way", WAYS)
def test_an_edit_to_a_helper_refits_and_a_comment_does_not(way, kind, capsys, unguarded, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path / "work")
    helper, top, inside, expression = WAYS[way]

    def attempt(value, remark=""):
        write(helper, f"{remark}\n{FILES.get(helper, '')}\nVALUE = {f'({value})' if remark else value}\n")
        source = f"{top}\ndef method(sample):\n    {remark}\n    {inside}\n    return {{'value': {expression}}}\n"
        write("fp_method.py", source)
        restart()
        return fitted({"_target_": "fp_exports.method"} if kind == "file" else in_a_cell(source), capsys)

    first, second = random.Random(way).sample(range(1000), 2)
    assert attempt(first) == (first, True)
    assert attempt(first, '"""A docstring."""  # and a comment') == (first, False)
    assert attempt(second) == (second, True)


@pytest.mark.slow
def test_workers_fit_the_edited_helper_of_a_session_that_has_not_reloaded_it(capsys):
    source = (
        "import fp_pkg.sub\ndef method(sample):\n    import fp_far\n    return {'v': fp_pkg.sub.VALUE + fp_far.VALUE}"
    )
    write("fp_pkg/sub.py", "VALUE = 1")
    write("../elsewhere/fp_far.py", "VALUE = 10")
    method = in_a_cell(source)
    assert fitted(method, capsys) == (11, True)
    write("fp_pkg/sub.py", "VALUE = 2")
    assert fitted(method, capsys) == (12, True)
    importlib.reload(sys.modules["fp_pkg.sub"])
    assert fitted(method, capsys) == (12, False)


def test_a_standing_worker_imports_an_edited_helper_again(monkeypatch):
    write("fp_space/sub.py", "VALUE = 1")
    token = objects.as_plain(in_a_cell("def method():\n    from fp_space import sub\n    return sub.VALUE"))
    monkeypatch.setattr(objects, "_objects", {})  # a worker has only the pickle
    assert objects.restored(token)() == 1
    write("fp_space/sub.py", "VALUE = 2")
    assert objects.restored(token)() == 2


def test_a_path_that_a_fit_adds_does_not_change_a_workers_fingerprint():
    write("lib/fp_late.py", "")
    write("fp_method.py", "import sys\ndef method():\n    sys.path.append('lib')\n    import fp_late")
    restart()
    before = fingerprints.fingerprint(["fp_method.method"])
    importlib.import_module("fp_method").method()
    assert fingerprints.fingerprint(["fp_method.method"]) == before


def test_a_target_counts_at_any_depth():
    def fingerprint(value):
        write("fp_plain.py", f"def f(): return {value}")
        restart()
        return fingerprints.fingerprint(fingerprints.targets_in({"a": [{"b": {"_target_": "fp_plain.f"}}]}))

    assert fingerprint(1) != fingerprint(2)


@pytest.mark.parametrize("module", ["studies.registry.scenario", "simulation.scenarios.registry"])
def test_a_packaged_study_counts_with_the_studies_that_it_imports(module):
    files = sources.users_files([f"msic.experiments.{module}.RegistryDesign"]).values()
    assert {file.parent.name for file in files if file.name == "scenario.py"} == {"registry", "random"}


def test_an_objects_token_ignores_layout_but_not_what_a_try_covers():
    def token(body):
        return objects.as_plain(in_a_cell(f"def method(x):\n{body}"))

    plain = token(" class A: k = 1\n if x: pass\n return f(x, k=[1, 2, 3])")
    assert plain == token(' "Doc."\n class A:\n  "Doc."\n  k = 1\n if x:\n  pass\n return f(\n x,\n k=[1,\n 2, 3],\n)')
    assert plain != token(" class A: k = 1\n if x: pass\n return f(x, j=[1, 2, 3])")
    assert token(" try:\n  a()\n  b()\n except E: c()") != token(" a()\n try:\n  b()\n except E: c()")


def test_r_is_keyed_on_its_code_and_on_what_it_sources():
    def code(text):
        return r_code(text, Path("r"))

    plain = code("f <- function(a, b) { a + b; g('#1') }")
    assert plain == code("# it's f\n\nf<-function(a,\n  b) {\n  a +  # sum\n    b\n\n  g('#1')\n}\n")
    different = ["'#1'", "'#2'", "'# 2'", 'r"(" #1)"', 'r"(" #2)"', "a<-1", "a< -1", "a\n-1", "a-1", "`#1`", "`#2`"]
    assert len(set(map(code, different))) == len(different)
    write("r/one.R", "source(file = 'two.R')")
    seen = []
    for text in ("k <- 1; source('one.R')", "k <- 1  # one\nsource('one.R')", "k <- 2; source('one.R')"):
        write("r/two.R", text)
        seen.append(code('source("one.R", local = TRUE)'))
    assert seen[0] == seen[1] != seen[2]
