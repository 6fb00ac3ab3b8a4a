"""The shortest-path cost of all trips on a design, from all origins at once, by a contraction hierarchy.

The nodes are eliminated one by one, and the neighbours of each are joined by shortcuts. This depends only on the
corridors, so it is done once. For a design, each shortcut then gets its length from the nodes v of lower rank::

    length(u, w) = min(length(u, w), length(u, v) + length(v, w))

Every shortest path first climbs in rank, and then descends. So one pass up and one down find all distances, with no
heap, and each step serves a whole row of origins.

Source: Dibbelt, Strasser and Wagner (2016), Customizable contraction hierarchies.
"""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from podway._base import Floats, Ints, lean_kernel, vector_kernel
from podway._design.guideway.corridors import Net
from podway._routing import Pairs

NO_PATH = np.float32(1e25)  # a distance: even a trace of flow that meets it costs more than any real routing


class Hierarchy(NamedTuple):
    """Nodes by their rank in the order of elimination, and edges from each to its later neighbours.

    Attributes
    ----------
    first_edge, upper
        Rank i has the edges ``first_edge[i]:first_edge[i + 1]``, to the rising ranks `upper`.
    first_shortcut, shortcut
        For an edge, the edge that joins its upper end to that of each following edge of the same rank.
    arc_slot
        For each arc, twice its edge, plus 1 if it descends; or -1 for a loop.
    sources, sinks, volume
        The ranks of the origins and destinations, and the flow by destination and origin.
    distance
        Room for the distances by rank and origin.
    """

    first_edge: Ints
    upper: Ints
    first_shortcut: Ints
    shortcut: Ints
    arc_slot: Ints
    sources: Ints
    sinks: Ints
    volume: np.ndarray
    distance: np.ndarray

    @classmethod
    def of(cls, net: Net, pairs: Pairs) -> "Hierarchy":
        """Return the hierarchy of all corridors, with the flows of these pairs."""
        order, later = _minimum_degree_order(len(net.is_station), net.tail, net.head)
        rank = np.argsort(order)
        uppers = [sorted(rank[list(later[node])].tolist()) for node in order]
        edges = [(low, high) for low, highs in enumerate(uppers) for high in highs]
        number = {edge: row for row, edge in enumerate(edges)}
        shortcuts = [
            [number[high, other] for other in highs[row + 1 :]] for highs in uppers for row, high in enumerate(highs)
        ]
        arc_slot = [
            -1 if tail == head else 2 * number[min(tail, head), max(tail, head)] + (tail > head)
            for tail, head in zip(rank[net.tail].tolist(), rank[net.head].tolist(), strict=True)
        ]
        sinks, sink = np.unique(pairs.destination, return_inverse=True)
        volume = np.zeros((len(sinks), len(pairs.sources)), np.float32)
        volume[sink, np.searchsorted(pairs.sources, pairs.origin)] = pairs.volume
        return cls(
            first_edge=np.cumsum([0, *map(len, uppers)]),
            upper=np.array([high for _, high in edges], np.int64),
            first_shortcut=np.cumsum([0, *map(len, shortcuts)]),
            shortcut=np.fromiter(itertools.chain.from_iterable(shortcuts), np.int64),
            arc_slot=np.array(arc_slot, np.int64),
            sources=rank[pairs.sources],
            sinks=rank[sinks],
            volume=volume,
            distance=np.empty((len(order), len(pairs.sources)), np.float32),
        )


def _minimum_degree_order(count: int, tail: Ints, head: Ints) -> tuple[list[int], list[set[int]]]:
    """Return an order of elimination that needs few shortcuts, and each node's neighbours when its turn comes."""
    neighbours: list[set[int]] = [set() for _ in range(count)]
    for one, other in zip(tail.tolist(), head.tolist(), strict=True):
        if one != other:
            neighbours[one].add(other)
            neighbours[other].add(one)
    waiting = sorted((len(each), node) for node, each in enumerate(neighbours))
    eliminated: dict[int, None] = {}
    while waiting:
        degree, node = heapq.heappop(waiting)
        if node in eliminated or degree != len(neighbours[node]):
            continue
        eliminated[node] = None
        for other in neighbours[node]:
            neighbours[other] = (neighbours[other] | neighbours[node]) - {node, other}
            heapq.heappush(waiting, (len(neighbours[other]), other))
    return list(eliminated), neighbours


@vector_kernel
def _edge_prices(net: Net, hierarchy: Hierarchy, state: Ints, price: Floats) -> np.ndarray:
    """Return the least price up and down each edge, by paths through nodes of lower rank."""
    first_edge = hierarchy.first_edge
    shortcut = hierarchy.shortcut
    length = np.full(2 * len(hierarchy.upper), NO_PATH)
    for arc in range(len(price)):
        slot = hierarchy.arc_slot[arc]
        if state[net.arc_link[arc]] & net.arc_bit[arc] and slot >= 0:
            length[slot] = min(length[slot], np.float32(price[arc]))
    for rank in range(len(first_edge) - 1):
        for edge in range(first_edge[rank], first_edge[rank + 1]):
            up = length[2 * edge]
            down = length[2 * edge + 1]
            if min(up, down) < NO_PATH:
                for other in range(edge + 1, first_edge[rank + 1]):
                    across = shortcut[hierarchy.first_shortcut[edge] + other - edge - 1]
                    length[2 * across] = min(length[2 * across], down + length[2 * other])
                    length[2 * across + 1] = min(length[2 * across + 1], length[2 * other + 1] + up)
    return length


@vector_kernel
def trips_cost(net: Net, hierarchy: Hierarchy, state: Ints, price: Floats) -> float:
    """Return the sum of flow times shortest-path price, in single precision. It is huge if a trip has no path."""
    first_edge = hierarchy.first_edge
    upper = hierarchy.upper
    distance = hierarchy.distance
    length = _edge_prices(net, hierarchy, state, price)
    ranks, origins = distance.shape
    # Only the ranks that a station can climb to, or descend from, matter.
    matters = np.zeros(ranks, np.bool_)
    matters[hierarchy.sources] = True
    matters[hierarchy.sinks] = True
    for rank in range(ranks):
        if matters[rank]:
            distance[rank] = NO_PATH
            for edge in range(first_edge[rank], first_edge[rank + 1]):
                matters[upper[edge]] |= min(length[2 * edge], length[2 * edge + 1]) < NO_PATH
    for origin in range(origins):
        distance[hierarchy.sources[origin], origin] = 0.0
    for descending in range(2):
        for turn in range(ranks):
            rank = ranks - 1 - turn if descending else turn
            if not matters[rank]:
                continue
            for edge in range(first_edge[rank], first_edge[rank + 1]):
                step = length[2 * edge + descending]
                if step < NO_PATH:
                    start, end = (upper[edge], rank) if descending else (rank, upper[edge])
                    _relax(distance[end], distance[start], step)
    cost = 0.0
    for sink in range(len(hierarchy.sinks)):
        rank = hierarchy.sinks[sink]
        arriving = np.float32(0.0)
        for origin in range(origins):
            arriving += hierarchy.volume[sink, origin] * distance[rank, origin]
        cost += float(arriving)
    return cost


@lean_kernel
def _relax(end: np.ndarray, start: np.ndarray, step: np.float32) -> None:
    """Lower each origin's distance to an edge's `end`, where its distance to the `start` plus `step` is less."""
    for origin in range(len(end)):
        end[origin] = min(end[origin], start[origin] + step)
