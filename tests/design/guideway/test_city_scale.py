"""What large layouts do differently, tried on cases that are small enough to check."""

import networkx as nx
import numpy as np
import pytest

import podway
from podway._design import Corridors
from podway._design.guideway.hierarchy import Hierarchy, trips_cost
from tests.cases import scenario_of
from tests.design.guideway.test_layout import connected, enumerate_layouts, for_rounds, small_case


@pytest.mark.parametrize("seed", [1, 5, 7])
def test_surrogate_steps_and_shared_commodities_agree_with_enumeration(seed, monkeypatch):
    monkeypatch.setattr("podway._design.guideway.search._SURROGATE_SIZE", 0)
    monkeypatch.setattr("podway._design.bounds.commodities._MOST_FLOWS", 40)
    scenario = small_case(seed)
    optimum = enumerate_layouts(scenario)[:, 0].min()
    result = for_rounds(scenario, 12)
    assert 0.7 * optimum <= result.lower_bound <= optimum * (1 + 1e-6)
    assert optimum * (1 - 1e-6) <= result.objective <= optimum * 1.005
    assert connected(result.scenario.network.links, scenario.stations.node_id)


def test_links_in_a_row_are_bounded_as_one_whichever_way_they_point():
    links = [("a", "x", 300), ("y", "x", 500), ("y", "b", 200), ("b", "z", 900), ("a", "z", 800)]
    loop = [("b", "p", 100), ("p", "q", 100), ("q", "b", 100)]
    trips = [("a", "b", 300), ("b", "a", 50)]
    both_ways = [(start, end, length, {"two_way": True}) for start, end, length in links[:3]]
    optimum = podway.costs(podway.assign(scenario_of(both_ways, trips, ["a", "b"]))).yearly_with_time
    result = for_rounds(scenario_of(links + loop, trips, ["a", "b"]))
    assert 0.99 * optimum <= result.lower_bound <= optimum * (1 + 1e-6)


def test_the_hierarchy_costs_trips_as_dijkstra_does(sample):
    corridors, rng = Corridors.of(sample), np.random.default_rng(0)
    net, pairs = corridors.net, corridors.pairs
    hierarchy, joined = Hierarchy.of(net, pairs), []
    for closed in np.linspace(0, 0.4, 12):
        state = corridors.state_of(rng.random(len(net.head)) >= closed)
        price, usable = rng.uniform(0, 1, len(net.head)), corridors.usable(state)
        graph = nx.MultiDiGraph()
        graph.add_nodes_from(range(len(net.is_station)))
        graph.add_weighted_edges_from(zip(net.tail[usable], net.head[usable], price[usable], strict=True))
        reach = {source: nx.single_source_dijkstra_path_length(graph, source) for source in pairs.sources}
        lengths = [reach[start].get(end, np.inf) for start, end in zip(pairs.origin, pairs.destination, strict=True)]
        found = trips_cost(net, hierarchy, state, price)
        joined.append(np.isfinite(lengths).all())
        assert found == pytest.approx(pairs.volume @ lengths, rel=1e-5) if joined[-1] else found > 1e12
    assert any(joined)
    assert not all(joined)
