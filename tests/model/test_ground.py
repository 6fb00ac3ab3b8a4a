"""Bridges, tunnels and areas cost more, or are forbidden."""

import json

import networkx as nx
import pandas as pd
import pytest
import shapely

import podway
from podway._economics import guideway_prices
from podway._model import fingerprint, forbidden_links
from tests.towns import at, shape, surroundings, town

POINTS = [(0, 0), (1000, 0), (1000, 600), (0, 600)]
SIDES = [(0, 1), (1, 2), (2, 3), (3, 0)]
MIDDLE_OF_FIRST = shape(shapely.box(400, -50, 600, 50))


def block(features=(), **rules):
    """Return a block with stations at the ends of its first side."""
    scenario = town(POINTS, SIDES, [0, 1], building=podway.Building(**rules))
    trips = pd.DataFrame({"origin": ["0"], "destination": ["1"], "trips": [100]})
    return scenario.replace(demand=podway.Demand(trips), surroundings=surroundings(POINTS, SIDES, features))


def factors(scenario):
    return (guideway_prices(scenario)[1] / guideway_prices(block())[1]).tolist()


def test_only_the_part_along_a_bridge_or_tunnel_or_over_water_costs_more():
    features = [
        ("bridge", shapely.LineString([(100, 6), (300, 6)])),
        ("bridge", shapely.LineString([(100, -6), (300, -6)])),  # its other carriageway
        ("bridge", shapely.LineString([(900, 300), (1100, 300)])),  # passes over the second side
        ("water", shapely.box(400, 500, 700, 700)),
        ("tunnel", shapely.LineString([(0, 0), (0, 300)])),
        ("water", shapely.box(-50, 100, 50, 200)),  # above the tunnel
    ]
    assert factors(block(features)) == [1, 1, 1, 1]
    assert factors(block(features, bridge_factor=2, tunnel_factor=4)) == pytest.approx([1.2, 1, 1.3, 2.5], abs=0.02)
    assert forbidden_links(block(features, bridge_factor="forbidden")).tolist() == [True, False, True, False]


def test_an_area_is_priced_saved_and_removed(tmp_path):
    dear = podway.add_area(block(), MIDDLE_OF_FIRST, factor=3, name="Old town")
    assert factors(dear) == pytest.approx([1.4, 1, 1, 1], abs=0.02)
    podway.save(dear, tmp_path / "a.podway")
    assert fingerprint(podway.load(tmp_path / "a.podway")) == fingerprint(dear) != fingerprint(block())
    assert fingerprint(podway.remove_area(dear, "Old town")) == fingerprint(block())


def test_a_layout_goes_round_a_forbidden_area_unless_the_link_is_locked():
    barred = podway.add_area(block(), MIDDLE_OF_FIRST)
    first = barred.network.links.link_id[0]
    assert podway.layout(barred, time_limit=5).scenario.network.links.built.tolist() == [False, True, True, True]
    assert not forbidden_links(podway.change_link(barred, first, plan="locked")).any()


def test_design_builds_no_forbidden_candidate():
    ids = block().network.links.link_id
    scenario = podway.with_candidates(block(), pd.DataFrame({"link_id": ids[:2], "build_cost": 1.0}))
    assert podway.design(scenario).scenario.network.links.built[0]
    result = podway.design(podway.add_area(scenario, MIDDLE_OF_FIRST))
    assert result.scenario.network.links.built.tolist() == [False, True, True, True]
    assert f"The building rules forbid these candidates: {ids[0]}." in result.notes


def geojson(path, *features):
    listed = [
        {"type": "Feature", "properties": own, "geometry": json.loads(shapely.to_geojson(outline))}
        for outline, own in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}))
    return path


def test_areas_are_read_with_their_own_names_and_factors(tmp_path):
    other = shape(shapely.box(400, 550, 600, 650))
    file = geojson(tmp_path / "a.geojson", (MIDDLE_OF_FIRST, {"name": "Park", "factor": "forbidden"}), (other, {}))
    scenario = podway.add(block(), areas=file, area_factor=2)
    assert [(area.name, area.factor) for area in scenario.building.areas] == [("Park", "forbidden"), ("Area 1", 2)]
    assert factors(scenario) == pytest.approx([1, 1, 1.2, 1], abs=0.02)


@pytest.mark.parametrize(
    ("outline", "own", "fault"),
    [
        (shape(shapely.Point(0, 0)), {}, "feature 1: Area 1 encloses nothing"),
        (MIDDLE_OF_FIRST, {"factor": "dear"}, "'dear' is neither"),
        (MIDDLE_OF_FIRST, {"factor": -1}, "greater than 0"),
        (shapely.box(60, 60, 61, 61), {}, "beyond the network"),
    ],
)
def test_a_bad_area_is_named(tmp_path, outline, own, fault):
    with pytest.raises(podway.InputError, match=fault):
        podway.read_areas(block(), geojson(tmp_path / "a.geojson", (outline, own)))


def test_rules_are_on_for_new_studies_but_not_for_the_released_samples(sample):
    assert sample.building == podway.Building()
    rules = podway.new(sample="helsinki").building
    assert (rules.bends_limit_speed, rules.survive_closures, rules.interchange > 0) == (True, False, True)


@pytest.mark.parametrize(("osmid", "factor"), [("1", 4), ("[1, 2]", 1)])
def test_a_merged_edge_is_not_priced_as_a_tunnel_throughout(tmp_path, osmid, factor):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for node, (x, y) in enumerate(at(*POINTS).to_numpy()):
        graph.add_node(node, x=str(x), y=str(y))
    graph.add_edges_from([*SIDES, (0, 2), (1, 3)], highway="primary", osmid="3")
    graph.edges[0, 1, 0].update(tunnel="yes", osmid=osmid)
    nx.write_graphml(graph, tmp_path / "a.graphml")
    assert podway.new(extracts=tmp_path / "a.graphml", stations=2).building.tunnel_factor == factor
