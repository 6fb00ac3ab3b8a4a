import numpy as np
import pytest

import podway
from tests.cases import random_scenario, scenario_of
from tests.oracle import NodeArc

BOTH = {"two_way": True}
LINE = [("a", "b", 1000, BOTH), ("b", "c", 2000, BOTH), ("c", "d", 400)]


@pytest.fixture(scope="module")
def line():
    return podway.assign(scenario_of(LINE, [("a", "c", 100), ("b", "a", 30), ("c", "b", 7), ("c", "a", 1)]))


def test_a_comparison_has_the_links_that_only_one_side_has():
    before = scenario_of([("a", "b", 1000, BOTH), ("a", "b", 2000, {**BOTH, "built": False})], [("a", "b", 100)])
    after = podway.change_link(podway.change_link(before, "1", built=False), "2", built=True)
    found = podway.compare(podway.assign(before), podway.assign(after))
    assert found.links[["link_id", "change", "present"]].values.tolist()[::2] == [
        ["1", -100, "before"],
        ["2", 100, "after"],
    ]
    assert found.indicators.set_index("indicator").loc["Moving"].tolist()[1:] == pytest.approx([5, 10, 5])


def test_select_link_lists_whose_trips_use_it(line):
    users = podway.select_link(line, "2")
    assert users.trips.values.tolist() == [["a", "c", 100, 1], ["c", "b", 7, 1], ["c", "a", 1, 1]]
    assert users.links.flow.tolist() == [100, 1, 100, 8, 0]
    with pytest.raises(podway.InputError, match="no built link '9'"):
        podway.select_link(line, "9")


def test_select_link_and_skims_add_up_to_the_flows(sample_flows):
    links, demand = sample_flows.links, sample_flows.scenario.demand
    busiest = links.link_id[links.flow.idxmax()]
    on_it = links.occupied[links.link_id == busiest].sum()
    assert podway.select_link(sample_flows, busiest).trips.trips.sum() == pytest.approx(1.5 * on_it)
    minutes = podway.skims(sample_flows)[0].stack()
    trips = demand.trips.set_index(["origin", "destination"]).trips
    assert (minutes * trips).sum() / demand.total == pytest.approx(sample_flows.mean_trip_minutes)


def test_skims_cover_pairs_without_trips(line):
    minutes, km = podway.skims(line)
    np.testing.assert_allclose(km.loc["a"], [0, 1, 3, 3.4])
    np.testing.assert_allclose(minutes.loc["d"], [np.nan, np.nan, np.nan, 0])
    assert minutes.loc["b", "c"] == pytest.approx(3)


def test_stations_and_desire_lines(line):
    assert line.stations.iloc[0].tolist() == ["a", "a", 100, 31, 69, 0, 2]
    assert podway.desire_lines(line.scenario).values.tolist() == [["a", "c", 101], ["a", "b", 30], ["b", "c", 7]]


def test_catchments_are_discs_that_share_their_overlap(line):
    assert podway.catchments(line.scenario, 300).area_km2.tolist() == pytest.approx([np.pi * 0.09] * 4, rel=2e-3)
    wide = podway.catchments(line.scenario, 3000)
    assert wide.street_share.sum() == pytest.approx(1)
    assert wide.area_km2.sum() < 2 * np.pi * 9


@pytest.mark.parametrize("seed", range(8))
def test_growth_finds_where_capacity_runs_out(seed):
    scenario = random_scenario(seed)
    found = podway.growth(scenario, steps=3)
    overloaded = scenario.replace(demand=scenario.demand.replace(scale=100))
    assert found.limit == pytest.approx(100 * NodeArc(overloaded).share(), rel=1e-5)
    assert found.bottlenecks
    assert found.table.fleet.is_monotonic_increasing
