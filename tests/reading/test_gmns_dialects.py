"""GMNS as osm2gmns, DTALite, AequilibraE and pandas write it."""

import pyproj
import pytest

import podway

NODES = "node_id,x_coord,y_coord,zone_id\n1,7,51,1\n2,7.0143,51,\n3,7.0286,51,3"
KM = "long_length,speed\nkm,kph"
PROJECTED = "node_id,x_coord,y_coord,zone_id\n1,500000,0,1\n2,500000,1000,\n3,500000,2000,3"


@pytest.fixture
def load(tmp_path):
    def load(columns, *rows, node=NODES, config=KM, demand="1,3,100", **options):
        """Load a line of three nodes, 1 km apart. One row of cells serves both links."""
        rows = rows if len(rows) > 1 else (f"1,1,2,{rows[0]}", f"2,2,3,{rows[0]}")
        files = {
            "node": node,
            "link": "\n".join([f"link_id,from_node_id,to_node_id,{columns}", *rows]),
            "demand": f"o_zone_id,d_zone_id,volume\n{demand}",
            "config": config,
        }
        for name, text in files.items():
            if text:
                (tmp_path / f"{name}.csv").write_text(text)
        return podway.load(tmp_path, **options)

    return load


def says(scenario, text):
    return any(text in note for note in scenario.notes)


@pytest.mark.parametrize(
    ("columns", "cells", "settings", "metres", "kph"),
    [
        ("length,free_speed", "0.62,25", {"config": None}, 997.8, 40.23),
        ("length,free_speed", "3280,25", {"config": None}, 999.7, 40.23),
        ("length,free_speed", "1000,25", {"config": None}, 1000, 25),
        ("length,free_speed", "1,25", {"config": None, "length_unit": "mi"}, 1609.3, 40.23),
        ("length,free_speed", "0.62,25", {"config": None, "speed_unit": "kph"}, 997.8, 25),
        ("length,free_speed", "1,10", {"speed_unit": "mps"}, 1000, 36),
        ("length,free_speed", "900 m,25 MPH", {}, 900, 40.23),
        ("length,free_speed", "0.5mi,10 m/s", {"config": None}, 804.7, 36),
        ("Length (ft),speed_mph", "3000,25", {}, 914.4, 40.23),
        ("length,free_speed", '"1,250",30', {"decimal": ","}, 1250, 30),
        ("length,free_speed", "NaN,NaN", {}, 1000.7, 40),
        ("length,free_speed", "1,0", {}, 1000, 40),
        ("length,free_speed", "1000,30", {"config": None, "node": PROJECTED}, 1000, 30),
    ],
)
def test_lengths_and_speeds(load, columns, cells, settings, metres, kph):
    link = load(columns, cells, **settings).network.links.iloc[0]
    assert (link.length_m, link.speed_kph) == pytest.approx((metres, kph), rel=2e-4)


@pytest.mark.parametrize(
    ("columns", "cells", "start", "two_way"),
    [
        ("dir_flag", "0", "1", True),
        ("dir_flag", "-1", "1", False),
        ("directed,dir_flag", "true,0", "1", False),
        ("directed,dir_flag", ",0.0", "1", True),
        ("direction", "0", "1", True),
        ("direction", "-1", "2", False),
    ],
)
def test_directions(load, columns, cells, start, two_way):
    link = load(columns, cells).network.links.iloc[0]
    assert (link.from_node_id, link.two_way) == (start, two_way)


def test_a_row_for_each_direction(load):
    links = load("directed,free_speed", "1,1,2,0,30", "2,2,3,0,30", "1,2,1,1,30", "2,3,2,1,50").network.links
    expected = [["1", True, 30], ["2", False, 30], ["2 back", False, 50]]
    assert links[["link_id", "two_way", "speed_kph"]].to_numpy().tolist() == expected
    with pytest.raises(podway.InputError, match="row 3: link_id is '1', which an earlier row has too"):
        load("directed", "1,1,2,1", "1,2,3,1")


def test_links_closed_to_cars(load):
    scenario = load("allowed_uses", "1,1,2,auto;bike", "2,2,3,", '3,1,3,"WALK, BIKE"', "4,3,1,shuttle")
    assert scenario.network.links.link_id.tolist() == ["1", "2", "4"]
    assert (says(scenario, "left out: 3"), says(scenario, "shuttle")) == (True, True)
    assert len(load("allowed_uses", "rail").network.links) == 2


def test_capacity_by_the_lane_or_the_link(load):
    by_lane, by_link = load("lanes,capacity", "3,5400"), load("lanes,capacity", "3,5400", capacity_per="link")
    assert (by_lane.network.links.capacity[0], says(by_lane, "5,400 a lane")) == (16200, True)
    assert (by_link.network.links.capacity[0], says(by_link, "a lane")) == (5400, False)
    assert load("capacity", '"1,800"').network.links.capacity[0] == 1800
    assert not says(load("lanes,capacity", "3,1800"), "a lane")


@pytest.mark.parametrize(("unit", "minutes"), [(None, 10), ("s", 1 / 6)])
def test_delay_functions(load, unit, minutes):
    columns = "lanes,capacity,VDF_fftt1,VDF_cap1,VDF_alpha1,VDF_beta1,VDF_cap2"
    scenario = load(columns, "2,900,5,50,0.25,2,7", time_unit=unit)
    assert podway.assign(scenario.replace(cost="bpr")).links.time.tolist() == pytest.approx([minutes] * 2)
    assert says(scenario, "VDF_cap2")


def test_ids_and_blanks_from_pandas(load):
    node = "node_id,x_coord,y_coord,zone_id,_zone_id\n1.0,7,51,1.0,-1\n2.0,7.0143,51,NaN,-1\n3.0,7.0286,51,3.0,-1"
    scenario = load("directed", "0", node=node, demand="1,3,100\n3,1,NaN")
    assert scenario.stations[["station_id", "node_id"]].to_numpy().tolist() == [["1", "1"], ["3", "3"]]
    assert podway.assign(scenario).trips_carried == 100


def test_columns_are_accounted_for(load):
    scenario = load("distance,v0", "1,30")
    assert (says(scenario, "distance as length"), says(scenario, "no free_speed. Left unread: v0")) == (True, True)


def test_a_small_plane_is_not_taken_for_the_globe(load):
    scenario = load("length", "1", node="node_id,x,y,zone_id\n1,0,0,1\n2,1,0,\n3,2,0,3", config=None)
    assert (scenario.network.geographic, scenario.network.links.length_m[0]) == (False, 1000)


@pytest.mark.parametrize(
    "crs",
    [
        "+proj=utm +zone=32 +ellps=GRS80 +towgs84=0,0,0,0,0,0,0 +units=m +no_defs",
        "+init=epsg:32632",
        "urn:ogc:def:crs:EPSG::32632",
        pyproj.CRS(32632).to_wkt("WKT1_ESRI"),
    ],
    ids=["proj", "init", "urn", "wkt"],
)
def test_ways_to_name_a_crs(load, crs):
    assert load("length", "1", node=PROJECTED, crs=crs).network.nodes.x[0] == pytest.approx(9)


@pytest.mark.parametrize("option", ["speed_unit", "time_unit", "capacity_per", "decimal", "crs"])
def test_unknown_choices_are_refused(load, option):
    with pytest.raises(podway.InputError, match="'other'"):
        load("length", "1", **{option: "other"})
