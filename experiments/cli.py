"""The `msic` command. It imports nothing heavy until a subcommand needs it."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from msic.errors import InputError, suggest

from .running.failure import RunFailed

HELP = """\
usage: msic COMMAND ...    (msic COMMAND --help has the details)

Monotone single-index mixture cure models, and the simulation study of Musta and Yuen.

  paper    run every study of the paper, and compare with the published numbers
  run      run one study, or your own scenarios, methods and sweeps
  plan     show what a run would do and how long it would take, and store nothing
  solve    find the n, or any parameter, at which a power, a bias or an error meets a goal
  list     show the studies, scenarios, methods, measures and runners
  new      write a study, scenario, method or measure of your own to start from
  table    lay out any of a run's numbers, for the terminal or a manuscript
  plot     draw any of them
  report   redraw a run's tables, figures and report, without fitting
  replay   rerun one replicate, and export its sample
  fit      fit a model to your own data file
  compare  find which model suits your file, by cross-validation and a test of the link

examples:
  msic paper replicates=50
  msic run study=main
  msic run 'scenario=[A,C]' 'method=[msic,sic]' 'n=[250,1000]' lambda_c=0.2 replicates=200
  msic run scenario=A method=msic '+sweep.method.msic.bandwidth_scale=[0.5,1,2]'
  msic new scenario E --dir my && msic run --config-dir my scenario=E
  msic fit data.csv --time days --event died --incidence 'age + C(stage)' --latency age --out fit
"""
COMMANDS = ("paper", "run", "plan", "solve", "list", "new", "table", "plot", "report", "replay", "fit", "compare")
_RESUME = " Finished fits are saved: repeat the same command to go on."


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if not arguments or arguments[0] in ("-h", "--help", "help"):
        print(HELP, end="")
        return 0
    if arguments[0] == "--version":
        print(import_module("importlib.metadata").version("msic"))
        return 0
    for library in ("OPENBLAS", "OMP", "MKL"):  # the work is spread over processes instead
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    if hasattr(sys.stdout, "reconfigure"):  # a terminal without Greek letters must not end a run
        sys.stdout.reconfigure(errors="replace")
    command = arguments[0]
    resume = _RESUME if command in ("paper", "run", "solve") else ""
    try:
        if command not in COMMANDS:
            raise InputError(f"Unknown command {command!r}. {suggest(command, COMMANDS)}")
        import_module(f".commands.{command}", __package__).main(arguments[1:])
    except InputError as error:
        return _stop(2, str(error))
    except RunFailed as error:
        return _stop(1, f"{error}{resume}")
    except BrokenPipeError:  # the reader of our output has gone, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (PermissionError, FileNotFoundError, FileExistsError, NotADirectoryError, IsADirectoryError) as error:
        return _stop(2, f"{error.filename}: {error.strerror}.")
    except OSError as error:
        return _stop(1, f"{error.filename or 'The system refused'}: {error.strerror or error}.{resume}")
    except KeyboardInterrupt:
        return _stop(130, f"Interrupted.{resume}")
    return 0


def _stop(status: int, message: str) -> int:
    print(f"msic: {message}", file=sys.stderr)
    return status
