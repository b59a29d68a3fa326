"""A learner's `classifier` in a config: a `_target_` with its options, each of which may be such an object too."""

from collections.abc import Mapping
from typing import Any

from ..loading import plugins


def built(spec: Any, path: str, config_dir: str | None) -> Any:
    if isinstance(spec, list):
        return [built(each, f"{path}.{k}", config_dir) for k, each in enumerate(spec)]
    if not isinstance(spec, Mapping):
        return spec
    options = {key: built(each, f"{path}.{key}", config_dir) for key, each in spec.items()}
    return plugins.factory(options, path, config_dir, [])() if "_target_" in spec else options
