"""The link cost curve of a scenario's vehicle."""

from dataclasses import dataclass

import numpy as np

from podway._arrays import Floats
from podway._model.costs import PRT_COSTS
from podway._model.network import LINE_SPEED_KPH
from podway._model.scenario import Scenario

_POINTS = 80


@dataclass(frozen=True)
class CostCurve:
    speed_kph: float
    free_flow_limit: float
    capacity: float
    flow: Floats
    seconds: Floats


def cost_curve(scenario: Scenario) -> CostCurve:
    """Return the time for one kilometre of single track at the network's usual speed, from no flow to capacity."""
    speeds = scenario.network.links.speed_kph
    speed = float(speeds.mode().iloc[0]) if len(speeds) else LINE_SPEED_KPH
    cost = PRT_COSTS[scenario.cost](np.array([1000.0]), np.array([speed]), np.ones(1), scenario.vehicle)
    limit, capacity = float(cost.free_flow_limit[0]), float(cost.capacity[0])
    flow = np.append(0.0, np.linspace(limit, capacity, _POINTS))
    return CostCurve(speed, limit, capacity, flow, cost.time(flow) * 3600)
