import shutil

import pytest

import podway
from podway._base.files import zipped
from podway._model.network import node_points
from tests.reading.forms import FORMS

TABLES = {
    "node.csv": [
        ["node_id", "x_coord", "y_coord", "zone_id"],
        ["007", 7.0, 50.0, "Süd"],
        ["7", 7.0, 50.009, "12000000000"],
    ],
    "link.csv": [
        ["link_id", "from_node_id", "to_node_id", "directed", "length", "free_speed", "lanes"],
        ["A", "007", "7", "false", 1.0, 40, 3],
    ],
    "demand.csv": [["o_zone_id", "d_zone_id", "volume"], ["Süd", "12000000000", 400.5]],
    "config.csv": [["dataset_name", "long_length", "speed"], ["Shuttle", "km", "kph"]],
}


def write(folder, form="plain", **changes):
    """Write the shuttle. A change, by file, is (old text, new text), or None to leave the file out."""
    for name, rows in TABLES.items():
        change = changes.get(name.removesuffix(".csv"), ("", ""))
        if change is not None:
            (folder / name).write_bytes(FORMS[form](rows).replace(*(text.encode() for text in change)))
    return folder


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_fleet(tmp_path, form):
    scenario = podway.load(write(tmp_path, form))
    assert (scenario.name, scenario.network.links.tracks[0]) == ("Shuttle", 1)
    assert [note for note in scenario.notes if "demand.csv" not in note] == []
    assert podway.assign(scenario).fleet == pytest.approx(2 * 400.5 / 40)


def test_a_zip_with_a_folder_in_it(tmp_path):
    members = {f"net/{name.title()}": FORMS["plain"](rows) for name, rows in TABLES.items()}
    (tmp_path / "net.zip").write_bytes(zipped(members | {"__MACOSX/net/._node.csv": b"\0"}))
    assert podway.load(tmp_path / "net.zip").demand.total == 400.5


def test_units(tmp_path):
    links = podway.load(write(tmp_path, config=("km,kph", "mile,mph"))).network.links
    assert (links.length_m[0], links.speed_kph[0]) == pytest.approx((1609.344, 64.37376))
    in_metres = podway.load(write(tmp_path, link=("1.0", "1001")))
    assert (in_metres.network.links.length_m[0], "they are in m" in in_metres.notes[0]) == (1001, True)
    assert podway.load(tmp_path, length_unit="km").network.links.length_m[0] == 1_001_000


def test_projected_coordinates_become_degrees(tmp_path):
    write(tmp_path, config=("speed\nShuttle,km,kph", "speed,crs\nShuttle,km,kph,EPSG:32632"))
    (tmp_path / "node.csv").write_text("node_id,x,y,zone_id\n007,500000,0,Süd\n7,500000,1000,12000000000", "utf-8")
    assert node_points(podway.load(tmp_path).network)[0] == pytest.approx([9, 0])


def test_a_missing_length_comes_from_the_map(tmp_path):
    assert podway.load(write(tmp_path, link=("1.0", ""))).network.links.length_m[0] == pytest.approx(1000.8, abs=0.1)


def test_trips_may_name_nodes_where_there_are_no_zones(tmp_path):
    scenario = podway.load(write(tmp_path, node=("zone_id", "other"), demand=("Süd,12000000000", "007,7")))
    assert scenario.stations.station_id.tolist() == ["007", "7"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"config": ("speed\nShuttle,km,kph", "speed,crs\nShuttle,km,kph,+proj=utm +nadgrids=/a/b")},
            "crs .* is unknown",
        ),
        ({"link": None}, "has no link.csv"),
        ({"link": ("007", "8")}, "link.csv, row 2: from_node_id is '8', which is not in node.csv"),
        ({"link": ("1.0", "-1")}, "link.csv, row 2: length is '-1'"),
        ({"link": (",40,", ",-4,")}, "link.csv, row 2: free_speed is '-4'"),
        ({"link": ("false", "maybe")}, "link.csv, row 2: directed is 'maybe'"),
        ({"node": ("\n7,", "\n007,")}, "node.csv, row 3: node_id is '007', which an earlier row has too"),
        ({"node": ("7.0,50.0", "45.5,-122.6")}, "node.csv, row 2: .*swapped"),
        ({"demand": ("Süd", "Nord")}, "demand.csv, row 2: o_zone_id is 'Nord', which is not a station"),
        ({"config": ("km", "furlong")}, "Unknown length unit 'furlong'"),
    ],
)
def test_faults_are_named(tmp_path, changes, message):
    with pytest.raises(podway.InputError, match=message):
        podway.load(write(tmp_path, **changes))


def test_lima_as_published(data):
    scenario = podway.load(data / "gmns-lima")
    assert any("in 'mile', but by the map they are in ft" in note for note in scenario.notes)
    assert scenario.network.links.length_m[0] == pytest.approx(277 * 0.3048)
    assert node_points(scenario.network).mean(axis=0) == pytest.approx([-84.1, 40.75], abs=0.1)
    result = podway.assign(scenario)
    assert result.status == "optimal"
    assert result.trips_carried + result.unrouted.trips.sum() == pytest.approx(scenario.demand.total)


def test_lima_without_its_config_is_in_feet_and_mph(data, tmp_path):
    for name in ("node.csv", "link.csv", "demand.csv"):
        shutil.copy(data / "gmns-lima" / name, tmp_path)
    scenario = podway.load(tmp_path, crs="3735")
    assert scenario.network.links.speed_kph[0] == pytest.approx(25 * 1.609344)
    result = podway.assign(scenario)
    assert result.fleet + result.fleet_at_stations == pytest.approx(4712, abs=1)
