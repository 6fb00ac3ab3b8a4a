import json

import numpy as np
import osmium
import pytest
import shapely

import podway
from podway._city import paths
from podway._city.buildings import buildings_in
from podway._city.land import land_of, with_land_use
from podway._city.street_places import with_street_places
from podway._model import LocalPlane, demand_label, line_lengths_m
from podway._reading import File, read_extracts
from tests.streets import METRE, as_xml, built_town, grid_town, square, town

PLANE = LocalPlane(np.array([10.0, 0.0]))
GROSS_M2_A_RESIDENT = 47.4 / 0.75
STREET = [(0, 0), (1000, 0)], {"highway": "residential"}


def upload(reply):
    return File("town.json", json.dumps(reply).encode())


def estimate(ways, more=()):
    reply = town(ways)
    reply["elements"] += more
    extract = read_extracts([upload(reply)], needs_streets=False)
    return buildings_in(list(extract.shapes.values()), PLANE)


def spot(east, north, **tags):
    return {"type": "node", "id": 9000 + east, "lon": 10 + east * METRE, "lat": north * METRE, "tags": tags}


def near(value):
    return pytest.approx(value, rel=2e-3, abs=0.02)


@pytest.mark.parametrize(
    ("tags", "land", "homes_m2", "jobs"),
    [
        ({"building": "apartments", "building:levels": "5"}, "industrial", 2000, 0),
        ({"building": "apartments", "height": "10 m"}, "", 1200, 0),
        ({"building": "apartments", "height": "33 ft"}, "", 1200, 0),
        ({"building": "apartments", "building:levels": "many"}, "", 1600, 0),
        ({"building": "office", "building:levels": "5"}, "", 0, 120),
        ({"building": "yes"}, "residential", 800, 0),
        ({"building": "yes", "building:levels": "4"}, "commercial", 400, 72),
        ({"building": "yes", "amenity": "hospital"}, "residential", 0, 20),
        ({"building": "yes"}, "allotments", 0, 0),
        ({"building": "garages"}, "residential", 0, 0),
        ({"building": "retail", "location": "underground"}, "", 0, 0),
    ],
)
def test_a_building_of_400_square_metres_by_hand(tags, land, homes_m2, jobs):
    found = estimate([(square(0, 0, 20), tags), (square(-50, -50, 200), {"landuse": land})])
    assert (found.residents.sum(), found.jobs.sum()) == (near(homes_m2 / GROSS_M2_A_RESIDENT), near(jobs))


def test_a_shop_takes_its_floor_from_the_homes():
    flats = square(0, 0, 20), {"building": "apartments", "building:levels": "5"}
    found = estimate([flats], [spot(5, 5, shop="bakery"), spot(6, 5, amenity="bench"), spot(50, 5, shop="books")])
    assert (found.residents.sum(), found.jobs.sum()) == (near(1850 / GROSS_M2_A_RESIDENT), near(0.75 * 150 / 17.5))


def test_parts_and_neighbours_give_storeys():
    tower = [
        (square(0, 0, 20), {"building": "apartments", "building:levels": "10"}),
        (square(0, 0, 10), {"building:part": "yes", "building:levels": "10"}),
        ([(10, 0), (20, 0), (20, 20), (0, 20), (0, 10), (10, 10), (10, 0)], {"building:part": "yes", "height": "7"}),
    ]
    assert estimate(tower).residents.tolist() == [near((100 * 10 + 300 * 2) / GROSS_M2_A_RESIDENT)]
    row = [(square(30 * at, 0, 10), {"building": "yes", "building:levels": str(at + 5)}) for at in range(3)]
    unknown = [(square(east, 0, 10), {"building": "yes"}) for east in (100, 900)]
    assert estimate(row + unknown).residents[3:].tolist() == [near(m2 / GROSS_M2_A_RESIDENT) for m2 in (600, 200)]


