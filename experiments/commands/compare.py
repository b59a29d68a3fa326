"""Compare every method and a constant cure fraction on a data file, and test the logistic link.

example:
  msic compare data.csv --time days --event died --incidence 'age + C(stage)' --latency age --out comparison
"""

from collections.abc import Sequence
from pathlib import Path

from .arguments import Parser


def main(arguments: Sequence[str]) -> None:
    parser = Parser("compare", __doc__)
    parser.add_data()
    add = parser.add_argument
    add("--folds", type=int, default=5, metavar="K", help="of the cross-validation (default: 5)")
    add("--repeats", type=int, default=10, metavar="N", help="of the cross-validation (default: 10)")
    add("--bootstrap", type=int, default=499, metavar="N", help="samples for the test of the link (default: 499)")
    add("--seed", type=int, default=1, help="of the folds and the test (default: 1)")
    add("--out", type=Path, default=Path("results/runs/compare"), metavar="DIR", help="default: results/runs/compare")
    options = parser.parse_args(arguments)

    from ..realdata.analyses.compare import compare_file
    from ..realdata.reading.dataset import Source

    source, model_options = Source.of(options), parser.model_options(options)
    compare_file(source, model_options, options.folds, options.repeats, options.bootstrap, options.seed, options.out)
