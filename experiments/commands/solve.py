"""Find the value of n, or of any parameter or option, at which the focus meets a goal. The same command resumes.

keys, besides those of `msic run`:
  vary=n            n, lambda_c, or a path such as scenario.trial.cutoff.time
  between=[50,2000] the range to search
  focus=, goal=     the number, such as logrank.rejection, and the value that it should have
  budget=100000     the most fits. It ends sooner once each 95% interval is within 4% of its estimate
  out=results/runs/NAME-solve

example:
  msic solve --config-dir my scenario=trial method=logrank vary=n 'between=[50,2000]' focus=logrank.rejection goal=0.9
"""

from collections.abc import Sequence

from .arguments import Parser


def main(arguments: Sequence[str]) -> None:
    options = Parser("solve", __doc__).parse_with_overrides(arguments)

    from ..running.catalog import resolve_config_dir
    from ..running.settings import settings_for

    settings = settings_for(options.overrides, resolve_config_dir(options.config_dir))

    from ..solving import solve

    solve(settings)