@pytest.mark.parametrize("form", ["osm", "osm.pbf"])
def test_a_courtyard_is_no_floor_and_overlapping_files_count_once(tmp_path, form):
    ring = square(0, 0, 30)
    members = "".join(
        f'<member type="way" ref="{at + 1}" role="{role}"/>' for at, role in enumerate(["outer", "", "inner"])
    )
    tags = '<tag k="type" v="multipolygon"/><tag k="building" v="apartments"/>'
    xml = as_xml(town([(ring[:3], {}), (ring[2:], {}), (square(10, 10, 10), {}), STREET]))
    (tmp_path / "a.osm").write_text(xml.replace("</osm>", f'<relation id="1">{members}{tags}</relation></osm>'))
    with osmium.SimpleWriter(tmp_path / f"b.{form}") as writer:
        for element in osmium.FileProcessor(tmp_path / "a.osm"):
            writer.add(element)
    for files in ([f"b.{form}"], ["a.osm", f"b.{form}"]):
        shapes = read_extracts([tmp_path / name for name in files]).shapes
        assert buildings_in(list(shapes.values()), PLANE).residents.tolist() == [near(800 * 4 / GROSS_M2_A_RESIDENT)]


def surroundings(*ways):
    return land_of(read_extracts([upload(town([STREET, *ways]))])).surroundings


@pytest.mark.parametrize(
    ("tags", "kinds"),
    [
        ({"railway": "rail"}, ["rail"]),
        ({"railway": "rail", "tunnel": "yes"}, ["subway"]),
        ({"railway": "rail", "bridge": "viaduct"}, ["subway"]),
        ({"railway": "light_rail"}, ["tram"]),
        ({"railway": "abandoned"}, []),
        ({"waterway": "river"}, ["water"]),
        ({"waterway": "canal", "tunnel": "culvert"}, []),
        ({"highway": "primary", "bridge": "yes"}, ["bridge"]),
    ],
)
def test_only_what_lies_on_the_ground_bars_a_walk(tags, kinds):
    assert surroundings(([(0, 100), (900, 100)], tags)).features.kind.tolist() == kinds


@pytest.mark.parametrize(("direction", "wet", "dry"), [(1, -200, 0), (-1, 0, -200)])
def test_the_sea_is_to_the_right_of_the_coastline(direction, wet, dry):
    coast = [(-300, -100), (2000, -100)][::direction], {"natural": "coastline"}
    (sea,) = surroundings(coast).features.geometry
    assert shapely.contains_xy(sea, 10 + 500 * METRE, np.array([wet, dry]) * METRE).tolist() == [True, False]


def test_paths_join_at_shared_points_and_keep_off_closed_ways():
    found = surroundings(
        ([(1000, 0), (1000, 200)], {"highway": "footway"}),
        ([(500, -100), (500, 100)], {"highway": "footway", "bridge": "yes"}),
        ([(0, 0), (0, 300)], {"highway": "motorway"}),
        ([(0, 0), (0, -300)], {"highway": "cycleway", "foot": "no"}),
    ).paths
    assert sorted(line_lengths_m(found.geometry.to_numpy())) == [near(200), near(1200)]
    assert len({*found.from_node, *found.to_node}) == 4


def test_thinning_paths_joins_no_two_banks(monkeypatch):
    monkeypatch.setattr(paths, "_MOST_PATHS", 20)
    ladders = [
        ([(east, north + step) for east, step in line], {"highway": "footway"})
        for north in (100, 112)
        for line in (
            *([(east, side) for east in range(0, 600, 10)] for side in (0, 5)),
            *([(east, 0), (east, 5)] for east in range(0, 600, 10)),
        )
    ]
    found = surroundings(*ladders).paths
    assert len(found) <= 20
    south, north = (shapely.bounds(found.geometry.to_numpy())[:, [1, 3]] / METRE).T
    assert not ((south < 108) & (north > 108)).any()
    assert line_lengths_m(found.geometry.to_numpy()).sum() == pytest.approx(1000 + 2 * 590, rel=0.1)


def test_without_buildings_places_are_synthetic_and_tunnels_get_none():
    land = land_of(
        read_extracts([upload(town([STREET, ([(1000, 0), (2000, 0)], {"highway": "primary", "tunnel": "yes"})]))])
    )
    assert (land.places.table.residents.sum(), land.places.residents_source.label) == (near(400), "synthetic")
    assert land.places.table.x.max() < 10 + 1000 * METRE


