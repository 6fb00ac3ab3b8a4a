"""Podway designs Personal Rapid Transit networks.

The names in ``__all__`` are the library's interface. Every module and attribute whose name starts with
an underscore is private, and may change in any release.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from podway._analysis import (
        Comparison,
        Growth,
        LinkUsers,
        catchments,
        compare,
        desire_lines,
        growth,
        price_of_anarchy,
        select_link,
        skims,
        sweep,
    )
    from podway._assignment import Assignment, assign
    from podway._base import InputError, PodwayError, ServiceError
    from podway._city import new
    from podway._design import Costs, Design, costs, design, suggest_candidates
    from podway._drawing import draw, to_geodataframe
    from podway._layout import Layout, frontier, layout
    from podway._model import (
        Demand,
        DemandCase,
        DemandModel,
        Economics,
        Network,
        Scenario,
        Vehicle,
        add_station,
        change_link,
        change_station,
        draw_cases,
        draw_link,
        generate_demand,
        move_station,
        remove_station,
        reverse_link,
        with_candidates,
        with_demand_levels,
        with_links,
        with_period,
        with_stations,
        with_trips,
    )
    from podway._reading import TableOptions, load, read_stations, read_trips, read_weights
    from podway._sizing import Sizing, size
    from podway._solving import Progress
    from podway._writing import export, save

# A name's package is loaded when the name is first used, so that `podway --help` need not wait for Numba.
_PACKAGES = {
    "Assignment": "_assignment",
    "Comparison": "_analysis",
    "Costs": "_design",
    "Demand": "_model",
    "DemandCase": "_model",
    "DemandModel": "_model",
    "Design": "_design",
    "Economics": "_model",
    "Growth": "_analysis",
    "InputError": "_base",
    "Layout": "_layout",
    "LinkUsers": "_analysis",
    "Network": "_model",
    "PodwayError": "_base",
    "Progress": "_solving",
    "Scenario": "_model",
    "ServiceError": "_base",
    "Sizing": "_sizing",
    "TableOptions": "_reading",
    "Vehicle": "_model",
    "add_station": "_model",
    "assign": "_assignment",
    "catchments": "_analysis",
    "change_link": "_model",
    "change_station": "_model",
    "compare": "_analysis",
    "costs": "_design",
    "design": "_design",
    "desire_lines": "_analysis",
    "draw": "_drawing",
    "draw_cases": "_model",
    "draw_link": "_model",
    "export": "_writing",
    "frontier": "_layout",
    "generate_demand": "_model",
    "growth": "_analysis",
    "layout": "_layout",
    "load": "_reading",
    "move_station": "_model",
    "new": "_city",
    "price_of_anarchy": "_analysis",
    "read_stations": "_reading",
    "read_trips": "_reading",
    "read_weights": "_reading",
    "remove_station": "_model",
    "reverse_link": "_model",
    "save": "_writing",
    "select_link": "_analysis",
    "size": "_sizing",
    "skims": "_analysis",
    "suggest_candidates": "_design",
    "sweep": "_analysis",
    "to_geodataframe": "_drawing",
    "with_candidates": "_model",
    "with_demand_levels": "_model",
    "with_links": "_model",
    "with_period": "_model",
    "with_stations": "_model",
    "with_trips": "_model",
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
    "TableOptions",
    "Vehicle",
    "add_station",
    "assign",
    "catchments",
    "change_link",
    "change_station",
    "compare",
    "costs",
    "design",
    "desire_lines",
    "draw",
    "draw_cases",
    "draw_link",
    "export",
    "frontier",
    "generate_demand",
    "growth",
    "layout",
    "load",
    "move_station",
    "new",
    "price_of_anarchy",
    "read_stations",
    "read_trips",
    "read_weights",
    "remove_station",
    "reverse_link",
    "save",
    "select_link",
    "size",
    "skims",
    "suggest_candidates",
    "sweep",
    "to_geodataframe",
    "with_candidates",
    "with_demand_levels",
    "with_links",
    "with_period",
    "with_stations",
    "with_trips",
]


def __getattr__(name: str) -> Any:
    if name not in _PACKAGES:
        raise AttributeError(f"module 'podway' has no attribute {name!r}")
    return getattr(importlib.import_module(f"podway.{_PACKAGES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
