import networkx as nx
import numpy as np
import pytest
from scipy.integrate import quad

import podway
from podway._assignment.result import workings
from podway._model.link_costs.laws import SMOOTH_COSTS
from tests.cases import random_scenario, scaled, scenario_of
from tests.optima import PLANAR_AND_GRID, ROADS, reproduces

QUICK = [case for case in ROADS + PLANAR_AND_GRID if not any(name in case[0] for name in ("Center", "1000", "15"))]
LAWS = {  # travel time, written out anew
    "bpr": lambda x: 2 * (1 + 0.5 * (x / 10) ** 3),
    "kleinrock": lambda x: 10 / (10 - x) ** 2,
    "conical": lambda x: 2 * (2 + np.hypot(3 * (1 - x / 10), 1.25) - 3 * (1 - x / 10) - 1.25),
    "davidson": lambda x: 2 * (1 + 0.5 * x / (10 - x)),
}


def braess(bridge=True, **settings):
    def road(free, slope):
        return {"free_time": free, "alpha": slope / free, "power": 1, "capacity": 1}

    links = [(1, 3, 1, road(1e-9, 10)), (1, 4, 1, road(50, 1)), (3, 2, 1, road(50, 1)), (4, 2, 1, road(1e-9, 10))]
    return scenario_of(links + [(3, 4, 1, road(10, 1))] * bridge, [(1, 2, 6)], cost="bpr", **settings)


@pytest.mark.parametrize(("source", "reading", "cost", "optimum", "precision"), QUICK)
def test_known_optima(data, source, reading, cost, optimum, precision):
    gap = 1e-10 if precision == 1e-9 else 1e-6
    result = podway.assign(podway.load(data / source, **reading).replace(cost=cost), gap=gap)
    assert result.status == "optimal"
    assert reproduces(result, optimum, precision)


def test_braess():
    without, selfish, central = (
        podway.assign(each, gap=1e-10) for each in (braess(False), braess(), braess(objective="system"))
    )
    assert [each.mean_trip_minutes for each in (without, selfish, central)] == pytest.approx([83, 92, 83])
    assert podway.price_of_anarchy(braess()) == pytest.approx(92 / 83)


@pytest.mark.parametrize("cost", SMOOTH_COSTS)
def test_marginal_cost_prices_bring_drivers_to_the_system_optimum(cost):
    scenario = scaled(random_scenario(4, cost=cost, objective="system"), 0.3)
    best = podway.assign(scenario, gap=1e-11)
    links = best.links.assign(two_way=False, link_id=range(len(best.links)), tracks=1, speed_kph=40)
    links = links.assign(
        extra_cost=links.toll,
        free_time=0.06
        * links.length_m
        / workings(best).setup.arcs.values("speed_kph")[workings(best).setup.arcs.link_order],
    )
    tolled = scenario.replace(network=scenario.network.replace(links=links), objective="user")
    result = podway.assign(tolled, gap=1e-11)
    assert result.total_travel_time - result.links.flow @ links.toll == pytest.approx(best.objective, rel=1e-5)


@pytest.mark.parametrize("system", [False, True])
@pytest.mark.parametrize("name", LAWS)
def test_each_law_against_numerical_calculus(name, system):
    flows, time = np.array([0.0, 2.0, 6.0, 9.5]), LAWS[name]
    cost = SMOOTH_COSTS[name](*(np.full(4, value) for value in (2.0, 10.0, 0.5, 3.0, 0.0)), system=system)
    total = (lambda x: x * time(x)) if system else np.vectorize(lambda x: quad(time, 0, x)[0])
    np.testing.assert_allclose(cost.time(flows), time(flows))
    np.testing.assert_allclose(cost.total(flows), total(flows), atol=1e-12)
    _, price, slope = cost.table(flows)[:, :3].T
    np.testing.assert_allclose(price, (total(flows + 1e-5) - total(flows - 1e-5)) / 2e-5, rtol=1e-6)
    np.testing.assert_allclose(slope, (cost.table(flows + 1e-7)[:, 1] - price) / 1e-7, rtol=1e-4, atol=1e-6)
    np.testing.assert_allclose(cost.conjugate(price), price * flows - total(flows), atol=1e-9)


@pytest.mark.parametrize("seed", range(24))
def test_no_driver_has_a_faster_route(seed):
    scenario = random_scenario(seed, cost=list(SMOOTH_COSTS)[seed % 4])
    result = podway.assign(scenario, gap=1e-9)
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(result.links[["from_node_id", "to_node_id", "time"]].itertuples(index=False))
    least = dict(nx.all_pairs_dijkstra_path_length(graph))
    trips = [(least[a][b], count) for a, b, count in scenario.demand.trips.values if b in least[a]]
    assert result.gap <= 1.001e-9
    assert result.total_travel_time == pytest.approx(result.carried_share * np.prod(trips, axis=1).sum(), rel=1e-6)


def test_traffic_does_not_pass_through_zones():
    scenario = scenario_of(
        [("a", "z", 100), ("z", "b", 100), ("a", "b", 900)], [("a", "b", 1), ("a", "z", 2)], cost="bpr"
    )
    nodes = scenario.network.nodes.assign(through=lambda table: table.node_id != "z")
    assert podway.assign(scenario.replace(network=scenario.network.replace(nodes=nodes))).links.flow.tolist() == [
        2,
        0,
        1,
    ]


@pytest.mark.parametrize("cost", ["linear", "kleinrock", "davidson"])
def test_a_road_capacity_is_hard(cost):
    result = podway.assign(
        scenario_of([("a", "b", 100, {"capacity": 50}), ("b", "c", 100)], [("a", "c", 100)], cost=cost)
    )
    assert (result.status, result.bottlenecks) == ("over_capacity", ["1"])
    assert result.carried_share == pytest.approx(0.5 if cost == "linear" else 0.495, rel=1e-5)
