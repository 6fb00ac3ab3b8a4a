import gzip
import json

import networkx as nx
import numpy as np
import osmium
import osmnx
import pandas as pd
import pytest
import shapely

import podway
from podway._model.bends import end_headings, turn_angle
from podway._reading.files import File
from tests.streets import METRE, as_xml, grid_town, town


def network_of(reply, **options):
    return podway.new(extracts=[File("town.json", json.dumps(reply).encode())], stations=2, **options).network


def boulevard():
    """Two carriageways 24 m apart. Cross streets join both; a side street joins only the northern one."""
    main = {"highway": "primary", "name": "Boulevard", "oneway": "yes", "maxspeed": "60"}
    ways = [([(0, -12), (600, -12)], main), ([(600, 12), (300, 12), (0, 12)], main)]
    ways += [
        ([(x, -200), (x, -12), (x, 12), (x, 200)], {"highway": "tertiary", "name": f"Cross {x}"}) for x in (0, 600)
    ]
    return town([*ways, ([(300, 12), (300, 200)], {"highway": "tertiary", "name": "Side"})])


@pytest.mark.parametrize("follow", [False, True])
def test_a_dual_carriageway_becomes_one_two_way_corridor_down_the_middle(follow):
    links = network_of(boulevard(), follow_streets=follow).links
    main = links[links.name == "Boulevard"]
    assert (len(links), len(main), main.two_way.all()) == (7, 2, True)
    assert main.length_m.sum() == pytest.approx(600, abs=1)
    assert np.abs(shapely.get_coordinates(main.geometry)[:, 1]).max() < METRE
    assert set(main.speed_kph) == {60 if follow else 40}


def straying_m(links):
    """How far some links stray from the straight line that fits them best."""
    points = shapely.get_coordinates(links.geometry) / METRE
    points -= points.mean(axis=0)
    return np.abs(points @ np.linalg.svd(points)[2][1]).max()


@pytest.mark.parametrize("seed", range(12))
def test_a_dual_carriageway_and_its_side_streets_stay_straight(seed):
    """Side streets come singly or in staggered pairs. Some have a driveway, or a street of their own, by the corner."""
    random = np.random.default_rng(seed)
    half = int(random.integers(6, 16))
    ways = []
    joints = {1: [0, 1400], -1: [0, 1400]}
    for x in range(200, 1400, 200):
        for side in random.permutation([1, -1])[: random.integers(1, 3)].tolist():
            at = x + (side > 0) * int(random.choice([0, 25, 35]))
            corner = (at, side * (half + int(random.integers(20, 38))))
            joints[side].append(at)
            ways.append(([(at, side * half), corner, (at, side * 250)], {"name": f"Side {x} {side}"}))
            if reach := int(random.choice([0, 30, 120])):
                ways.append(([corner, (at + reach, corner[1])], {"name": f"Lane {x} {side}"}))
    ways += [([(x, -200), (x, -half), (x, half), (x, 200)], {"name": f"Cross {x}"}) for x in (0, 1400)]
    ways = [(points, {"highway": "tertiary", **tags}) for points, tags in ways]
    main = {"highway": "primary", "name": "Boulevard", "oneway": "yes"}
    ways += [([(x, side * half) for x in sorted(joints[side], reverse=side > 0)], main) for side in (1, -1)]
    links = network_of(town(ways)).links
    boulevard = links[links.name == "Boulevard"]
    assert boulevard.length_m.sum() == pytest.approx(1400, abs=2)
    assert np.abs(shapely.get_coordinates(boulevard.geometry)[:, 1]).max() < METRE
    for name, street in links.groupby("name"):
        assert straying_m(street) < 1.5, name


def test_the_rudower_chaussee_has_no_kinks():
    """On the map it bends by some 15 degrees at two places."""
    network = podway.new(sample="adlershof").network
    start, end = end_headings(network)
    links = network.links.assign(start=start, back=end + np.pi).query("name == 'Rudower Chaussee'")
    leaving = pd.Series([*links.start, *links.back], [*links.from_node_id, *links.to_node_id])
    turns = [turn_angle(pair.iloc[0] + np.pi, pair.iloc[1]) for _, pair in leaving.groupby(level=0) if len(pair) == 2]
    assert len(turns) >= 10
    assert np.degrees(max(turns)) < 20


