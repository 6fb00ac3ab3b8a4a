"""The link cost curve of a scenario."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from podway._base import Floats
from podway._model import LINE_SPEED_KPH, LINK_COLUMNS, Scenario, conform, link_cost

_POINTS = 80


@dataclass(frozen=True)
class CostCurve:
    title: str
    free_flow_limit: float
    capacity: float
    flow: Floats
    seconds: Floats


def cost_curve(scenario: Scenario) -> CostCurve:
    """Return travel time against flow on one kilometre of single track or lane, at the network's usual speed."""
    speeds = scenario.network.links.speed_kph
    speed = float(speeds.mode().iloc[0]) if len(speeds) else LINE_SPEED_KPH
    link = {"link_id": range(_POINTS + 1), "from_node_id": 0, "to_node_id": 0, "length_m": 1000, "speed_kph": speed}
    cost = link_cost(conform(pd.DataFrame(link), LINK_COLUMNS, "link"), scenario.cost, "user", scenario.vehicle)
    limit = float(cost.free_flow_limit[0])
    capacity = float(cost.nominal_capacity[0])
    if limit:
        top = capacity
    elif cost.capacity[0] > capacity:  # a road that can be loaded beyond its nominal capacity
        top = 1.4 * capacity
    else:  # a wall, at which the time is endless
        top = 0.95 * capacity
    flow = np.append(0.0, np.linspace(limit, top, _POINTS))
    seconds = cost.time(flow) * cost.seconds_per_unit
    return CostCurve(f"Seconds for 1 km at {speed:.0f} km/h", limit, capacity, flow, seconds)
