import numpy as np
import pytest
import shapely

import podway
from podway._analysis.connection import cut_off_stations
from podway._model.network import link_lines, node_points
from tests.cases import scenario_of

LINE = [("a", "b", 1000, {"two_way": True, "build_cost": 10.0}), ("b", "c", 1000, {"two_way": True})]


def along(scenario, row, share):
    return tuple(shapely.get_coordinates(link_lines(scenario.network)[row].interpolate(share, normalized=True))[0])


@pytest.fixture
def line():
    return scenario_of(LINE, [("a", "c", 100), ("a", "b", 10)])


def test_a_station_between_nodes_splits_its_link_and_changes_no_flow(line):
    added = podway.add_station(line, along(line, 0, 0.25))
    links = added.network.links
    assert links[["link_id", "from_node_id", "to_node_id"]].values.tolist()[:2] == [["1", "a", "1"], ["3", "1", "b"]]
    assert links.length_m.tolist() == pytest.approx([250, 750, 1000])
    assert links.build_cost.tolist()[:2] == pytest.approx([2.5, 7.5])
    assert podway.assign(added).fleet == pytest.approx(podway.assign(line).fleet)


def test_a_station_is_refused_far_from_the_network_and_on_another(line):
    with pytest.raises(podway.InputError, match="from the nearest link"):
        podway.add_station(line, (7.5, 50))
    with pytest.raises(podway.InputError, match="stands there already"):
        podway.add_station(line, along(line, 0, 0.001))


def test_generated_demand_follows_the_stations_and_own_trips_stay(sample, line):
    added = podway.add_station(sample, along(sample, int(sample.network.links.length_m.idxmax()), 0.5))
    assert (len(added.demand.trips), added.demand.total) == (17 * 16, pytest.approx(sample.demand.total))
    assert podway.change_station(sample, "S1", name="New").demand.trips.equals(sample.demand.trips)
    assert podway.remove_station(line, "b").demand.trips.values.tolist() == [["a", "c", 100]]
    moved = podway.move_station(line, "c", along(line, 1, 0.5))
    assert podway.assign(moved).fleet == pytest.approx((100 * 1.5 + 10) * 2 / 40)


def test_closing_and_one_way_working_cut_stations_off(line):
    assert cut_off_stations(line).empty
    assert cut_off_stations(podway.change_link(line, "2", built=False)).station_id.tolist() == ["c"]
    assert cut_off_stations(podway.change_link(line, "1", two_way=False)).station_id.tolist() == ["a"]
    assert cut_off_stations(podway.change_link(line, "1", tracks=0)).station_id.tolist() == ["a"]


def test_reversing_turns_the_line_round(sample):
    before, after = (each.network.links.iloc[4] for each in (sample, podway.reverse_link(sample, "5")))
    assert (after.from_node_id, after.geometry.coords[0]) == (before.to_node_id, before.geometry.coords[-1])


def test_a_plan_and_the_built_state_never_contradict_each_other(line):
    forbidden = podway.change_link(line, "1", plan="forbidden")
    rebuilt = podway.change_link(forbidden, "1", built=True)
    locked = podway.change_link(forbidden, "1", plan="locked")
    states = [tuple(each.network.links.loc[0, ["plan", "built"]]) for each in (forbidden, rebuilt, locked)]
    assert states == [("forbidden", False), ("free", True), ("locked", True)]


def test_a_drawn_link_joins_a_link_to_open_ground(line):
    start = along(line, 0, 0.5)
    drawn = podway.draw_link(line, start, (start[0], start[1] + 0.009))
    assert (len(drawn.network.nodes), len(drawn.network.links)) == (5, 4)
    assert drawn.network.links.length_m.iloc[-1] == pytest.approx(1000.8, abs=0.1)
    np.testing.assert_allclose(node_points(drawn.network)[3], start)
    with pytest.raises(podway.InputError, match="two different ends"):
        podway.draw_link(line, start, start)
