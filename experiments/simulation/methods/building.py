"""An estimator, built from its config."""

from collections.abc import Callable, Mapping
from typing import Any

from ..keys import section
from ..loading import plugins


def options_for(spec: Any, path: str, scenario: str) -> dict[str, Any]:
    """A method's options in one scenario: {by_scenario: {B: x, default: y}} becomes x or y."""
    options = section(spec, path, ["_target_"])
    for key, value in options.items():
        if isinstance(value, Mapping) and "by_scenario" in value:
            cases = section(value["by_scenario"], f"{path}.{key}.by_scenario", ["default"])
            options[key] = cases.get(scenario, cases["default"])
    return options


def build_method(name: str, spec: Mapping[str, Any], config_dir: str | None = None) -> Callable[[], Any]:
    """A function that makes a fresh estimator."""
    options = {key: value for key, value in spec.items() if key != "_given_"}
    return plugins.factory(options, f"method.{name}", config_dir, ["fit_arrays", "predict_cure_probability"])


def given_terms(name: str, spec: Mapping[str, Any]) -> dict[str, Any]:
    return section(spec.get("_given_") or {}, f"method.{name}._given_", [], ["incidence", "latency"])
