"""The cost of all trips on a design, from all origins at once (after Dibbelt, Strasser and Wagner 2016).

The nodes are eliminated one by one, and the neighbours of each are joined by shortcuts. Every cheapest way then first
climbs in that order, and then descends. So one sweep up and one down find all distances, with no heap, and each step
serves a whole row of origins.
"""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from podway._base import Floats, Ints, lean_kernel, vector_kernel
from podway._design.guideway.corridors import Net
from podway._routing import Pairs

NO_WAY = np.float32(1e25)  # a distance: even a trace of flow that meets it costs more than any real routing


class Elimination(NamedTuple):
    """Nodes by their place in the order, and edges from each to its later neighbours.

    Attributes
    ----------
    first_edge, upper
        Place i has the edges ``first_edge[i]:first_edge[i + 1]``, to the rising places `upper`.
    first_shortcut, shortcut
        For an edge, the edge that joins its upper end to that of each following edge of the same place.
    arc_slot
        For each arc, twice its edge, plus 1 if it descends; or -1 for a loop.
    sources, sinks, volume
        The places of the origins and destinations, and the flow by destination and origin.
    distance
        Room for the distances by place and origin.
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
    def of(cls, net: Net, pairs: Pairs) -> "Elimination":
        order, later = _least_degree_first(len(net.is_station), net.tail, net.head)
        place = np.argsort(order)
        uppers = [sorted(place[list(later[node])].tolist()) for node in order]
        edges = [(low, high) for low, highs in enumerate(uppers) for high in highs]
        number = {edge: row for row, edge in enumerate(edges)}
        shortcuts = [
            [number[high, other] for other in highs[row + 1 :]] for highs in uppers for row, high in enumerate(highs)
        ]
        arc_slot = [
            -1 if tail == head else 2 * number[min(tail, head), max(tail, head)] + (tail > head)
            for tail, head in zip(place[net.tail].tolist(), place[net.head].tolist(), strict=True)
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
            sources=place[pairs.sources],
            sinks=place[sinks],
            volume=volume,
            distance=np.empty((len(order), len(pairs.sources)), np.float32),
        )


def _least_degree_first(count: int, tail: Ints, head: Ints) -> tuple[list[int], list[set[int]]]:
    """Return an order of elimination that needs few shortcuts, and each node's neighbours when its turn comes."""
    neighbours: list[set[int]] = [set() for _ in range(count)]
    for one, other in zip(tail.tolist(), head.tolist(), strict=True):
        if one != other:
            neighbours[one].add(other)
            neighbours[other].add(one)
    waiting = sorted((len(each), node) for node, each in enumerate(neighbours))
    gone: dict[int, None] = {}
    while waiting:
        degree, node = heapq.heappop(waiting)
        if node in gone or degree != len(neighbours[node]):
            continue
        gone[node] = None
        for other in neighbours[node]:
            neighbours[other] = (neighbours[other] | neighbours[node]) - {node, other}
            heapq.heappush(waiting, (len(neighbours[other]), other))
    return list(gone), neighbours


@vector_kernel
def _edge_prices(net: Net, elimination: Elimination, state: Ints, price: Floats) -> np.ndarray:
    """Return the least price up and down each edge, by ways through earlier places."""
    first_edge = elimination.first_edge
    shortcut = elimination.shortcut
    length = np.full(2 * len(elimination.upper), NO_WAY)
    for arc in range(len(price)):
        slot = elimination.arc_slot[arc]
        if state[net.arc_link[arc]] & net.arc_bit[arc] and slot >= 0:
            length[slot] = min(length[slot], np.float32(price[arc]))
    for place in range(len(first_edge) - 1):
        for edge in range(first_edge[place], first_edge[place + 1]):
            up = length[2 * edge]
            down = length[2 * edge + 1]
            if min(up, down) < NO_WAY:
                for other in range(edge + 1, first_edge[place + 1]):
                    across = shortcut[elimination.first_shortcut[edge] + other - edge - 1]
                    length[2 * across] = min(length[2 * across], down + length[2 * other])
                    length[2 * across + 1] = min(length[2 * across + 1], length[2 * other + 1] + up)
    return length


@vector_kernel
def trips_cost(net: Net, elimination: Elimination, state: Ints, price: Floats) -> float:
    """Return the cost of the trips' cheapest ways, to single precision. It is huge if some trip has none."""
    first_edge = elimination.first_edge
    upper = elimination.upper
    distance = elimination.distance
    length = _edge_prices(net, elimination, state, price)
    places, origins = distance.shape
    # Only the places that a station can climb to, or descend from, matter.
    matters = np.zeros(places, np.bool_)
    matters[elimination.sources] = True
    matters[elimination.sinks] = True
    for place in range(places):
        if matters[place]:
            distance[place] = NO_WAY
            for edge in range(first_edge[place], first_edge[place + 1]):
                matters[upper[edge]] |= min(length[2 * edge], length[2 * edge + 1]) < NO_WAY
    for origin in range(origins):
        distance[elimination.sources[origin], origin] = 0.0
    for sweep in range(2):
        for turn in range(places):
            place = places - 1 - turn if sweep else turn
            if not matters[place]:
                continue
            for edge in range(first_edge[place], first_edge[place + 1]):
                step = length[2 * edge + sweep]
                if step < NO_WAY:
                    start, end = (upper[edge], place) if sweep else (place, upper[edge])
                    _shorten(distance[end], distance[start], step)
    cost = 0.0
    for sink in range(len(elimination.sinks)):
        place = elimination.sinks[sink]
        arriving = np.float32(0.0)
        for origin in range(origins):
            arriving += elimination.volume[sink, origin] * distance[place, origin]
        cost += float(arriving)
    return cost


@lean_kernel
def _shorten(end: np.ndarray, start: np.ndarray, step: np.float32) -> None:
    for origin in range(len(end)):
        end[origin] = min(end[origin], start[origin] + step)
