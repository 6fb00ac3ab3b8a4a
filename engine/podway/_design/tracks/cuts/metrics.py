"""The right-hand side of a metric inequality, where a few arcs have small integer prices and all others are free.

    least cost = sum over pairs of volume * distance(origin, destination) + least cost of the empties

Nodes that reach each other at no cost form a strongly connected component, here called a part. There are few
parts, so the distances between them are quickly found.
"""

from typing import NamedTuple

import numpy as np

from podway._base import Floats, Ints, kernel
from podway._routing import pivot_to_optimum

_MOST_DISTANCE = 100  # longer distances are cut short at this, which only weakens an inequality
_ARTIFICIAL_COST = 1e4  # of an empty vehicle that finds no way; leaving it out only weakens an inequality
_MOST_PARTS = 512  # the work grows with their square
_ROW = 32  # distances that the processor handles at once

Basis = tuple[Ints, Ints, Floats, Ints]  # of an `EmptyFlow`: tails, heads, flows and tree


class PartDistances(NamedTuple):
    """Each node's part, and the distances between parts: none if there are too many."""

    part: Ints
    between: np.ndarray


@kernel
def _free_parts(first_out: Ints, head: Ints, price: Ints) -> tuple[Ints, int]:
    """Label the parts by Tarjan's method, and count them. Free arcs lead only to parts with lower labels."""
    nodes = len(first_out) - 1
    part = np.full(nodes, -1)
    found = np.zeros(nodes, np.int64)
    low = np.zeros(nodes, np.int64)
    next_arc = first_out.copy()
    waiting = np.empty(nodes, np.int64)
    path = np.empty(nodes, np.int64)
    parts = clock = size = 0
    for root in range(nodes):
        path[0] = root
        depth = -1 if found[root] else 0
        while depth >= 0:
            node = path[depth]
            if not found[node]:
                clock += 1
                found[node] = clock
                low[node] = clock
                waiting[size] = node
                size += 1
            arc = next_arc[node]
            if arc < first_out[node + 1]:
                next_arc[node] += 1
                if not price[arc] and not found[head[arc]]:
                    depth += 1
                    path[depth] = head[arc]
                elif not price[arc] and part[head[arc]] < 0:
                    low[node] = min(low[node], found[head[arc]])
                continue
            depth -= 1
            if low[node] < found[node]:
                low[path[depth]] = min(low[path[depth]], low[node])
                continue
            while part[node] < 0:
                size -= 1
                part[waiting[size]] = parts
            parts += 1
    return part, parts


@kernel
def distances(first_out: Ints, tail: Ints, head: Ints, price: Ints) -> PartDistances:
    """Return all distances, by Bellman and Ford's method on whole rows."""
    part, parts = _free_parts(first_out, head, price)
    if parts > _MOST_PARTS:
        return PartDistances(part, np.zeros((0, 0), np.uint8))
    last_arc = np.full(parts, -1)
    previous = np.empty(len(price), np.int64)
    for arc in range(len(price)):
        if part[tail[arc]] != part[head[arc]]:
            previous[arc] = last_arc[part[tail[arc]]]
            last_arc[part[tail[arc]]] = arc
    width = (parts + _ROW - 1) // _ROW * _ROW
    between = np.full((parts, width), _MOST_DISTANCE, np.uint8)
    for start in range(parts):
        between[start, start] = 0
    changed = np.uint8(1)
    while changed:
        changed = np.uint8(0)
        for start in range(parts):
            arc = last_arc[start]
            while arc >= 0:
                via = part[head[arc]]
                step = np.uint8(min(price[arc], _MOST_DISTANCE))
                for end in range(width):
                    least = min(between[start, end], np.uint8(between[via, end] + step))
                    changed |= least ^ between[start, end]
                    between[start, end] = least
                arc = previous[arc]
    return PartDistances(part, between)


@kernel
def trips_cost(table: PartDistances, origin: Ints, destination: Ints, volume: Floats) -> float:
    cost = 0.0
    if len(table.between):
        for pair in range(len(volume)):
            cost += volume[pair] * table.between[table.part[origin[pair]], table.part[destination[pair]]]
    return cost


@kernel
def empties_cost(basis: Basis, price: Ints) -> float:
    """Return the least cost of the empties, going on from the `basis` of an `EmptyFlow`."""
    tail, head, flow, tree = basis
    cost = np.full(len(tail), _ARTIFICIAL_COST)
    for arc in range(len(price)):
        cost[arc] = price[arc]
    pivot_to_optimum(tail, head, cost, flow, tree, 1e-6)
    total = 0.0
    for arc in range(len(price)):
        total += price[arc] * flow[arc]
    return total
