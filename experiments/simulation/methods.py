"""An estimator, built and checked from its config."""

import copy
from collections.abc import Callable, Mapping
from typing import Any

from msic.errors import InputError

from . import plugins
from .keys import check_arguments, section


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
    path, options = f"method.{name}", dict(spec)
    factory = plugins.load(options.pop("_target_"), f"{path}._target_", config_dir)
    check_arguments(factory, options, path)

    def make() -> Any:
        return factory(**copy.deepcopy(options))

    try:
        estimator = make()
    except Exception as error:
        raise InputError(f"{path}: {error}") from None
    for needed in ("fit_arrays", "predict_cure_probability"):
        if not callable(getattr(estimator, needed, None)):
            raise InputError(f"{path}._target_: {spec['_target_']} has no method {needed}.")
    return make
