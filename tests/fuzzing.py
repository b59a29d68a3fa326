"""Seeded generators of frames, formulas and damaged files, and what must hold for each.

The tests run a few hundred cases. For a long run: python tests/fuzzing.py CASES
"""

import bz2
import contextlib
import gzip
import io
import lzma
import random
import re
import sys
import tempfile
import time
import warnings
import zipfile
from collections import Counter
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from msic import InputError
from msic.experiments.realdata.reading import values
from msic.experiments.realdata.reading.dataset import Source
from msic.inputs.frames import FrameInputs

INTERNALS = re.compile(r"msic_[a-z]+_\d|[a-z]Error|Traceback|formulaic|pandas|numpy|dtype|ufunc|NoneType|0x[0-9a-f]{6}")


def frame(seed, n=60):
    rng = np.random.default_rng(seed)
    age, cured = rng.integers(30, 85, n), rng.random(n) < 0.4
    days = np.where(cured, rng.integers(1500, 4000, n), rng.integers(1, 1200, n))
    stages = [["I", "II", "III"], ["01", "2B", "3A"], ["tête", "a, b", 'the "rest"'], ["区域", "局部", "远处"]][
        seed % 4
    ]
    return pd.DataFrame(
        {
            "days": days,
            "died": (~cured).astype(int),
            "age": age,
            "size": (rng.gamma(3, size=n) + 0.1).round(rng.choice([1, 2, 4])),
            "grade": rng.integers(1, 4, n),
            "stage": rng.permutation(np.resize(stages, n)),
        }
    )


def _text(**options):
    return lambda d, path: d.to_csv(path, **{"index": False} | options)


def _packed(compress):
    return lambda d, path: path.write_bytes(compress(d.to_csv(index=False).encode()))


