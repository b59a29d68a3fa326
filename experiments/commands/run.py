"""Run a study, or your own choice of scenarios and methods. The same command resumes.

keys (`msic list` shows the names):
  study=NAME        a ready-made choice of the keys below, or your own (`msic new study`)
  scenario=, method=, measure=, n=, lambda_c=
                    one value, or a list such as 'n=[250,500]'
  replicates=500  seed=1  jobs=-1  runner=joblib  out=results/runs/NAME
  intervals=model or intervals=bootstrap
                    add coverage to parameters.csv and estimands.csv
  alpha=0.05        the level at which a method's p-values reject
  focus=mse.mean    the number that the report opens with; better=low or high if msic cannot know
  precision=0.005   stop each cell once the focus has this Monte Carlo error; replicates is then the most
  published=FILE    compare with the printed numbers in a CSV file, or with another run's folder
  runner.timeout=SECONDS, runner.retry_failed=true
                    limit the time of one fit; redo the fits that failed
  scenario.A.link.c=0.5, method.msic.bandwidth_scale=2
                    change a parameter or an option
  +sweep.PATH=[..]  run each value of such a path, on the same samples
  'cases=[{PATH:1,PATH:2},..]'
                    run values that go together

examples:
  msic run study=main
  msic run 'scenario=[A,C]' 'method=[msic,sic]' 'n=[250,1000]' lambda_c=0.2 replicates=200
  msic run scenario=A method=msic '+sweep.method.msic.bandwidth_scale=[0.5,1,2]'
  msic run -m scenario=A,B n=250,500
"""

from collections.abc import Sequence

from .arguments import Parser


def main(arguments: Sequence[str]) -> None:
    parser = Parser("run", __doc__)
    parser.add_argument("--multirun", "-m", action="store_true", help="one job per value of each KEY=A,B")
    parser.add_argument("--cfg", choices=["job"], help="print the config that would run, and run nothing")
    options = parser.parse_with_overrides(arguments)

    from ..running.catalog import resolve_config_dir
    from ..running.settings import settings_for

    config_dir = resolve_config_dir(options.config_dir)
    if options.multirun:
        if options.cfg:
            parser.error("--cfg shows one job, so leave out -m")
        from .. import multirun

        return multirun.run(options.overrides, config_dir)
    settings = settings_for(options.overrides, config_dir)  # a mistyped key is refused before the slow imports
    if options.cfg:
        return print(settings.saved, end="")
    if settings.application:
        from ..paper.flow import application

        return application(settings)
    from ..workflows import run

    run(settings)
