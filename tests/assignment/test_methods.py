import numpy as np
import pytest
from scipy.optimize import brentq, minimize

import podway
from podway._assignment.methods import METHODS
from podway._assignment.result import workings
from podway._model.scenario import is_prt
from tests.cases import random_scenario, scaled, scenario_of
from tests.optima import PLANAR_AND_GRID, reproduces
from tests.oracle import NodeArc

OTHERS = [(name, cost) for name in ("frank-wolfe", "accpm") for cost in METHODS[name]]


def assert_agrees(scenario, **settings):
    result, default = podway.assign(scenario, time_limit=120, **settings), podway.assign(scenario, gap=1e-8)
    assert result.status == default.status
    assert result.lower_bound <= default.objective * (1 + 1e-6) + 1e-9
    assert default.lower_bound <= result.objective * (1 + 1e-6) + 1e-9
    if is_prt(scenario):
        NodeArc(scenario).check_flows(result)
    routes = workings(result).solution.routes  # the paths are found afterwards, and must add up to the same flows
    np.testing.assert_allclose(routes.paths.flow @ routes.incidence(), routes.occupied, atol=1e-5)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("method", "cost"), OTHERS)
def test_methods_agree_within_their_gaps(method, cost, seed):
    objective = "system" if seed % 2 else None
    assert_agrees(scaled(random_scenario(seed, cost=cost, objective=objective), 0.7), method=method, gap=1e-3)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("aggregation", ["pair", "origin", 2, 7, "all"])
def test_every_aggregation_agrees(aggregation, seed):
    assert_agrees(random_scenario(seed, cost=["prt", "linear"][seed % 2]), aggregation=aggregation, gap=1e-6)


@pytest.mark.parametrize("case", [case for case in PLANAR_AND_GRID if case[0][4:-4] in ("planar30", "grid1")])
def test_accpm_reaches_the_published_optima(data, case):
    result = podway.assign(podway.load(data / case[0]).replace(cost=case[2]), method="accpm", gap=1e-5)
    assert result.status == "optimal"
    assert reproduces(result, *case[3:])


def test_accpm_finds_flows_that_fit_as_soon_as_its_bound_is_close(data):
    scenario = podway.load(data / "mcf" / "grid7.txt").replace(cost="linear")
    result = podway.assign(scenario, method="accpm", gap=1e-5, threads=1)
    assert result.status == "optimal"
    assert reproduces(result, 25864036.6, 1e-7)
    assert result.iterations <= 228  # Babonneau (2006), table 7.9


def test_the_thesis_frank_wolfe_reaches_a_known_optimum(data):
    result = podway.assign(podway.load(data / "prt" / "cologne-307"), method="frank-wolfe")
    assert result.status == "optimal"
    assert reproduces(result, 1413.0735, 1e-7)


@pytest.mark.parametrize(
    ("cost", "settings", "message"),
    [
        ("prt", {"method": "path-based"}, "cannot solve the cost 'prt'. Use column-generation"),
        ("linear", {"method": "frank-wolfe"}, "cannot solve the cost 'linear'"),
        ("bpr", {"aggregation": 3}, "only for column-generation"),
        ("prt", {"aggregation": "most"}, "none of: pair, origin, all"),
    ],
)
def test_a_method_that_cannot_solve_a_model_says_so(cost, settings, message):
    with pytest.raises(podway.InputError, match=message):
        podway.assign(random_scenario(0, cost=cost), **settings)


@pytest.mark.parametrize("seed", range(25))
def test_a_start_from_before_an_edit_changes_no_answer(seed):
    before = scaled(random_scenario(seed, cost=["prt", "bpr"][seed % 2]), 0.6)
    after = [
        podway.change_link(before, "2", built=False),
        podway.reverse_link(before, "3"),
        podway.remove_station(before, "2"),
        scaled(before, 0.9),
        random_scenario(seed + 1, cost=before.cost),
    ][seed % 5]
    warm, cold = (podway.assign(after, gap=1e-7, start=start) for start in (podway.assign(before), None))
    assert warm.objective == pytest.approx(cold.objective, rel=1e-6)
    if is_prt(after):
        NodeArc(after).check_flows(warm)


def elastic(scenario, elasticity):
    return scenario.replace(demand=scenario.demand.replace(elasticity=elasticity))


def test_elastic_road_demand_meets_its_curve():
    road = scenario_of([("a", "b", 1000, {"free_time": 10, "capacity": 1000})], [("a", "b", 3000)], cost="bpr")
    made = brentq(lambda x: x - 3000 * np.exp(-0.05 * 10 * (1 + 0.15 * (x / 1000) ** 4)), 0, 3000)
    result = podway.assign(elastic(road, 0.05), gap=1e-10)
    assert (result.trips_carried, result.trips_forgone) == pytest.approx((made, 3000 - made), rel=1e-4)


@pytest.mark.parametrize("trips", [(500, 100), (500, 480), (1700, 200), (9000, 3000)])
def test_elastic_prt_demand_against_a_direct_search(trips):
    """On a shuttle both directions carry the larger flow, so the trips in the other one ride for nothing."""
    shuttle = scenario_of([("a", "b", 1000, {"two_way": True})], [("a", "b", trips[0]), ("b", "a", trips[1])])
    oracle, rate = NodeArc(shuttle), 0.05 * 60

    def objective(flow):
        made = np.minimum(trips, flow)
        seconds = np.interp(flow, [oracle.limit[0], oracle.capacity[0]], [90, 1000 / oracle.slowest[0]])
        return 2 * flow * seconds / 3600 + (made * np.log(made / trips) - made + trips).sum() / rate

    least = minimize(
        lambda flow: objective(flow[0]), [400], bounds=[(1, oracle.capacity[0])], method="Powell", tol=1e-12
    ).fun
    result = podway.assign(elastic(shuttle, 0.05), gap=1e-5)
    assert result.status == "optimal"
    assert result.lower_bound <= least * (1 + 1e-8) <= result.objective * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_elastic_flows_are_optimal_for_the_trips_that_are_made(seed):
    scenario = elastic(random_scenario(seed, cost=["prt", "linear", "bpr", "davidson"][seed % 4]), 0.1)
    result = podway.assign(scenario, gap=1e-4)
    made = scenario.demand.trips.iloc[workings(result).setup.pair_rows].assign(
        trips=workings(result).setup.problem.pairs.volume
    )
    fixed = podway.assign(scenario.replace(demand=podway.Demand(made)), gap=1e-7)
    assert (result.status, fixed.carried_share) == ("optimal", pytest.approx(1, abs=1e-5))
    assert fixed.total_travel_time == pytest.approx(result.total_travel_time, rel=0.01, abs=1e-3 * result.objective)
