"""From a scenario to the arrays that solvers see."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from podway._arrays import Bools, Floats, Ints
from podway._assignment.problem import Problem
from podway._model.costs import COSTS, LinkCost
from podway._model.network import Network
from podway._model.scenario import Scenario
from podway._routing.graph import Graph, Pairs

SAME_STATION = "starts and ends at one station"
SAME_PLACE = "both stations stand at one node"
NO_ROUTE = "no route there and back"


@dataclass(frozen=True, eq=False)
class Arcs:
    """A network's links as one-way arcs. `link` is each arc's row; a `backward` arc runs against it."""

    network: Network
    graph: Graph
    link: Ints
    backward: Bools

    @classmethod
    def of(cls, network: Network, forward: Bools, backward: Bools) -> "Arcs":
        """Return the arcs along the `forward` links and against the `backward` ones."""
        link = np.append(np.flatnonzero(forward), np.flatnonzero(backward))
        against = np.arange(len(link)) >= np.count_nonzero(forward)
        tail = np.where(against, network._head[link], network._tail[link]).astype(np.int32)
        head = np.where(against, network._tail[link], network._head[link]).astype(np.int32)
        order = np.argsort(tail, kind="stable")
        return cls(network, Graph(len(network.nodes), tail[order], head[order]), link[order], against[order])

    @classmethod
    def built(cls, network: Network) -> "Arcs":
        """Return the arcs that vehicles can use today."""
        links = network.links
        usable = (links.built & (links.tracks > 0)).to_numpy()
        return cls.of(network, usable, usable & links.two_way.to_numpy())

    def values(self, column: str) -> Floats:
        """Return a numeric link column, by arc."""
        return self.network.links[column].to_numpy(dtype=float)[self.link]

    @cached_property
    def link_order(self) -> Ints:
        """The arcs in the order of their links, forward first."""
        return np.lexsort((self.backward, self.link))

    def lines(self) -> np.ndarray:
        """Return each arc's line in `link_order`, drawn in the direction of travel."""
        lines = self.network._lines[self.link[self.link_order]]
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


def link_cost(scenario: Scenario, arcs: Arcs) -> LinkCost:
    """Return the scenario's cost law on these arcs."""
    tracks = np.maximum(arcs.values("tracks"), 1)
    return COSTS[scenario.cost](arcs.values("length_m"), arcs.values("speed_kph"), tracks, scenario.vehicle)


@dataclass(frozen=True, eq=False)
class Setup:
    """A scenario's problem, with the way back to its tables.

    Attributes
    ----------
    pair_rows
        The demand table's row for each of the problem's pairs.
    unrouted
        The trips that the problem leaves out, each with its reason.
    """

    scenario: Scenario
    arcs: Arcs
    problem: Problem
    pair_rows: Ints
    unrouted: pd.DataFrame

    @classmethod
    def of(cls, scenario: Scenario, arcs: Arcs | None = None) -> "Setup":
        arcs = arcs or Arcs.built(scenario.network)
        demand = scenario.demand
        origin = scenario._station_nodes[scenario._origins].astype(np.int32)
        destination = scenario._station_nodes[scenario._destinations].astype(np.int32)
        trips = demand.trips.trips.to_numpy() * demand.scale
        # Vehicles circulate, so a trip needs a way back as well as a way there.
        part = arcs.graph.strong_parts()
        routable = (origin != destination) & (part[origin] == part[destination])
        rows = np.flatnonzero(routable & (trips > 0))
        rows = rows[np.argsort(origin[rows], kind="stable")]
        pairs = Pairs(origin[rows], destination[rows], trips[rows] / demand.riders_per_vehicle)
        left = np.flatnonzero(~routable & (trips > 0))
        same = [scenario._origins[left] == scenario._destinations[left], origin[left] == destination[left]]
        unrouted = demand.trips.iloc[left].reset_index(drop=True)
        unrouted = unrouted.assign(trips=trips[left], reason=np.select(same, [SAME_STATION, SAME_PLACE], NO_ROUTE))
        problem = Problem(arcs.graph, pairs, link_cost(scenario, arcs), np.ones(arcs.graph.arc_count, bool))
        return cls(scenario, arcs, problem, rows, unrouted)