def test_following_streets_keeps_directions_and_drops_traps():
    one_way = {"highway": "primary", "oneway": "yes"}
    ways = [([(0, 0), (400, 0)], one_way), ([(400, 400), (400, 0)], {**one_way, "oneway": "-1"})]
    ways += [([(400, 400), (0, 400), (0, 0)], {"highway": "primary"}), ([(400, 0), (800, 0)], one_way)]
    network = network_of(town(ways), follow_streets=True)
    links, nodes = network.links, network.nodes.set_index("node_id")[["x", "y"]]
    assert links.length_m.sum() == pytest.approx(1600, abs=1)
    for link in links[~links.two_way].itertuples():  # east, then north
        assert (nodes.loc[link.to_node_id] - nodes.loc[link.from_node_id]).sum() == pytest.approx(400 * METRE, rel=0.01)
    assert network_of(town(ways)).links.length_m.sum() == pytest.approx(2000, abs=1)


def test_a_ring_road_and_its_bends_are_kept():
    ring = [(0, 0), (300, 0), (300, 300), (0, 300), (0, 0)]
    links = network_of(town([(ring, {"highway": "primary"}), ([(0, 0), (-300, 0)], {"highway": "primary"})])).links
    assert links.length_m.sum() == pytest.approx(1500, abs=1)


def test_a_way_clipped_by_the_edge_keeps_its_known_part():
    reply = grid_town()
    reply["elements"][0]["nodes"] += [9998, 9999]
    assert network_of(reply).links.length_m.sum() == pytest.approx(7200, abs=2)


def street_file(form, folder):
    xml = folder / "town.osm"
    xml.write_text(as_xml(grid_town()), encoding="utf-8")
    path = folder / f"town.{form}"
    if form == "json":
        path.write_text(json.dumps(grid_town()))
    elif form == "osm.pbf":
        with osmium.SimpleWriter(path) as writer:
            for each in osmium.FileProcessor(xml):
                writer.add(each)
    elif form.endswith("graphml"):
        graph = osmnx.graph_from_xml(xml, simplify=False)
        graph.remove_edges_from([edge[:3] for edge in graph.edges(keys=True, data="highway") if edge[3] is None])
        graph = osmnx.simplify_graph(graph)
        osmnx.save_graphml(osmnx.project_graph(graph) if "utm" in form else graph, path)
    return path


@pytest.mark.parametrize("form", ["osm", "json", "osm.pbf", "graphml", "utm.graphml"])
def test_every_street_format_gives_the_same_town_and_refuses_a_cut_off_file(tmp_path, form):
    data = street_file(form, tmp_path).read_bytes()
    for contents in (data, gzip.compress(data)):
        links = podway.new(extracts=[File("town", contents)], stations=4).network.links
        assert links.length_m.sum() == pytest.approx(7200, abs=5)
        assert "Straße 300" in set(links.name)
        with pytest.raises(podway.InputError, match=r"town is .*(damaged|cut.off)"):
            podway.new(extracts=[File("town", contents[: len(contents) * 2 // 3])])


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (b"", "is no .osm"),
        (b"a,b\n1,2", "is no .osm"),
        (b'{"type": "FeatureCollection"}', "no Overpass reply"),
        (b'{"elements": []}', "holds no streets"),
        (b'{"elements": [], "remark": "timed out"}', "incomplete.*timed out"),
        (b"<osm><remark>timed out</remark></osm>", "incomplete.*timed out"),
        (b'<!DOCTYPE osm [<!ENTITY a "b">]><osm/>', "is no .osm"),
    ],
)
def test_wrong_files_are_named(contents, message):
    with pytest.raises(podway.InputError, match=message):
        podway.new(extracts=[File("town", contents)])


def test_road_classes_are_chosen_and_side_streets_stand_in():
    with pytest.raises(podway.InputError, match="only: secondary, tertiary"):
        network_of(grid_town(), roads=["primary"])
    village = json.dumps(grid_town()).replace("secondary", "residential").replace("tertiary", "residential")
    scenario = podway.new(extracts=[File("village", village.encode())])
    assert "residential streets too" in scenario.notes[0]


@pytest.mark.parametrize("city", ["berlin", "cologne", "portland"])
def test_real_cities_give_connected_networks_whose_lines_meet_their_nodes(data, city, monkeypatch):
    monkeypatch.setenv("PODWAY_EXTRACTS", str(data / "osm"))
    scenario = podway.new(city=city, follow_streets=True)
    links, nodes = scenario.network.links, scenario.network.nodes.set_index("node_id")[["x", "y"]]
    ends = links[["from_node_id", "to_node_id"]].to_numpy()
    assert nx.is_strongly_connected(nx.DiGraph([*map(tuple, ends), *map(tuple, ends[links.two_way, ::-1])]))
    for place, column in ((0, 0), (-1, 1)):
        drawn = shapely.get_coordinates(shapely.get_point(links.geometry, place))
        np.testing.assert_allclose(drawn, nodes.loc[ends[:, column]], atol=2e-6)
    assert podway.assign(scenario).trips_carried == pytest.approx(12_000)
