"""Lay out any of a run's numbers as a table. It reads the records, and fits nothing.

keys:
  values=[mse.mean,..]    numbers, each TARGET.STATISTIC as in statistics.csv; by default the run's focus
  rows=, columns=         labels, such as method, n, number or source. One that varies and is not named joins the rows
  where={n:250}           keep only these values of a label
  digits=4  scale=100     for all numbers, or by number as in digits={mse.var:2e}
  se=true  bold=best      Monte Carlo errors in brackets; mark the best and its ties
  relative_to={method:sic}  published=true
  headings={n:Size}  caption=TEXT  label=tab:main
                          words are text, unless written as {latex:'$n$'}
  out=FILE                .tex, .md, .csv or .html; without it the table is printed

example:
  msic table results/runs/main 'values=[mse.mean,gamma_error.mean]' columns=method digits=4 se=true out=table2.tex
"""

from collections.abc import Sequence

from .arguments import Parser
from .layout_keys import parse_keys


def main(arguments: Sequence[str]) -> None:
    options = Parser("table", __doc__).parse_with_folder(arguments)
    keys = parse_keys(options.keys)

    from ..outputs import load

    table = load(options.folder).table(**keys)
    if "out" in keys:
        print(f"Wrote {keys['out']}")
    else:
        table.table.print()
