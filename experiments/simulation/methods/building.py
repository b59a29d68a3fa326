"""An estimator, built from its config."""

import copy
import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from msic.errors import InputError
from msic.fitters import LearnerCureFitter
from msic.fitters.base import CureFitter

from ..keys import check_arguments, section, takes_data
from ..loading import plugins
from . import classifiers
from .estimates import checked_estimates
from .plateau import kaplan_meier_plateau

TIME_RATIOS = ("aft", "lognormal", "loglogistic")  # the values of latency_model under which beta multiplies time
FITS = ("fit_arrays", "fit_sample")  # an estimator has one of these
RELEASED = {"as_published": True, "ties": "breslow"}  # what releases 0.1 and 0.2 did, without these options


class FunctionMethod:
    """A plain function of the observed frame, as a method. `estimates_` is what it returned."""

    # If this names covariates, the function gets only them, `time` and `event`, in a dict. A DataFrame takes longer
    # to build than a simple test takes to compute.
    reads: tuple[str, ...] = ()

    def __init__(self, function: Callable[..., Any], options: Mapping[str, Any]) -> None:
        self._function, self._options = function, copy.deepcopy(options)

    @property
    def is_packaged(self) -> bool:
        return str(getattr(self._function, "__module__", "")).startswith("msic.")

    @property
    def needs_frame(self) -> bool:
        """If not, a dict of `time`, `event` and what it `reads` will do."""
        return not self.reads and self._function is not kaplan_meier_plateau

    def fit_sample(self, sample: Any) -> None:
        self.estimates_ = checked_estimates(self._function(sample, **self._options))


def options_for(spec: Any, path: str, scenario: str) -> dict[str, Any]:
    """A method's options in one scenario: {by_scenario: {B: x, default: y}} becomes x or y."""
    options = section(spec, path, ["_target_"])
    for key, value in options.items():
        if isinstance(value, Mapping) and "by_scenario" in value:
            cases = section(value["by_scenario"], f"{path}.{key}.by_scenario", ["default"])
            options[key] = cases.get(scenario, cases["default"])
    return options


def as_released(name: str, options: Mapping[str, Any], config_dir: str | None) -> dict[str, Any]:
    """Options under which a fitter of msic's, or a subclass, fits what it did in those releases. Given ones stand."""
    target = plugins.load(options["_target_"], f"method.{name}._target_", config_dir)
    takes = inspect.signature(target).parameters if isinstance(target, type) and issubclass(target, CureFitter) else ()
    return {**options, **{key: value for key, value in RELEASED.items() if key in takes and key not in options}}


def build_method(name: str, spec: Mapping[str, Any], config_dir: str | None = None) -> Callable[[], Any]:
    """A function that makes a fresh estimator."""
    options = {key: value for key, value in spec.items() if key != "_given_"}
    path, rest = f"method.{name}", {key: value for key, value in options.items() if key != "_target_"}
    target = plugins.load(options["_target_"], f"{path}._target_", config_dir)
    if isinstance(target, type) and issubclass(target, LearnerCureFitter) and "classifier" in options:
        options["classifier"] = classifiers.built(options["classifier"], f"{path}.classifier", config_dir)
    if any(hasattr(target, name) for name in FITS) or not takes_data(target, rest):
        return plugins.factory(options, path, config_dir, FITS)
    if "_args_" in rest:  # only a call tells a function that makes an estimator from a function of the sample
        try:
            return plugins.factory(options, path, config_dir, FITS)
        except InputError as error:
            raise InputError(
                f"{path}._args_ made no estimator ({error}). A function of the sample takes its options by name."
            ) from None
    check_arguments(target, rest, path, skip=1)
    if "_given_" in spec:
        raise InputError(f"{path}._given_ has no effect on a function, which gets every column. Leave it out.")
    return partial(FunctionMethod, target, plugins.with_objects(rest))


def gives_time_ratios(method: Any, options: Mapping[str, Any]) -> bool:
    """Whether its beta holds log time ratios, and not log hazard ratios."""
    return getattr(method, "latency_model", options.get("latency_model")) in TIME_RATIOS


def given_terms(name: str, spec: Mapping[str, Any]) -> dict[str, Any]:
    return section(spec.get("_given_") or {}, f"method.{name}._given_", [], ["incidence", "latency"])
