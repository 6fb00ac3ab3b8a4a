import gzip
import hashlib
import json
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import podway
from podway._base import NoteCode, Severity
from podway._city import Area, RoadChoice, download_map
from podway._city.downloads import maps
from tests.city.overpass import BUSY_PAGE, OUT_OF_MEMORY, Overpass, box_of, memory_mib, without_memory
from tests.streets import square, town

BOX = (9.999, -0.001, 10.0208, 0.0085)  # 2.4 km wide, which makes two tiles of buildings, and cuts some streets
CHARLIE = (13.3857, 52.5056, 13.4002, 52.513)
USUAL = RoadChoice(None, 30, 40.0, False)


def suburb():
    """One main road with a grid of side streets, flats, offices and a shop without a name."""
    xs = range(0, 2700, 300)
    ys = range(0, 1500, 300)
    ways = [([(x, y) for x in xs], {"highway": "residential" if y else "secondary"}) for y in ys]
    ways += [([(x, y) for y in ys], {"highway": "residential"}) for x in xs]
    for shift, kind in ((0, "apartments"), (30, "office")):
        ways += [(square(x + shift, y, 20), {"building": kind}) for x in range(40, 2200, 150) for y in (50, 350, 650)]
    ways.append((square(10, 10, 200), {"amenity": "kindergarten"}))
    ways.append((square(100, 100, 30), {"building": "yes"}))
    shop = {"type": "node", "id": 9000, "lon": 10.00045, "lat": 0.00054, "tags": {"shop": "bakery"}}
    return [*town(ways)["elements"], shop]


@pytest.fixture
def overpass(server, monkeypatch):
    monkeypatch.setitem(maps.CITIES, "berlin", (10.01, 0.004))
    return Overpass(server, suburb())


def recorded(data):
    replies = [json.loads(gzip.decompress(path.read_bytes())) for path in sorted(data.glob("overpass/*.json.gz"))]
    # A main road is in two replies, and has its nodes in the first.
    return list({(each["type"], each["id"]): each for reply in replies[::-1] for each in reply["elements"]}.values())


def download(bounds=BOX, *, refresh=False):
    return download_map(Area.checked(bounds), USUAL, refresh=refresh, tell=lambda _text: None)


def contents(extract):
    return extract.streets, list(extract.shapes.items())


def warnings(found):
    return [note for note in found.notes if getattr(note, "code", None) is NoteCode.MAP_INCOMPLETE]


def start_anew(overpass, server, tmp_path):
    shutil.rmtree(tmp_path / "home", ignore_errors=True)
    server.now += 1000
    overpass.log.clear()
    overpass.served.clear()


def fail_each_request_in_turn(overpass, server, tmp_path, bounds, fault):
    whole = contents(download(bounds))
    queries = list(overpass.served)
    for turn in range(len(queries)):
        start_anew(overpass, server, tmp_path)
        overpass.fault = lambda number, _query, turn=turn: fault if number == turn else None
        once = download(bounds)
        assert (contents(once), warnings(once), len(overpass.log)) == (whole, [], len(queries) + 1)

        start_anew(overpass, server, tmp_path)
        overpass.fault = lambda number, _query, turn=turn: fault if number >= turn else None
        if turn == 0:
            with pytest.raises(podway.ServiceError, match=r"Overpass.*Try again"):
                download(bounds)
        else:
            (warning,) = warnings(download(bounds))
            assert "could not be downloaded: Overpass" in warning
        overpass.fault = lambda _number, _query: None
        assert contents(download(bounds)) == whole
        assert overpass.served == queries  # each once, over both runs
        for time, query in overpass.log:
            assert sum(other == query and time <= then <= time + 90 for then, other in overpass.log) <= 3
    return len(queries)


