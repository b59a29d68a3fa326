"""The module names that released pickles and configs hold, kept importable without a file for each."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

MOVED = {  # old module: {name: its module now}
    "bootstrap": {"Bootstrap": "inference.bootstrap"},
    "data": {"Covariates": "estimation.data", "SurvivalData": "estimation.data", "Names": "inputs.validation"},
    "formulas": {"Design": "inputs.formulas"},
    "frames": {"FrameInputs": "inputs.frames"},
    "latency": {"Latency": "estimation.latency"},
    "links": dict.fromkeys(("KernelLink", "LogisticLink", "MonotoneLink"), "estimation.links"),
    "model": {"CureModel": "estimation.model"},
    "experiments.simulation.inference": dict.fromkeys(("coverage", "link_test"), "experiments.simulation.measures"),
    "experiments.simulation.link_error": {"link_error": "experiments.simulation.measures"},
    "experiments.simulation.links": dict.fromkeys(
        ("logistic", "flat", "steep", "non_monotone", "probit", "cloglog", "piecewise_linear"),
        "experiments.simulation.scenarios.links",
    ),
    "experiments.simulation.r_method": {"RMethod": "experiments.simulation.methods.r_method"},
    "experiments.simulation.random_design": {"RandomDesign": "experiments.studies.random.scenario"},
    "experiments.simulation.scenarios.random_design": {"RandomDesign": "experiments.studies.random.scenario"},
    "experiments.simulation.scenarios.registry": {"RegistryDesign": "experiments.studies.registry.scenario"},
    "experiments.simulation.scenarios.two_arms": {"TwoArms": "experiments.studies.effects.scenario"},
    "experiments.simulation.methods.arm_effects": dict.fromkeys(
        ("standardised", "unadjusted"), "experiments.studies.effects.methods"
    ),
    "experiments.simulation.methods.receus": {"receus": "experiments.studies.receus.methods"},
    "experiments.simulation.trial": {"Trial": "experiments.simulation.replicates.trial"},
}


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        homes = MOVED[self.__name__.removeprefix("msic.")]
        if name not in homes:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"msic.{homes[name]}"), name)


def register() -> None:
    for name in MOVED:
        sys.modules[f"msic.{name}"] = _OldModule(f"msic.{name}")
