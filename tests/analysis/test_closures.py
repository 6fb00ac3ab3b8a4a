"""The harm of each closure, against closing its links one by one and assigning."""

import pytest

import podway
from tests.cases import random_scenario, scaled, scenario_of


def rider_hours(result, among):
    """Return the hours that the trips which are carried `among` another result take in this one."""
    trips, minutes = result.scenario.demand.trips, podway.skims(result)[0]
    left = set(zip(among.unrouted.origin, among.unrouted.destination, strict=True))
    carried = [row for row in trips.itertuples() if row.trips and (row.origin, row.destination) not in left]
    total = sum(row.trips * minutes.loc[row.origin, row.destination] for row in carried)
    return total * result.scenario.demand.scale / 60


@pytest.mark.parametrize(("seed", "cost"), [*((seed, "prt") for seed in range(6)), (6, "linear"), (7, "linear")])
def test_closures_agree_with_closing_each_link(seed, cost):
    scenario = scaled(random_scenario(seed, cost=cost), 0.01)
    table, before = podway.closures(scenario), podway.assign(scenario, gap=1e-8)
    listed = {link: (row.trips_cut_off, row.hours_added) for row in table.itertuples() for link in row.link_ids}
    assert listed
    assert table.trips_cut_off.is_monotonic_decreasing
    for link in scenario.network.links.link_id:
        after = podway.assign(podway.change_link(scenario, link, built=False), gap=1e-8)
        harm = before.trips_carried - after.trips_carried, rider_hours(after, after) - rider_hours(before, after)
        assert listed.get(link, (0, 0)) == pytest.approx(harm, abs=1e-7)


def test_links_between_two_stations_are_one_stretch_and_a_way_back_counts():
    loop = scenario_of([("a", "b", 100), ("b", "c", 200), ("c", "a", 300)], [("a", "b", 60)], stations=["a", "b"])
    table = podway.closures(loop).sort_values("length_m")
    assert table.link_ids.tolist() == [("1",), ("3", "2")]
    assert table.trips_cut_off.tolist() == [60, 60]


def test_a_scenario_without_trips_has_no_closures():
    assert podway.closures(scenario_of([("a", "b", 100)], [])).empty
