"""The one list of the packaged studies, through which the general code finds them without importing any."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

GROUPS = {
    "The paper's": ("main", "non_monotone", "bandwidth", "smoothing", "application"),
    "Other papers'": ("dobler", "gressani", "parsa", "receus"),
    "This project's checks": (
        "coverage", "coverage_logistic", "coverage_slow", "effects", "extended", "follow_up", "random", "random_light",
        "rates", "registry", "rivals", "ties",
    ),
}  # fmt: skip

# For each value of the key `report`, the function that adds the study's own sections to a run's report.
SECTIONS = {
    "coverage": "studies.coverage.report.sections",
    "random": "studies.random.report.sections",
    "rates": "studies.rates.report.sections",
    "registry": "studies.registry.report.sections",
    "rivals": "studies.rivals.report.sections",
}
# A run without `published` is compared with the paper, as far as it has the paper's cells and methods.
DEFAULT_COMPARISON, DEFAULT_SECTIONS = "paper.comparison.compare", "paper.report.sections"

# For each kind of folder that is not a plain run, the function that describes its reports.
REPORTS = {"paper": "paper.flow.reports", "application": "paper.application_report.reports"}


def function(name: str) -> Callable[..., Any]:
    """Import one of the functions named above."""
    module, _, attribute = name.rpartition(".")
    return getattr(import_module(f".{module}", __package__), attribute)
