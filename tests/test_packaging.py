import tomllib

from support import ROOT


def test_the_wheel_lists_every_folder_under_one_top_level_name():
    setuptools = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    found = {
        ".".join([package, *path.parent.relative_to(ROOT / folder).parts])
        for package, folder in setuptools["package-dir"].items()
        for path in (ROOT / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert found == set(setuptools["packages"])
    assert {name.split(".")[0] for name in found} == {"msic"}
