"""Suggesting candidates: the unbuilt ways between built nodes that would save the most for their cost."""

import numpy as np
import pandas as pd

from podway._assignment import Arcs, Assignment, workings
from podway._base import Floats, InputError
from podway._economics import guideway_prices
from podway._model import forbidden_links, refuse_commodities
from podway._routing import distance_table, grow_tree

_NEAREST_ENDS = 12  # built nodes tried from each start: more find longer connections, at a shortest-path tree each


def suggest_candidates(result: Assignment, count: int = 6) -> pd.DataFrame:
    """Return the links of up to `count` new connections, as a table of candidates for `design`.

    Each connection runs over unbuilt corridors, as they are drawn, from one built node to another. They are
    ranked by the time that they would save today's trips at today's prices, against their cost.
    """
    refuse_commodities(result.scenario)
    scenario = result.scenario
    setup = workings(result).setup
    links = scenario.network.links
    graph = setup.arcs.graph
    pairs = setup.problem.pairs
    unbuilt = (~links.built | (links.tracks == 0)).to_numpy() & ~forbidden_links(scenario)
    if not unbuilt.any():
        raise InputError("Every corridor is built already. Lay out a network first, or close or draw some links.")
    spare = Arcs.of(scenario, unbuilt, unbuilt & links.two_way.to_numpy())
    time = spare.cost(scenario).free_time
    nodes = np.arange(graph.node_count, dtype=np.int32)
    one_way, two_way = guideway_prices(scenario)
    price = np.where(links.two_way, two_way, one_way)
    built = np.union1d(graph.tail, graph.head)
    from_origin = distance_table(graph.first_out, graph.head, workings(result).solution.price, pairs.sources, nodes)
    source = np.searchsorted(pairs.sources, pairs.origin)
    now = from_origin[source, pairs.destination]

    def onward(node: int) -> Floats:
        return distance_table(
            graph.first_out, graph.head, workings(result).solution.price, nodes[[node]], pairs.destination
        )[0]

    distance = np.empty(len(nodes))
    via = np.empty(len(nodes), np.int32)
    order = np.empty(len(nodes), np.int32)
    benefit_ratio: dict[frozenset[int], float] = {}
    leaves_built = np.isin(spare.graph.tail, built)
    for start in np.intersect1d(built, spare.graph.tail):
        passable = np.where(leaves_built & (spare.graph.tail != start), np.inf, time)
        settled = grow_tree(spare.graph.first_out, spare.graph.head, passable, start, order[:0], distance, via, order)
        for end in order[1:settled][np.isin(order[1:settled], built)][:_NEAREST_ENDS]:
            saving = pairs.volume @ np.maximum(now - from_origin[source, start] - distance[end] - onward(end), 0)
            way = []
            node = end
            while node != start:
                way.append(int(spare.link[via[node]]))
                node = spare.graph.tail[via[node]]
            benefit_ratio[frozenset(way)] = benefit_ratio.get(frozenset(way), 0.0) + saving / (price[way].sum() + 1e-9)
    chosen: list[frozenset[int]] = []
    for rows in sorted(benefit_ratio, key=benefit_ratio.__getitem__, reverse=True):
        if len(chosen) < count and benefit_ratio[rows] > 0 and all(rows.isdisjoint(other) for other in chosen):
            chosen.append(rows)
    if not chosen:
        raise InputError("No unbuilt corridor would shorten any trip.")
    table = links.assign(build_cost=price).iloc[sorted(row for rows in chosen for row in rows)]
    return table[["link_id", "build_cost"]].reset_index(drop=True)
