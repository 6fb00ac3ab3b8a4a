"""The cheapest routing of all trips and empty vehicles at given prices."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from scipy import sparse

from podway._arrays import Floats
from podway._routing.compiled import run_together
from podway._routing.empties import EmptyFlow
from podway._routing.graph import Graph, Pairs
from podway._routing.trees import load_trees

_ARC_SCANS_PER_THREAD = 20_000  # less work than this is done before another thread has woken


def source_shares(graph: Graph, pairs: Pairs, threads: int) -> list[tuple[int, int]]:
    """Split the sources into a run for each thread that is worth waking."""
    count = len(pairs.sources)
    parts = max(1, min(threads, count, count * graph.arc_count // _ARC_SCANS_PER_THREAD))
    return list(pairwise(np.linspace(0, count, parts + 1).astype(int).tolist()))


@dataclass(frozen=True, eq=False)
class Routing:
    """One row of arc flows a block, and what each costs. The blocks are the origins, then the empties."""

    cost: Floats
    flows: sparse.csr_array


class Router:
    """Routes one demand on one graph, again and again."""

    def __init__(self, graph: Graph, pairs: Pairs, threads: int = 1) -> None:
        self.graph = graph
        self.pairs = pairs
        self.empties = EmptyFlow(graph, pairs.surplus(graph.node_count))
        self._shares = source_shares(graph, pairs, threads)

    def route(self, price: Floats) -> Routing:
        """Route everything on its cheapest way."""
        parts = run_together([partial(self._route_origins, price, *share) for share in self._shares])
        cost, flow = self.empties.solve(price)
        parts.append(Routing(np.array([cost]), sparse.csr_array(flow[np.newaxis])))
        return Routing(
            np.concatenate([part.cost for part in parts]),
            sparse.vstack([part.flows for part in parts], format="csr"),
        )

    def _route_origins(self, price: Floats, first: int, last: int) -> Routing:
        graph, pairs = self.graph, self.pairs
        cost, starts, flows, arcs = load_trees(
            graph.first_out,
            graph.tail,
            graph.head,
            price,
            pairs.sources[first:last],
            pairs.first_pair[first : last + 1],
            pairs.destination,
            pairs.volume,
        )
        return Routing(cost, sparse.csr_array((flows, arcs, starts), shape=(last - first, graph.arc_count)))
