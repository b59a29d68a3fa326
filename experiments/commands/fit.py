"""Fit a mixture cure model to a CSV, TSV or xlsx file, and write its estimates, predictions and report.

example:
  msic fit data.csv --time days --event died --incidence 'age + C(stage)' --latency age --bootstrap 500 --out fit
"""

from collections.abc import Sequence
from pathlib import Path

from .arguments import Parser

METHODS = ("msic", "msic_adaptive", "msic_score", "sic", "lc")


def main(arguments: Sequence[str]) -> None:
    parser = Parser("fit", __doc__)
    add = parser.add_argument
    add("file", type=Path, metavar="FILE")
    add("--time", required=True, metavar="COL", help="the follow-up time")
    add("--event", required=True, metavar="COL", help="the status: 0/1, true/false or yes/no")
    add("--incidence", required=True, metavar="FORMULA", help="covariates of the chance of cure")
    add("--latency", metavar="FORMULA", help="covariates of survival among the uncured (default: none)")
    add("--method", choices=METHODS, default="msic", help="default: msic")
    add("--bootstrap", type=int, default=0, metavar="N", help="add 95%% intervals from N resamples")
    add("--seed", type=int, default=1, help="of the bootstrap (default: 1)")
    add("--event-value", metavar="VALUE", help="the status that marks an event; any other is censoring")
    add("--drop-missing", action="store_true", help="drop rows with a missing value in a used column")
    add("--predict", type=Path, metavar="NEW", help="put the rows of this file in predictions.csv")
    add("--encoding", help="of a text file, if it is not detected")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, if it is not detected")
    add("--sheet", metavar="NAME", help="of a workbook, if several have the columns")
    add("--out", type=Path, default=Path("results/runs/fit"), metavar="DIR", help="default: results/runs/fit")
    options = parser.parse_args(arguments)

    from ..realdata.fit_file import Request, fit_file

    fit_file(Request(**vars(options)))
