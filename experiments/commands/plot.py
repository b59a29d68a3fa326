"""Draw any of a run's numbers. It reads the records, and fits nothing.

keys:
  y=mse.mean              a number, or a list of them, as in statistics.csv; by default the run's focus
  x=, color=              a label each, such as n or method
  rows=, columns=         labels that make panels. So does one that varies and is not named
  kind=                   line, points, box or nested_loop; the default follows from the labels
  where={n:250}  scale=100  relative_to={method:sic}  published=true  headings={n:Size}
  out=FILE                .pdf, .png or .svg

example:
  msic plot results/runs/bandwidth x=bandwidth_scale y=mse.mean color=method columns=n out=figure5.pdf
"""

from collections.abc import Sequence

from msic.errors import InputError

from .arguments import Parser
from .layout_keys import parse_keys


def main(arguments: Sequence[str]) -> None:
    options = Parser("plot", __doc__).parse_with_folder(arguments)
    keys = parse_keys(options.keys)

    from ..outputs import load

    figure = load(options.folder).plot(**keys)
    if "out" not in keys:
        raise InputError("A figure needs a file: add out=figure.pdf, or .png or .svg.")
    print(figure.get_label())  # its caption
    print(f"Wrote {keys['out']}")
