from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import podway
from podway._assignment.multipliers import Multipliers
from tests.cases import random_scenario, scaled, scenario_of
from tests.oracle import NodeArc

OPTIMA = {
    "cologne-307": 1413.0735,
    "cologne-1578": 1199.1104,
    "portland-3583": 930.3783,
    "berlin-60": 2803.9996,
    "cologne-city-150": 6219.0246,
}
SHUTTLE = [("a", "b", 1000, {"two_way": True})]


def check_against_oracle(scenario, gap=1e-6, **options):
    oracle = NodeArc(scenario)
    result = podway.assign(scenario, gap=gap, **options)
    share = oracle.share()
    assert result.status == ("optimal" if share > 1 - 1e-9 else "over_capacity")
    assert share * (1 - 1e-5) <= result.carried_share <= share * (1 + 1e-8)
    assert bool(result.bottlenecks) == (result.status == "over_capacity")
    oracle.check_flows(result)
    assert result.unrouted.trips.sum() == pytest.approx(oracle.left_out)
    exact = scenario.cost == "prt-exact"
    optimum = (oracle.exact_optimum if exact else oracle.optimum)(result.carried_share)
    assert result.gap <= gap * 1.001
    assert result.lower_bound <= optimum * (1 + 1e-7) + 1e-7
    assert result.objective == pytest.approx(optimum, rel=gap + (3e-5 if exact else 1e-6), abs=1e-6)
    assert result.fleet == pytest.approx(result.objective)


@pytest.mark.parametrize("case", OPTIMA)
def test_reaches_the_known_optimum(data, case):
    scenario = podway.load(data / "prt" / case)
    result = podway.assign(scenario, gap=1e-6)
    assert result.status == "optimal"
    assert result.convergence.lower_bound.max() <= OPTIMA[case] + 1e-4
    assert OPTIMA[case] * (1 - 1e-7) - 1e-4 <= result.objective <= OPTIMA[case] * (1 + result.gap) + 1e-4


@pytest.mark.parametrize("seed", range(150))
def test_random_networks_agree_with_a_node_arc_program(seed):
    check_against_oracle(random_scenario(seed))


@pytest.mark.parametrize("seed", range(150, 190))
def test_the_exact_cost_agrees_with_a_node_arc_program(seed):
    check_against_oracle(random_scenario(seed, cost="prt-exact"))


@pytest.mark.parametrize("seed", range(40))
def test_the_linear_master_finishes_where_the_multipliers_stall(seed, monkeypatch):
    monkeypatch.setattr(Multipliers, "improve", lambda *_, **__: None)
    check_against_oracle(random_scenario(seed))


def test_a_shuttle_needs_as_many_empty_vehicles_as_occupied_ones():
    result = podway.assign(scenario_of(SHUTTLE, [("a", "b", 400)]))
    assert result.links[["from_node_id", "occupied", "empty"]].values.tolist() == [
        ["a", 400, 0],
        ["b", 0, 400],
    ]
    assert result.fleet == pytest.approx(2 * 400 * 90 / 3600)
    assert result.fleet_at_stations == pytest.approx(400 * 30 / 3600)
    assert (result.mean_trip_minutes, result.empty_share) == pytest.approx((1.5, 0.5))
    assert (result.guideway_km, result.congested_km) == (2, 0)


def test_riders_share_vehicles():
    scenario = scenario_of(SHUTTLE, [("a", "b", 3000)])
    result = podway.assign(scenario.replace(demand=scenario.demand.replace(riders_per_vehicle=2)))
    assert (result.links.flow.tolist(), result.trips_carried, result.congested_km) == ([1500, 1500], 3000, 2)


@pytest.mark.parametrize(("excess", "status"), [(-1e-7, "optimal"), (0, "optimal"), (1e-5, "over_capacity")])
@pytest.mark.parametrize("cost", ["prt", "prt-exact"])
def test_demand_at_the_very_limit(excess, status, cost):
    capacity = 3600 / (2**0.5 + 0.5)
    links = [*SHUTTLE, ("a", "b", 1500, {"two_way": True})]
    result = podway.assign(scenario_of(links, [("a", "b", 2 * capacity * (1 + excess))], cost=cost))
    assert result.status == status
    assert result.links.load.between(0.9999, 1 + 2e-9).all()


def test_too_much_demand_names_the_link_that_binds():
    links = [("a", "b", 500, {"two_way": True, "tracks": 3}), ("b", "c", 500, {"two_way": True})]
    result = podway.assign(scenario_of(links, [("a", "c", 4000)]))
    assert (result.status, result.bottlenecks) == ("over_capacity", ["2"])
    assert result.carried_share == pytest.approx(1880.67 / 4000, rel=1e-5)
    assert "47.02% of the trips fit" in result.notes[0]


def test_trips_that_cannot_be_routed_are_counted_with_their_reason():
    trips = [("a", "b", 10), ("a", "a", 3), ("a", "c", 5), ("c", "a", 7)]
    result = podway.assign(scenario_of([*SHUTTLE, ("b", "c", 100)], trips))
    assert result.unrouted.groupby("reason").trips.sum().to_dict() == {
        "no route there and back": 12,
        "starts and ends at one station": 3,
    }
    assert (result.trips_carried, result.summary()["unrouted_trips"], len(result.notes)) == (10, 15, 2)


@pytest.mark.parametrize("trips", [[], [("a", "b", 0)], [("a", "a", 5)]])
def test_no_routable_demand_needs_no_vehicles(trips):
    result = podway.assign(scenario_of(SHUTTLE, trips))
    assert (result.status, result.fleet, result.gap, result.mean_trip_minutes) == ("optimal", 0, 0, 0)


def test_a_network_with_nothing_built_carries_nothing():
    result = podway.assign(scenario_of([("a", "b", 10, {"built": False})], [("a", "b", 5)]))
    assert (len(result.links), result.summary()["unrouted_trips"]) == (0, 5)


@pytest.mark.parametrize("factor", [1, 1.4, 3])
@pytest.mark.parametrize("iterations", [0, 2, 6])
def test_a_cancelled_solve_keeps_flows_that_fit_and_a_true_bound(sample, factor, iterations):
    scenario, seen = scaled(sample, factor), []
    result = podway.assign(scenario, gap=1e-12, progress=seen.append, stop=lambda: len(seen) >= iterations)
    oracle = NodeArc(scenario)
    oracle.check_flows(result)
    assert result.status in ("stopped", "over_capacity")
    assert result.iterations == len(seen) <= iterations + 1
    assert result.lower_bound <= oracle.optimum(result.carried_share) * (1 + 1e-7) <= result.objective * (1 + 2e-7)


def test_threads_and_simultaneous_solves_change_nothing(data):
    scenario = podway.load(data / "prt" / "cologne-307")
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda threads: podway.assign(scenario, threads=threads), [1, 2, 3, 4]))
    for result in results[1:]:
        np.testing.assert_array_equal(result.links.flow, results[0].links.flow)


@pytest.mark.parametrize("options", [{"gap": -1}, {"gap": np.nan}, {"threads": 0}, {"time_limit": -2}, {"method": "x"}])
def test_bad_settings_are_named(sample, options):
    with pytest.raises(podway.InputError, match=next(iter(options))):
        podway.assign(sample, **options)
