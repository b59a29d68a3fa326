"""A fast way to split the rows of an ordinary text table.

pandas is lenient: it pads a short row, ends a cell at a NUL and accepts a stray quote. So it is given only rows that
can be split in just one way. It returns every cell as text, which leaves numbers and missing values to `typed`.
"""

import csv
import re
from collections.abc import Mapping
from typing import TextIO

import pandas as pd

_BLOCK = 1 << 20  # characters


def count_ordinary(stream: TextIO, delimiter: str, width: int) -> int:
    """Return the number of lines left in the stream if each is an ordinary row, and otherwise 0.

    An ordinary row has `width` cells, and an ASCII letter or digit to prove that it is not blank. Each cell is wholly
    in quotes or has none. It has no NUL, and no byte order mark, which pandas would drop from the first cell.
    """
    between = re.escape(delimiter)
    cell = rf'(?:[^"\n{between}]++|(?:"[^"\n]*+")*+)'  # "a""b" matches as two quoted parts
    rows = re.compile(rf"(?:(?=.*?[0-9A-Za-z]){between.join([cell] * width)}\n)*+")
    count = 0
    while block := stream.read(_BLOCK) + stream.readline():
        block = block.removesuffix("\n") + "\n"
        if len(block) > csv.field_size_limit() or "\0" in block or "\ufeff" in block or not rows.fullmatch(block):
            return 0
        count += block.count("\n")
    return count


def split_ordinary(stream: TextIO, delimiter: str, places: Mapping[str, int]) -> pd.DataFrame:
    """Return the wanted cells of the rows that `count_ordinary` has passed. `places` is in the file's order."""
    table = pd.read_csv(
        stream,
        sep=delimiter,
        header=None,
        usecols=list(places.values()),
        dtype=object,
        na_filter=False,
        skipinitialspace=True,
        skip_blank_lines=False,
    )
    table.columns = list(places)
    return table
