"""Measure msic's speed and memory, and print Markdown tables. Run it on an idle machine.

parts:
  peers     warm fits on one core, beside the R packages on the same samples (15 minutes with R)
  growth    time per EM iteration and peak memory, from 1,000 to 100,000 rows
  scaling   a run at ten times the replicates
  reading   a CSV file of a million rows, beside pandas.read_csv
  startup   msic --help, and first-use compilation
  paper     msic paper with two workers and with one (10 minutes)
"""

import argparse
import io
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"))

import numpy as np
import pandas as pd

from msic.experiments.running.configs import packaged
from msic.experiments.running.folder import machine
from msic.experiments.simulation.methods import build_method, options_for
from msic.experiments.simulation.scenario import Scenario

HERE = Path(__file__).resolve().parent
REFERENCE = HERE.parent / "tests" / "reference"
MSIC = [sys.executable, "-m", "msic.experiments"]
METHODS = ("msic", "sic", "lc", "msic_adaptive")


class Usage(NamedTuple):
    wall: float
    cpu: float  # of the process and its workers
    megabytes: float  # the peak of the largest process
    output: str


def measure(command: Sequence[str], **environment: str) -> Usage:
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=output, env=os.environ | environment)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
        output.seek(0)
        text = output.read()
    if status:
        sys.exit(f"{' '.join(command)} failed:\n{text}")
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return Usage(wall, usage.ru_utime + usage.ru_stime, kilobytes / 1024, text)


