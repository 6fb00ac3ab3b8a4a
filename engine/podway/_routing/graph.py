"""The arrays that solvers see in place of a network and its demand."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from podway._base import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Graph:
    """One-way arcs, sorted by their tail."""

    node_count: int
    tail: Ints
    head: Ints

    @property
    def arc_count(self) -> int:
        return len(self.tail)

    @cached_property
    def first_out(self) -> Ints:
        """Node i's arcs are ``first_out[i]:first_out[i + 1]``."""
        return np.searchsorted(self.tail, np.arange(self.node_count + 1)).astype(np.int32)

    def adjacency(self, usable: Bools | None = None) -> sparse.csr_array:
        """Return which nodes the usable arcs join."""
        keep = slice(None) if usable is None else usable
        ends = self.tail[keep], self.head[keep]
        return sparse.csr_array((np.ones(len(ends[0])), ends), shape=(self.node_count, self.node_count))

    def incidence(self) -> sparse.csr_array:
        """Return nodes by arcs: 1 at an arc's tail, -1 at its head."""
        nodes = sparse.eye_array(self.node_count, format="csr")
        return (nodes[self.tail] - nodes[self.head]).T.tocsr()

    def strong_parts(self, usable: Bools | None = None) -> Ints:
        """Label the nodes, alike where they reach each other both ways."""
        return connected_components(self.adjacency(usable), connection="strong")[1]

    def reaches(self, origin: Ints, destination: Ints) -> Bools:
        """Return whether each origin has a way to its destination."""
        ahead = self.adjacency()

        def reached(adjacency: sparse.sparray, start: int) -> Bools:
            found = np.zeros(self.node_count, bool)
            found[breadth_first_order(adjacency, start, return_predecessors=False)] = True
            return found

        if not len(origin):
            return np.zeros(0, bool)
        part = self.strong_parts()
        hub = int(np.argmax(np.bincount(part)[part]))  # nearly all trips can go by way of the largest part
        possible = reached(ahead.T, hub)[origin] & reached(ahead, hub)[destination]
        doubtful = np.flatnonzero(~possible)
        for start in np.unique(origin[doubtful]):
            rows = doubtful[origin[doubtful] == start]
            possible[rows] = reached(ahead, start)[destination[rows]]
        return possible


@dataclass(frozen=True, eq=False)
class Pairs:
    """Vehicle trips an hour between nodes, sorted by their origin. `with_empties`, vehicles must come back.

    A `balance` gives the empties' surplus at each node outright.
    """

    origin: Ints
    destination: Ints
    volume: Floats
    with_empties: bool = True
    balance: Floats | None = None

    @cached_property
    def sources(self) -> Ints:
        """The distinct origins."""
        return self.origin[np.diff(self.origin, prepend=-1) > 0]

    @cached_property
    def first_pair(self) -> Ints:
        """Source i's pairs are ``first_pair[i]:first_pair[i + 1]``."""
        return np.append(np.searchsorted(self.origin, self.sources), len(self.origin)).astype(np.int32)

    def surplus(self, node_count: int) -> Floats:
        """Return arrivals less departures: the empty vehicles that leave each node."""
        if self.balance is not None:
            return self.balance
        if not self.with_empties:
            return np.zeros(node_count)
        arriving = np.bincount(self.destination, self.volume, node_count).astype(float)
        return arriving - np.bincount(self.origin, self.volume, node_count)

    def supplies(self, node_count: int) -> Floats:
        """Return what each source's trips, and last the empties, put in at each node."""
        supply = np.zeros((len(self.sources) + 1, node_count))
        source = np.searchsorted(self.sources, self.origin)
        np.add.at(supply, (source, self.origin), self.volume)
        np.add.at(supply, (source, self.destination), -self.volume)
        supply[-1] = self.surplus(node_count)
        return supply

    def scaled(self, factor: float | Floats) -> "Pairs":
        return replace(self, volume=self.volume * factor)