def test_street_places_leave_the_trips(sample):
    bare = sample.replace(places=None, journeys=None, surroundings=None, notes=())
    placed = with_street_places(bare)
    assert (placed.demand, placed.places.jobs_source.label, len(placed.notes)) == (sample.demand, "synthetic", 1)
    assert podway.riders(placed).riders_per_hour > 0


def test_buildings_give_estimated_riders_at_as_many_stations_as_fit():
    scenario = podway.new(extracts=[upload(built_town())], trips_per_hour=500)
    assert (demand_label(scenario), scenario.demand.total) == ("estimated", near(500))
    assert scenario.places.table.residents.sum() == near(36 * 400 * 4 / GROSS_M2_A_RESIDENT)
    with pytest.raises(podway.InputError, match="has room for"):
        podway.new(extracts=[upload(built_town())], stations=60)


def test_land_use_comes_into_a_scenario(sample):
    before = podway.new(extracts=[upload(grid_town())], stations=4)
    after = with_land_use(before, upload(built_town()))
    assert (after.places.residents_source.label, after.demand) == ("estimated", before.demand)
    assert (len(before.surroundings.footprints), len(after.surroundings.footprints)) == (0, 72)
    assert len(with_land_use(after, upload(built_town())).surroundings.footprints) == 72
    assert [note[:32] for note in after.notes if note.startswith("Places")] == ["Places from town.json: 911 resid"]
    with pytest.raises(podway.InputError, match="within the scenario's area"):
        with_land_use(sample, upload(built_town()))
    with pytest.raises(podway.InputError, match="holds no buildings"):
        with_land_use(before, upload(town([STREET])))


def test_footprints_are_blocks_with_walls_and_a_large_map_keeps_those_near_corridors(monkeypatch):
    reply = built_town()
    ways = [(square(10, 10, 15), {"building": "yes"}), (square(25, 10, 15), {"building": "yes"})]  # one block
    ways += [(square(200, -5, 15), {"building": "roof"}), (square(250, 10, 5), {"building": "kiosk"})]
    ways += [(square(400, -5, 15), {"building": "yes", "location": "underground"})]
    for each in town(ways)["elements"]:
        renumbered = {"nodes": [node + 9000 for node in each["nodes"]]} if "nodes" in each else {}
        reply["elements"].append({**each, "id": each["id"] + 9000, **renumbered})
    whole = podway.new(extracts=[upload(reply)], stations=4).surroundings
    areas = shapely.area(whole.footprints.geometry.to_numpy()) / METRE**2
    assert (len(areas), areas.sum()) == (73, pytest.approx(72 * 400 + 450, rel=0.01))
    monkeypatch.setattr("podway._city.footprints._MOST_POINTS", 100)
    scenario = podway.new(extracts=[upload(reply)], stations=4)
    assert 0 < len(scenario.surroundings.footprints) < 73
    on_corridors_km = podway.street_fit(scenario.replace(surroundings=whole)).unchecked_km
    assert podway.street_fit(scenario).unchecked_km == pytest.approx(on_corridors_km, abs=0.01)
    across = podway.draw_link(scenario, (10 + 300 * METRE, 450 * METRE), (10 + 600 * METRE, 450 * METRE))
    assert podway.street_fit(across).unchecked_km == pytest.approx(on_corridors_km + 0.18, abs=0.02)


def test_helsinki_runs_the_whole_chain():
    scenario = podway.new(sample="helsinki")
    assert (len(scenario.stations), demand_label(scenario)) == (10, "estimated")
    assert {"water", "park", "rail", "tram"} <= set(scenario.surroundings.features.kind)
    assert podway.riders(scenario).riders_per_hour == near(scenario.demand.total)


def test_every_real_extract_comes_in(data):
    for path in sorted((data / "land-use").iterdir()):
        scenario = podway.new(extracts=path)
        assert demand_label(scenario) == "estimated"
        assert scenario.demand.total > 0
        again = with_land_use(scenario, path)
        assert again.places.table.residents.sum() == near(scenario.places.table.residents.sum())
