"""Run every study of the paper, then compare with the published numbers. The same command resumes.

keys: out=results/runs/paper  seed=1  replicates=500  jobs=-1  runner=joblib  application.KEY=VALUE

examples:
  msic paper
  msic paper replicates=20 application.bootstrap=20 out=quick
"""

from collections.abc import Sequence

from .arguments import Parser


def main(arguments: Sequence[str]) -> None:
    options = Parser("paper", __doc__).parse_with_overrides(arguments)

    from ..paper import flow
    from ..running.catalog import resolve_config_dir

    flow.paper(options.overrides, resolve_config_dir(options.config_dir))
