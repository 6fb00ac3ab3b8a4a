"""Keeping every station joined to every other when any one link is closed.

That holds if no link is critical: on every path from the first station to another, or on every path back. Critical
links are found from the dominator tree of the built graph. A node dominates those that can only be reached through it::

    dominators(v) = {v} and the nodes that dominate every predecessor of v

Source: Cooper, Harvey and Kennedy (2001), A simple, fast dominance algorithm.
"""

# Numba keeps a generator for each thread behind NumPy's old interface.
# ruff: noqa: NPY002
# mypy: disable-error-code="arg-type"

import dataclasses

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from podway._base import Bools, Floats, Ints, inner_kernel, kernel
from podway._design.guideway.corridors import Corridors, Net
from podway._design.guideway.moves import connect, degrees
from podway._model import UNBUILT, Scenario, station_nodes, with_links

_SECOND_PATH_VPH = 5.0  # the flow that a second path is chosen for: more prefers a quick path to a cheap one


@inner_kernel
def _breadth_first(net: Net, state: Ints, root: int, inward: bool) -> tuple[Ints, Ints, Ints]:
    """Return the nodes that the root reaches, in order; each node's position there; and the link into each.

    With `inward`, arcs are followed backwards, here and in the functions below.
    """
    order = np.empty(len(net.is_station), np.int64)
    link_in = np.empty(len(net.is_station), np.int64)
    position = np.full(len(net.is_station), -1)
    order[0] = root
    position[root] = 0
    link_in[0] = -1
    done = 0
    count = 1
    while done < count:
        node = order[done]
        done += 1
        for touch in range(net.turns.first_end[node], net.turns.first_end[node + 1]):
            link, side = divmod(net.turns.ends[touch], 2)
            other = net.ends[link, 1 - side]
            if position[other] < 0 and state[link] & (1 << (side ^ inward)):
                order[count] = other
                position[other] = count
                link_in[count] = link
                count += 1
    return order[:count], position, link_in[:count]


@inner_kernel
def _dominators(net: Net, state: Ints, order: Ints, position: Ints, inward: bool) -> Ints:
    """Return for each position in the order that of its immediate dominator, which always comes earlier."""
    dominator = np.full(len(order), -1)
    dominator[0] = 0
    changed = True
    while changed:
        changed = False
        for at in range(1, len(order)):
            common = -1
            for touch in range(net.turns.first_end[order[at]], net.turns.first_end[order[at] + 1]):
                link, side = divmod(net.turns.ends[touch], 2)
                before = position[net.ends[link, 1 - side]]
                if before < 0 or dominator[before] < 0 or not state[link] & (2 >> (side ^ inward)):
                    continue
                common = before if common < 0 else common
                while common != before:
                    common, before = dominator[max(common, before)], min(common, before)
            changed |= common != dominator[at]
            dominator[at] = common
    return dominator


@inner_kernel
def _sole_links(net: Net, state: Ints, root: int, inward: bool) -> tuple[Ints, Ints, Ints]:
    """Return the nodes in order, their dominators, and the link that every path into each takes last (or -1)."""
    order, position, sole_link = _breadth_first(net, state, root, inward)
    dominator = _dominators(net, state, order, position, inward)
    for at in range(1, len(order)):
        for touch in range(net.turns.first_end[order[at]], net.turns.first_end[order[at] + 1]):
            link, side = divmod(net.turns.ends[touch], 2)
            before = position[net.ends[link, 1 - side]]
            if before >= 0 and link != sole_link[at] and state[link] & (2 >> (side ^ inward)):
                while before > at:
                    before = dominator[before]
                if before != at:  # this path in does not pass the node first
                    sole_link[at] = -1
                    break
    return order, dominator, sole_link


@kernel
def critical_links(net: Net, state: Ints) -> Bools:
    """Return the links whose closing parts some station from another."""
    critical = np.zeros(len(state), np.bool_)
    for side in range(2):
        order, dominator, sole_link = _sole_links(net, state, np.argmax(net.is_station), side > 0)
        serves = net.is_station[order]
        for at in range(len(order) - 1, 0, -1):
            serves[dominator[at]] |= serves[at]
            if serves[at] and sole_link[at] >= 0:
                critical[sole_link[at]] = True
    return critical


