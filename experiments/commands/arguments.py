"""Argument parsing that the subcommands share."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from msic.errors import InputError


class _Once(argparse.Action):
    """Stores a value. argparse's own action would silently keep the last of several."""

    given = False

    def __call__(self, parser: argparse.ArgumentParser, options: Any, value: Any, flag: str | None = None) -> None:
        if flag and self.given:
            parser.error(f"{flag} is given more than once, but takes one value")
        self.given = True
        setattr(options, self.dest, value)


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str | None) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(f"msic {command}", description=description, formatter_class=formatter, allow_abbrev=False)
        self.register("action", None, _Once)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")

    def add_config_dir(self) -> None:
        self.add_argument("--config-dir", "-cd", metavar="DIR", help="a folder with your own configs and code")

    def add_data(self) -> None:
        """A user's file and its columns. `realdata.reading.dataset.Source.of` takes the parsed options."""
        self.add_argument("file", type=Path, metavar="FILE")
        add = self.add_argument_group("columns").add_argument
        add("--time", metavar="COL", help="the follow-up time")
        add("--start", metavar="COL", help="with --end, dates in place of --time; times are then in days")
        add("--end", metavar="COL", help="the date of the event or of censoring")
        add("--cutoff", metavar="DATE", help="when follow-up ended, such as 2024-12-31, for rows with no end date")
        add("--event", required=True, metavar="COL", help="the status: 0/1, true/false or yes/no")
        add("--incidence", required=True, metavar="FORMULA", help="covariates of the chance of cure")
        add("--latency", metavar="FORMULA", help="covariates of survival among the uncured (default: none)")
        add = self.add_argument_group("rows").add_argument
        add("--where", action="append", default=[], metavar="COL=VALUE", help="keep only these rows; can be repeated")
        add("--id", metavar="COL", help="the subject's identifier; one that repeats is refused")
        add = self.add_argument_group("the latency's model").add_argument
        add(
            "--latency-model",
            choices=("cox", "weibull", "lognormal", "loglogistic"),
            default="cox",
            help="default: cox",
        )
        add("--ties", choices=("auto", "breslow"), default="auto", help="auto, the default, fits coarse times as such")
        add = self.add_argument_group("values (the first three flags can be repeated)").add_argument
        many: dict[str, Any] = {"action": "append", "default": [], "metavar": "VALUE"}
        add("--event-value", **many, help="a status that marks an event")
        add("--censored-value", **many, help="a status that marks censoring; one named as neither is then missing")
        add("--missing", **many, help="a marker of missing values; COL=VALUE holds for one column")
        add("--drop-missing", action="store_true", help="drop rows with a missing value in a used column")
        add = self.add_argument_group("reading, where the file does not tell").add_argument
        add("--encoding", help="of the file's text, such as cp1251")
        add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark")
        add("--date-format", metavar="FORMAT", help="of --start and --end, such as %%d/%%m/%%Y")
        add("--sheet", metavar="NAME", help="of a workbook, if several have the columns")
        add("--no-labels", action="store_true", help="use the codes of Stata, SAS, SPSS or R, not their value labels")

    @staticmethod
    def model_options(options: argparse.Namespace) -> dict[str, Any]:
        """Those flags of `add_data` that every fitter takes."""
        return {"latency_model": options.latency_model, "ties": options.ties}

    def parse_with_overrides(self, arguments: Sequence[str]) -> argparse.Namespace:
        self.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
        self.add_config_dir()
        return self.parse_intermixed_args(arguments)

    def parse_with_folder(self, arguments: Sequence[str]) -> argparse.Namespace:
        self.add_argument("folder", type=Path, metavar="RUN")
        self.add_argument("keys", nargs="*", metavar="KEY=VALUE")
        return self.parse_args(arguments)
