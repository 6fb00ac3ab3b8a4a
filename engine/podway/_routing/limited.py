"""Routing under a limit on each pair's normal time. Empty vehicles have no limit.

A source's arc flows can be split into paths that pass the limit, though none of those that made them did.
So paths are kept, or found again from their prices, and never split off flows.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from podway._base import Floats, Ints, run_together
from podway._routing.graph import Graph, Pairs
from podway._routing.limited_paths import extend_within_limit
from podway._routing.path_flows import PathFlows
from podway._routing.paths import Paths, joined, no_paths
from podway._routing.router import Router, summing, thread_shares
from podway._routing.routes import Routes
from podway._routing.shifting import Alternatives, find_alternatives
from podway._routing.trees import distance_table

_TIE_BREAK = 1e-10  # the share of all prices that is added by normal time, so that labels on free arcs have an order


@dataclass(frozen=True, eq=False)
class RouteLimit:
    """The most normal time that each pair's routes may take.

    Attributes
    ----------
    normal
        Each arc's normal time.
    nearest
        The least normal time from each source to each node.
    """

    graph: Graph
    normal: Floats
    nearest: Floats
    allowed: Floats

    @classmethod
    def of(cls, graph: Graph, pairs: Pairs, normal: Floats, factor: float) -> "RouteLimit":
        """Allow each pair `factor` times its least normal time."""
        everywhere = np.arange(graph.node_count, dtype=np.int32)
        nearest = distance_table(graph.first_out, graph.head, normal, pairs.sources, everywhere)
        best = nearest[np.searchsorted(pairs.sources, pairs.origin), pairs.destination]
        with np.errstate(over="ignore"):
            return cls(graph, normal, nearest, np.minimum(best * factor, 2 * normal.sum()))  # no path is that long

    def extend(
        self, pairs: Pairs, sources: tuple[int, int], price: Floats, old: Paths | None, orders: Ints | None
    ) -> tuple[Paths, Floats]:
        """Run `extend_within_limit` on a run of sources."""
        graph = self.graph
        (first, last) = sources
        low, high = pairs.first_pair[first], pairs.first_pair[last]
        starts = pairs.first_pair[first : last + 1] - low
        return extend_within_limit(
            (graph.first_out, graph.tail, graph.head, *self._arcs_in),
            price,
            (pairs.sources[first:last], starts, pairs.destination[low:high], pairs.volume[low:high]),
            (self.normal, self.nearest[first:last], self.allowed[low:high]),
            no_paths(high - low) if old is None else old,
            np.full((last - first, graph.node_count), -1, np.int32) if orders is None else orders,
        )

    @cached_property
    def _arcs_in(self) -> tuple[Ints, Ints]:
        """Where each node's incoming arcs start, and those arcs."""
        by_head = np.argsort(self.graph.head, kind="stable")
        return np.searchsorted(self.graph.head[by_head], np.arange(self.graph.node_count + 1)), by_head


class LimitedFlows(PathFlows):
    """Path flows that keep a limit."""

    def __init__(self, limit: RouteLimit, pairs: Pairs, threads: int = 1) -> None:
        super().__init__(limit.graph, pairs, threads)
        self._limit = limit

    def _extend_part(self, part: int, price: Floats) -> tuple[Paths, Alternatives, Floats]:
        first, last = self._shares[part]
        paths, least = self._limit.extend(
            self._pairs, (first, last), price, self._parts[part], self._orders[first:last]
        )
        return paths, find_alternatives(paths, self._graph.arc_count), least


class LimitedRouter(Router):
    """A router that keeps a limit. The same prices always give a pair the same path."""

    def __init__(self, limit: RouteLimit, pairs: Pairs, threads: int = 1, first_of_block: Ints | None = None) -> None:
        super().__init__(limit.graph, pairs, threads, first_of_block)
        self._limit = limit
        self._source_shares = thread_shares(len(pairs.sources), limit.graph.arc_count, threads)
        self._piece = np.repeat(np.arange(len(self._block)), np.diff(self._first))

    def mixed(self, rounds: Iterable[tuple[Floats | Routes, Floats | float]], empty: Floats) -> Routes:
        """Return a mix of routes, and of the cheapest routings at some prices, with a weight for each block."""
        parts = []
        for routing, weight in rounds:
            by_pair = weight[self._block[self._piece]] if isinstance(weight, np.ndarray) else np.full(1, weight)
            if isinstance(routing, Routes):
                parts.append(routing.paths._replace(flow=routing.paths.flow * by_pair[routing.pair_of_path]))
            else:
                parts.append(self._cheapest(self.pairs.scaled(by_pair), routing)[0])
        return Routes([_merged(parts, self.graph.arc_count)], empty)

    def _pieces(self, price: Floats) -> tuple[Floats, sparse.csr_array]:
        paths, least = self._cheapest(self.pairs, price)
        routes = Routes([paths], np.zeros(self.graph.arc_count))
        count = len(self._block)
        costs = summing(self._piece, count) @ (least * self.pairs.volume)
        return costs, summing(self._piece[routes.pair_of_path], count, paths.flow) @ routes.incidence()

    def _cheapest(self, pairs: Pairs, price: Floats) -> tuple[Paths, Floats]:
        """Return a path for each pair with volume, and a lower bound on its price that is exact but for ties."""
        limit = self._limit
        nudge = _TIE_BREAK * float(price.sum() / (limit.normal.sum() or 1.0))
        nudged = price + nudge * limit.normal
        found = run_together([partial(limit.extend, pairs, each, nudged, None, None) for each in self._source_shares])
        least = np.concatenate([least for _, least in found]) - nudge * limit.allowed
        return joined([paths for paths, _ in found]), np.maximum(least, 0.0)


def _merged(parts: list[Paths], arc_count: int) -> Paths:
    """Add up sets of paths for the same pairs. Equal paths become one, and those without flow go."""
    pair_count = len(parts[0].first_path) - 1
    first_path, first_arc, arcs, flow = joined(parts)
    pair = np.repeat(np.arange(len(first_path) - 1) % pair_count, np.diff(first_path))
    # A path is known by the sum of a random 64-bit mark for each of its arcs.
    marks = np.random.default_rng(0).integers(np.iinfo(np.int64).max, size=arc_count)
    keys = np.column_stack([pair, np.add.reduceat(marks[arcs], first_arc[:-1])])
    _, kept, same = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    total = np.bincount(same.ravel(), flow).astype(float)
    kept = kept[total > 0]
    total = total[total > 0]
    lengths = np.diff(first_arc)[kept]
    starts = np.append(0, np.cumsum(lengths))
    places = np.arange(starts[-1]) + np.repeat(first_arc[kept] - starts[:-1], lengths)
    return Paths(np.searchsorted(pair[kept], np.arange(pair_count + 1)), starts, arcs[places], total)
