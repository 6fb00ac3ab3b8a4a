"""The GMNS export comes back whole, and other tools find Podway's shortest times in it."""

import json
import sqlite3

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import podway
from podway._writing.results import geojson_warning, links_geojson
from tests.cases import scenario_of

LINKS = [
    ("west", "007", 900, {"two_way": True, "tracks": 2, "capacity": 700}),
    ("007", "=east", 1000),
    ("=east", "007", 400, {"speed_kph": 30}),  # opposite, but unlike
    ("west", "007", 500, {"build_cost": 7}),  # parallel, and faster
    ("007", "west", 2000, {"two_way": True}),
    ("=east", "Süd", 800),
    ("Süd", "=east", 800),
    ("Süd", "west", 1500, {"speed_kph": 70}),
]
TRIPS = [("west", "Süd", 10), ("Süd", "007", 20)]


def exported(folder, **settings):
    scenario = scenario_of(LINKS, TRIPS, **settings)
    podway.export(podway.assign(scenario), folder, format="gmns")
    return scenario


def shortest_minutes(scenario, folder):
    """Return Podway's free-flow time between each pair of stations, by their node numbers in the export."""
    nodes = pd.read_csv(folder / "node.csv").dropna(subset="zone_id")
    number = dict(zip(nodes.podway_node_id.str.lstrip("'"), nodes.node_id, strict=True))
    graph = nx.MultiDiGraph()
    for link in scenario.network.links.itertuples():
        ends, minutes = (number[link.from_node_id], number[link.to_node_id]), 0.06 * link.length_m / link.speed_kph
        graph.add_edges_from([ends, ends[::-1]] if link.two_way else [ends], weight=minutes)
    times = {(a, b): time for a, row in nx.all_pairs_dijkstra_path_length(graph) for b, time in row.items() if a != b}
    result = podway.assign(scenario.replace(cost="linear", objective="system"))
    assert result.objective == pytest.approx(sum(trips * times[number[a], number[b]] for a, b, trips in TRIPS))
    return times


@pytest.mark.parametrize("cost", ["prt", "bpr"])
def test_a_round_trip_keeps_ids_and_links(tmp_path, cost):
    scenario = exported(tmp_path, cost=cost)
    back = podway.load(tmp_path)
    pd.testing.assert_frame_equal(back.network.nodes, scenario.network.nodes)
    pd.testing.assert_frame_equal(*(each.network.links.drop(columns="geometry") for each in (back, scenario)))
    pd.testing.assert_frame_equal(back.stations, scenario.stations)
    pd.testing.assert_frame_equal(back.demand.trips, scenario.demand.trips)
    links = pd.read_csv(tmp_path / "link.csv")
    assert set(links[["link_id", "from_node_id", "to_node_id", "lanes", "dir_flag"]].dtypes) == {np.dtype("int64")}
    assert (links.link_id.is_unique, links.directed.all()) == (True, True)


def test_an_export_of_the_first_release_loads(tmp_path):
    (tmp_path / "node.csv").write_text("node_id,name,x_coord,y_coord,zone_id\na,A,7,51,s\nb,B,7.0143,51,t")
    (tmp_path / "link.csv").write_text(
        "link_id,from_node_id,to_node_id,directed,length,tracks,capacity,shared,track_cost\nL,a,b,false,1.0,2,900,False,"
    )
    link = podway.load(tmp_path).network.links.iloc[0]
    assert link[["link_id", "two_way", "tracks", "capacity", "shared"]].tolist() == ["L", True, 2, 900, False]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("cost", ["prt", "bpr"])
def test_path4gmns_finds_the_same_times(tmp_path, cost):
    path4gmns = pytest.importorskip("path4gmns")
    times = shortest_minutes(exported(tmp_path, cost=cost), tmp_path)
    network = path4gmns.read_network(length_unit="km", speed_unit="kph", input_dir=str(tmp_path))
    path4gmns.read_demand(network, input_dir=str(tmp_path))
    found = {(a, b): network.get_shortest_path_tree(int(a), mode="a")[b][0] for a, b in times}
    assert found == pytest.approx(times, rel=1e-4)


@pytest.mark.filterwarnings("ignore")
def test_aequilibrae_finds_the_same_times(tmp_path):
    aequilibrae = pytest.importorskip("aequilibrae")
    times = shortest_minutes(exported(tmp_path), tmp_path)
    project = aequilibrae.Project()
    try:
        project.new(str(tmp_path / "project"))
    except (sqlite3.OperationalError, AttributeError) as error:  # the latter: this Python loads no extensions
        pytest.skip(f"SpatiaLite cannot be loaded: {error}")
    project.network.create_from_gmns(str(tmp_path / "link.csv"), str(tmp_path / "node.csv"))
    with project.db_connection as database:
        database.execute("update links set travel_time_ab = 60.0 * length / speed_ab")
        database.execute("update links set travel_time_ba = 60.0 * length / speed_ba where direction = 0")
    project.network.build_graphs(fields=["travel_time_ab", "travel_time_ba"], modes=["c"])
    graph = project.network.graphs["c"]
    graph.set_graph("travel_time")
    graph.set_skimming(["travel_time"])
    graph.set_blocked_centroid_flows(False)
    skims = graph.compute_skims(1).results.skims
    project.close()
    row = {node: place for place, node in enumerate(skims.index)}
    assert {(a, b): skims.matrix["travel_time"][row[a], row[b]] for a, b in times} == pytest.approx(times)


def test_geojson_of_a_plane_carries_a_warning(tmp_path):
    scenario = scenario_of(LINKS, TRIPS)
    assert "warning" not in json.loads(links_geojson(podway.assign(scenario)))
    plane = scenario.replace(network=podway.Network(scenario.network.nodes, scenario.network.links, geographic=False))
    podway.export(result := podway.assign(plane), path := tmp_path / "plane.geojson", format="geojson")
    assert "no known projection" in geojson_warning(plane)
    assert {json.loads(data)["warning"] for data in (path.read_bytes(), links_geojson(result))} == {
        geojson_warning(plane)
    }
