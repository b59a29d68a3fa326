"""Argument parsing that the subcommands share."""

import argparse
from collections.abc import Sequence
from typing import NoReturn

from msic.errors import InputError


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str | None) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(f"msic {command}", description=description, formatter_class=formatter, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")

    def add_config_dir(self) -> None:
        self.add_argument("--config-dir", "-cd", metavar="DIR", help="a folder with your own configs and code")

    def parse_with_overrides(self, arguments: Sequence[str]) -> argparse.Namespace:
        self.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
        self.add_config_dir()
        return self.parse_intermixed_args(arguments)
