"""The unit of planning and storage: one method, with its options, in one cell."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Arm:
    key: str  # names its records: a digest of everything that they depend on
    scenario: str
    n: int
    lambda_c: float
    method: str
    seed: int
    replicates: int
    design: dict[str, Any]  # the resolved scenario
    options: dict[str, Any]  # the resolved method
    code: list[str]  # fingerprints of the code behind the scenario and the method
    scenario_swept: dict[str, Any]  # column: value
    method_swept: dict[str, Any]
    departures: list[str]  # from the packaged configs: "scenario", "method" or the names of options
    true_link: list[list[float]]  # index values, and p at each

    @property
    def swept(self) -> dict[str, Any]:
        return self.scenario_swept | self.method_swept

    @property
    def labels(self) -> dict[str, Any]:
        """The columns that tell its rows from other arms'."""
        return {"scenario": self.scenario, "n": self.n, "lambda_c": self.lambda_c, "method": self.method} | self.swept

    @property
    def cell(self) -> str:
        """Equal for arms that see the same samples."""
        return digest([self.scenario, self.n, self.lambda_c, self.seed, self.design])


def digest(value: Any) -> str:
    """A name for plain data that ignores how a number is written, so that 1 and 1.0 are one."""
    plain = json.loads(json.dumps(value), parse_float=_number)
    return hashlib.sha256(json.dumps(plain).encode()).hexdigest()[:24]


def _number(text: str) -> float:
    return int(float(text)) if float(text).is_integer() else float(text)
