"""Commodities in the form that the masters know.

A lane is one commodity's way along one link. The problem's arcs are the lanes, which bear the costs, and then the
shared capacities, which bear the tolls. A lane's own capacity is left to pricing, which is a min-cost flow.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import sparse

from podway._assignment.problem import CAPACITY_TOLERANCE, BestFlows, Problem
from podway._base import Floats, Ints
from podway._model import Commodities, LinearCost, Network, link_ends
from podway._routing import BoundedFlow, Graph, Pairs, Router, Routes, Routing, no_paths
from podway._solving import Run

_CHECK_EVERY = 10  # routings between tries to prove that nothing fits: each try costs about two routings


class _ExactCost(LinearCost):
    """Takes back the leeway that `CostMaster` adds to each capacity, and leaves bounds as they are.

    These programs are degenerate: that leeway leads HiGHS to weights just below zero, and so to flows that do not fit.
    """

    def __init__(self, time: Floats, capacity: Floats) -> None:
        super().__init__(time, capacity / (1 + CAPACITY_TOLERANCE / 2))
        self._whole = capacity

    def best_flow(self, price: Floats) -> Floats:
        return self._whole


@dataclass(frozen=True, eq=False)
class Lanes:
    """The lanes, sorted by commodity and tail. `graph` holds a copy of the network's nodes for each commodity.

    Attributes
    ----------
    row, link
        Each lane's row among the commodities' arcs, and among the network's links.
    supply
        Commodities by nodes.
    sharing, capacity, shared_row
        For each shared capacity that is neither zero nor unlimited: its lanes, its size, and its row.
    """

    graph: Graph
    row: Ints
    link: Ints
    cost: Floats
    upper: Floats
    supply: Floats
    sharing: sparse.csr_array
    capacity: Floats
    shared_row: Ints

    @classmethod
    def of(cls, commodities: Commodities, network: Network, scale: float) -> "Lanes":
        names = pd.Index(commodities.names)
        supplies = commodities.supplies
        arcs = commodities.arcs
        nodes = pd.Index(network.nodes.node_id)
        supply = np.zeros((len(names), len(nodes)))
        places = names.get_indexer(supplies.commodity), nodes.get_indexer(supplies.node_id)
        np.add.at(supply, places, supplies.supply.to_numpy() * scale)
        commodity = names.get_indexer(arcs.commodity)
        link = pd.Index(network.links.link_id).get_indexer(arcs.link_id)
        tail, head = (commodity * len(nodes) + end[link] for end in link_ends(network))
        row = np.argsort(tail, kind="stable")

        capacity = commodities.shared.capacity.to_numpy()
        shared = pd.Index(commodities.shared.shared_id).get_indexer(arcs.shared_id)[row]
        users = np.flatnonzero(shared >= 0)
        sharing = sparse.csr_array((np.ones(len(users)), (shared[users], users)), shape=(len(capacity), len(row)))
        # No cost is negative, so no lane need carry more than all of its commodity.
        upper = np.fmin(arcs.capacity.to_numpy(), np.maximum(supply, 0).sum(axis=1)[commodity])[row]
        upper[users[capacity[shared[users]] == 0]] = 0.0
        limiting = np.flatnonzero(capacity > 0)
        return cls(
            graph=Graph(supply.size, tail[row], head[row]),
            row=row,
            link=link[row],
            cost=arcs.cost.to_numpy()[row],
            upper=upper,
            supply=supply,
            sharing=sharing[limiting],
            capacity=capacity[limiting],
            shared_row=limiting,
        )

    @property
    def count(self) -> int:
        return len(self.row)

    @cached_property
    def problem(self) -> Problem:
        """What the masters see. A shared capacity is a loop at a spare node, and a commodity counts as one pair."""
        graph = self.graph
        loops = np.full(len(self.capacity), self.graph.node_count)
        graph = Graph(graph.node_count + 1, np.append(graph.tail, loops), np.append(graph.head, loops))
        first_nodes = np.arange(len(self.supply)) * self.supply.shape[1]
        pairs = Pairs(first_nodes, first_nodes, np.maximum(self.supply, 0).sum(axis=1), with_empties=False)
        never_reached = 2 * self.upper + 1
        cost = _ExactCost(np.append(self.cost, np.zeros(len(loops))), np.append(never_reached, self.capacity))
        return Problem(graph, pairs, cost, np.ones(graph.arc_count, bool))

    def scaled(self, share: float) -> "Lanes":
        return replace(self, supply=self.supply * share)


def without_paths(flow: Floats) -> Routes:
    """Return arc flows as routes. Like empty vehicles, commodities belong to no pair."""
    return Routes([no_paths(0)], flow)


class CommodityRouter(Router):
    """Finds each commodity's cheapest flow, and no paths. Block i starts at commodity ``first_of_block[i]``."""

    def __init__(self, lanes: Lanes, first_of_block: Ints) -> None:
        self._lanes = lanes
        graph = lanes.graph
        (count, nodes) = lanes.supply.shape
        first_lane = np.searchsorted(graph.tail, np.arange(count + 1) * nodes)
        self._first_lane_of_block = first_lane[first_of_block]
        self._own = [slice(*ends) for ends in pairwise(first_lane)]
        self._solvers = [
            BoundedFlow(Graph(nodes, graph.tail[own] % nodes, graph.head[own] % nodes), lanes.upper[own], supply)
            for own, supply in zip(self._own, lanes.supply, strict=True)
        ]
        self._spread = sparse.hstack([sparse.eye_array(lanes.count), lanes.sharing.T], format="csr")

    def route(self, price: Floats) -> Routing:
        """Return the cheapest routing. It costs infinitely much if a commodity does not fit even alone."""
        lane_price = self._spread @ price
        ends = self._first_lane_of_block
        found = [solver.solve(lane_price[own]) for solver, own in zip(self._solvers, self._own, strict=True)]
        fitting = [each for each in found if each is not None]
        if len(fitting) < len(found):
            return Routing(np.full(len(ends), np.inf), sparse.csr_array((len(ends), len(price))))
        flow = np.concatenate(fitting)
        used = np.flatnonzero(flow)
        starts = np.append(np.searchsorted(used, ends), len(used))  # the last row, for empty vehicles, stays blank
        blocks = sparse.csr_array((flow[used], used, starts), shape=(len(ends), len(flow)))
        return Routing(blocks @ lane_price, blocks @ self._spread)


class BestCommodityFlows(BestFlows):
    """Keeps arc flows alone. Until some fit, it now and then tries the tolls as proof that none can."""

    def __init__(self, lanes: Lanes, run: Run) -> None:
        super().__init__(lanes.problem, run)
        self._lanes = lanes
        self._offers = 0

    def offer_flow(self, flow: Floats, routes: Callable[[], Routes]) -> None:
        super().offer_flow(flow, lambda: without_paths(flow.copy()))

    def offer_price(self, price: Floats, routing_cost: float) -> None:
        super().offer_price(price, routing_cost)
        self._offers += 1
        if self.routes is None and self._offers % _CHECK_EVERY == 0:
            toll = price - self.problem.cost.free_time
            least = self._checker.route(toll).cost.sum()
            self.overloaded |= bool(least > (1 + 1e-9) * toll @ self.problem.cost.capacity)

    @cached_property
    def _checker(self) -> CommodityRouter:
        return CommodityRouter(self._lanes, np.array([0, len(self._lanes.supply)]))
