"""The formats that other libraries read: Excel, Stata, SAS, SPSS, Parquet and R's."""

import zipfile
from collections.abc import Iterator, Mapping
from functools import partial
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from msic.errors import InputError, listing, suggest
from msic.inputs.validation import MAX_CELLS, MAX_ROWS

from .tables import HEADER_SEARCH, Cells, Query, Row, best_header, collect


def _library(name: str, extra: str, query: Query) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"{query.path} needs the {extra} extra: pip install '.[{extra}]' in msic's checkout."
        ) from None


def _wanted(header: list[Any], query: Query) -> dict[Any, str]:
    """From the file's own name for each wanted column to its cleaned name."""
    return {header[k]: name for name, k in query.places(header).items()}


def _most_rows(columns: int) -> int:
    """Enough rows to show that a table is past the limits."""
    return min(MAX_ROWS, MAX_CELLS // max(columns, 1)) + 1


def _cells(table: pd.DataFrame, wanted: Mapping[Any, str], labels: Mapping[Any, Any], query: Query) -> Cells:
    query.check_size(len(table), len(wanted))
    kept = {name: labels[own] for own, name in wanted.items() if query.labels and labels.get(own)}
    return Cells(table[list(wanted)].rename(columns=wanted).reset_index(drop=True), labels=kept)


def _choose(headers: Mapping[str, list[Row]], what: str, query: Query) -> str:
    """The one sheet, or data frame, whose first rows have the required names."""
    if query.sheet is not None:
        if query.sheet not in headers:
            raise InputError(f"{query.path} has no {what} {query.sheet!r}. {suggest(query.sheet, headers)}")
        return query.sheet
    if not headers:
        raise InputError(f"{query.path} holds no {what}.")
    scores = {name: best_header(rows, query.required)[1] for name, rows in headers.items()}
    if len(fitting := [name for name, score in scores.items() if score[0] == len(query.required)]) > 1:
        raise InputError(f"{query.path} has these columns in several {what}s: {listing(fitting)}. Give --sheet.")
    return max(scores, key=lambda name: scores[name])


def read_xlsx(file: Path, query: Query) -> Cells:
    openpyxl = _library("openpyxl", "excel", query)
    with zipfile.ZipFile(file) as archive:  # which never yields more than the sizes that it declares
        query.check_bytes(sum(each.file_size for each in archive.infolist()))

    def rows(sheet: Any) -> Iterator[Row]:
        sheet.reset_dimensions()  # some programs record them wrongly
        for row in sheet.values:
            yield [cell if type(cell) in (int, float) else "" if cell is None else str(cell) for cell in row]

    with file.open("rb") as stream:
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        tops = {sheet.title: list(islice(rows(sheet), HEADER_SEARCH)) or [[]] for sheet in book.worksheets}
        name = _choose(tops, "sheet", query)
        start = best_header(tops[name], query.required)[0]
        return Cells(collect(islice(rows(book[name]), start + 1, None), query.places(tops[name][start]), query))


def read_stata(file: Path, query: Query) -> Cells:
    with pd.read_stata(file, iterator=True) as reader:
        wanted = _wanted(list(reader.variable_labels()), query)

    def read(labelled: bool) -> pd.DataFrame:
        with pd.read_stata(file, iterator=True) as reader:
            return reader.read(_most_rows(len(wanted)), columns=list(wanted), convert_categoricals=labelled)

    table = read(False)
    labels = {  # pandas does not tell which set of labels a column has, except by applying it
        name: {code: label for code, label in zip(table[name], values, strict=True) if isinstance(label, str)}
        for name, values in (read(True) if query.labels else table).select_dtypes("category").items()
    }
    return _cells(table, wanted, labels, query)


def read_with_readstat(kind: str, file: Path, query: Query) -> Cells:
    """SPSS and SAS. SAS keeps value labels in a catalog, which is looked for beside the file."""
    readstat = _library("pyreadstat", "formats", query)
    read = getattr(readstat, f"read_{kind}")
    wanted = _wanted(read(str(file), metadataonly=True)[1].column_names, query)
    table, about = read(str(file), usecols=list(wanted), row_limit=_most_rows(len(wanted)))
    sets = about.value_labels
    catalogs = (query.path.with_suffix(".sas7bcat"), query.path.with_name("formats.sas7bcat"))
    if kind == "sas7bdat" and query.labels and (catalog := next(filter(Path.is_file, catalogs), None)):
        sets = readstat.read_sas7bcat(str(catalog))[1].value_labels
    return _cells(table, wanted, {own: sets.get(name) for own, name in about.variable_to_label.items()}, query)


def read_parquet(file: Path, query: Query) -> Cells:
    parquet = _library("pyarrow.parquet", "formats", query)
    about, schema = parquet.read_metadata(file), parquet.read_schema(file)
    wanted = _wanted(schema.names, query)
    query.check_size(about.num_rows, len(wanted))
    query.check_bytes(sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)))
    # Read as a dictionary, a long text that many rows repeat is in memory once.
    texts = [own for own in wanted if "string" in str(kind := schema.field(own).type) and "<" not in str(kind)]
    table = parquet.read_table(file, columns=list(wanted), read_dictionary=texts).to_pandas(ignore_metadata=True)
    return _cells(table.astype(dict.fromkeys(texts, object)), wanted, {}, query)


def read_r(file: Path, query: Query) -> Cells:
    """An .rds file, or the data frames of an .RData file."""
    rdata = _library("rdata", "formats", query)
    labels: dict[int, dict[Any, str]] = {}

    def sequence(info: Any, state: Any) -> Any:  # R stores 1:n as three numbers
        query.check_size(int(state.value[0]), 1)
        return rdata.parser.DEFAULT_ALTREP_MAP[info](state)

    def labelled(values: Any, attributes: Any) -> Any:  # as the haven package reads Stata, SAS and SPSS
        named = attributes["labels"]
        labels[id(values)] = dict(zip(named.values.tolist(), map(str, named[named.dims[0]].values), strict=True))
        return values

    def frame(columns: Any, attributes: Any) -> dict[Any, Any]:
        return {"data.frame": columns}

    sequences = {kind: partial(sequence, kind) for kind in (b"compact_intseq", b"compact_realseq")}
    parsed = rdata.parser.parse_file(file, altrep_constructor_dict={**rdata.parser.DEFAULT_ALTREP_MAP, **sequences})
    classes = {
        "data.frame": frame,
        "haven_labelled": labelled,
        "Date": partial(_r_time, "D"),
        "POSIXct": partial(_r_time, "s"),
    }
    content = rdata.conversion.convert(
        parsed, {**rdata.conversion.DEFAULT_CLASS_MAP, **classes}, default_encoding="utf-8"
    )
    objects = {"": content, **(content if isinstance(content, dict) else {})}
    frames = {
        str(name): each["data.frame"]
        for name, each in objects.items()
        if isinstance(each, dict) and "data.frame" in each
    }
    columns = frames[_choose({name: [list(each)] for name, each in frames.items()}, "data frame", query)]
    wanted = _wanted(list(columns), query)
    table = pd.DataFrame({own: columns[own] for own in wanted or list(columns)[:1]})
    return _cells(table, wanted, {own: labels.get(id(columns[own])) for own in wanted}, query)


def _r_time(unit: str, values: Any, attributes: Any) -> Any:
    return pd.to_datetime(np.ma.filled(values.astype(float), np.nan), unit=unit)
