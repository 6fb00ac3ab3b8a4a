"""Routings mixed in proportion, as a linear master program holds them, and the way to and from paths."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from podway._base import Floats, Ints, kernel
from podway._routing.graph import Graph, Pairs
from podway._routing.paths import Paths
from podway._routing.router import Router, Routing, summing
from podway._routing.routes import DeferredRoutes, Routes
from podway._routing.trees import enlarged, grow_tree

_EXHAUSTED = 1e9  # the price of an arc whose flow is used up: a path takes it only if there is no other


@dataclass(frozen=True, eq=False)
class Mixture:
    """Weighted rows of arc flows. Each row routes one whole block, and a block's weights add up to one.

    `tag` is the caller's own number for each row.
    """

    flows: sparse.csr_array
    block: Ints
    weight: Floats
    tag: Ints

    @classmethod
    def of(cls, routes: Routes, pairs: Pairs) -> "Mixture":
        """Return one row for each source, and one for the empties."""
        count = len(pairs.sources)
        flow = routes.paths.flow
        starts = routes.paths.first_path[pairs.first_pair]
        by_source = sparse.csr_array((flow, np.arange(len(flow)), starts), shape=(count, len(flow)))
        rows = [by_source @ routes.incidence(), sparse.csr_array(routes.empty[np.newaxis])]
        return cls(
            sparse.vstack(rows, format="csr"), np.arange(count + 1), np.ones(count + 1), np.zeros(count + 1, np.int64)
        )

    @classmethod
    def of_routing(cls, routing: Routing) -> "Mixture":
        count = len(routing.cost)
        return cls(routing.flows, np.arange(count), np.ones(count), np.zeros(count, np.int64))

    def total(self) -> Floats:
        """Return the flow on each arc."""
        return self.weight @ self.flows

    def routes(self, graph: Graph, pairs: Pairs) -> Routes:
        """Split each source's flow into paths. The blocks must be the sources."""
        blocks = summing(self.block, len(pairs.sources) + 1, self.weight) @ self.flows
        return Routes([_paths(graph, pairs, blocks)], np.maximum(blocks[-1:].toarray()[0], 0.0))


def replayed(
    router: Router, occupied: Floats, empty: Floats, rounds: Iterable[tuple[Floats, Floats | float]]
) -> DeferredRoutes:
    """Return flows that mix the cheapest routings at some prices, each with a weight for all blocks or for each.

    Their paths are found, if need be, by routing at those prices again.
    """
    rounds = list(rounds)

    def find_paths() -> Paths:
        return _paths(router.graph, router.pairs, sum(router.by_origin(*each) for each in rounds))

    return DeferredRoutes(occupied, empty, find_paths)


def _paths(graph: Graph, pairs: Pairs, by_origin: sparse.csr_array) -> Paths:
    return _split_into_paths(
        (graph.first_out, graph.tail, graph.head),
        (pairs.sources, pairs.first_pair, pairs.destination, pairs.volume),
        (by_origin.indptr.astype(np.int64), by_origin.indices.astype(np.int64), by_origin.data),
    )


@kernel
def _split_into_paths(
    graph: tuple[Ints, Ints, Ints], pairs: tuple[Ints, Ints, Ints, Floats], blocks: tuple[Ints, Ints, Floats]
) -> Paths:
    """Peel paths off each source's flow, along a tree of the arcs that still carry some."""
    first_out, tail, head = graph
    sources, first_pair, destination, volume = pairs
    starts, block_arcs, block_flows = blocks
    count = len(first_out) - 1
    left = np.zeros(len(tail))
    price = np.empty(len(tail))
    distance = np.empty(count)
    via = np.empty(count, np.int32)
    order = np.empty(count, np.int32)
    first_path = np.zeros(len(volume) + 1, np.int64)
    first_arc = np.zeros(len(volume) + len(block_arcs) + 1, np.int64)
    flow = np.empty(len(volume) + len(block_arcs))
    arcs = np.empty(count, np.int32)
    paths = filled = 0
    for row in range(len(sources)):
        # Lay out this source's flow. The tree is grown anew whenever one of its arcs has run dry.
        left[:] = 0.0
        price[:] = np.inf
        for place in range(starts[row], starts[row + 1]):
            left[block_arcs[place]] = block_flows[place]
            price[block_arcs[place]] = 1.0 if block_flows[place] > 0 else _EXHAUSTED
        stale = True
        for pair in range(first_pair[row], first_pair[row + 1]):
            need = volume[pair]
            while need > 0:
                if stale:
                    grow_tree(first_out, head, price, sources[row], order[:0], distance, via, order)
                if filled + count > len(arcs):
                    arcs = enlarged(arcs, filled + count)
                # Trace the pair's path back, and find the most that it can take.
                node = destination[pair]
                amount = need
                stale = False
                while via[node] >= 0:
                    arcs[filled] = via[node]
                    amount = min(amount, left[via[node]])
                    filled += 1
                    node = tail[via[node]]
                # What is left over by rounding goes along, even if the path has run dry.
                if amount >= need * (1 - 1e-12) or distance[destination[pair]] >= _EXHAUSTED:
                    amount = need
                # Take that amount off its arcs, and keep the path.
                for place in range(first_arc[paths], filled):
                    left[arcs[place]] -= amount
                    if left[arcs[place]] <= 0 and price[arcs[place]] == 1.0:
                        price[arcs[place]] = _EXHAUSTED
                        stale = True
                need -= amount
                flow[paths] = amount
                paths += 1
                first_arc[paths] = filled
            first_path[pair + 1] = paths
    return Paths(first_path, first_arc[: paths + 1], arcs[:filled], flow[:paths])
