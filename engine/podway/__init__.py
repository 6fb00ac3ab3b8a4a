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
    from podway._design.cases import draw_cases
    from podway._design.costs import Costs, costs
    from podway._design.design import design
    from podway._design.design_result import Design
    from podway._design.layout.frontier import frontier
    from podway._design.layout.layout import layout
    from podway._design.layout.result import Layout
    from podway._design.suggestions import suggest_candidates
    from podway._errors import InputError, PodwayError, ServiceError
    from podway._formats.load import load
    from podway._formats.scenario_file import save
    from podway._model.demand import Demand, DemandCase, DemandModel
    from podway._model.economics import Economics
    from podway._model.network import Network
    from podway._model.scenario import Scenario
    from podway._model.vehicle import Vehicle
    from podway._run import Progress

# Each name is loaded when it is first used, so that `podway --help` need not wait for Numba.
_MODULES = {
    "Assignment": "_assignment.result",
    "Costs": "_design.costs",
    "Demand": "_model.demand",
    "DemandCase": "_model.demand",
    "DemandModel": "_model.demand",
    "Design": "_design.design_result",
    "Economics": "_model.economics",
    "InputError": "_errors",
    "Layout": "_design.layout.result",
    "Network": "_model.network",
    "PodwayError": "_errors",
    "Progress": "_run",
    "Scenario": "_model.scenario",
    "ServiceError": "_errors",
    "Vehicle": "_model.vehicle",
    "assign": "_assignment.assign",
    "costs": "_design.costs",
    "design": "_design.design",
    "draw_cases": "_design.cases",
    "frontier": "_design.layout.frontier",
    "generate_demand": "_city.demand_models",
    "layout": "_design.layout.layout",
    "load": "_formats.load",
    "new": "_city.new",
    "save": "_formats.scenario_file",
    "suggest_candidates": "_design.suggestions",
}
__all__ = [
    "Assignment",
    "Costs",
    "Demand",
    "DemandCase",
    "DemandModel",
    "Design",
    "Economics",
    "InputError",
    "Layout",
    "Network",
    "PodwayError",
    "Progress",
    "Scenario",
    "ServiceError",
    "Vehicle",
    "assign",
    "costs",
    "design",
    "draw_cases",
    "frontier",
    "generate_demand",
    "layout",
    "load",
    "new",
    "save",
    "suggest_candidates",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'podway' has no attribute {name!r}")
    return getattr(importlib.import_module(f"podway.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