@pytest.mark.parametrize(
    "fault", [504, 429, BUSY_PAGE, OUT_OF_MEMORY, "cut", "hang up"], ids=lambda fault: str(fault)[:10]
)
def test_a_fault_at_any_request_gives_the_same_map_or_says_why(overpass, server, tmp_path, fault):
    assert fail_each_request_in_turn(overpass, server, tmp_path, BOX, fault) == 4


@pytest.mark.parametrize("fault", [504, "duplicate-query.http200.html", "out-of-memory.http200.json", "cut"])
def test_the_same_holds_for_a_real_servers_replies(data, server, tmp_path, monkeypatch, fault):
    monkeypatch.setattr(maps, "BUILDINGS", replace(maps.BUILDINGS, tile_km=0.5))
    fault = (data / "overpass" / fault).read_bytes() if "http" in str(fault) else fault
    assert fail_each_request_in_turn(Overpass(server, recorded(data)), server, tmp_path, CHARLIE, fault) == 6


def test_a_query_declares_little_memory_and_more_when_that_runs_out(overpass):
    overpass.fault = lambda _number, query: OUT_OF_MEMORY if "building" in query and memory_mib(query) < 100 else None
    assert not warnings(download())
    assert [memory_mib(query) for _, query in overpass.log] == [64, 64, 64, 128, 64, 128]


@pytest.mark.parametrize("remark", [OUT_OF_MEMORY, b'{"elements": [], "remark": "runtime error: Query timed out"}'])
def test_a_tile_that_is_too_much_is_split_and_resumed_in_its_quarters(overpass, server, tmp_path, remark):
    whole = contents(download())
    largest = box_of(overpass.served[-1]).area / 2

    def too_much(_number, query):
        return remark if "building" in query and box_of(query).area > largest else None

    start_anew(overpass, server, tmp_path)
    overpass.fault = lambda number, query: 400 if len(overpass.served) == 8 else too_much(number, query)
    assert warnings(download())
    overpass.fault = too_much
    overpass.log.clear()
    assert contents(download()) == whole
    assert len(overpass.log) == 2
    assert len(set(map(without_memory, overpass.served))) == len(overpass.served) == 2 + 8


def test_a_refresh_that_splits_a_tile_replaces_its_old_copy(overpass, server):
    before = contents(download())
    changed = Overpass(server, [each for each in suburb() if each.get("tags") != {"building": "office"}])
    largest = box_of(overpass.served[-1]).area / 2
    changed.fault = lambda _, query: OUT_OF_MEMORY if "building" in query and box_of(query).area > largest else None
    assert contents(download(refresh=True)) == contents(download()) != before


def test_a_download_and_an_extract_give_the_same_city(overpass, tmp_path, monkeypatch):
    path = tmp_path / "berlin-suburb.json"
    path.write_text(json.dumps({"elements": suburb(), "bounds": bounds_of(BOX)}))
    downloaded = podway.new(city="berlin", area=BOX)
    assert "follows residential streets" in " ".join(downloaded.notes)
    monkeypatch.setenv("PODWAY_EXTRACTS", str(tmp_path))
    from_file = podway.new(city="berlin", area=BOX)
    assert path.name in " ".join(from_file.notes)
    assert_same_city(downloaded, from_file)


def bounds_of(box):
    return dict(zip(("minlon", "minlat", "maxlon", "maxlat"), box, strict=True))


def assert_same_city(one, other):
    assert one.network.nodes.equals(other.network.nodes)
    assert one.network.links.equals(other.network.links)
    assert one.places.table.equals(other.places.table)
    assert one.surroundings.paths.equals(other.surroundings.paths)
    assert one.stations.equals(other.stations)
    assert one.demand.trips.equals(other.demand.trips)