def _zip(d, path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/table.csv", d.to_csv(index=False))
        archive.writestr("__MACOSX/._table.csv", "")


def _excel(d, path):
    with path.open("wb") as stream:
        d.to_excel(stream, index=False, engine="openpyxl")


def _library(module, function):
    def write(d, path):
        arguments = (path, d) if module == "rdata" else (d, str(path))
        getattr(__import__(module), function)(*arguments)

    return write


TEXT = {
    "csv": _text(),
    "semicolons": _text(sep=";", decimal=",", lineterminator="\r\n"),
    "utf-16": _text(sep="\t", encoding="utf-16"),
    "blanks": _text(sep=" ", na_rep="NA"),
    "write.table": lambda d, path: d.rename(index=str).to_csv(path, sep=" ", index_label=False, quoting=2),
    "write.csv": _text(index=True, quoting=2),
}
WRITERS = TEXT | {
    "gzip": _packed(gzip.compress),
    "bzip2": _packed(bz2.compress),
    "xz": _packed(lzma.compress),
    "zip": _zip,
    "xlsx": _excel,
    "stata": lambda d, path: d.to_stata(path, write_index=False, version=118),
    "parquet": lambda d, path: d.to_parquet(path),
    "spss": _library("pyreadstat", "write_sav"),
    "sas": _library("pyreadstat", "write_xport"),
    "rds": _library("rdata", "write_rds"),
}

_NUMBERS = ["age", "size", "grade"]
_SHAPES = [
    *("{}", "log({})", "sqrt({})", "scale({})", "center({})", "poly({}, 2)", "ns({}, 2)", "bs({}, df=3)", "I({}^2)"),
    *("I({0} - np.mean({0}))", "I({0} > median({0}))", "I({0} / {0}.max())", "pmin({0}, quantile({0}, 0.9))"),
    *("I({0} * {1})", "I(({0} > mean({0})) + ({1} > mean({1})))", "np.abs(scale({}))", "C({0} > {0}.mean())"),
    *("I({}.rank())", "np.cumsum({})", "I({} - size.groupby(stage).transform('mean'))", "np.sort({})"),
]
_PIECES = [
    *(*_NUMBERS, "stage", "days", "szie", "1", "0", "2", "0.5", "99", "TRUE", "'I'", "`age`", ".", "é", " ", "\n"),
    *(*"++-*:/^~|&>=,()[]{}`'\"!#\\;\0", "**", "==", "%in%", "df=", "knots=", ".mean()", "contr.sum"),
    *(f"{name}(" for name in ("C", "I", "log", "bs", "ns", "poly", "cr", "scale", "Q", "c", "mean", "np.log", "s")),
]


def formula(rng):
    """A formula that is well formed."""

    def factor():
        if rng.random() < 0.3:
            return rng.choice(["stage", "C(stage)", "factor(grade)", "C(grade, contr.sum)"])
        return rng.choice(_SHAPES).format(*rng.sample(_NUMBERS, 2))

    return " + ".join(
        rng.choice(":*").join(factor() for _ in range(rng.choice([1, 1, 2]))) for _ in range(rng.randint(1, 3))
    )


def outcome(work):
    """The result of `work`, or its InputError, whose message must be in the user's terms."""
    with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
        warnings.simplefilter("error")
        try:
            return work()
        except InputError as error:
            assert not INTERNALS.search(str(error)), error
            return error


def fuzz_formula(seed):
    """A formula is refused, or gives each row the values that it had in training, whatever rows come with it."""
    rng, d = random.Random(seed), frame(seed % 8, 30)
    pieces = re.findall(r"\w+|\W", formula(rng))
    for _ in range(rng.choice([0, 1, 1, 2, 5])):
        k = rng.randrange(len(pieces) + 1)
        pieces[k : k + rng.randint(0, 2)] = rng.choices(_PIECES, k=rng.randint(0, 2))
    text = "".join(pieces)
    result = outcome(lambda: FrameInputs.learn(d, "days", "died", text))
    if isinstance(result, InputError):
        return "refused"
    inputs, sample, _ = result
    rows = rng.choices(range(30), k=rng.choice([1, 2, 9]))
    assert "msic_" not in str(inputs.x.terms), text
    assert_allclose(inputs.incidence(d.iloc[rows, ::-1]), sample.X[rows], rtol=1e-9, atol=1e-9, err_msg=text)
    return "read"


_BYTES = [
    *(bytes([byte]) for byte in b',;\t|" \n\r\0\x01\x1a\xff\xe9.-'),
    *(b'""', b"\n\n", b"\xef\xbb\xbf", b",,,,,\n", b"\n1,2\n", b"days", b"Unknown", b"NA", b"TRUE"),
    *(b"inf", b"1e999", b"1,234", b"1.234", b"0.000000000000000000123", b"9" * 400),
]


def fuzz_file(seed, folder, forms=tuple(WRITERS)):
    """A damaged file is refused or read, and the quick way through plain numbers agrees on which, and on what."""
    rng = random.Random(seed)
    form = rng.choice([*TEXT, *forms])
    if not (sound := Path(folder, f"{form}{seed % 4}")).exists():
        WRITERS[form](frame(seed % 4, 30), sound)
    content = bytearray(sound.read_bytes())
    for _ in range(rng.choice([1, 1, 2, 6])):
        k, piece = rng.randrange(len(content) + 1), rng.choice([*_BYTES, rng.randbytes(1), rng.randbytes(4), b""])
        content[k : k + (rng.choice([0, 0, 1, 3]) if form in TEXT else len(piece))] = piece
    (path := Path(folder, "damaged")).write_bytes(
        content[: rng.randrange(len(content))] if rng.random() < 0.1 else content
    )
    source = Source(path, "days", "died", rng.choice([".", "size + stage"]), missing=["Unknown"], drop_missing=True)
    data = outcome(source.read)
    if form in TEXT:
        with mock.patch.object(values, "_HEAD", 4):
            fast = outcome(source.read)
        assert isinstance(fast, InputError) == isinstance(data, InputError), (fast, data)
        if not isinstance(data, InputError):
            pd.testing.assert_frame_equal(fast.frame, data.frame, rtol=1e-12, atol=0)
    return "refused" if isinstance(data, InputError) or isinstance(outcome(data.usable), InputError) else "read"


if __name__ == "__main__":
    cases, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    with tempfile.TemporaryDirectory() as folder:
        for name, case in (("formulas", fuzz_formula), ("files", lambda seed: fuzz_file(seed, folder))):
            counts, slowest = Counter(), 0.0
            for seed in range(first, first + cases):
                started = time.process_time()
                try:
                    counts[case(seed)] += 1
                except Exception as error:
                    counts["FAILED"] += 1
                    print(f"{name}, seed {seed}: {error!r:.400}", flush=True)
                slowest = max(slowest, time.process_time() - started)
            print(f"{name}: {dict(counts)}; the slowest took {slowest:.2f} s", flush=True)
