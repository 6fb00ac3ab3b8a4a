"""Carrying flows over from one scenario to a similar one."""

from dataclasses import replace

import numpy as np
import pandas as pd

from podway._assignment.problem import Solution
from podway._assignment.setup import Arcs, Setup
from podway._base import Floats, Ints, kernel
from podway._routing import Paths, Routes


def carried_over(solution: Solution, old: Setup, new: Setup) -> Solution | None:
    """Return a start for `new` from the paths and prices that are still valid there, or None.

    Arcs and pairs are matched by their links' and nodes' ids. Pairs may be left short of paths and
    the empties out of balance: the solver mends both.
    """
    before = old.problem
    after = new.problem
    if type(before.cost) is not type(after.cost) or not len(before.pairs.volume) or solution.share < 1:
        return None
    old_network = old.arcs.network
    network = new.arcs.network
    node = pd.Index(network.nodes.node_id).get_indexer(old_network.nodes.node_id)
    link = pd.Index(network.links.link_id).get_indexer(old_network.links.link_id)
    # The graph's nodes, zones' twins included, in the new graph's numbers.
    place = np.full(before.graph.node_count, -1)
    place[old.arcs.arrival] = np.where(node >= 0, new.arcs.arrival[node], -1)
    place[: len(node)] = node
    size = after.graph.node_count + 1

    def key(first: Ints, second: Ints) -> Ints:
        return (first.astype(np.int64) + 1) * size + second + 1

    def arc_keys(arcs: Arcs, links: Ints, nodes: Ints) -> Ints:
        return key(key(links[arcs.link], nodes[arcs.graph.tail]), nodes[arcs.graph.head])

    arc = _places(arc_keys(new.arcs, np.arange(len(network.links)), np.arange(size)), arc_keys(old.arcs, link, place))
    pair = _places(
        key(place[before.pairs.origin], place[before.pairs.destination]),
        key(after.pairs.origin, after.pairs.destination),
    )
    factor = after.pairs.volume / before.pairs.volume[pair]
    paths = _kept_paths(solution.routes.paths, pair, factor, arc)

    kept = arc >= 0
    empty = np.zeros(after.graph.arc_count)
    price = after.cost.free_time.copy()
    np.add.at(empty, arc[kept], solution.routes.empty[kept])
    price[arc[kept]] += np.maximum(solution.price - before.cost.free_time, 0.0)[kept]
    return replace(solution, routes=Routes([paths], empty), price=price)


def _places(keys: Ints, wanted: Ints) -> Ints:
    """Return a place at which each wanted key stands, or -1."""
    if not len(keys):
        return np.full(len(wanted), -1)
    order = np.argsort(keys, kind="stable")
    found = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
    return np.where(keys[found] == wanted, found, -1)


@kernel
def _kept_paths(old: Paths, old_pair: Ints, factor: Floats, new_arc: Ints) -> Paths:
    """Copy the used paths whose arcs all remain, for the pairs that had any."""
    paths = size = 0
    for pair in old_pair:
        if pair >= 0:
            paths += old.first_path[pair + 1] - old.first_path[pair]
            size += old.first_arc[old.first_path[pair + 1]] - old.first_arc[old.first_path[pair]]
    first_path = np.zeros(len(old_pair) + 1, np.int64)
    first_arc = np.zeros(paths + 1, np.int64)
    arcs = np.empty(size, np.int32)
    flow = np.empty(paths)
    count = 0
    for pair in range(len(old_pair)):
        if old_pair[pair] >= 0:
            for path in range(old.first_path[old_pair[pair]], old.first_path[old_pair[pair] + 1]):
                end = first_arc[count]
                whole = old.flow[path] > 0
                for place in range(old.first_arc[path], old.first_arc[path + 1]):
                    arcs[end] = new_arc[old.arcs[place]]
                    whole &= arcs[end] >= 0
                    end += 1
                if whole:
                    flow[count] = old.flow[path] * factor[pair]
                    first_arc[count + 1] = end
                    count += 1
        first_path[pair + 1] = count
    return Paths(first_path, first_arc[: count + 1], arcs[: first_arc[count]], flow[:count])
