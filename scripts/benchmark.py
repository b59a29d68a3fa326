"""Measure msic's speed and memory, and print Markdown tables. Run it on an idle machine.

parts:
  commands  what a person waits for, beside another installed msic if --baseline names one (15 minutes)
  peers     warm fits on one core, beside the R packages on the same samples (15 minutes with R)
  growth    time and peak memory of a fit, from 10,000 to 1,000,000 rows
  ties      a fit to coarse times, beside Breslow's rule on the same rows
  effects   an effect with intervals on 100,000 rows, beside the fit
  learners  the share of a learner's fit that its classifier takes
  weibull   a Weibull mixture without covariates, beside lifelines' MixtureCureFitter
  scaling   a run at ten times the replicates
  replicate what each further replicate of a quick method costs, beside --baseline's (7 minutes)
  reading   a CSV file of a million rows, beside pandas.read_csv and --baseline's
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).resolve().parent
REFERENCE = HERE.parent / "tests" / "reference"
METHODS = ("msic", "sic", "lc", "msic_adaptive")
SMALL_RUN = ["run", "scenario=B", "n=250", "lambda_c=0.1", f"method=[msic_score,{','.join(METHODS)}]", "replicates=3"]


class Usage(NamedTuple):
    wall: float
    megabytes: float  # the peak of the largest process
    output: str

    @property
    def value(self) -> Any:
        return json.loads(self.output.splitlines()[-1])


def measure(*command: object, expect: int = 0, **environment: str) -> Usage:
    """Run a command in an empty folder. This process stays small, since a child's peak memory starts at its own."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        words = list(map(str, command))
        process = subprocess.Popen(words, stdout=output, stderr=output, cwd=folder, env=os.environ | environment)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
        output.seek(0)
        text = output.read()
    if os.waitstatus_to_exitcode(status) != expect:
        sys.exit(f"{' '.join(words)} failed:\n{text}")
    return Usage(wall, usage.ru_maxrss / 1024 / (1024 if sys.platform == "darwin" else 1), text)


def workload(*arguments: object, python: str = sys.executable, **environment: str) -> Usage:
    return measure(python, HERE / "workloads.py", *arguments, expect=0, **environment)


def msic(*arguments: str, python: str = sys.executable, expect: int = 0) -> Usage:
    return measure(python, "-m", "msic.experiments", *arguments, expect=expect)


def fill_cache(python: str) -> None:
    """A run that is long enough to start workers compiles everything."""
    msic(*SMALL_RUN[:-1], "replicates=200", "jobs=2", python=python)


def show(heading: str, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    lines = ("| " + " | ".join(map(str, row)) + " |" for row in (columns, ["---"] * len(columns), *rows))
    print(f"\n{heading}\n", *lines, sep="\n", flush=True)


def commands(options: argparse.Namespace) -> None:
    def cold(python: str) -> float:
        with tempfile.TemporaryDirectory() as cache:
            return workload("first_fit", python=python, NUMBA_CACHE_DIR=cache).wall

    def wall(*arguments: str, expect: int = 0) -> Callable[[str], float]:
        return lambda python: msic(*arguments, python=python, expect=expect).wall

    work: dict[str, tuple[Callable[[str], float], int]] = {  # each with its number of runs
        "New install to a first mSIC fit": (cold, 3),
        "15 fits with their report": (wall(*SMALL_RUN), 3),
        "The same with jobs=1": (wall(*SMALL_RUN, "jobs=1"), 3),
        "Refusing a mistyped key": (wall("run", "replicate=5", expect=2), 3),
        "msic list": (wall("list"), 9),
        "500 bootstrap fits of mSIC at 4,000 rows": (lambda python: workload("bootstrap", python=python).value, 3),
        "msic paper, two workers": (wall("paper", "jobs=2"), 3),
    }
    pythons, rows = [sys.executable, *filter(None, [options.baseline])], []
    for name, (seconds, runs) in work.items():
        taking_turns = [[seconds(python) for python in pythons] for _ in range(runs)]
        ours, *theirs = map(statistics.median, zip(*taking_turns, strict=True))
        rows.append([name, f"{ours:.2f}", *(text for t in theirs for text in (f"{t:.2f}", f"{ours / t:.2f}"))])
    columns = ["Work", "Seconds", *["Baseline", "Ratio"] * (len(pythons) - 1)]
    show("Median wall time, warm except in the first row.", columns, rows)


def peers(options: argparse.Namespace) -> None:
    stored = json.loads((REFERENCE / "fits.json").read_text())
    names, rows = sorted(stored)[:: options.every], []
    header, *lines = (REFERENCE / "samples.csv").read_text().splitlines()
    live: dict[str, float] = {}
    pythons = [sys.executable, *filter(None, [options.baseline])]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "samples.csv")
        file.write_text("\n".join([header, *(line for line in lines if line.split(",")[0].strip('"') in names), ""]))
        if shutil.which("Rscript") and not options.without_r:
            command = ["Rscript", f"{HERE}/time_peers.R", str(file), *filter(None, [options.sic_source])]
            for line in subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines():
                method, _, seconds = line.split(",")
                live[method] = live.get(method, 0) + float(seconds) / len(names)
        for method in METHODS:
            taking_turns = [[workload("warm_fits", method, file, python=p).value for p in pythons] for _ in range(5)]
            ours, *baseline = map(statistics.median, zip(*taking_turns, strict=True))
            row = [method, *(f"{1000 * seconds:.2f}" for seconds in (ours, *baseline))]
            then = sum(stored[name][method]["seconds"] for name in names if method in stored[name]) / len(names)
            for theirs in (live.get(method), then):
                row += [f"{theirs:.3f}", f"{theirs / ours:,.0f}"] if theirs else ["not timed", ""]
            rows.append(row)
    columns = ["Method", "Ours, ms", *["Baseline, ms"] * bool(options.baseline), "R in this run, s", "Times faster"]
    show(
        f"Mean CPU time of a fit on {len(names)} reference samples (n = 250).",
        [*columns, "R, stored, s", "Times faster"],
        rows,
    )


