"""Path flows under improvement: shortest paths are added on threads, then flow is shifted between paths."""

from functools import partial

import numpy as np

from podway._base import Floats, run_together
from podway._routing.cycles import Cycles, find_cycles, shift_cycles
from podway._routing.empties import EmptyFlow
from podway._routing.graph import Graph, Pairs
from podway._routing.laws import apply_everywhere
from podway._routing.paths import Paths, extend_paths, no_paths, part_of
from podway._routing.router import thread_shares
from podway._routing.routes import Routes
from podway._routing.shifting import Alternatives, find_alternatives, shift_paths


class PathFlows:
    """The flows of one demand on one graph. They are the same for any number of threads."""

    def __init__(self, graph: Graph, pairs: Pairs, threads: int = 1) -> None:
        self._graph = graph
        self._pairs = pairs
        self._shares = thread_shares(len(pairs.sources), graph.arc_count, threads)
        self._runs = [(int(pairs.first_pair[first]), int(pairs.first_pair[last])) for first, last in self._shares]
        self._orders = np.full((len(pairs.sources), graph.node_count), -1, np.int32)
        self._empties = EmptyFlow(graph, pairs.surplus(graph.node_count))
        self._alternatives: list[Alternatives] = []
        self._cycles: Cycles | None = None
        self.restart(None)

    def restart(self, routes: Routes | None) -> None:
        """Go on from these routes, or from none."""
        if routes is None:
            self._parts = [no_paths(last - first) for first, last in self._runs]
        else:
            self._parts = [part_of(routes.paths, *run) for run in self._runs]
        self._empty = np.zeros(self._graph.arc_count) if routes is None else routes.empty.copy()
        self._restarted = True

    def routes(self) -> Routes:
        """Return the present flows, which later steps leave alone."""
        return Routes([part._replace(flow=part.flow.copy()) for part in self._parts], self._empty.copy())

    def extend(self, price: Floats) -> float:
        """Add the shortest paths at these prices, and return what the cheapest routing costs.

        Flow moves only where it had no path, or one that is now closed. Arcs may close only after `restart`.
        """
        found = run_together([partial(self._extend_part, part, price) for part in range(len(self._parts))])
        self._parts = [paths for paths, _, _ in found]
        self._alternatives = [alternatives for _, alternatives, _ in found]
        self.least: Floats = np.concatenate([least for _, _, least in found])
        cost, empty = self._empties.solve(price)
        graph = self._graph
        noise = 1e-13 * float(self._pairs.volume.sum())
        if self._restarted:
            self._empty = self._rebalanced(price, empty, 100 * noise)
            self._restarted = False
        if self._pairs.with_empties:
            self._cycles = find_cycles(graph.node_count, graph.tail, graph.head, empty - self._empty, noise)
        return float((self.least * self._pairs.volume).sum()) + cost

    def shift(self, law: int, table: Floats, sweeps: int, tolerance: float, enough: float = -1.0) -> None:
        """Shift flow towards the cheaper paths. `table` holds the arc flows, and is kept up to date.

        Price differences within `tolerance` are left alone. A sweep that meets an excess cost of at most
        `enough` is the last.
        """
        apply_everywhere(law, table)
        for _ in range(sweeps):
            excess = 0.0
            for part, alternatives in zip(self._parts, self._alternatives, strict=True):
                excess += shift_paths(law, table, alternatives, part.flow, tolerance)
            if self._cycles is not None:
                shift_cycles(law, table, self._cycles, self._empty)
            if excess <= enough:
                return

    def _rebalanced(self, price: Floats, cheapest: Floats, noise: float) -> Floats:
        """Return the empties that were carried over, off the closed arcs and back in balance."""
        graph = self._graph
        kept = np.where(np.isinf(price), 0.0, self._empty)
        if not kept.any() or not self._pairs.with_empties:
            return cheapest
        count = graph.node_count
        missing = (
            self._pairs.surplus(count) - np.bincount(graph.tail, kept, count) + np.bincount(graph.head, kept, count)
        )
        if np.abs(missing).max() <= noise:
            return kept
        cost, added = EmptyFlow(graph, missing).solve(price)
        return kept + added if cost < np.inf else cheapest

    def _extend_part(self, part: int, price: Floats) -> tuple[Paths, Alternatives, Floats]:
        graph = self._graph
        pairs = self._pairs
        (first, last) = self._shares[part]
        (low, high) = self._runs[part]
        paths, least = extend_paths(
            graph.first_out,
            graph.tail,
            graph.head,
            price,
            pairs.sources[first:last],
            pairs.first_pair[first : last + 1] - low,
            pairs.destination[low:high],
            pairs.volume[low:high],
            self._parts[part],
            self._orders[first:last],
        )
        return paths, find_alternatives(paths, graph.arc_count), least
