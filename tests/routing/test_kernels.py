import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from podway._routing.cycles import find_cycles
from podway._routing.empties import EmptyFlow
from podway._routing.graph import Graph
from podway._routing.trees import regrow_tree


def ring_with_chords(rng, count=25):
    tail = np.append(np.arange(count), rng.integers(count, size=3 * count))
    head = np.append(np.roll(np.arange(count), -1), rng.integers(count, size=3 * count))
    order = np.argsort(tail)
    graph = Graph(count, tail[order].astype(np.int32), head[order].astype(np.int32))
    incidence = (np.eye(count)[graph.tail] - np.eye(count)[graph.head]).T
    return graph, incidence, order < count


def prices(rng, on_ring):
    """Whole numbers with many ties and zeros; some chords are closed."""
    return np.where(on_ring | (rng.random(len(on_ring)) < 0.7), rng.integers(0, 6, len(on_ring)), np.inf)


@pytest.mark.parametrize("seed", range(15))
def test_regrown_trees_match_networkx(seed):
    rng = np.random.default_rng(seed)
    graph, _, on_ring = ring_with_chords(rng)
    distance, via, order = np.empty(25), np.empty(25, np.int32), np.full(25, -1, np.int32)
    for _ in range(6):
        price = prices(rng, on_ring & (rng.random(100) < 0.9))
        regrow_tree(graph.first_out, graph.head, price, np.int32(0), distance, via, order)
        other = nx.MultiDiGraph()
        other.add_weighted_edges_from(zip(graph.tail, graph.head, price, strict=True))
        expected = nx.single_source_dijkstra_path_length(other, 0)
        assert distance.tolist() == [expected.get(node, np.inf) for node in range(25)]
        reached = np.flatnonzero(np.isfinite(distance))[1:]
        assert (distance[graph.tail[via[reached]]] + price[via[reached]] == distance[reached]).all()


@pytest.mark.parametrize("seed", range(15))
def test_empty_flows_match_a_linear_program_as_prices_change(seed):
    rng = np.random.default_rng(seed)
    graph, incidence, on_ring = ring_with_chords(rng)
    surplus = rng.integers(-3, 4, 25) * rng.choice([0, 0.1], 25)
    surplus[0] -= surplus.sum()
    empties = EmptyFlow(graph, surplus)
    for _ in range(5):
        price = prices(rng, on_ring)
        cost, flow = empties.solve(price)
        usable = np.isfinite(price)
        assert cost == pytest.approx(linprog(price[usable], A_eq=incidence[:, usable], b_eq=surplus).fun, abs=1e-9)
        np.testing.assert_allclose(incidence @ flow, surplus, atol=1e-12)
        assert flow.min() >= 0


@pytest.mark.parametrize("seed", range(10))
def test_cycles_are_closed_and_span_the_circulation(seed):
    rng = np.random.default_rng(seed)
    graph, incidence, _ = ring_with_chords(rng)
    change = rng.normal(size=100)
    change -= np.linalg.pinv(incidence) @ incidence @ change
    first, arcs, signs = find_cycles(25, graph.tail, graph.head, change, 1e-10)
    cycles = np.zeros((100, len(first) - 1))
    cycles[arcs, np.repeat(np.arange(len(first) - 1), np.diff(first))] = signs
    assert not (incidence @ cycles).any()
    np.testing.assert_allclose(cycles @ np.linalg.lstsq(cycles, change)[0], change, atol=1e-8)