def growth(options: argparse.Namespace) -> None:
    rows = []
    for method in METHODS:
        before = None
        for n in (10_000, 100_000, 1_000_000)[: 3 if method in ("msic", "lc") else 2]:
            usage = workload("at_size", method, n)
            seconds, iterations = usage.value
            factor = f"{seconds / before:.1f}" if before else ""
            rows.append([method, f"{n:,}", f"{seconds:.3f}", factor, f"{iterations:.1f}", f"{usage.megabytes:.0f}"])
            before = seconds
    show("Growth with n in scenario A.", ["Method", "n", "CPU seconds", "Factor", "EM iterations", "Peak MB"], rows)


def ties(options: argparse.Namespace) -> None:
    rows = []
    for step in (0.035, 0.18, 0.7):  # a twentieth, a quarter and the whole of the median event time
        for n in (1000, 10_000, 100_000, 1_000_000):
            (ours, our_steps), (theirs, their_steps) = workload("with_ties", n, step).value
            seconds = [f"{ours:.4f}", f"{theirs:.4f}", f"{ours / theirs:.2f}"]
            rows.append([step, f"{n:,}", *seconds, f"{our_steps} and {their_steps}"])
    columns = ["Step", "n", "Grouped, s", "Breslow, s", "Ratio", "EM iterations"]
    show("Logistic/Cox on scenario A with rounded times: least CPU time of 4.", columns, rows)


def effects(options: argparse.Namespace) -> None:
    rows = []
    for latency, column in (("cox", "x3"), ("cox", "x1"), ("weibull", "x1")):
        usage = workload("one_effect", latency, column)
        values, fit, effect = usage.value
        rows.append([latency, values, f"{fit:.3f}", f"{effect:.3f}", f"{effect / fit:.1f}", f"{usage.megabytes:.0f}"])
    columns = ["Latency", "Values", "Fit, s", "Effect, s", "Ratio", "Peak MB"]
    show("A logistic model's effect with a horizon and intervals on 100,000 rows: least CPU time of 3.", columns, rows)


def learners(options: argparse.Namespace) -> None:
    rows = []
    for classifier, n in (("logistic", 1000), ("logistic", 100_000), ("splines", 10_000), ("forest", 1000)):
        whole, inside, calls = workload("one_learner", classifier, n).value
        rows.append([classifier, f"{n:,}", f"{whole:.3f}", calls, f"{inside / whole:.0%}"])
    show("A learner's fit in scenario A.", ["Classifier", "n", "CPU seconds", "Its fits", "Share in it"], rows)


