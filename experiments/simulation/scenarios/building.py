"""A scenario, built from its config."""

from collections.abc import Mapping
from typing import Any

from .from_code import CodeScenario
from .from_yaml import YamlScenario
from .scenario import Scenario


def build_scenario(name: str, config: Mapping[str, Any], config_dir: str | None = None) -> Scenario:
    kind = CodeScenario if "_target_" in config else YamlScenario
    return kind(name, config, config_dir)
