"""The simulation framework and the command line.

The names in `__all__` are the public interface. They are imported on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import run, simulate, solve
    from .outputs import load
    from .simulation.methods.r_method import RMethod
    from .simulation.scenarios.r_scenario import RScenario

__all__ = ["RMethod", "RScenario", "load", "run", "simulate", "solve"]
_HOMES = {
    "RMethod": ".simulation.methods.r_method",
    "RScenario": ".simulation.scenarios.r_scenario",
    "load": ".outputs",
}


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module(_HOMES.get(name, ".api"), __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
