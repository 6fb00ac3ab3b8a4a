"""Moving empty vehicles: the step to their cheapest flow is split into cycles, each shifted on its own."""

from typing import NamedTuple

import numpy as np

from podway._base import Floats, Ints, kernel
from podway._routing.laws import PRICE
from podway._routing.shifting import shift
from podway._routing.trees import enlarged


class Cycles(NamedTuple):
    """Cycle i is ``arcs[first_arc[i]:first_arc[i + 1]]``; it runs against the arcs whose sign is -1."""

    first_arc: Ints
    arcs: Ints
    signs: Floats


@kernel
def find_cycles(node_count: int, tail: Ints, head: Ints, change: Floats, noise: float) -> Cycles:
    """Split a circulation into cycles."""
    left = np.empty(len(change))
    first_exit = np.empty(node_count, np.int64)
    next_exit = np.empty(len(change), np.int64)
    walk = np.empty(node_count + 1, np.int32)
    place_of = np.empty(node_count, np.int64)
    nodes = np.empty(node_count + 1, np.int64)
    first_exit[:] = -1
    place_of[:] = -1
    # List each node's exits: the arcs whose change leads away from it.
    for arc in range(len(change)):
        left[arc] = abs(change[arc])
        if left[arc] > noise:
            node = tail[arc] if change[arc] > 0 else head[arc]
            next_exit[arc] = first_exit[node]
            first_exit[node] = arc
    first_arc = np.zeros(len(change) + 1, np.int64)
    arcs = np.empty(len(change), np.int32)
    count = filled = 0
    # Walk along exits until the walk meets itself. `place_of` is a node's depth in the walk, or -1.
    for start in range(node_count):
        nodes[0] = start
        place_of[start] = depth = 0
        while depth >= 0:
            node = nodes[depth]
            while first_exit[node] >= 0 and left[first_exit[node]] <= noise:
                first_exit[node] = next_exit[first_exit[node]]
            if first_exit[node] < 0:  # done with the start, or led here by rounding
                place_of[node] = -1
                depth -= 1
                if depth >= 0:
                    left[walk[depth]] = 0.0
                continue
            walk[depth] = arc = first_exit[node]
            there = head[arc] if change[arc] > 0 else tail[arc]
            if place_of[there] < 0:
                depth += 1
                nodes[depth] = there
                place_of[there] = depth
                continue
            # A cycle has closed: take its least change off its arcs, note them, and walk on from where it began.
            if filled + depth + 1 > len(arcs):
                arcs = enlarged(arcs, filled + depth + 1)
            amount = np.inf
            back = place_of[there]
            for place in range(back, depth + 1):
                amount = min(amount, left[walk[place]])
            for place in range(back, depth + 1):
                left[walk[place]] -= amount
                arcs[filled] = walk[place]
                filled += 1
                place_of[nodes[place]] = -1
            count += 1
            first_arc[count] = filled
            place_of[there] = depth = back
    signs = np.empty(filled)
    for place in range(filled):
        signs[place] = 1.0 if change[arcs[place]] > 0 else -1.0
    return Cycles(first_arc[: count + 1], arcs[:filled], signs)


@kernel
def shift_cycles(law: int, table: Floats, cycles: Cycles, empty: Floats) -> None:
    """Send empty vehicles round each cycle, in whichever direction is cheaper."""
    for cycle in range(len(cycles.first_arc) - 1):
        first, last = cycles.first_arc[cycle], cycles.first_arc[cycle + 1]
        arcs = cycles.arcs[first:last]
        signs = cycles.signs[first:last]
        rate = 0.0
        for place in range(len(arcs)):
            rate += signs[place] * table[arcs[place], PRICE]
        most = np.inf
        for place in range(len(arcs)):
            if rate > 0:
                signs[place] = -signs[place]
            if signs[place] < 0:
                most = min(most, empty[arcs[place]])
        if 0 < most < np.inf:
            sent = shift(law, table, arcs, signs, most)
            for place in range(len(arcs)):
                empty[arcs[place]] += signs[place] * sent