def elements_of(path):
    """Return an OSM file's elements as Overpass holds them."""
    root = ElementTree.fromstring(gzip.decompress(path.read_bytes()))
    found = {}
    for each in (*root.iter("node"), *root.iter("way"), *root.iter("relation")):
        tags = {tag.get("k"): tag.get("v") for tag in each.iter("tag")}
        element = found[each.tag, each.get("id")] = {"type": each.tag, "id": int(each.get("id")), "tags": tags}
        if each.tag == "node":
            element |= {key: float(each.get(key)) for key in ("lat", "lon")}
        elif each.tag == "way":
            element["nodes"] = [int(node.get("ref")) for node in each.iter("nd")]
            element["geometry"] = [found["node", node.get("ref")] for node in each.iter("nd")]
        else:
            ways = [(found.get((member.get("type"), member.get("ref")), {}), member) for member in each.iter("member")]
            element["members"] = [
                {"type": "way", "ref": way["id"], "role": member.get("role"), "geometry": way["geometry"]}
                for way, member in ways
                if "geometry" in way
            ]
    return list(found.values())


def test_so_they_do_in_berlin(data, server, tmp_path, monkeypatch):
    path = data / "land-use" / "berlin-checkpoint-charlie-2022.osm.gz"
    shutil.copy(path, tmp_path)
    monkeypatch.setenv("PODWAY_EXTRACTS", str(tmp_path))
    from_file = podway.new(city="berlin", area=CHARLIE)
    Overpass(server, elements_of(path))
    assert_same_city(podway.new(city="berlin", area=CHARLIE, refresh=True), from_file)
    Overpass(server, recorded(data))  # these replies lack shops without a name, and some grounds
    replayed = podway.new(city="berlin", area=CHARLIE, refresh=True)
    assert replayed.network.links.length_m.sum() == pytest.approx(from_file.network.links.length_m.sum(), abs=2)
    assert replayed.places.table.residents.sum() == pytest.approx(from_file.places.table.residents.sum(), rel=0.01)


@pytest.mark.parametrize(("stations", "requests"), [(2, 1), (30, 2)])
def test_a_wide_area_gets_side_streets_only_if_the_stations_need_them(overpass, stations, requests):
    city = podway.new(city="berlin", radius_km=5, stations=stations)
    assert (len(overpass.log), len(city.stations)) == (requests, stations)


def test_an_area_without_main_roads_follows_its_side_streets(overpass):
    city = podway.new(city="berlin", area=(9.999, 0.001, 10.0208, 0.0085))
    assert "follows residential streets" in " ".join(city.notes)


def test_a_layer_that_was_cached_whole_by_an_earlier_version_is_used(overpass, tmp_path):
    points = "".join(
        f'node["{key}"]["name"];' for key in ["amenity", "shop", "office", "craft", "healthcare", "tourism"]
    )
    query = (
        f"[out:json][timeout:90][bbox:-0.00100,9.99900,0.00850,10.02080];({points}"
        'relation["type"="multipolygon"]["building"];);out body geom qt;'
        '(way["building"];way["building:part"]["building:levels"];);out tags geom qt;'
    )
    path = tmp_path / "home" / "downloads" / f"overpass-{hashlib.sha256(query.encode()).hexdigest()[:20]}.json.gz"
    path.parent.mkdir(parents=True)
    path.write_bytes(gzip.compress(json.dumps({"elements": suburb()}).encode()))
    assert any("building" in shape.tags for shape in download().shapes.values())
    assert len(overpass.log) == 2
    download(refresh=True)
    assert (len(overpass.log), path.exists()) == (6, False)


def test_a_missing_layer_is_a_warning_that_is_stored_and_gone_after_loading_again(overpass, tmp_path):
    overpass.fault = lambda _number, query: 504 if "building" in query else None
    podway.save(podway.new(city="berlin", area=BOX), tmp_path / "city.podway")
    (warning,) = warnings(podway.load(tmp_path / "city.podway"))
    assert warning.severity is Severity.WARNING
    assert warning.startswith("The buildings could not be downloaded: Overpass is overloaded (504).")
    overpass.fault = lambda _number, _query: None
    assert not warnings(podway.new(city="berlin", area=BOX))
