"""The unit of planning and storage: one method, at one setting of its options, in one cell."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Self

from ..simulation.keys import as_list
from ..simulation.replicates.scoring import Scoring
from ..simulation.scenarios.truth import Truth
from .catalog import packaged

_PAIRS = "_pairs_"
_STORED_NAMES = {"scenario_config": "design"}  # programs read the manifest by its released names


@dataclass(frozen=True)
class Entry:
    key: str  # names its records: a digest of everything that they depend on
    scenario: str
    n: int
    lambda_c: float | None
    method: str
    seed: int
    replicates: int
    scenario_config: dict[str, Any]
    options: dict[str, Any]  # the resolved method
    code: list[str]  # fingerprints of the code behind the scenario, the method and the measures
    scenario_swept: dict[str, Any]  # column: value
    method_swept: dict[str, Any]
    departures: list[str]  # from the packaged configs: "scenario", "method" or the names of options
    true_link: list[list[float]]  # index values, and p at each
    scoring: Scoring
    terms: dict[str, list[str]]  # that the method gets, by part
    truth: Truth
    foreign: list[str]  # which of "scenario", "method" and "measure" run code other than msic's
    # The defaults are what a manifest before format 3 means by lacking these.
    alpha: float = 0.05  # no record depends on it
    is_function: bool = False  # whether the method is a plain function
    notices: Sequence[str] = ()  # of its scenario
    censored: float | None = None  # the share that lambda_c was solved for
    paths: Mapping[str, str] = field(default_factory=dict)  # of the swept values, by column

    def stored(self) -> dict[str, Any]:
        """As the manifest holds it."""
        fields = vars(self) | {"scoring": asdict(self.scoring), "truth": self.truth._asdict()}
        return {_STORED_NAMES.get(name, name): with_pairs(fields[name]) for name in self.__dataclass_fields__}

    @classmethod
    def restored(cls, stored: Mapping[str, Any], format_version: int) -> Self:
        fields = _from_format_1(stored) if format_version == 1 else without_pairs(stored)
        fields |= {name: fields.pop(old) for name, old in _STORED_NAMES.items()}
        fields |= {"scoring": Scoring(**fields["scoring"]), "truth": Truth.parse(fields["truth"], "truth")}
        return cls(**fields)

    @property
    def swept(self) -> dict[str, Any]:
        return self.scenario_swept | self.method_swept

    @property
    def labels(self) -> dict[str, Any]:
        """The columns that tell its rows from other entries'."""
        labels = {"scenario": self.scenario, "n": self.n, "lambda_c": self.lambda_c, "method": self.method} | self.swept
        return labels if self.censored is None else labels | {"censored": self.censored}

    @property
    def stream(self) -> tuple[object, ...]:
        """Equal for entries whose samples come from the same random numbers, as `Draw.rng` seeds them."""
        return self.scenario, self.n, self.lambda_c, self.seed

    @cached_property
    def cell(self) -> str:
        """Equal for entries that see the same samples."""
        return cell_name(self.scenario, self.n, self.lambda_c, self.seed, self.scenario_config)


def cell_name(scenario: str, n: int, lambda_c: float | None, seed: int, config: dict[str, Any]) -> str:
    return digest([scenario, n, lambda_c, seed, without_truths(config)])


def without_truths(config: dict[str, Any]) -> dict[str, Any]:
    """A scenario's config, without the true values of a scenario in YAML. Its samples do not depend on them."""
    if "_target_" in config or not config.get("estimands"):
        return config
    return {key: value for key, value in config.items() if key != "estimands"}


def _from_format_1(stored: Mapping[str, Any]) -> dict[str, Any]:
    """In format 1 the scenarios were in YAML, every method got the true terms, and there was one measure."""
    config = stored["design"]
    x, gamma, z, beta = (as_list(config.get(key), key, True) for key in ("incidence", "gamma", "latency", "beta"))
    return {
        **stored,
        "scoring": {"measures": {"paper": packaged("measure", "paper")}},
        "terms": {"incidence": x, "latency": z},
        "truth": Truth.of_link(config["link"], x, gamma, z, beta)._asdict(),
        "foreign": ["method"] if stored["departures"] else [],
    }


def digest(value: Any) -> str:
    """A name for plain data that ignores how a number is written, so that 1 and 1.0 are one."""
    plain = json.loads(json.dumps(value), parse_float=_number)
    return hashlib.sha256(json.dumps(plain).encode()).hexdigest()[:24]


def _number(text: str) -> float:
    return int(float(text)) if float(text).is_integer() else float(text)


def with_pairs(value: Any) -> Any:
    """JSON makes text of every key. So a mapping that has other keys is stored as a list of pairs."""
    if isinstance(value, Mapping):
        items = [[key, with_pairs(each)] for key, each in value.items()]
        return dict(items) if all(isinstance(key, str) for key in value) else {_PAIRS: items}
    return list(map(with_pairs, value)) if isinstance(value, list) else value


def without_pairs(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: without_pairs(each) for key, each in value.get(_PAIRS, value.items())}
    return list(map(without_pairs, value)) if isinstance(value, list) else value