def weibull(options: argparse.Namespace) -> None:
    rows = []
    for n in (10_000, 100_000, 1_000_000):
        (ours, cure), *peer = workload("weibull", n, n <= 100_000).value
        rows.append([f"{n:,}", f"{ours:.4f}", "", "", ""])
        for theirs, their_cure in peer:
            rows[-1][2:] = f"{theirs:.2f}", f"{theirs / ours:.0f}", f"{abs(their_cure - cure):.0e}"
    columns = ["n", "Ours, s", "lifelines, s", "Times faster", "Difference in cure"]
    show("A Weibull mixture without covariates on scenario A: least CPU time.", columns, rows)


def scaling(options: argparse.Namespace) -> None:
    rows = []
    for replicates in (2000, 20_000):
        usage = msic("run", "scenario=A", "method=msic", "n=250", "lambda_c=0.1", "jobs=1", f"replicates={replicates}")
        rows.append([f"{replicates:,}", f"{usage.wall:.1f}", f"{usage.megabytes:.0f}"])
    show("One cell of mSIC, with jobs=1.", ["Replicates", "Seconds", "Peak MB"], rows)


def replicate(options: argparse.Namespace) -> None:
    few, many = 1000, 11_000

    def slope(python: str, *keys: str) -> float:
        """Milliseconds a replicate. The difference of two runs leaves out what a run costs whatever its size."""
        short, long = (msic("run", *keys, "n=400", "jobs=1", f"replicates={k}", python=python) for k in (few, many))
        return 1000 * (long.wall - short.wall) / (many - few)

    pythons, rows = [sys.executable, *filter(None, [options.baseline])], []
    with tempfile.TemporaryDirectory() as folder:
        workload("write_studies", folder)
        for name, keys, able in (  # release 0.3 has no groups
            ("A balanced arm, and a user's log-rank test", ["study=arm"], pythons),
            ("scenario=gressani method=km", ["scenario=gressani", "method=km"], pythons),
            ("Groups with accrual, and method=logrank", ["study=groups"], pythons[:1]),
        ):
            taking_turns = [[slope(python, "--config-dir", folder, *keys) for python in able] for _ in range(3)]
            ours, *theirs = map(statistics.median, zip(*taking_turns, strict=True))
            beside = [f"{theirs[0]:.2f}", f"{ours / theirs[0]:.2f}"] if theirs else ["", ""] * (len(pythons) - 1)
            rows.append([name, f"{ours:.2f}", *beside])
    columns = ["Work", "ms", *["Baseline", "Ratio"] * (len(pythons) - 1)]
    show("Wall time of each further replicate at n = 400, with jobs=1: median of 3.", columns, rows)


def reading(options: argparse.Namespace) -> None:
    readers = {"msic": ("msic", sys.executable), "pandas": ("pandas", sys.executable)}
    if options.baseline:
        readers["Baseline"] = ("msic", options.baseline)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        workload("write_files", folder)
        for file in sorted(Path(folder).iterdir()):
            taking_turns = [
                [workload("one_read", reader, file, python=python) for reader, python in readers.values()]
                for _ in range(3)
            ]
            for (name, (_, python)), runs in zip(readers.items(), zip(*taking_turns, strict=True), strict=True):
                peak = runs[0].megabytes - workload("one_read", "imports", file, python=python).megabytes
                rows.append([file.stem, name, f"{min(run.value for run in runs):.2f}", f"{peak:.0f}"])
    heading = "Reading 1,000,000 rows of 6 columns: least CPU time of 3, and peak memory above the imports."
    show(heading, ["File", "Reader", "Seconds", "MB"], rows)


PARTS = {
    part.__name__: part
    for part in (commands, peers, growth, ties, weibull, effects, learners, scaling, replicate, reading)
}


def main() -> None:
    parser = argparse.ArgumentParser("scripts/benchmark", None, __doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all")
    parser.add_argument(
        "--baseline", metavar="PYTHON", type=os.path.abspath, help="an interpreter with another msic[data]"
    )
    parser.add_argument("--sic-source", metavar="FILE", help="your copy of the SIC authors' Functions-SIC.R")
    parser.add_argument("--every", type=int, default=1, metavar="K", help="time every Kth of the 40 samples beside R")
    parser.add_argument("--without-r", action="store_true", help="use the stored R times only")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown part {min(unknown)}; choose from {', '.join(PARTS)}")
    os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
    machine = "from msic.experiments.running.folder import machine; print(*machine().values(), 'cores')"
    print(measure(sys.executable, "-c", machine).output, end="")
    for python in filter(None, [sys.executable, options.baseline]):
        fill_cache(python)
    for name in options.parts or PARTS:
        PARTS[name](options)


if __name__ == "__main__":
    main()