def show(heading: str, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    lines = ("| " + " | ".join(map(str, row)) + " |" for row in (columns, ["---"] * len(columns), *rows))
    print(f"\n{heading}\n", *lines, sep="\n", flush=True)


def fitter(method: str, scenario: str) -> Callable[[], Any]:
    return build_method(method, options_for(packaged("method", method), method, scenario))


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def time_fits(method: str, samples: pd.DataFrame) -> float:
    """The median of several passes over the samples, after one that warms up."""
    fits = [
        (
            fitter(method, name[0]),
            [rows[c].to_numpy() for c in ("time", "event", ["x1", "x2", "x3", "x4"], ["x1", "x4"])],
        )
        for name, rows in samples.groupby("sample")
    ]
    passes = [cpu_seconds(lambda: [make().fit_arrays(*arrays) for make, arrays in fits]) for _ in range(10)]
    return statistics.median(passes[1:])


def peers(options: argparse.Namespace) -> None:
    samples = pd.read_csv(REFERENCE / "samples.csv")
    stored = json.loads((REFERENCE / "fits.json").read_text())
    live: dict[str, float] = {}
    if shutil.which("Rscript") and not options.without_r:
        command = ["Rscript", f"{HERE}/time_peers.R", f"{REFERENCE}/samples.csv", *filter(None, [options.sic_source])]
        lines = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
        times = pd.read_csv(io.StringIO("method,sample,seconds\n" + lines))
        live = times.groupby("method")["seconds"].sum().to_dict()
    rows = []
    for method in METHODS:
        ours, count = time_fits(method, samples), samples["sample"].nunique()
        row = [method, f"{1000 * ours / count:.2f}"]
        for total in (live.get(method), sum(fits[method]["seconds"] for fits in stored.values() if method in fits)):
            row += [f"{total / count:.3f}", f"{total / ours:,.0f}"] if total else ["not timed", ""]
        rows.append(row)
    columns = ["Method", "Ours, ms", "R in this run, s", "Times faster", "R, stored, s", "Times faster"]
    show("Mean CPU time of a fit on the 40 reference samples (n = 250).", columns, rows)
    print("\nThe stored times, from tests/reference/fits.json, are the baseline where R was not timed in this run.")


def one_size(method: str, n: int) -> None:
    """Print the CPU time per fit and per EM iteration. It has a process of its own, for the peak memory."""
    scenario, make = Scenario.build("A", packaged("scenario", "A")), fitter(method, "A")
    seconds, iterations = [], []
    for replicate in range(1 + max(5, 100_000 // n)):
        sample, model = scenario.sample(n, 0.1, 1, replicate), make()
        started = time.process_time()
        model.fit_arrays(sample.time, sample.event, sample.covariates, sample.covariates[:, scenario.latency])
        seconds.append(time.process_time() - started)
        iterations.append(model.n_iter_)
    print(statistics.mean(seconds[1:]), sum(seconds[1:]) / sum(iterations[1:]))


def growth(options: argparse.Namespace) -> None:
    rows = []
    for method in METHODS:
        before = None
        for n in (1000, 10_000, 100_000):
            usage = measure([sys.executable, __file__, "--one-size", method, str(n)])
            fit, iteration = map(float, usage.output.split()[-2:])
            factor = f"{iteration / before:.1f}" if before else ""
            rows.append(
                [method, f"{n:,}", f"{1000 * fit:,.1f}", f"{1000 * iteration:,.2f}", factor, f"{usage.megabytes:.0f}"]
            )
            before = iteration
    show("Growth with n in scenario A.", ["Method", "n", "Fit, ms", "Per EM iteration, ms", "Factor", "Peak MB"], rows)


def scaling(options: argparse.Namespace) -> None:
    rows = []
    for replicates in (2000, 20_000):
        with tempfile.TemporaryDirectory() as out:
            design = ["scenario=A", "method=msic", "n=250", "lambda_c=0.1", "jobs=1"]
            usage = measure([*MSIC, "run", *design, f"replicates={replicates}", f"out={out}"])
        rows.append([f"{replicates:,}", f"{usage.wall:.1f}", f"{usage.megabytes:.0f}"])
    show("One cell of mSIC, with jobs=1.", ["Replicates", "Seconds", "Peak MB"], rows)


def one_read(reader: str, file: str) -> None:
    """Print the CPU time of one reading. It has a process of its own, for the peak memory."""
    from msic.experiments.realdata.dataset import Source

    form: dict[str, Any] = {"sep": ";", "decimal": ","} if "semicolons" in file else {}
    readers = {
        "msic": Source(Path(file), "days", "died", ".").read,
        "pandas": lambda: pd.read_csv(file, **form),
        "imports": lambda: None,
    }
    print(cpu_seconds(readers[reader]))


def write_files(folder: str) -> None:
    rng, n = np.random.default_rng(1), 1_000_000
    columns = {"days": rng.integers(1, 4000, n), "died": rng.integers(0, 2, n), "age": rng.integers(20, 90, n)}
    labels = {"stage": rng.choice(["local", "regional", "distant, or not known"], n), "arm": rng.choice(["a", "b"], n)}
    mixed = pd.DataFrame(
        columns | {"size": np.where(rng.random(n) < 0.02, np.nan, rng.gamma(3, size=n).round(2))} | labels
    )
    mixed.to_csv(f"{folder}/numbers and labels.csv", index=False)
    mixed.to_csv(f"{folder}/semicolons.csv", index=False, sep=";", decimal=",", na_rep="NA")
    pd.DataFrame(columns | {f"x{k}": rng.normal(size=n) for k in range(3)}).to_csv(
        f"{folder}/17 digits.csv", index=False
    )


def reading(options: argparse.Namespace) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        measure([sys.executable, __file__, "--write-files", folder])  # a child's peak memory starts at its parent's
        for file in sorted(Path(folder).iterdir()):
            command = [sys.executable, __file__, "--one-read"]
            imports = measure([*command, "imports", str(file)]).megabytes
            figures = []
            for reader in ("msic", "pandas"):
                runs = [measure([*command, reader, str(file)]) for _ in range(3)]
                figures.append([min(float(run.output.split()[-1]) for run in runs), runs[0].megabytes - imports])
            (ours, our_peak), (theirs, their_peak) = figures
            seconds = [f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}"]
            rows.append([file.stem, *seconds, f"{our_peak:.0f}", f"{their_peak:.0f}", f"{our_peak / their_peak:.2f}"])
    columns = ["File", "msic, s", "pandas, s", "Ratio", "msic, MB", "pandas, MB", "Ratio"]
    show("Reading 1,000,000 rows of 6 columns: least CPU time of 3, and peak memory above the imports.", columns, rows)


def every_method(out: str, **environment: str) -> Usage:
    design = ["scenario=B", "n=250", "lambda_c=0.1", f"method=[msic_score,{','.join(METHODS)}]", "replicates=3"]
    return measure([*MSIC, "run", *design, "jobs=1", f"out={out}"], **environment)


def startup(options: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        cold, warm = (every_method(f"{folder}/{name}", NUMBA_CACHE_DIR=folder).wall for name in ("cold", "warm"))
    rows = [
        ["msic --help", f"{statistics.median(measure([*MSIC, '--help']).wall for _ in range(9)):.2f}"],
        ["Compiling every estimator, once", f"{cold - warm:.0f}"],
        ["A run of 15 fits with its report, warm", f"{warm:.1f}"],
    ]
    show("Start-up.", ["", "Seconds"], rows)


def fitting_seconds(out: str) -> float:
    """The time in `fit_arrays`, counting once each fit that studies share, and in the application's refits."""
    application = json.loads(next(Path(out).glob("application/records/*.json")).read_text())["bootstrap_seconds"]
    fits = pd.concat(map(pd.read_csv, Path(out).glob("*/replicates.csv")))
    return (
        application + fits.drop_duplicates(["scenario", "n", "lambda_c", "method", "replicate", "mse"])["seconds"].sum()
    )


def two_process_ceiling() -> float:
    """The speed-up that this machine gives two independent processes."""
    command = [sys.executable, __file__, "peers", "--without-r"]
    alone, started = measure(command).wall, time.perf_counter()
    for process in [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(2)]:
        process.wait()
    return 2 * alone / (time.perf_counter() - started)


def paper(options: argparse.Namespace) -> None:
    rows, walls = [], []
    for jobs in (2, 1):
        with tempfile.TemporaryDirectory() as out:
            usage = measure([*MSIC, "paper", f"jobs={jobs}", f"out={out}"])
            outside = 1 - fitting_seconds(out) / usage.cpu
        walls.append(usage.wall)
        rows.append([jobs, f"{usage.wall:.0f}", f"{usage.cpu:.0f}", f"{outside:.0%}", f"{usage.megabytes:.0f}"])
    show("msic paper, warm.", ["jobs", "Seconds", "CPU seconds", "CPU outside fitting", "Peak MB"], rows)
    print(f"\nSpeed-up: {walls[1] / walls[0]:.2f}. Two independent processes reach {two_process_ceiling():.2f}.")


PARTS = {part.__name__: part for part in (peers, growth, scaling, reading, startup, paper)}


def main() -> None:
    parser = argparse.ArgumentParser("scripts/benchmark", None, __doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all")
    parser.add_argument("--sic-source", metavar="FILE", help="your copy of the SIC authors' Functions-SIC.R")
    parser.add_argument("--without-r", action="store_true", help="use the stored R times only")
    parser.add_argument("--one-size", nargs=2, help=argparse.SUPPRESS)
    parser.add_argument("--one-read", nargs=2, help=argparse.SUPPRESS)
    parser.add_argument("--write-files", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown part {min(unknown)}; choose from {', '.join(PARTS)}")
    warnings.simplefilter("ignore")
    if options.one_size:
        return one_size(options.one_size[0], int(options.one_size[1]))
    if options.one_read:
        return one_read(*options.one_read)
    if options.write_files:
        return write_files(options.write_files)
    print("{system}, {processor}, {cores} cores".format(**machine()))
    with tempfile.TemporaryDirectory() as out:
        if not (options.without_r and options.parts == ["peers"]):  # which warms itself, and is timed by `paper`
            every_method(out)
    for name in options.parts or PARTS:
        PARTS[name](options)


if __name__ == "__main__":
    main()
