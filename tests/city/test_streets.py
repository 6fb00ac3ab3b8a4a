import bz2
import json
import lzma

import numpy as np
import osmium
import osmnx
import pytest

import podway
from podway._model.city.speed_limits import speed_limit_kph
from podway._model.scenario import station_points
from podway._reading.files import File
from tests.streets import METRE, as_xml, grid_town, town


def new(reply, **options):
    return podway.new(extracts=[File("town.json", json.dumps(reply).encode())], **options)


def hill(*more, **tags):
    """A road from 0 to 4,000 m east, whose middle 3 km have these tags."""
    road = {"highway": "primary"}
    return town(
        [
            ([(0, 0), (500, 0)], {**road, "name": "West"}),
            ([(500, 0), (3500, 0)], {**road, "name": "Middle", **tags}),
            ([(3500, 0), (4000, 0)], {**road, "name": "East"}),
            *more,
        ]
    )


def eastings(scenario):
    return np.sort((station_points(scenario)[:, 0] - 10) / METRE)


@pytest.mark.parametrize("tags", [{"tunnel": "yes"}, {"tunnel": "avalanche_protector"}, {"location": "underground"}])
def test_a_tunnel_gets_no_stations_but_its_portals_may(tags):
    scenario = new(hill(**tags), stations=4)
    assert eastings(scenario) == pytest.approx([0, 500, 3500, 4000], abs=1)
    assert "3.0 km of road tunnels" in scenario.notes[0]
    with pytest.raises(podway.InputError, match="2 to 4 stations outside its tunnels"):
        new(hill(**tags), stations=5)


@pytest.mark.parametrize("value", ["no", "building_passage"])
def test_a_street_at_ground_level_is_no_tunnel(value):
    assert new(hill(tunnel=value), stations=8).notes[:-1] == ()


def test_nobody_lives_in_a_tunnel():
    """A portal serves the same 500 m of street as the road's end does."""
    residents = new(hill(tunnel="yes"), stations=4).stations.residents
    longer = new(hill(([(500, 0), (500, 900)], {"highway": "service", "tunnel": "yes"}), tunnel="yes"), stations=4)
    assert longer.stations.residents.tolist() == residents.tolist()


def test_a_street_that_crosses_above_opens_no_tunnel():
    over = [(0, 0), (0, 300), (1100, 300), (1100, -300)], {"highway": "primary"}
    scenario = new(hill(over, tunnel="yes"), stations=len(new(hill(over), stations=2).network.nodes) - 4)
    east, north = ((station_points(scenario) - [10, 0]) / METRE).T
    assert not ((abs(north) < 1) & (east > 501) & (east < 3499)).any()


def test_a_network_that_is_all_tunnel_is_refused():
    with pytest.raises(podway.InputError, match="All these streets are in tunnels"):
        new(town([([(0, 0), (2000, 0)], {"highway": "primary", "tunnel": "yes"})]))


@pytest.mark.parametrize("form", ["osm.bz2", "osm.xz", "osm.pbf", "graphml"])
def test_other_packings_load_with_their_tunnels(tmp_path, monkeypatch, form):
    xml, path = tmp_path / "hill.osm", tmp_path / f"berlin.{form}"
    xml.write_text(as_xml(hill(tunnel="yes")))
    if form == "osm.pbf":  # the ways state their places, and there are no nodes
        with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,locations_on_ways=true")) as writer:
            for each in osmium.FileProcessor(xml).with_locations():
                if each.is_way():
                    writer.add(each)
    elif form == "graphml":
        osmnx.save_graphml(osmnx.graph_from_xml(xml, simplify=False), path)
    else:
        path.write_bytes((bz2 if form == "osm.bz2" else lzma).compress(xml.read_bytes()))
    monkeypatch.setenv("PODWAY_EXTRACTS", str(tmp_path))
    for scenario in (podway.new(extracts=path, stations=4), podway.new(city="berlin", stations=4)):
        assert eastings(scenario) == pytest.approx([0, 500, 3500, 4000], abs=1)
    assert "so all are used" in scenario.notes[-2]


def test_what_is_dropped_or_assumed_is_counted():
    reply = grid_town()
    reply["elements"][0]["nodes"] += [9999]
    reply["elements"][1]["tags"]["oneway"] = "reversible"
    notes = " ".join(new(reply, follow_streets=True).notes)
    for part in (
        "4 of 8 streets have no known speed",
        "known parts (1)",
        "two-way (1)",
        "are left out of the corridors (1)",
    ):
        assert part in notes


@pytest.mark.parametrize(
    ("text", "kph"),
    [
        ("DE:rural", 100),
        ("AT:rural", 100),
        ("FR:rural", 80),
        ("IT:rural", 90),
        ("BE-VLG:rural", 70),
        ("BE-VLG:motorway", 120),
        ("RU:urban", 60),
        ("GB:nsl_single", 96.56064),
        ("GB:zone20", 32.18688),
        ("DE:zone:20", 20),
        ("DE:motorway", None),
        ("XX:rural", None),
    ],
)
def test_implied_limits(text, kph):
    assert speed_limit_kph(text) == pytest.approx(kph)


@pytest.mark.parametrize(
    ("tags", "kph"),
    [
        ({"maxspeed:type": "DE:rural"}, 100),
        ({"maxspeed": "70", "source:maxspeed": "DE:rural"}, 70),
        ({"maxspeed:forward": "80", "maxspeed:backward": "60"}, 60),
        ({"source:maxspeed": "survey 12 May"}, 50),
    ],
)
def test_a_limit_may_stand_in_other_tags(tags, kph):
    links = new(hill(**tags), follow_streets=True).network.links
    assert set(links.speed_kph[links.name == "Middle"]) == {kph}
