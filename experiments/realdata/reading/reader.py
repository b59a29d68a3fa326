"""Reading a table from a file, whose format its first bytes tell. Nothing in the file is evaluated."""

import bz2
import gzip
import lzma
import re
import tempfile
import warnings
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from msic.errors import InputError, listing

from . import formats
from .delimited import read_delimited
from .r_frames import read_r
from .readstat import read_labelled
from .tables import Cells, Query

_PACKED: dict[bytes, Callable[[Path], Any]] = {rb"\x1f\x8b": gzip.open, rb"BZh\d1AY": bz2.open, rb"\xfd7zXZ": lzma.open}
_READERS: dict[bytes, tuple[str, Callable[[Path, Query], Cells]]] = {
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01": ("a Stata file", partial(read_labelled, "dta")),
    rb"\$FL[23]": ("an SPSS file", partial(read_labelled, "sav")),
    rb"\0{12}\xc2\xea\x81\x60": ("a SAS file", partial(read_labelled, "sas7bdat")),
    rb"HEADER RECORD\*{7}LIB": ("a SAS transport file", partial(read_labelled, "xport")),
    rb"PAR1[\0-\x1f]": ("a Parquet file", formats.read_parquet),
    rb"RD[XA][23]\n|X\n\0\0\0|A\n[23]\n\d{6}\n": ("an R file", read_r),
}
_UNREAD = {
    rb"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook",
    rb"ARROW1|FEA1": "a Feather or Arrow file",
    rb"\x89HDF": "an HDF5 file",
    rb"SQLite format": "an SQLite database",
    rb"MATLAB \d": "a MATLAB file",
    rb"\0{12}\xc2\xea\x81\x63": "a SAS catalog, without data",
    rb"\*\*COMPRESSED\*\*": "a SAS CPORT file",
    rb".{0,500}SPSSPORT": "an SPSS portable file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"%PDF": "a PDF",
    rb"\x89PNG|\xff\xd8\xff": "an image",
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"\x28\xb5\x2f\xfd": "a Zstandard archive",
    rb".{257}ustar": "a tar archive",
    rb"\{\\rtf": "an RTF document",
    rb"version https://git-lfs": "a Git LFS pointer, without the data",
    rb'(\xef\xbb\xbf)?\s*(\[\s*[\[{]|\{\s*")': "JSON",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)": "HTML or XML",
}
_ZIPPED = {
    "xl/workbook.bin": "an .xlsb workbook",
    "content.xml": "an OpenDocument file",
    "word/document.xml": "a Word file",
}
_ADVICE = "msic reads CSV and other text tables, xlsx, Stata, SAS, SPSS, Parquet and RDS: save it as one of those."


def read_cells(query: Query) -> Cells:
    if not query.path.is_file():
        raise InputError(f"{query.path} is not a file." if query.path.exists() else f"There is no file {query.path}.")
    cells = _read(query.path, query, 2)
    if not len(cells.table):
        raise InputError(f"{query.path} has a header but no rows.")
    return cells


def _read(file: Path, query: Query, depth: int) -> Cells:
    query.check_bytes(file.stat().st_size)
    with file.open("rb") as stream:
        top = stream.read(600)

    def find(signatures: dict[bytes, Any]) -> Any:
        return next((each for start, each in signatures.items() if re.match(start, top, re.DOTALL)), None)

    if top.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        name, read = "an xlsx workbook or a zip archive", partial(_read_zip, depth)
    elif unpack := find(_PACKED):
        name, read = "a compressed file", partial(_read_packed, unpack, depth)
    elif found := find(_READERS):
        name, read = found
    elif name := find(_UNREAD):
        raise InputError(f"{query.path} is {name}. {_ADVICE}")
    else:
        return read_delimited(file, query)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about the file's styles, classes and other parts that are not used
            return read(file, query)
    except (InputError, MemoryError, ImportError):
        raise
    except Exception:  # each library has errors of its own for a damaged file, and passes on many others
        raise InputError(
            f"{query.path} begins as {name}, but cannot be read as one. It may be cut short or encrypted, or come from "
            "a program whose files msic's reader does not know. Save it again, or as CSV."
        ) from None


def _read_zip(depth: int, file: Path, query: Query) -> Cells:
    with zipfile.ZipFile(file) as archive:
        names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/|(^|/)\.", name)]
        if kind := next(filter(None, map(_ZIPPED.get, names)), None):
            raise InputError(f"{query.path} is {kind}. {_ADVICE}")
        if "[Content_Types].xml" in names:
            return formats.read_xlsx(file, query)
        if len(names) != 1:
            raise InputError(f"{query.path} must hold one file, but has {listing(names) or 'none'}. Unpack it first.")
        return _read_packed(lambda _: archive.open(names[0]), depth, file, query)


def _read_packed(unpack: Callable[[Path], Any], depth: int, file: Path, query: Query) -> Cells:
    if not depth:
        raise InputError(f"{query.path} is packed more than twice. Unpack it first.")
    with tempfile.TemporaryDirectory() as folder:
        with unpack(file) as source, (unpacked := Path(folder, "table")).open("wb") as target:
            while block := source.read(1 << 20):
                query.check_bytes(target.tell() + len(block))
                target.write(block)
        return _read(unpacked, query, depth - 1)
