"""What stays the same through a simulation, as arrays. Times are in seconds."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from podway._assignment import Assignment, skims, workings
from podway._base import Floats, Ints, require_at_most
from podway._model import link_turn_s, station_nodes
from podway._routing import Graph, Paths, distance_table

MOST_STATIONS = 1000
_ARC = np.dtype(
    [
        *((name, np.int64) for name in ("tail", "head")),
        *((name, np.float64) for name in ("free_s", "limit_vph", "slowing_s", "most_s", "headway_s", "speed_ms")),
        *((name, np.float64) for name in ("heading_out", "heading_in", "price", "static_vph", "static_empty_vph")),
    ]
)


@dataclass(frozen=True)
class Physics:
    """Which of the things that cost time are modelled. `headway_s` replaces the one at a track's capacity."""

    stations: bool = True
    acceleration: bool = True
    turns: bool = True
    slowing: bool = True
    headway_s: float | None = None


IDEAL = Physics(stations=False, acceleration=False, turns=False, slowing=False, headway_s=0.0)


class SimModel(NamedTuple):
    """The guideway, the routes and the vehicle.

    Attributes
    ----------
    arcs
        A record an arc. Above ``limit_vph`` each vehicle an hour adds ``slowing_s``, up to ``most_s`` in all.
    paths
        The system optimum's routes of occupied vehicles.
    price_to
        For each station, the price of the way to it from each node, by which empty vehicles find their way.
    trip_s
        The expected time under way from each station to each other; infinite where there is no way back.
    """

    first_out: Ints
    arcs: np.ndarray
    paths: Paths
    price_to: np.ndarray
    node: Ints
    trip_s: Floats
    boarding_s: float
    alighting_s: float
    acceleration: float
    lateral: float
    parties_a_vehicle: int


def model_of(flows: Assignment, physics: Physics) -> SimModel:
    """Return the model of a scenario's system optimum."""
    scenario = flows.scenario
    optimum = workings(flows)
    graph = optimum.setup.arcs.graph
    routes = optimum.solution.routes
    service = scenario.service
    require_at_most(len(scenario.stations), MOST_STATIONS, "stations to simulate", "The scenario")
    arcs = _arc_records(flows, physics)
    node = station_nodes(scenario).astype(np.int32)
    by_head = np.argsort(graph.head, kind="stable")
    backward = Graph(graph.node_count, graph.head[by_head], graph.tail[by_head])
    everywhere = np.arange(graph.node_count, dtype=np.int32)
    price_to = distance_table(backward.first_out, backward.head, arcs["price"][by_head].copy(), node, everywhere)
    trip_s = np.nan_to_num(60 * skims(flows)[0].to_numpy(), nan=np.inf)
    acceleration = service.acceleration_ms2 if physics.acceleration else math.inf
    return SimModel(
        first_out=graph.first_out,
        arcs=arcs,
        paths=routes.paths,
        price_to=price_to,
        node=node,
        trip_s=np.ascontiguousarray(np.where(np.isfinite(trip_s.T), trip_s, np.inf)),
        boarding_s=scenario.vehicle.boarding_s if physics.stations else 0.0,
        alighting_s=scenario.vehicle.alighting_s if physics.stations else 0.0,
        acceleration=acceleration,
        lateral=service.lateral_ms2 if physics.turns else math.inf,
        parties_a_vehicle=service.parties_a_vehicle if physics.stations else 1,
    )


def _arc_records(flows: Assignment, physics: Physics) -> np.ndarray:
    optimum = workings(flows)
    links = optimum.setup.arcs
    cost = optimum.setup.problem.cost
    routes = optimum.solution.routes
    arcs = np.zeros(links.graph.arc_count, _ARC)
    arcs["tail"] = links.graph.tail
    arcs["head"] = links.graph.head
    turn_s = link_turn_s(flows.scenario)[links.link]  # here each vehicle loses the time of its own turns instead
    arcs["free_s"] = 3600 * cost.free_time - turn_s
    arcs["limit_vph"] = cost.free_flow_limit
    arcs["most_s"] = 3600 * cost.time(cost.capacity) - turn_s if physics.slowing else arcs["free_s"]
    # A straight line through the optimum's own time, where that is slowed: exact there under either cost law.
    through = np.where(routes.flow > 1.01 * cost.free_flow_limit, routes.flow, cost.capacity)
    arcs["slowing_s"] = 3600 * (cost.time(through) - cost.free_time) / np.maximum(through - cost.free_flow_limit, 1e-9)
    arcs["headway_s"] = (
        3600 / cost.capacity if physics.headway_s is None else physics.headway_s / links.values("tracks")
    )
    arcs["speed_ms"] = links.values("speed_kph") / 3.6
    arcs["price"] = 3600 * np.maximum(optimum.solution.price, cost.free_time) + 1e-6
    arcs["static_vph"] = routes.flow
    arcs["static_empty_vph"] = routes.empty
    arcs["heading_out"], arcs["heading_in"] = links.headings()
    return arcs
