"""The flow of `msic plan`: plan a run, try a few of its fits, and print what it would do."""

import time

from .reporting.preview import cells_table, counted, duration, failed_trials, print_table
from .reporting.run_tables import true_values
from .running import estimate
from .running.folder import Folder
from .running.plan import plan
from .running.pools import open_pool
from .running.runner import try_out
from .running.settings import Settings, Workers
from .running.trial_shares import trial_shares
from .workflows import check_folder, give_notice, published_file, published_numbers


def preview(settings: Settings, started: float) -> None:
    """Print what `run` would do, and write nothing. The command began at `started`, by `time.perf_counter`."""
    folder, workers = Folder(settings.out), settings.workers
    entries = plan(settings, folder.released_methods())
    check_folder(folder, "run", settings)
    if (printed := published_file(settings)) and printed.is_file():  # reading a run's folder may repair it
        published_numbers(settings, entries)
    give_notice(settings, entries)
    saved, missing = estimate.work_left(entries, folder.path, workers)
    start_up, fits = time.perf_counter() - started, sum(missing.values())

    with open_pool(Workers(1, timeout=workers.timeout), entries) as pool:
        try_out({folder.path: entries}, pool, settings.config_dir)
        timings = estimate.time_fits([entry for entry in entries if missing[entry.key]], pool, settings.config_dir)
    cells = list({entry.cell: entry for entry in entries}.values())
    print_table(cells_table(cells, trial_shares(cells, settings.config_dir)))
    if truths := true_values(entries):
        print_table(truths)
    for line in failed_trials(timings):
        print(line)

    jobs, workers_start = estimate.sharing(entries, workers, fits)
    fitting = estimate.fitting_seconds(entries, missing, timings) / jobs
    total = start_up + workers_start + fitting + estimate.report_seconds(entries)
    methods = counted(len({entry.method for entry in entries}), "method")
    print(f"{counted(len(cells), 'cell')} and {methods}: {counted(fits, 'fit')} to compute, {saved:,} already saved.")
    if fits:
        trials = counted(sum(each.fits for each in timings), "trial fit")
        print(f"About {duration(total)} on {counted(jobs, 'job')}, with {duration(fitting)} of fitting, by {trials}.")
    else:
        print(f"About {duration(total)}, to write the report.")
    if settings.precision:
        print(f"That is the most: a cell stops sooner if its focus reaches the precision {settings.precision:g}.")
    print(f"The run would go to {folder.path}. Nothing was stored.")
