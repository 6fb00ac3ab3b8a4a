"""Podway designs Personal Rapid Transit networks.

The names in ``__all__`` are the library's interface. Every module and attribute whose name starts with
an underscore is private, and may change in any release.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from podway._analysis.anarchy import price_of_anarchy
    from podway._analysis.catchments import catchments
    from podway._analysis.comparison import Comparison, compare
    from podway._analysis.growth import Growth, growth
    from podway._analysis.journeys import LinkUsers, desire_lines, select_link, skims
    from podway._analysis.sweep import sweep
    from podway._assignment.assign import assign
    from podway._assignment.result import Assignment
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
    from podway._formats.export import export
    from podway._formats.load import load
    from podway._formats.scenario_file import save
    from podway._formats.stations import read_stations, read_weights
    from podway._formats.trips import read_trips
    from podway._model.demand import Demand, DemandCase, DemandModel
    from podway._model.demand_models import generate_demand
    from podway._model.economics import Economics
    from podway._model.network import Network
    from podway._model.scenario import Scenario
    from podway._model.vehicle import Vehicle
    from podway._run import Progress
    from podway._sizing.result import Sizing
    from podway._sizing.size import size

# Each name is loaded when it is first used, so that `podway --help` need not wait for Numba.
_MODULES = {
    "Assignment": "_assignment.result",
    "Comparison": "_analysis.comparison",
    "Costs": "_design.costs",
    "Demand": "_model.demand",
    "DemandCase": "_model.demand",
    "DemandModel": "_model.demand",
    "Design": "_design.design_result",
    "Economics": "_model.economics",
    "Growth": "_analysis.growth",
    "InputError": "_errors",
    "Layout": "_design.layout.result",
    "LinkUsers": "_analysis.journeys",
    "Network": "_model.network",
    "PodwayError": "_errors",
    "Progress": "_run",
    "Scenario": "_model.scenario",
    "ServiceError": "_errors",
    "Sizing": "_sizing.result",
    "Vehicle": "_model.vehicle",
    "assign": "_assignment.assign",
    "catchments": "_analysis.catchments",
    "compare": "_analysis.comparison",
    "costs": "_design.costs",
    "design": "_design.design",
    "desire_lines": "_analysis.journeys",
    "draw_cases": "_design.cases",
    "export": "_formats.export",
    "frontier": "_design.layout.frontier",
    "generate_demand": "_model.demand_models",
    "growth": "_analysis.growth",
    "layout": "_design.layout.layout",
    "load": "_formats.load",
    "new": "_city.new",
    "price_of_anarchy": "_analysis.anarchy",
    "read_stations": "_formats.stations",
    "read_trips": "_formats.trips",
    "read_weights": "_formats.stations",
    "save": "_formats.scenario_file",
    "select_link": "_analysis.journeys",
    "size": "_sizing.size",
    "skims": "_analysis.journeys",
    "suggest_candidates": "_design.suggestions",
    "sweep": "_analysis.sweep",
}
__all__ = [
    "Assignment",
    "Comparison",
    "Costs",
    "Demand",
    "DemandCase",
    "DemandModel",
    "Design",
    "Economics",
    "Growth",
    "InputError",
    "Layout",
    "LinkUsers",
    "Network",
    "PodwayError",
    "Progress",
    "Scenario",
    "ServiceError",
    "Sizing",
    "Vehicle",
    "assign",
    "catchments",
    "compare",
    "costs",
    "design",
    "desire_lines",
    "draw_cases",
    "export",
    "frontier",
    "generate_demand",
    "growth",
    "layout",
    "load",
    "new",
    "price_of_anarchy",
    "read_stations",
    "read_trips",
    "read_weights",
    "save",
    "select_link",
    "size",
    "skims",
    "suggest_candidates",
    "sweep",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'podway' has no attribute {name!r}")
    return getattr(importlib.import_module(f"podway.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
