"""Kernels that shift flow from dear paths to cheap ones, under a price law (see `laws`).

    flow shifted = min(flow available, difference in price / sum of the price slopes on the arcs that differ)

This is the Newton step of gradient projection.
"""

from typing import NamedTuple

import numpy as np

from podway._base import Floats, Ints, kernel
from podway._routing.laws import FLOW, PRICE, SLOPE, apply_law
from podway._routing.paths import Paths

_OVERSHOOT = 0.5  # of the first rate: allowing more saves corrections, but leaves a cycle further from balance


class Alternatives(NamedTuple):
    """The pairs that have several paths. Each path is cut down to the arcs that not all of its pair's share."""

    first_option: Ints
    path: Ints
    first_arc: Ints
    arcs: Ints


@kernel
def shift(law: int, table: Floats, arcs: Ints, signs: Floats, most: float) -> float:
    """Send up to `most` round a cycle, by a Newton step that is taken back where it overshoots.

    Flow is added to the arcs with sign 1 and taken from those with sign -1. Returns the amount sent.
    """
    first_rate = curvature = 0.0
    for place in range(len(arcs)):
        first_rate += signs[place] * table[arcs[place], PRICE]
        curvature += table[arcs[place], SLOPE]
    if first_rate >= 0:
        return 0.0
    sent = 0.0
    step = min(most, -first_rate / curvature) if curvature > 0 else most
    for _ in range(30):
        change = step - sent
        sent = step
        rate = curvature = 0.0
        for place in range(len(arcs)):
            arc = arcs[place]
            table[arc, FLOW] += signs[place] * change
            apply_law(law, table, arc)
            rate += signs[place] * table[arc, PRICE]
            curvature += table[arc, SLOPE]
        if rate <= -_OVERSHOOT * first_rate:
            break
        step = sent - rate / curvature
        if not 0 < step < sent:
            step = sent * first_rate / (first_rate - rate)
    return sent


@kernel
def find_alternatives(paths: Paths, arc_count: int) -> Alternatives:
    """Gather what `shift_paths` works on."""
    first_path, first_arc, arcs, flow = paths
    uses = np.zeros(arc_count, np.int32)
    first_option = np.zeros(len(first_path), np.int64)
    path_of = np.empty(len(flow), np.int64)
    first_kept = np.zeros(len(flow) + 1, np.int64)
    kept = np.empty(len(arcs), np.int32)
    groups = options = filled = 0
    for pair in range(len(first_path) - 1):
        first, last = first_path[pair], first_path[pair + 1]
        if last - first < 2:
            continue
        for place in range(first_arc[first], first_arc[last]):
            uses[arcs[place]] += 1
        for path in range(first, last):
            for place in range(first_arc[path], first_arc[path + 1]):
                # Each arc is written, but counted only if some path lacks it. That spares the loop a branch.
                kept[filled] = arcs[place]
                filled += uses[arcs[place]] < last - first
            path_of[options] = path
            options += 1
            first_kept[options] = filled
        for place in range(first_arc[first], first_arc[last]):
            uses[arcs[place]] = 0
        groups += 1
        first_option[groups] = options
    return Alternatives(first_option[: groups + 1], path_of[:options], first_kept[: options + 1], kept[:filled])


@kernel
def shift_paths(law: int, table: Floats, alternatives: Alternatives, flow: Floats, tolerance: float) -> float:
    """For each pair, shift flow from its dearest path to its cheapest. Returns the excess cost that it met."""
    first_option, path, first_arc, arcs = alternatives
    marked = np.zeros(len(table), np.bool_)
    cycle = np.empty(len(table), np.int32)
    signs = np.empty(len(table))
    excess = 0.0
    for group in range(len(first_option) - 1):
        # Find the pair's cheapest path, and the dearest that has flow.
        cheap = dear = -1
        least, most = np.inf, -np.inf
        for option in range(first_option[group], first_option[group + 1]):
            cost = 0.0
            for place in range(first_arc[option], first_arc[option + 1]):
                cost += table[arcs[place], PRICE]
            if cost < least:
                least = cost
                cheap = option
            if cost > most and flow[path[option]] > 0:
                most = cost
                dear = option
        if most - least <= tolerance:
            continue
        excess += (most - least) * flow[path[dear]]
        # Form a cycle of the arcs that only one of them has: back along the dear one, on along the cheap one.
        size = 0
        for place in range(first_arc[cheap], first_arc[cheap + 1]):
            marked[arcs[place]] = True
        for place in range(first_arc[dear], first_arc[dear + 1]):
            if not marked[arcs[place]]:
                cycle[size] = arcs[place]
                signs[size] = -1.0
                size += 1
            marked[arcs[place]] = False
        for place in range(first_arc[cheap], first_arc[cheap + 1]):
            if marked[arcs[place]]:
                cycle[size] = arcs[place]
                signs[size] = 1.0
                size += 1
            marked[arcs[place]] = False
        sent = shift(law, table, cycle[:size], signs[:size], flow[path[dear]])
        flow[path[dear]] -= sent
        flow[path[cheap]] += sent
    return excess