@kernel
def add_second_paths(net: Net, state: Ints, travel: Floats) -> bool:
    """Build second paths until only the unavoidable links are critical. Return whether that worked."""
    root = np.argmax(net.is_station)
    for _ in range(len(state)):
        inward = np.random.random() < 0.5
        station, links = _most_exposed(net, state, root, inward)
        if station < 0:
            inward = not inward
            station, links = _most_exposed(net, state, root, inward)
        if station < 0:
            return True
        start, end = (station, root) if inward else (root, station)
        # One path round all of its critical links is best, but may not exist.
        both = np.random.random() < 0.3
        found = connect(net, state, travel, _SECOND_PATH_VPH, start, end, both, _arcs_of(net, links))
        if not (found or connect(net, state, travel, _SECOND_PATH_VPH, start, end, both, _arcs_of(net, links[:1]))):
            return False
    return False


@inner_kernel
def _most_exposed(net: Net, state: Ints, root: int, inward: bool) -> tuple[int, Ints]:
    """Return the station behind the most critical links that could be avoided (or -1), and those links."""
    order, dominator, sole_link = _sole_links(net, state, root, inward)
    depth = np.zeros(len(order), np.int64)
    worst = 0
    for at in range(1, len(order)):
        if sole_link[at] >= 0 and net.unavoidable[sole_link[at]]:
            sole_link[at] = -1
        depth[at] = depth[dominator[at]] + (sole_link[at] >= 0)
        if net.is_station[order[at]] and depth[at] > depth[worst]:
            worst = at
    links = np.empty(depth[worst], np.int64)
    at = worst
    while depth[at]:
        if sole_link[at] >= 0:
            links[depth[at] - 1] = sole_link[at]
        at = dominator[at]
    return (order[worst] if worst else -1), links


@inner_kernel
def _arcs_of(net: Net, links: Ints) -> Bools:
    """Return a mask of these links' arcs."""
    barred = np.zeros(len(net.head), np.bool_)
    for link in links:
        for arc in net.link_arc[link]:
            if arc >= 0:
                barred[arc] = True
    return barred


@inner_kernel
def prune(net: Net, state: Ints) -> None:
    """Take out the guideway that no vehicle can both reach and leave, and the stubs that end at no station."""
    root = np.argmax(net.is_station)
    joined = np.ones(len(net.is_station), np.bool_)
    for side in range(2):
        joined &= _breadth_first(net, state, root, side > 0)[1] >= 0
    for link in range(len(state)):
        if state[link] and net.free[link] and not (joined[net.ends[link, 0]] and joined[net.ends[link, 1]]):
            state[link] = UNBUILT
    degree = degrees(net, state)
    for tip in range(len(degree)):
        node = tip
        touch = net.turns.first_end[tip]
        while degree[node] == 1 and not net.is_station[node] and touch < net.turns.first_end[node + 1]:
            link, side = divmod(net.turns.ends[touch], 2)
            touch += 1
            if state[link] and net.free[link]:
                state[link] = UNBUILT
                degree[node] -= 1
                node = net.ends[link, 1 - side]
                degree[node] -= 1
                touch = net.turns.first_end[node]


def with_exemptions(corridors: Corridors) -> Corridors:
    """Return the corridors with their `unavoidable` links: those that are critical with everything built."""
    everything = corridors.state_of(corridors.setup.problem.usable)
    net = corridors.net._replace(unavoidable=critical_links(corridors.net, everything))
    return dataclasses.replace(corridors, net=net)


def stations_at_risk(scenario: Scenario) -> list[str]:
    """Return the names of the stations that the closing of some built link parts from most others."""
    links = scenario.network.links
    nodes = station_nodes(scenario)
    as_built = with_links(scenario, links.assign(plan=np.where(links.built, "locked", "forbidden")))
    corridors = Corridors.of(as_built)
    net = corridors.net
    at_risk = np.zeros(len(nodes), bool)
    for link in np.flatnonzero(critical_links(net, net.fixed)):
        kept = net.arc_link != link
        graph = sparse.csr_array((np.ones(kept.sum()), (net.tail[kept], net.head[kept])), (len(net.is_station),) * 2)
        part = connected_components(graph, connection="strong")[1][nodes]
        at_risk |= part != np.bincount(part).argmax()
    return scenario.stations.name[at_risk].tolist()
