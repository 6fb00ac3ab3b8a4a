"""The cost laws by name, and how they read a table of links."""

import numpy as np
import pandas as pd

from podway._base import Floats
from podway._model.link_costs.base import LinearCost, LinkCost
from podway._model.link_costs.prt import ExactPrtCost, PrtCost
from podway._model.link_costs.roads import BprCost, ConicalCost, DavidsonCost, KleinrockCost, SmoothCost
from podway._model.settings.vehicle import Vehicle

PRT_COSTS = {"prt": PrtCost, "prt-exact": ExactPrtCost}
SMOOTH_COSTS: dict[str, type[SmoothCost]] = {
    "bpr": BprCost,
    "kleinrock": KleinrockCost,
    "conical": ConicalCost,
    "davidson": DavidsonCost,
}
COSTS = (*PRT_COSTS, "linear", *SMOOTH_COSTS)
LANE_CAPACITY = 1800.0  # vehicles an hour, for a road link that states no capacity


def link_cost(
    links: pd.DataFrame, name: str, objective: str, vehicle: Vehicle, turn_s: Floats | float = 0.0
) -> LinkCost:
    """Return a law on these rows of a link table. PRT also loses `turn_s` on each."""
    length, speed, tracks, free, capacity, alpha, power, extra = (
        links[column].to_numpy(dtype=float)
        for column in ("length_m", "speed_kph", "tracks", "free_time", "capacity", "alpha", "power", "extra_cost")
    )
    tracks = np.maximum(tracks, 1)
    if name in PRT_COSTS:
        return PRT_COSTS[name](length, speed, tracks, vehicle, turn_s / 3600)
    free = np.where(np.isnan(free), 0.06 * length / speed, free)
    capacity = np.where(np.isnan(capacity), LANE_CAPACITY, capacity) * tracks
    if name == "linear":
        return LinearCost(free + extra, capacity)
    return SMOOTH_COSTS[name](free, capacity, alpha, power, extra, system=objective == "system")
