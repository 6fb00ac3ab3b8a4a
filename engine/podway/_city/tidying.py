"""Reducing consolidated streets to one line a corridor."""

from itertools import pairwise

import networkx as nx
import numpy as np
import shapely

from podway._city.junctions import CARRIAGEWAY_GAP_M
from podway._city.stretch import Stretch

_STUB_M = 60.0


def tidy(stretches: list[Stretch]) -> list[Stretch]:
    """Merge stretches that run side by side, drop short stubs, and join those that only continue each other."""
    graph = nx.MultiGraph()
    for stretch in stretches:
        _add(graph, stretch)
    for _ in range(2):
        _merge_neighbours(graph)
        for node in list(graph):
            if graph.degree(node) == 1 and (stub := _at(graph, node)[0]).length < _STUB_M < _span(graph, stub):
                _remove(graph, stub)
        for node in list(graph):
            if graph.degree(node) == 2:
                _join_through(graph, node)
    return [key for _, _, key in graph.edges(keys=True)]


def _add(graph: nx.MultiGraph, stretch: Stretch) -> None:
    graph.add_edge(stretch.start, stretch.end, key=stretch)


def _remove(graph: nx.MultiGraph, stretch: Stretch) -> None:
    graph.remove_edge(stretch.start, stretch.end, key=stretch)


def _at(graph: nx.MultiGraph, node: int) -> list[Stretch]:
    return [key for _, _, key in graph.edges(node, keys=True)]


def _span(graph: nx.MultiGraph, stub: Stretch) -> float:
    """Return the length of the longest stretch that touches a stub."""
    return max(each.length for node in (stub.start, stub.end) for each in _at(graph, node))


def _merge_neighbours(graph: nx.MultiGraph) -> None:
    """Hand each stretch's traffic to a way that runs right beside it: the other carriageway, say."""
    minor_first = sorted((key for _, _, key in graph.edges(keys=True)), key=lambda each: (-each.rank, -each.length))
    current = {stretch: stretch for stretch in minor_first}
    original = dict(current)
    for first in minor_first:
        stretch = current[first]
        way = _way_beside(graph, stretch)
        if not way:
            continue
        _remove(graph, stretch)
        node = stretch.start
        for step in way:
            merged = step.leaving(node).sharing_with(stretch)
            if len(way) == 1 and stretch.rank == step.rank:
                merged = merged.midway_to(stretch)
            _remove(graph, step)
            _add(graph, merged)
            original[merged] = original[step]
            current[original[step]] = merged
            node = merged.end


def _way_beside(graph: nx.MultiGraph, stretch: Stretch) -> list[Stretch]:
    """Return the shortest other way between a stretch's ends, if it never strays from the stretch."""

    def length(_start: int, _end: int, parallel: dict[Stretch, object]) -> float | None:
        return min((each.length for each in parallel if each is not stretch), default=None)

    try:
        _, nodes = nx.single_source_dijkstra(graph, stretch.start, stretch.end, 1.25 * stretch.length + 40, length)
    except nx.NetworkXNoPath:
        return []
    way = [
        min((each for each in graph[a][b] if each is not stretch), key=lambda each: each.length)
        for a, b in pairwise(nodes)
    ]
    line = shapely.linestrings(np.vstack([step.leaving(node).points for step, node in zip(way, nodes, strict=False)]))
    # Two two-way streets a block apart are two streets; a one-way one is a carriageway or a slip road.
    gap = CARRIAGEWAY_GAP_M if stretch.one_way or all(step.one_way for step in way) else CARRIAGEWAY_GAP_M / 2
    return way if shapely.hausdorff_distance(line, stretch.line) <= gap else []


def _join_through(graph: nx.MultiGraph, node: int) -> None:
    one, other = _at(graph, node)
    before = one.leaving(one.start if one.end == node else one.end)
    after = other.leaving(node)
    same_street = one.name == other.name or not (one.name and other.name) or min(one.length, other.length) < _STUB_M
    same_traffic = (before.forward, before.backward) == (after.forward, after.backward)
    if same_street and same_traffic and before.start != after.end:
        graph.remove_node(node)
        _add(graph, before.followed_by(after))
