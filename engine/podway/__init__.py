"""Podway designs Personal Rapid Transit networks.

The names in ``__all__`` are the library's interface. Every module and attribute whose name starts with
an underscore is private, and may change in any release.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from podway._assignment.assign import assign
    from podway._assignment.result import Assignment
    from podway._city.demand_models import generate_demand
    from podway._city.new import new
    from podway._errors import InputError, PodwayError, ServiceError
    from podway._formats.load import load
    from podway._formats.scenario_file import save
    from podway._model.demand import Demand, DemandModel
    from podway._model.network import Network
    from podway._model.scenario import Scenario
    from podway._model.vehicle import Vehicle
    from podway._run import Progress

# Each name is loaded when it is first used, so that `podway --help` need not wait for Numba.
_MODULES = {
    "Assignment": "_assignment.result",
    "Demand": "_model.demand",
    "DemandModel": "_model.demand",
    "InputError": "_errors",
    "Network": "_model.network",
    "PodwayError": "_errors",
    "Progress": "_run",
    "Scenario": "_model.scenario",
    "ServiceError": "_errors",
    "Vehicle": "_model.vehicle",
    "assign": "_assignment.assign",
    "generate_demand": "_city.demand_models",
    "load": "_formats.load",
    "new": "_city.new",
    "save": "_formats.scenario_file",
}
__all__ = [
    "Assignment", "Demand", "DemandModel", "InputError", "Network", "PodwayError", "Progress", "Scenario",
    "ServiceError", "Vehicle", "assign", "generate_demand", "load", "new", "save",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'podway' has no attribute {name!r}")
    return getattr(importlib.import_module(f"podway.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
