"""From a scenario to the arrays that solvers see."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from podway._assignment.problem import Problem
from podway._base import Bools, Floats, Ints
from podway._model import (
    Economics,
    LinkCost,
    Network,
    Scenario,
    berths_needed,
    end_headings,
    is_prt,
    link_cost,
    link_ends,
    link_lines,
    link_speeds_kph,
    link_turn_s,
    refuse_commodities,
    station_nodes,
    trip_ends,
)
from podway._routing import Graph, Pairs

SAME_STATION = "starts and ends at one station"
SAME_PLACE = "both stations stand at one node"
NO_ROUTE = "no route"
NO_RETURN = "no route there and back"


@dataclass(frozen=True, eq=False)
class Arcs:
    """A network's links as one-way arcs. `link` is each arc's row; a `backward` arc runs against it.

    `arrival` is the graph's node at which trips to each of the network's nodes end.
    """

    network: Network
    graph: Graph
    link: Ints
    backward: Bools
    arrival: Ints

    @classmethod
    def of(cls, scenario: Scenario, forward: Bools, backward: Bools) -> "Arcs":
        """Return the arcs along the `forward` links and against the `backward` ones."""
        network = scenario.network
        # Road traffic cannot pass through a zone's node, so arcs into one end at a twin that has no way out.
        count = len(network.nodes)
        zones = np.flatnonzero(~network.nodes.through.to_numpy() & (not is_prt(scenario)))
        arrival = np.arange(count, dtype=np.int32)
        arrival[zones] = count + np.arange(len(zones))
        link = np.append(np.flatnonzero(forward), np.flatnonzero(backward))
        against = np.arange(len(link)) >= np.count_nonzero(forward)
        tail = np.where(against, link_ends(network).head[link], link_ends(network).tail[link]).astype(np.int32)
        head = arrival[np.where(against, link_ends(network).tail[link], link_ends(network).head[link])]
        order = np.argsort(tail, kind="stable")
        return cls(network, Graph(count + len(zones), tail[order], head[order]), link[order], against[order], arrival)

    @classmethod
    def built(cls, scenario: Scenario, also: Bools | bool = False) -> "Arcs":
        """Return the arcs that vehicles can use today, and `also` those of some other links."""
        links = scenario.network.links
        usable = (links.built & (links.tracks > 0)).to_numpy() | also
        return cls.of(scenario, usable, usable & links.two_way.to_numpy())

    def cost(self, scenario: Scenario) -> LinkCost:
        """Return a scenario's cost law on these arcs."""
        links = self.network.links.assign(speed_kph=link_speeds_kph(scenario)).iloc[self.link]
        return link_cost(links, scenario.cost, scenario.objective, scenario.vehicle, link_turn_s(scenario)[self.link])

    def headings(self) -> tuple[Floats, Floats]:
        """Return the direction, in radians, in which each arc starts and ends."""
        start, end = (each[self.link] for each in end_headings(self.network))
        return np.where(self.backward, end + np.pi, start), np.where(self.backward, start + np.pi, end)

    def values(self, column: str) -> Floats:
        """Return a numeric link column, by arc."""
        return self.network.links[column].to_numpy(dtype=float)[self.link]

    @cached_property
    def link_order(self) -> Ints:
        """The arcs in the order of their links, forward first."""
        return np.lexsort((self.backward, self.link))

    def lines(self) -> np.ndarray:
        """Return each arc's line in `link_order`, drawn in the direction of travel."""
        lines = link_lines(self.network)[self.link[self.link_order]]
        return np.where(self.backward[self.link_order], shapely.reverse(lines), lines)

    def table(self, **columns: np.ndarray) -> pd.DataFrame:
        """Return values by arc as a table in `link_order`, under the user's own ids."""
        order = self.link_order
        links = self.network.links.iloc[self.link[order]].reset_index(drop=True)
        backward = self.backward[order]
        return pd.DataFrame(
            {
                "link_id": links.link_id,
                "from_node_id": links.from_node_id.where(~backward, links.to_node_id),
                "to_node_id": links.to_node_id.where(~backward, links.from_node_id),
                **{name: values[order] for name, values in columns.items()},
                "name": links.name,
            }
        )


@dataclass(frozen=True, eq=False)
class Setup:
    """A scenario's problem, with the way back to its tables.

    Attributes
    ----------
    pair_rows
        The demand table's row for each of the problem's pairs.
    unrouted
        The trips that the problem leaves out, each with its reason.
    rough_limit
        Whether a limit on detours rests on an equilibrium that was cut short.
    """

    scenario: Scenario
    arcs: Arcs
    problem: Problem
    pair_rows: Ints
    unrouted: pd.DataFrame
    rough_limit: bool = False

    @classmethod
    def of(cls, scenario: Scenario, arcs: Arcs | None = None) -> "Setup":
        refuse_commodities(scenario)
        arcs = arcs or Arcs.built(scenario)
        demand = scenario.demand
        origin = station_nodes(scenario)[trip_ends(scenario).origins].astype(np.int32)
        destination = station_nodes(scenario)[trip_ends(scenario).destinations].astype(np.int32)
        trips = demand.trips.trips.to_numpy() * demand.scale
        if is_prt(scenario):  # vehicles circulate, so a trip needs a way back as well as a way there
            part = arcs.graph.strong_parts()
            routable = part[origin] == part[destination]
        else:
            routable = arcs.graph.reaches(origin, arcs.arrival[destination])
        routable &= origin != destination
        rows = np.flatnonzero(routable & (trips > 0))
        rows = rows[np.argsort(origin[rows], kind="stable")]
        pairs = Pairs(
            origin[rows], arcs.arrival[destination[rows]], trips[rows] / demand.riders_per_vehicle, is_prt(scenario)
        )
        left = np.flatnonzero(~routable & (trips > 0))
        same = [
            trip_ends(scenario).origins[left] == trip_ends(scenario).destinations[left],
            origin[left] == destination[left],
        ]
        unrouted = demand.trips.iloc[left].reset_index(drop=True)
        unrouted = unrouted.assign(
            trips=trips[left],
            reason=np.select(same, [SAME_STATION, SAME_PLACE], NO_RETURN if is_prt(scenario) else NO_ROUTE),
        )
        problem = Problem(arcs.graph, pairs, arcs.cost(scenario), np.ones(arcs.graph.arc_count, bool))
        return cls(scenario, arcs, problem, rows, unrouted)

    def station_table(self, share: float) -> pd.DataFrame:
        """Return each station's traffic when this share of the routable trips is carried."""
        scenario = self.scenario
        vehicles = self.problem.pairs.volume * share
        riders = scenario.demand.riders_per_vehicle
        leaving, arriving = (
            np.bincount(end[self.pair_rows], vehicles, len(scenario.stations)).astype(float)
            for end in (trip_ends(scenario).origins, trip_ends(scenario).destinations)
        )
        table = scenario.stations[["station_id", "name"]].assign(
            boardings=leaving * riders, alightings=arriving * riders
        )
        if not is_prt(scenario):
            return table
        served = (scenario.economics or Economics()).berth_vehicles_per_hour
        berths = np.maximum(np.ceil((leaving + arriving) / served - 1e-9), 1).astype(int)
        if scenario.service.fleet_factor is not None:
            berths = berths_needed(leaving, arriving, scenario.vehicle, scenario.service)
        return table.assign(
            empties_in=np.maximum(leaving - arriving, 0),
            empties_out=np.maximum(arriving - leaving, 0),
            berths=berths,
        )
