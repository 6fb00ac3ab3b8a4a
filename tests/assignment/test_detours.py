"""A limit on detours, against programs over all enumerated routes."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import minimize

import podway
from podway import InputError, assign
from podway._analysis import detour_curve
from podway._assignment import workings
from podway._routing import Graph, LimitedRouter, Pairs, RouteLimit
from tests.cases import random_scenario, scaled, scenario_of
from tests.oracle import NodeArc


def routes_within(ends, time, origin, destination, factor):
    """Return a row of zeros and ones for each route without a loop that keeps the limit."""
    graph = nx.MultiDiGraph([(tail, head, arc, {}) for arc, (tail, head) in enumerate(ends)])
    paths = nx.all_simple_edge_paths(graph, origin, destination)
    rows = np.array([np.bincount([arc for *_, arc in path], minlength=len(ends)) for path in paths])
    return rows[rows @ time <= factor * (rows @ time).min() * (1 + 1e-9)]


class AllRoutes(NodeArc):
    """The same programs, with a column for each allowed route in place of the occupied arc flows."""

    def __init__(self, scenario, factor):
        super().__init__(scenario)
        ends, count = [arc[:2] for arc in self.arcs], len(self.arcs)
        graph = nx.DiGraph(ends)
        routes, volumes = [], []
        for origin, destination, trips in scenario.demand.trips.itertuples(index=False):
            if (
                origin != destination
                and nx.has_path(graph, origin, destination)
                and nx.has_path(graph, destination, origin)
            ):
                routes.append(routes_within(ends, self.length / self.speed, origin, destination, factor))
                volumes.append(trips * scenario.demand.scale / scenario.demand.riders_per_vehicle)
        empties = self.balance[-len(self.nodes) :, -count:]
        self.balance = sparse.block_diag([*(np.ones((1, len(each))) for each in routes), empties], format="csr")
        self.total = sparse.csr_array(np.vstack([*routes, np.eye(count)]).T)
        self.supply = np.append(volumes, -self.occupied_supply)


def check(scenario, factor, **settings):
    result, program = assign(scenario, max_detour=factor, gap=1e-6, **settings), AllRoutes(scenario, factor)
    share = program.share()
    assert result.status == ("optimal" if share > 1 - 1e-9 else "over_capacity")
    assert result.carried_share == pytest.approx(share, rel=1e-5)
    optimum = program.optimum(result.carried_share)
    assert result.objective == pytest.approx(optimum, rel=1e-5, abs=1e-6)
    assert result.lower_bound <= optimum * (1 + 1e-6) + 1e-6
    program.check_flows(result)
    problem, routes = workings(result).setup.problem, workings(result).solution.routes
    ends, free = list(zip(problem.graph.tail, problem.graph.head, strict=True)), problem.cost.free_time
    taken, flow = routes.incidence().toarray(), routes.paths.flow
    np.testing.assert_allclose(flow @ taken, routes.occupied, atol=1e-6)
    for pair, (origin, destination) in enumerate(zip(problem.pairs.origin, problem.pairs.destination, strict=True)):
        allowed = set(map(tuple, routes_within(ends, free, origin, destination, factor)))
        own = routes.pair_of_path == pair
        assert set(map(tuple, taken[own & (flow > 0)])) <= allowed
        assert flow[own].sum() == pytest.approx(problem.pairs.volume[pair] * result.carried_share)
    assert result.longest_detour <= factor * (1 + 1e-8)
    return result


def small_grid(seed, trips, size=3):
    rng = np.random.default_rng(seed)
    number = np.arange(size * size).reshape(size, size)
    ends = [*zip(number[:-1].flat, number[1:].flat, strict=True)]
    ends += zip(number[:, :-1].flat, number[:, 1:].flat, strict=True)
    links = [(a, b, rng.uniform(300, 900), {"two_way": True}) for a, b in ends]
    pairs = [(origin, end, trips * rng.random()) for origin in (0, 2, 7) for end in (3, 5, 6, 8)]
    return scenario_of(links, pairs)


def two_ways(trips):
    """The second way takes 1.25 times as long. Empties have a wide way back."""
    return scenario_of([("a", "b", 1000), ("a", "b", 1250), ("b", "a", 1000, {"tracks": 4})], [("a", "b", trips)])


@pytest.mark.parametrize("seed", range(12))
def test_odd_networks_match_the_program_over_all_routes(seed):
    check(random_scenario(seed), [1, 1.1, 1.5][seed % 3])


@pytest.mark.parametrize("aggregation", [None, "origin", 5])
@pytest.mark.parametrize(("seed", "trips", "factor"), [(1, 1100, 1.1), (1, 1400, 1.3), (2, 1400, 1.1), (2, 1400, 1.3)])
def test_a_limit_that_binds_matches_the_program_over_all_routes(seed, trips, factor, aggregation):
    scenario = small_grid(seed, trips)
    plain = assign(scenario, gap=1e-6)
    result = check(scenario, factor, aggregation=aggregation, start=plain)
    assert result.objective > 1.0001 * plain.objective or result.carried_share < 0.999 * plain.carried_share


@pytest.mark.parametrize("seed", range(4))
def test_pricing_is_exact_even_where_most_arcs_are_free(seed):
    rng = np.random.default_rng(seed)
    ends = sorted(nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4)).to_directed().edges)
    graph = Graph(16, *np.ascontiguousarray(np.array(ends, np.int32).T))
    normal, price = rng.uniform(1, 2, len(ends)), rng.random(len(ends)) * (rng.random(len(ends)) < [1, 0.4][seed % 2])
    pairs = Pairs(np.zeros(6, np.int32), np.arange(10, 16, dtype=np.int32), np.ones(6), with_empties=False)
    found = LimitedRouter(RouteLimit.of(graph, pairs, normal, 1.25), pairs, 1, np.arange(7)).route(price)
    least = [(routes_within(ends, normal, 0, end, 1.25) @ price).min() for end in pairs.destination]
    np.testing.assert_allclose(found.cost[:-1], least, atol=1e-8)
    np.testing.assert_allclose(found.flows[:-1] @ price, least, atol=1e-8)


def test_a_factor_of_one_gives_shortest_routes_and_a_large_one_the_plain_optimum():
    scenario = two_ways(1800)
    assert assign(scenario, max_detour=1).links.occupied.tolist() == pytest.approx([1800, 0, 0])
    plain = assign(scenario, gap=1e-8)
    assert plain.links.occupied[1] > 400
    for factor in (1.25, 1e300):
        assert assign(scenario, max_detour=factor, gap=1e-8).objective == pytest.approx(plain.objective)


def test_demand_that_does_not_fit_under_the_limit_gives_the_share_that_does():
    result = assign(two_ways(3000), max_detour=1.2)
    assert (result.status, result.bottlenecks) == ("over_capacity", ["1"])
    assert result.carried_share == pytest.approx(result.links.capacity[0] / 3000, rel=1e-5)
    assert result.summary()["max_detour"] == 1.2
    curve = detour_curve(two_ways(3000))
    assert (curve.status == "optimal").tolist() == (curve.max_detour > 1.25).tolist()


def test_empties_are_not_limited():
    links = [("a", "b", 1000, {"tracks": 4}), ("b", "a", 1000), ("b", "a", 3000)]
    assert assign(scenario_of(links, [("a", "b", 3000)]), max_detour=1).links["empty"][2] > 1000


def test_every_assignment_reports_its_detours():
    scenario = two_ways(3600)
    result = assign(scenario.replace(demand=scenario.demand.replace(riders_per_vehicle=2)))
    short, long, _ = 2 * result.links.occupied
    assert result.detours.query("trips > 0").set_index("up_to").trips.to_dict() == pytest.approx({1: short, 1.3: long})
    assert result.longest_detour == pytest.approx(1.25)
    idle = assign(scaled(scenario, 0), max_detour=1.2)
    assert (idle.detours.share.sum(), idle.longest_detour) == (0, 1)


@pytest.mark.parametrize(("factor", "ways"), [(1, 2), (1.05, 2), (1.3, 3)])
def test_roads_are_measured_at_the_equilibrium(factor, ways):
    # Drivers share the first two ways at 15 minutes each, and leave the third empty.
    free, capacity = np.array([5.0, 10.0, 18.0]), 1000
    links = [("a", "b", 1, {"free_time": each, "capacity": capacity, "alpha": 1, "power": 1}) for each in free]
    scenario = scenario_of(links, [("a", "b", 2500)], cost="bpr", objective="system")
    best = minimize(
        lambda load: load * (1 + load) @ free[:ways],
        np.full(ways, 2.5 / ways),
        bounds=[(0, None)] * ways,
        constraints={"type": "eq", "fun": lambda load: load.sum() - 2.5},
        tol=1e-10,
    )
    assert assign(scenario, max_detour=factor, gap=1e-9).objective == pytest.approx(capacity * best.fun)
    assert assign(scenario).longest_detour == pytest.approx(18 / 15)
    assert assign(scenario.replace(objective="user"), gap=1e-9).detours.share[0] == pytest.approx(1)


def test_what_cannot_keep_the_limit_says_so():
    scenario = two_ways(100)
    for method in ("frank-wolfe", "accpm"):
        with pytest.raises(InputError, match=r"cannot keep a limit on detours\. Use column-generation"):
            assign(scenario, method=method, max_detour=1.2)
    with pytest.raises(InputError, match="fixed demand"):
        assign(scenario.replace(demand=scenario.demand.replace(elasticity=0.1)), max_detour=1.2)
    for factor in (0.9, np.nan, np.inf):
        with pytest.raises(InputError, match=r"max.detour"):
            assign(scenario, max_detour=factor)


def test_simulated_riders_follow_the_limited_routes():
    free, held = (
        podway.simulate(two_ways(1500), fleet=200, hours=0.2, runs=1, max_detour=limit) for limit in (None, 1.2)
    )
    assert free.links.flow[1] > 0
    assert held.links.flow[1] == 0
    assert any("Detours are limited" in note for note in held.notes)
