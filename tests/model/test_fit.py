"""The clear width between buildings: what it forbids, what it costs, and what is listed."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import podway
from podway._analysis import assumptions
from podway._model import clear_widths, fingerprint, forbidden_links, price_factors, too_narrow_links
from tests.model.test_ground import block
from tests.towns import at, grid_town, shape, surroundings, town

RULES = {"least_width_m": 10, "tight_width_m": 15, "tight_factor": 2, "station_width_m": 17}
EVERYWHERE = shapely.box(-500, -500, 3000, 3000)


def among(scenario, buildings, area=EVERYWHERE):
    tables = {
        name: pd.DataFrame({"geometry": [shape(each) for each in shapes]})
        for name, shapes in (("footprints", buildings), ("footprints_area", [area]))
    }
    return scenario.replace(surroundings=replace(scenario.surroundings, **tables))


def street(west, east, width, y=0):
    """Return two buildings to either side of an east-west line, which is not in their middle."""
    return [shapely.box(west, y + width - 3, east, y + 50), shapely.box(west, y - 50, east, y - 3)]


@pytest.mark.parametrize("seed", range(5))
def test_widths_agree_with_cutting_the_buildings_out_of_each_cross_section(seed):
    random = np.random.default_rng(seed)
    end = 398 * np.array([np.cos(seed), np.sin(seed)])
    line = shapely.LineString([(0, 0), end])
    centres = random.uniform(0, 1, (40, 1)) * end + random.uniform(-35, 35, (40, 2))
    buildings = [shapely.multipoints(centre + random.uniform(-15, 15, (5, 2))).convex_hull for centre in centres]
    buildings = [each for each in buildings if not each.intersects(line)]
    scenario = town([(0, 0), end], [(0, 1)], [0, 1], surroundings=surroundings([(0, 0), end], [(0, 1)]))
    found = clear_widths(scenario.network, among(scenario, buildings).surroundings).width_m
    across = 40 * np.array([-np.sin(seed), np.cos(seed)])
    expected = []
    for point in (np.arange(80)[:, None] + 0.5) / 80 * end:
        gaps = shapely.get_parts(shapely.LineString([point - across, point + across]) - shapely.union_all(buildings))
        expected.append(gaps[shapely.distance(gaps, shapely.Point(point)).argmin()].length)
    assert min(expected) < 30
    assert np.minimum(found, 40) == pytest.approx(np.minimum(expected, 40), abs=0.15)


def test_only_the_tight_part_costs_more_and_factors_multiply():
    scenario = among(block(**RULES), street(200, 400, 12) + street(600, 800, 16))
    assert price_factors(scenario) == pytest.approx([1.2, 1, 1, 1], abs=0.01)
    assert not forbidden_links(scenario).any()
    dearer = podway.add_area(scenario, shape(shapely.box(300, -20, 500, 20)), factor=3)
    assert price_factors(dearer)[0] == pytest.approx(0.7 + 0.1 * (2 + 6 + 3), abs=0.03)
    [row] = podway.street_fit(scenario).stretches.itertuples()
    assert (row.finding, row.width_m, row.length_m) == ("tight", 12, pytest.approx(200, abs=6))
    assert at((200, 0)).x[0] < row.x < at((400, 0)).x[0]
    assert price_factors(scenario.replace(building=podway.Building())).tolist() == [1, 1, 1, 1]


def test_a_layout_goes_round_a_narrow_street_unless_it_is_locked():
    scenario = among(block(**RULES), street(400, 420, 8))
    result = podway.layout(scenario, time_limit=5)
    assert result.scenario.network.links.built.tolist() == [False, True, True, True]
    assert podway.street_fit(result.scenario).stretches.empty
    assert not forbidden_links(podway.change_link(scenario, "1", plan="locked")).any()


def test_a_station_keeps_the_widest_of_its_narrow_ways_and_a_note_says_so():
    scenario = among(block(**RULES), street(400, 420, 6) + street(400, 420, 8, y=600))
    assert forbidden_links(scenario).tolist() == [True, False, False, False]
    result = podway.layout(scenario, time_limit=5)
    assert result.flows.trips_carried == pytest.approx(100)
    [note] = [note for note in result.flows.notes if note.code == "too_narrow"]
    assert "link 3" in note
    assert podway.street_fit(result.scenario).stretches.finding.tolist() == ["too narrow"]


@pytest.mark.parametrize("seed", range(8))
def test_narrow_links_are_allowed_just_as_far_as_the_stations_need_them(seed):
    scenario = grid_town(seed).replace(building=podway.Building(**RULES))
    random = np.random.default_rng(seed)
    ends = scenario.network.links[["from_node_id", "to_node_id"]].to_numpy()
    middles = 400 * np.stack(np.divmod(ends.astype(int), 6), axis=2).mean(axis=1)
    is_blocked = random.random(len(ends)) < 0.6
    scenario = among(scenario, [shapely.Point(middle).buffer(30) for middle in middles[is_blocked]])
    assert too_narrow_links(scenario).tolist() == is_blocked.tolist()

    def joins_all(links):
        graph = nx.Graph(ends[links].tolist())
        graph.add_nodes_from(scenario.stations.node_id)
        return set(scenario.stations.node_id) <= nx.node_connected_component(graph, scenario.stations.node_id[0])

    allowed = ~forbidden_links(scenario)
    assert joins_all(allowed)
    assert allowed[~is_blocked].all()
    for link in np.flatnonzero(allowed & is_blocked):
        assert not joins_all(allowed & (np.arange(len(ends)) != link))


def test_a_passage_has_no_width_but_a_tunnel_and_a_building_in_the_median_leave_room():
    over = [shapely.box(400, -60, 430, 60)]
    assert podway.street_fit(among(block(**RULES), over)).stretches.finding.tolist() == ["through a building"]
    tunnel = [("tunnel", shapely.LineString([(300, 0), (500, 0)]))]
    assert podway.street_fit(among(block(tunnel, **RULES), over)).stretches.empty
    median = [shapely.box(400, -5, 430, 5), shapely.box(400, 18, 430, 60), shapely.box(400, -60, 430, -11)]
    assert podway.street_fit(among(block(**RULES), median)).stretches.width_m.tolist() == [13]


def test_a_station_needs_room_along_one_of_its_built_links():
    scenario = among(block(**RULES), street(20, 100, 16))
    assert podway.street_fit(scenario).stations.empty
    stations = podway.street_fit(podway.change_link(scenario, "4", built=False)).stations
    assert stations[["station_id", "width_m"]].to_numpy().tolist() == [["0", 16]]


def test_what_has_no_known_buildings_is_said_to_be_unchecked():
    bare = block(**RULES)
    fit = podway.street_fit(bare)
    assert ([note.code for note in fit.notes], fit.unchecked_km) == (["fit_unchecked"], 3.2)
    assert "Unchecked, as the scenario has no buildings" in set(assumptions(podway.assign(bare)).value)
    half = among(bare, street(700, 800, 5), shapely.box(-100, -100, 500, 700))
    assert podway.street_fit(half).unchecked_km == pytest.approx(1.6, abs=0.02)
    assert not forbidden_links(half).any()
    assert "Least clear width between buildings" in set(assumptions(podway.assign(half)).assumption)


def test_footprints_are_saved_and_must_be_polygons(tmp_path):
    scenario = among(block(**RULES), street(400, 420, 8))
    podway.save(scenario, tmp_path / "a.podway")
    assert fingerprint(podway.load(tmp_path / "a.podway")) == fingerprint(scenario) != fingerprint(block(**RULES))
    with pytest.raises(podway.InputError, match="must be polygons"):
        among(block(), [shapely.Point(0, 0)])


def test_no_station_of_helsinki_is_sited_in_a_passage():
    scenario = podway.new(sample="helsinki")
    assert too_narrow_links(scenario).any()
    assert (forbidden_links(scenario) == too_narrow_links(scenario)).all()
