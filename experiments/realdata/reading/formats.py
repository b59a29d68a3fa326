"""The formats that need an extra: Excel and Parquet."""

import base64
import zipfile
from collections.abc import Iterator
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from msic.errors import InputError
from msic.inputs.columns import as_frame

from .tables import HEADER_SEARCH, Cells, Query, Row, best_header, collect


def _library(name: str, extra: str, query: Query) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"{query.path} needs the {extra} extra: pip install '.[{extra}]' in msic's checkout."
        ) from None


def read_xlsx(file: Path, query: Query) -> Cells:
    openpyxl = _library("openpyxl", "excel", query)
    # zipfile never unpacks more bytes than the archive declares, so the declared sizes are safe to check.
    with zipfile.ZipFile(file) as archive:
        query.check_bytes(sum(each.file_size for each in archive.infolist()))

    def rows(sheet: Any) -> Iterator[Row]:
        sheet.reset_dimensions()  # some programs record them wrongly
        for row in sheet.values:
            yield [cell if type(cell) in (int, float) else "" if cell is None else str(cell) for cell in row]

    with file.open("rb") as stream:
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        tops = {sheet.title: list(islice(rows(sheet), HEADER_SEARCH)) or [[]] for sheet in book.worksheets}
        name = query.choose(tops, "sheet")
        start = best_header(tops[name], query.required)[0]
        return Cells(collect(islice(rows(book[name]), start + 1, None), query.places(tops[name][start]), query))


def read_parquet(file: Path, query: Query) -> Cells:
    parquet = _library("pyarrow.parquet", "formats", query)
    try:
        about, schema = parquet.read_metadata(file), parquet.read_schema(file)
    except NotImplementedError as error:
        raise InputError(
            f"{query.path} has a column that pyarrow can neither read nor pass over ({error}). Save the file without "
            "it, or with it as a plain number."
        ) from None
    wanted = {schema.names[k]: name for name, k in query.places(schema.names).items()}
    query.check_size(about.num_rows, len(wanted))
    query.check_bytes(sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)))
    # Read as a dictionary, a long text that many rows repeat is in memory once.
    texts = [own for own in wanted if "string" in str(kind := schema.field(own).type) and "<" not in str(kind)]
    for own in wanted:
        if kind := (schema.field(own).metadata or {}).get(b"ARROW:extension:name"):
            raise query.unknown_kind(own, f"the Arrow extension type {kind.decode()}")
    stored = parquet.read_table(file, columns=list(wanted), read_dictionary=texts).replace_schema_metadata()
    table = as_frame(stored) if wanted else pd.DataFrame(index=range(about.num_rows))
    factors = _categorical_columns(about, schema) & wanted.keys()
    table = table.astype(dict.fromkeys(texts, object) | dict.fromkeys(factors, "category"))
    return Cells(table[list(wanted)].rename(columns=wanted), declared=True)


def _categorical_columns(about: Any, schema: Any) -> set[str]:
    """Return the names of the columns that were categorical when the file was saved.

    Parquet has no type for categories of numbers, so pandas and Arrow each record them in the file's metadata.
    """
    import pyarrow as pa

    noted = (schema.pandas_metadata or {}).get("columns", [])
    names = {each["name"] for each in noted if each["pandas_type"] == "categorical"}
    if written := (about.metadata or {}).get(b"ARROW:schema"):
        fields = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(written)))
        names |= {each.name for each in fields if pa.types.is_dictionary(each.type)}
    return names
