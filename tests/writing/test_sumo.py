"""The SUMO export, built and run by SUMO itself."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyproj
import pytest

import podway
from tests.cases import with_odd_names
from tests.sumo_runs import build, run_sumo
from tests.towns import town

# Stored, since what a search finds within its time limit depends on the machine.
LAID_OUT = Path(__file__).parents[1] / "formats" / "adlershof-laid-out.podway"
TURNS_COUNT = podway.Building(bends_limit_speed=True, turns_take_time=True)


def merge(x=7.0, y=51.0):
    """Two branches of equal length join, and carry equal trips to one station."""
    nodes = pd.DataFrame(
        {"node_id": [*"abmz"], "x": x + np.array([0, 0, 0.002, 0.004]), "y": y + np.array([0.001, -0.001, 0, 0])}
    )
    links = pd.DataFrame(
        {"link_id": range(3), "from_node_id": [*"abm"], "to_node_id": [*"mmz"], "length_m": 200, "two_way": True}
    )
    stations = pd.DataFrame({"station_id": [*"abz"], "node_id": [*"abz"]})
    trips = pd.DataFrame({"origin": [*"ab"], "destination": "z", "trips": 850})
    return podway.Scenario(podway.Network(nodes, links), stations, podway.Demand(trips))


def assert_runs_as_assigned(flows, run):
    assert (run.teleports, run.collisions) == (0, 0), run.warnings
    assert len(run.trips) == run.due
    occupied = run.trips[run.trips.type == "occupied"]
    hourly = flows.trips_carried / flows.scenario.demand.riders_per_vehicle
    assert len(occupied) == pytest.approx(hourly / 3, abs=4 * (hourly / 3) ** 0.5)
    for seconds in (occupied.time_s, occupied.time_s + occupied.delay_s):
        assert seconds.mean() == pytest.approx(60 * flows.mean_trip_minutes, rel=0.05)


def test_sumo_routes_add_up_to_the_flows(sample, tmp_path):
    flows = podway.assign(with_odd_names(sample))
    podway.export(flows, tmp_path, format="sumo")
    edges = {edge.get("id"): edge for edge in ElementTree.parse(tmp_path / "podway.edg.xml").getroot()}
    load = dict.fromkeys(edges, 0.0)
    for flow in ElementTree.parse(tmp_path / "podway.rou.xml").iter("flow"):
        route = flow[0].get("edges").split()
        assert [edges[edge].get("to") for edge in route[:-1]] == [edges[edge].get("from") for edge in route[1:]]
        for edge in route:
            load[edge] += 3600 * float(flow.get("period")[4:-1])
    assert list(load.values()) == pytest.approx(flows.links.flow.tolist(), abs=0.05)


def test_an_edge_takes_the_time_of_its_turns_but_is_never_a_crawl(tmp_path):
    dogleg = town([(0, 0), (300, 0), (300, 8), (600, 8)], [(0, 1), (1, 2), (2, 3)], [0, 3], building=TURNS_COUNT)
    flows = podway.assign(dogleg)
    podway.export(flows, tmp_path, format="sumo")
    edges = ElementTree.parse(tmp_path / "podway.edg.xml").getroot()
    speed_ms, length_m = (np.array([float(edge.get(name)) for edge in edges]) for name in ("speed", "length"))
    assert flows.links.time_s.sum() > flows.links.length_m.sum() / (40 / 3.6) + 10
    assert length_m / speed_ms == pytest.approx(flows.links.time_s.to_numpy(), rel=2e-3)
    assert speed_ms.min() == pytest.approx(20 / 3.6, abs=0.01)


@pytest.mark.parametrize(("x", "y"), [(7.0, 51.0), (-70.6, -33.4), (5.999, 0.0), (179.9, 69.0)])
def test_the_network_lies_on_the_map(tmp_path, x, y):
    scenario = merge(x, y)
    net = ElementTree.parse(build(podway.assign(scenario), tmp_path))
    location, nodes = net.find("location"), scenario.network.nodes.set_index("node_id")
    projection = pyproj.Proj(location.get("projParameter"))
    east, north = map(float, location.get("netOffset").split(","))
    assert len(net.findall("junction")) == len(nodes)
    for junction in net.iter("junction"):
        node = nodes.loc[junction.find("param[@key='origId']").get("value")]
        back = projection(float(junction.get("x")) - east, float(junction.get("y")) - north, inverse=True)
        assert back == pytest.approx((node.x, node.y), abs=1e-6)


def test_a_plane_claims_no_place_on_earth(tmp_path):
    scenario = merge()
    nodes = scenario.network.nodes
    plane = podway.Network(nodes.assign(x=nodes.x * 1e5, y=nodes.y * 1e5), scenario.network.links, geographic=False)
    net = ElementTree.parse(build(podway.assign(scenario.replace(network=plane)), tmp_path))
    assert net.find("location").get("projParameter") == "!"


def test_odd_names_pass_netconvert(sample, tmp_path):
    flows = podway.assign(with_odd_names(sample))
    assert len(ElementTree.parse(build(flows, tmp_path)).findall("edge")) == len(flows.links)


@pytest.mark.reference
def test_vehicles_abreast_do_not_lock_a_merge(tmp_path):
    flows = podway.assign(merge())
    run = run_sumo(flows, tmp_path, seed=1)  # locks three times if vehicles do not dawdle
    assert (run.teleports, run.collisions) == (0, 0), run.warnings
    assert len(run.trips) == run.due > 1000


@pytest.mark.reference
@pytest.mark.parametrize("name", ["adlershof", "grid", "laid out", "laid out, with turns"])
def test_twenty_minutes_run_as_assigned(tmp_path, name):
    scenario = podway.load(LAID_OUT) if name.startswith("laid out") else podway.new(sample=name)
    flows = podway.assign(scenario.replace(building=TURNS_COUNT) if name.endswith("turns") else scenario)
    assert_runs_as_assigned(flows, run_sumo(flows, tmp_path))
