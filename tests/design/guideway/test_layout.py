import itertools
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import podway
from podway import Economics
from tests.cases import scaled, scenario_of
from tests.oracle import NodeArc

RING = [(a, b, 1000) for a, b in itertools.pairwise("abcda")]


def for_rounds(scenario, rounds=25, **settings):
    """Lay out for a number of rounds, however slow the machine."""
    seen = []
    return podway.layout(scenario, time_limit=None, progress=seen.append, stop=lambda: len(seen) >= rounds, **settings)


def connected(links, stations):
    built = links[links.built]
    ends = built[["from_node_id", "to_node_id"]].to_numpy()
    graph = nx.DiGraph([*map(tuple, ends), *map(tuple, ends[built.two_way, ::-1])])
    return any(set(stations) <= part for part in nx.strongly_connected_components(graph))


def small_case(seed):
    """Four nodes, of which three or four are stations, and five corridors, one of them perhaps locked or forbidden."""
    rng = np.random.default_rng(seed)
    ends = [*itertools.pairwise("abcda"), ("a", rng.choice(["b", "c"]))]
    links = [(a, b, rng.uniform(200, 1500), {"speed_kph": rng.choice([30, 40])}) for a, b in ends]
    links[seed % 5][3]["plan"] = ["free", "locked", "forbidden"][seed % 3]
    stations = list("abcd")[: 3 + seed % 2]
    most = rng.choice([40, 300, 900])
    trips = [(a, b, rng.uniform(0, most)) for a, b in itertools.permutations(stations, 2) if rng.random() < 0.6]
    return scenario_of(links, trips, stations, economics=Economics(two_way_per_km=rng.choice([4e6, 8e6, 11e6])))


def enumerate_layouts(scenario):
    """Return (cost a year, capital) of each layout that connects the stations and fits."""
    links, found = scenario.network.links, []
    options = [
        {"locked": ["ahead"], "forbidden": ["none"]}.get(plan, ["none", "ahead", "back", "both"]) for plan in links.plan
    ]
    for choice in map(np.array, itertools.product(*options)):
        back = choice == "back"
        trial = links.assign(
            built=choice != "none",
            two_way=choice == "both",
            from_node_id=np.where(back, links.to_node_id, links.from_node_id),
            to_node_id=np.where(back, links.from_node_id, links.to_node_id),
        )
        if connected(trial, scenario.stations.node_id):
            flows = podway.assign(scenario.replace(network=scenario.network.replace(links=trial)), gap=1e-7)
            if flows.status == "optimal":
                found.append((podway.costs(flows).yearly_with_time, podway.costs(flows).capital))
    return np.array(found)


@pytest.mark.parametrize("seed", [1, 2, 4, 5, 6, 7, 8, 10, 13, 14])
@pytest.mark.quick_cases(3)
def test_agrees_with_enumeration(seed):
    scenario = small_case(seed)
    yearly, capital = enumerate_layouts(scenario).T
    for budget in (None, (capital.min() + capital[yearly.argmin()]) / 2 * 1.001):
        result = for_rounds(scenario, 12, budget=budget)
        optimum = yearly[capital <= (budget or np.inf)].min()
        assert result.convergence.lower_bound.max() <= optimum * (1 + 1e-6)
        assert optimum * (1 - 1e-6) <= result.objective <= optimum * (1 + 2e-3)
        assert result.costs.capital <= (budget or np.inf)
        assert connected(result.scenario.network.links, scenario.stations.node_id)
        NodeArc(result.scenario).check_flows(result.flows)


def test_light_demand_gets_a_one_way_loop_and_heavy_demand_two_ways():
    trips = [(a, b, 1) for a, b in itertools.permutations("abcd", 2)]
    assert set(for_rounds(scenario_of(RING, trips)).corridors.guideway) == {"one-way"}
    assert set(for_rounds(scaled(scenario_of(RING, trips), 400)).corridors.guideway) == {"two-way"}


def test_stations_without_trips_are_still_connected():
    result = for_rounds(scenario_of(RING, []))
    assert connected(result.scenario.network.links, "abcd")
    assert result.costs.capital == pytest.approx(4 * 5e6 + 4 * 6e5)


def test_costs_by_hand():
    prices = Economics(discount_rate=0.05, lifetime_years=20)
    links = [("a", "b", 1000, {"two_way": True}), ("a", "b", 9000, {"plan": "locked"})]
    horizon = podway.Horizon(building_years=1, operating_years=20, vehicle_years=20)  # nothing to renew or to sell
    costs = podway.costs(podway.assign(scenario_of(links, [("a", "b", 400)], economics=prices, horizon=horizon)))
    capital = 8e6 + 2 * 5e5 + 2 * 4 * 1e5 + (20 + 400 * 30 / 3600) * 75e3
    owned = 1.1 * (20 + 400 * 30 / 3600)
    works = 8e6 + 2 * (5e5 + 4 * 1e5 + 3e5 + 5e5) + 3e6 + 2e4 * owned  # with lifts, sidings, control and a depot
    investment = 1.3 * (1.1 * (works + 0.1 * 8e6) + 75e3 * owned)
    operation = 1.2 * (1.2e6 + 2 * 6e4 + 0.015 * works + 8e3 * owned + 20 * 4 * 2000)
    yearly = 0.0802426 * investment + operation
    assert (costs.capital, costs.yearly, costs.per_trip) == pytest.approx((capital, yearly, yearly / 800_000))
    assert costs.yearly_with_time == pytest.approx(yearly + 20 * 8 * 2000) == costs.table.a_year.sum()


def test_the_sample_has_no_stubs_and_solves_again_to_the_same_cost(sample):
    result = for_rounds(sample)
    assert result.lower_bound < result.objective < 0.8 * podway.costs(podway.assign(sample)).yearly_with_time
    assert podway.costs(podway.assign(result.scenario)).yearly_with_time == pytest.approx(result.objective, rel=2e-4)
    built = result.scenario.network.links.query("built")
    touching = pd.concat([built.from_node_id, built.to_node_id]).value_counts()
    assert set(touching.index[touching == 1]) <= set(sample.stations.node_id)


def test_a_budget_that_is_too_small_gives_one_that_works():
    scenario = scenario_of(RING, [("a", "c", 100)])
    with pytest.raises(podway.InputError, match="too small") as refusal:
        for_rounds(scenario, 8, budget=1e6)
    least = float(re.findall(r"[\d,]+(?= EUR\.)", str(refusal.value))[0].replace(",", ""))
    assert for_rounds(scenario, budget=least).costs.capital == pytest.approx(least, abs=2)


def test_demand_that_no_layout_carries_gives_the_share():
    result = for_rounds(scenario_of(RING, [("a", "c", 7522.7)]))
    assert result.status == "over_capacity"
    assert "50.00% of the trips fit" in result.notes[0]


def test_forbidden_corridors_that_cut_a_station_off_are_named():
    with pytest.raises(podway.InputError, match="joins these stations to the others: e"):
        for_rounds(scenario_of([*RING, ("a", "e", 10, {"plan": "forbidden"})], []))


def test_the_frontier_buys_time_with_capital(sample):
    layouts = podway.frontier(sample, points=3, time_limit=2)
    assert len(layouts) >= 2
    assert np.diff([each.costs.capital for each in layouts]).min() > 0
    assert np.diff([each.flows.mean_trip_minutes for each in layouts]).max() < 0
