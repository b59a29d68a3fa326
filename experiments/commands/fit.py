"""Fit a mixture cure model to a data file, and write its estimates, predictions and report.

example:
  msic fit data.csv --time days --event died --incidence 'age + C(stage)' --latency age --bootstrap 500 --out fit
"""

import math
from argparse import ArgumentTypeError
from collections.abc import Sequence
from pathlib import Path

from ..running.catalog import FITTERS
from .arguments import Parser


def times(text: str) -> list[float]:
    try:
        values = [float(each) for each in text.split(",")]
    except ValueError:
        values = []
    if not values or not all(0 <= value < math.inf for value in values):
        raise ArgumentTypeError(f"give times of 0 or more, with commas between them, such as 1,2.5,5, not {text!r}")
    return values


def main(arguments: Sequence[str]) -> None:
    parser = Parser("fit", __doc__)
    parser.add_data()
    add = parser.add_argument
    add("--method", choices=list(FITTERS), default="msic", help="default: msic")
    add("--bootstrap", type=int, default=0, metavar="N", help="add 95%% intervals from N resamples")
    add("--intervals", choices=("corrected", "percentile"), help="default: corrected, but percentile for lc")
    add("--seed", type=int, default=1, help="of the bootstrap (default: 1)")
    add("--predict", type=Path, metavar="NEW", help="put the rows of this file in predictions.csv")
    add("--effect", action="append", default=[], metavar="COL", help="report this column's effect; can be repeated")
    add("--horizon", type=float, metavar="T", help="add survival at T and the restricted mean up to T")
    add("--times", type=times, default=(), metavar="T1,T2", help="write each row's survival then to survival.csv")
    add("--out", type=Path, default=Path("results/runs/fit"), metavar="DIR", help="default: results/runs/fit")
    options = parser.parse_args(arguments)

    from ..realdata.analyses.fit_effects import Questions
    from ..realdata.analyses.fit_file import fit_file
    from ..realdata.reading.dataset import Source

    source, fitter = Source.of(options), FITTERS[options.method]().set_params(**parser.model_options(options))
    asked = Questions(options.effect, options.horizon, options.times)
    fit_file(source, fitter, options.bootstrap, options.intervals, options.seed, options.predict, options.out, asked)
