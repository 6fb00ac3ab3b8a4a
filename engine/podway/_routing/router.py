"""The cheapest routing of all trips and empty vehicles at given prices."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from scipy import sparse

from podway._base import Floats, Ints, run_together
from podway._routing.empties import EmptyFlow
from podway._routing.graph import Graph, Pairs
from podway._routing.trees import load_trees

_ARC_SCANS_PER_THREAD = 20_000  # less work than this is done before another thread has woken


def thread_shares(count: int, arc_count: int, threads: int) -> list[tuple[int, int]]:
    """Split `count` trees into a run for each thread that is worth waking."""
    parts = max(1, min(threads, count, count * arc_count // _ARC_SCANS_PER_THREAD))
    return list(pairwise(np.linspace(0, count, parts + 1).astype(int).tolist()))


def summing(group: Ints, count: int, weight: Floats | float = 1.0) -> sparse.csr_array:
    """Return the matrix that adds up weighted rows by their group."""
    return sparse.csr_array((weight * np.ones(len(group)), (group, np.arange(len(group)))), shape=(count, len(group)))


@dataclass(frozen=True, eq=False)
class Routing:
    """One row of arc flows a block of pairs, and what each costs. The last row is the empties."""

    cost: Floats
    flows: sparse.csr_array

    @property
    def empty(self) -> Floats:
        return self.flows[-1:].toarray()[0]

    @property
    def total(self) -> Floats:
        return self.flows.sum(axis=0)


class Router:
    """Routes one demand on one graph, again and again.

    Block i is the pairs ``first_of_block[i]:first_of_block[i + 1]``; by default, one origin's.
    """

    def __init__(self, graph: Graph, pairs: Pairs, threads: int = 1, first_of_block: Ints | None = None) -> None:
        self.graph = graph
        self.pairs = pairs
        self._empties = EmptyFlow(graph, pairs.surplus(graph.node_count))
        blocks = pairs.first_pair if first_of_block is None else first_of_block
        # Trees are loaded in pieces, each of one origin and one block.
        self._first = np.union1d(pairs.first_pair, blocks).astype(np.int32)
        self._block = np.searchsorted(blocks, self._first[:-1], side="right") - 1
        self._source = np.searchsorted(pairs.first_pair, self._first[:-1], side="right") - 1
        self._merge = summing(self._block, len(blocks) - 1) if len(blocks) < len(self._first) else None
        self._shares = thread_shares(len(self._block), graph.arc_count, threads)

    def route(self, price: Floats) -> Routing:
        """Route everything on its cheapest way."""
        costs, flows = self._pieces(price)
        if self._merge is not None:
            costs = self._merge @ costs
            flows = self._merge @ flows
        cost, empty = self._empties.solve(price)
        return Routing(np.append(costs, cost), sparse.vstack([flows, sparse.csr_array(empty[None])], format="csr"))

    def by_origin(self, price: Floats, weight: Floats | float) -> sparse.csr_array:
        """Return each origin's flows at these prices, where each block's count with its weight."""
        weights = weight[self._block] if isinstance(weight, np.ndarray) else weight
        return summing(self._source, len(self.pairs.sources), weights) @ self._pieces(price)[1]

    def _pieces(self, price: Floats) -> tuple[Floats, sparse.csr_array]:
        parts = run_together([partial(self._load, price, *share) for share in self._shares])
        return np.concatenate([cost for cost, _ in parts]), sparse.vstack([flows for _, flows in parts], format="csr")

    def _load(self, price: Floats, first: int, last: int) -> tuple[Floats, sparse.csr_array]:
        graph = self.graph
        pairs = self.pairs
        cost, starts, flows, arcs = load_trees(
            graph.first_out,
            graph.tail,
            graph.head,
            price,
            pairs.sources[self._source[first:last]],
            self._first[first : last + 1],
            pairs.destination,
            pairs.volume,
        )
        return cost, sparse.csr_array((flows, arcs, starts), shape=(last - first, graph.arc_count))
