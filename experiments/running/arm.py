"""The unit of planning and storage: one method, with its options, in one cell."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..simulation.keys import as_list
from ..simulation.scenarios.truth import declared_truth
from .catalog import packaged


@dataclass(frozen=True)
class Arm:
    key: str  # names its records: a digest of everything that they depend on
    scenario: str
    n: int
    lambda_c: float | None
    method: str
    seed: int
    replicates: int
    design: dict[str, Any]  # the resolved scenario
    options: dict[str, Any]  # the resolved method
    code: list[str]  # fingerprints of the code behind the scenario, the method and the measures
    scenario_swept: dict[str, Any]  # column: value
    method_swept: dict[str, Any]
    departures: list[str]  # from the packaged configs: "scenario", "method" or the names of options
    true_link: list[list[float]]  # index values, and p at each
    scoring: dict[str, Any]  # the measures' configs, intervals, resamples and test_size
    terms: dict[str, list[str]]  # that the method gets, by part
    truth: dict[str, dict[str, float]]  # by part and term; and "estimands", by name
    foreign: list[str]  # which of "scenario", "method" and "measure" run code other than msic's
    # The defaults are what a manifest before format 3 means by lacking these.
    alpha: float = 0.05  # no record depends on it
    is_function: bool = False  # whether the method is a plain function

    @property
    def swept(self) -> dict[str, Any]:
        return self.scenario_swept | self.method_swept

    @property
    def labels(self) -> dict[str, Any]:
        """The columns that tell its rows from other arms'."""
        return {"scenario": self.scenario, "n": self.n, "lambda_c": self.lambda_c, "method": self.method} | self.swept

    @cached_property
    def cell(self) -> str:
        """Equal for arms that see the same samples."""
        return cell_name(self.scenario, self.n, self.lambda_c, self.seed, self.design)


def cell_name(scenario: str, n: int, lambda_c: float | None, seed: int, design: dict[str, Any]) -> str:
    return digest([scenario, n, lambda_c, seed, design])


def from_format_1(arm: dict[str, Any]) -> dict[str, Any]:
    """Its scenarios were in YAML, every method got the true terms, and the one measure was the paper's."""
    design = arm["design"]
    x, gamma, z, beta = (as_list(design.get(key), key, True) for key in ("incidence", "gamma", "latency", "beta"))
    return arm | {
        "scoring": {
            "measures": {"paper": packaged("measure", "paper")},
            "intervals": None,
            "resamples": 0,
            "test_size": 2000,
        },
        "terms": {"incidence": x, "latency": z},
        "truth": declared_truth(design["link"], x, gamma, z, beta),
        "foreign": ["method"] if arm["departures"] else [],
    }


def digest(value: Any) -> str:
    """A name for plain data that ignores how a number is written, so that 1 and 1.0 are one."""
    plain = json.loads(json.dumps(value), parse_float=_number)
    return hashlib.sha256(json.dumps(plain).encode()).hexdigest()[:24]


def _number(text: str) -> float:
    return int(float(text)) if float(text).is_integer() else float(text)
