"""What the closing of each stretch of a network would do to its trips.

Only the nodes below a stretch in an origin's tree of fastest routes can lose by its closing, so just that branch is
grown again.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from podway._assignment import Arcs, Setup
from podway._base import Bools, Floats, Ints, kernel
from podway._model import Scenario, is_prt, link_ends, station_nodes
from podway._routing import Pairs, grow_tree, heap_pop, heap_push


class _Adjacency(NamedTuple):
    """Arcs by their tail, and (`first_in`, `arc_in`) by their head."""

    first_out: Ints
    tail: Ints
    head: Ints
    first_in: Ints
    arc_in: Ints
    time: Floats
    stretch: Ints


class _ClosureImpact(NamedTuple):
    """By stretch: the volume with no way left, the time added to the rest, and whether any pair has no way."""

    lost: Floats
    added: Floats
    severs: Bools


def closures(scenario: Scenario) -> pd.DataFrame:
    """Return the stretches whose closing hurts, the worst first: by the trips cut off, then by the time added.

    A stretch runs from a station or junction to the next, and is closed in both directions. A row has its
    ``link_ids``, the ``name`` of its longest link and its ``length_m``; ``trips_cut_off`` an hour and their
    ``share_cut_off``; and ``hours_added``, which the other riders of one hour lose together. Trips take their fastest
    routes without traffic. A PRT trip is also cut off if its vehicle has no way back.
    """
    setup = Setup.of(scenario)
    arcs = setup.arcs
    pairs = setup.problem.pairs
    cost = setup.problem.cost
    stretch = _stretches(scenario, arcs)
    riders = scenario.demand.riders_per_vehicle
    lost, added = _closure_impact(arcs, stretch, cost.free_time, pairs, round_trips=is_prt(scenario))

    built = np.unique(arcs.link)
    links = scenario.network.links.assign(stretch=stretch).iloc[built]
    links = links[((lost > 0) | (added > 1e-9))[links.stretch]].sort_values("length_m", ascending=False, kind="stable")
    table = links.groupby("stretch").agg(
        link_ids=("link_id", tuple), name=("name", "first"), length_m=("length_m", "sum")
    )
    table = table.assign(
        trips_cut_off=riders * lost[table.index],
        share_cut_off=lost[table.index] / (pairs.volume.sum() or 1.0),
        hours_added=riders * added[table.index] * cost.seconds_per_unit / 3600,
    )
    return table.sort_values(["trips_cut_off", "hours_added"], ascending=False).reset_index(drop=True)


def _stretches(scenario: Scenario, arcs: Arcs) -> Ints:
    """Label the links, alike where they meet at a node that has no other link and no station."""
    network = scenario.network
    built = np.unique(arcs.link)
    link = np.tile(built, 2)
    node = np.concatenate([end[built] for end in link_ends(network)])
    plain = np.bincount(node, minlength=len(network.nodes)) == 2
    plain[station_nodes(scenario)] = False
    meets = sparse.csr_array((plain[node].astype(int), (link, node)), (len(network.links), len(network.nodes)))
    meets.eliminate_zeros()
    return connected_components(meets @ meets.T, directed=False)[1]


def _closure_impact(
    arcs: Arcs, stretch: Ints, time: Floats, pairs: Pairs, *, round_trips: bool
) -> tuple[Floats, Floats]:
    """Return for each stretch the volume that its closing cuts off, and the time that it adds to the rest."""
    graph = arcs.graph
    count = len(stretch)
    by_head = np.argsort(graph.head, kind="stable")
    first_in = np.searchsorted(graph.head[by_head], np.arange(graph.node_count + 1))
    ways = _Adjacency(graph.first_out, graph.tail, graph.head, first_in, by_head, time, stretch[arcs.link])
    trips = _with_ways_back(pairs) if round_trips else pairs
    demand = trips.sources, trips.first_pair, trips.destination, trips.volume
    one_part = np.zeros((1, graph.node_count), np.int32)
    harm = _close_each(ways, *demand, np.zeros(count, np.int64), one_part)
    severing = np.flatnonzero(harm.severs)
    if round_trips and len(severing):
        # A trip with a way there may have none back, so these stretches are gone through again with that known.
        parts = np.array([graph.strong_parts(ways.stretch != each) for each in severing], np.int32)
        row = np.where(harm.severs, np.cumsum(harm.severs) - 1, -1)
        harm.added[severing] = _close_each(ways, *demand, row, parts).added[severing]
        harm.lost[severing] = [pairs.volume[part[pairs.origin] != part[pairs.destination]].sum() for part in parts]
    return harm.lost, harm.added


def _with_ways_back(pairs: Pairs) -> Pairs:
    """Add each pair the other way round, with no volume."""
    origin, destination = np.append(pairs.origin, pairs.destination), np.append(pairs.destination, pairs.origin)
    order = np.argsort(origin, kind="stable")
    return Pairs(origin[order], destination[order], np.append(pairs.volume, 0 * pairs.volume)[order])


@kernel
def _close_each(
    ways: _Adjacency, sources: Ints, first_pair: Ints, destination: Ints, volume: Floats, row: Ints, parts: Ints
) -> _ClosureImpact:
    """Close each stretch that has a `row` among the `parts`. Time is added only to trips within one part."""
    count = len(ways.first_out) - 1
    harm = _ClosureImpact(np.zeros(len(row)), np.zeros(len(row)), np.zeros(len(row), np.bool_))
    distance = np.empty(count)
    via = np.empty(count, np.int32)
    order = np.empty(count, np.int32)
    detour = np.empty(count)
    keys = np.empty(len(ways.head) + count + 1)
    items = np.empty(len(ways.head) + count + 1, np.int32)
    for at in range(len(sources)):
        source = sources[at]
        wanted = np.zeros(count)
        is_end = np.zeros(count, np.bool_)
        for pair in range(first_pair[at], first_pair[at + 1]):
            wanted[destination[pair]] += volume[pair]
            is_end[destination[pair]] = True
        settled = grow_tree(ways.first_out, ways.head, ways.time, source, order[:0], distance, via, order)
        nodes, place, size, leads_to_end = _branches(ways.tail, via, order[:settled], is_end)
        for top in order[1:settled]:
            closed = ways.stretch[via[top]]
            parent = ways.tail[via[top]]
            if not leads_to_end[top] or row[closed] < 0 or (parent != source and ways.stretch[via[parent]] == closed):
                continue
            branch = nodes[place[top] : place[top] + size[top]]
            _grow_again(ways, closed, branch, place, distance, detour, keys, items)
            for node in branch:
                if is_end[node] and detour[node] == np.inf:
                    harm.lost[closed] += wanted[node]
                    harm.severs[closed] = True
                elif is_end[node] and parts[row[closed], node] == parts[row[closed], source]:
                    harm.added[closed] += wanted[node] * (detour[node] - distance[node])
    return harm


@kernel
def _branches(tail: Ints, via: Ints, order: Ints, is_end: Bools) -> tuple[Ints, Ints, Ints, Bools]:
    """Line up a tree's nodes so that each is followed by its branch.

    Returns them and, by node, its place among them, its branch's size, and whether that holds an end of a trip.
    """
    size = np.ones(len(via), np.int64)
    leads_to_end = is_end.copy()
    for at in range(len(order) - 1, 0, -1):
        node = order[at]
        size[tail[via[node]]] += size[node]
        leads_to_end[tail[via[node]]] |= leads_to_end[node]
    nodes = order.copy()
    place = np.full(len(via), -1)
    taken = np.ones(len(via), np.int64)
    place[order[0]] = 0
    for node in order[1:]:
        parent = tail[via[node]]
        place[node] = place[parent] + taken[parent]
        taken[parent] += size[node]
        nodes[place[node]] = node
    return nodes, place, size, leads_to_end


@kernel
def _grow_again(
    ways: _Adjacency,
    closed: int,
    branch: Ints,
    place: Ints,
    distance: Floats,
    detour: Floats,
    keys: Floats,
    items: Ints,
) -> None:
    """Fill `detour` for a branch's nodes, by Dijkstra's method from the rest of the tree."""
    low = place[branch[0]]
    high = place[branch[0]] + len(branch)
    waiting = 0
    for node in branch:
        detour[node] = np.inf
        for at in range(ways.first_in[node], ways.first_in[node + 1]):
            arc = ways.arc_in[at]
            if ways.stretch[arc] != closed and not low <= place[ways.tail[arc]] < high:
                detour[node] = min(detour[node], distance[ways.tail[arc]] + ways.time[arc])
        if detour[node] < np.inf:
            waiting = heap_push(keys, items, waiting, detour[node], node)
    while waiting:
        reached = keys[0]
        node = items[0]
        waiting = heap_pop(keys, items, waiting)
        if reached > detour[node]:
            continue
        for arc in range(ways.first_out[node], ways.first_out[node + 1]):
            ahead = ways.head[arc]
            if ways.stretch[arc] != closed and low <= place[ahead] < high and reached + ways.time[arc] < detour[ahead]:
                detour[ahead] = reached + ways.time[arc]
                waiting = heap_push(keys, items, waiting, detour[ahead], ahead)
