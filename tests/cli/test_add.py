"""``podway add``, on made-up files and on the cities' own."""

import functools
import re

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
from scipy.spatial import KDTree
from scipy.stats import spearmanr

import podway
from tests.reading.test_places import point
from tests.towns import grid_town

STREETS = {
    "cologne": "cologne-major.graphml.gz",
    "berlin": "berlin-mitte.overpass.json.gz",
    "portland": "portland-central.osm.pbf",
}
HOUSEHOLDS, BIKETOWN = "census/zensus2011-100m-cologne-households.csv.gz", "journeys/biketown_2019_05.csv.gz"


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    podway.save(grid_town(0, stations=36), "town.podway")
    files = {
        "zones.csv": f"zone,lon,lat\nA,{point(0, 0)}\nB,{point(2000, 2000)}",
        "people.csv": "zone,heads\nA,900\nB,100",
        "matrix.csv": "from,A,B\nA,0,90\nB,30,0",
        "stations.csv": f"id,lon,lat\nP,{point(0, 0)}\nQ,{point(2000, 2000)}",
        "trips.csv": "from,to,trips\nP,Q,7",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    return "town.podway"


def test_the_places_are_the_zones_and_riders_follow_new_stations(run, town):
    given = ["--places", "zones.csv", "--journeys", "matrix.csv", "--over-hours", 3, "--all-ride"]
    done = run("add", town, *given, "-o", town)
    assert "Journeys from matrix.csv" in done.out
    assert podway.load(town).demand.total == pytest.approx(40)
    assert run("add", town, "--stations", "stations.csv", "-o", town).code == 0
    assert podway.load(town).demand.trips.round(3).to_numpy().tolist() == [["P", "Q", 30], ["Q", "P", 10]]


def test_trips_that_are_given_stay(run, town):
    places = ["--places", "people.csv", "--join", "zones.csv", "--residents", "heads", "--factor", 2]
    assert run("add", town, "--stations", "stations.csv", "--trips", "trips.csv", *places, "-o", town).code == 0
    added = podway.load(town)
    assert (added.demand.total, added.demand.basis) == (7, "")
    assert added.places.table.residents.sum() == pytest.approx(2000)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("-o new.podway", "nothing to add"),
        ("--places zones.csv -o new.podway", "no column of residents or jobs"),
        ("--places zones.csv --join people.csv --jobs work -o new.podway", "no column 'work'"),
        ("--journeys matrix.csv -o new.podway", "Give both in one command"),
        ("--join people.csv -o new.podway", "--join goes with --places"),
        ("--all-ride -o new.podway", "own journeys"),
        ("--stations stations.csv -o stations.csv", "would destroy"),
    ],
)
def test_faults_write_nothing(run, town, tmp_path, given, message):
    before = {path: path.read_bytes() for path in tmp_path.glob("*.*")}
    done = run("add", town, *given.split())
    assert done.code == 2
    assert message in done.err
    assert {path: path.read_bytes() for path in tmp_path.glob("*.*")} == before


@functools.cache
def city(data, name):
    return podway.new(extracts=data / "osm" / STREETS[name], stations=30)


@pytest.fixture
def added(data, run, tmp_path):
    def added(name, *given):
        podway.save(city(data, name), file := tmp_path / "city.podway")
        done = run("add", file, *given, "-o", file)
        assert done.code == 0, done.err
        return podway.load(file), done.out

    return added


def projected(x, y, crs):
    return np.column_stack(pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(x, y))


def stations_in(scenario, crs):
    nodes = scenario.network.nodes.set_index("node_id").loc[scenario.stations.node_id]
    return KDTree(projected(nodes.x, nodes.y, crs))


def test_cologne_stations_have_the_households_that_are_nearest_to_them(data, added):
    scenario, out = added("cologne", "--places", data / HOUSEHOLDS)
    assert "Of 515,040 households" in out
    cells = pd.read_csv(data / HOUSEHOLDS, sep=";")
    centres = cells.Grid_Code.str.extract(r"N(\d+)E(\d+)").astype(int).to_numpy()[:, ::-1] * 100 + 50
    away, nearest = stations_in(scenario, 3035).query(centres)
    counted = np.bincount(nearest, cells.households_total_units * (away <= 800), 30)
    print("rank correlation", correlation := spearmanr(scenario.stations.residents, counted).statistic)
    assert correlation >= 0.8


@pytest.mark.parametrize("flags", [[], ["--all-ride"]])
def test_portland_stations_from_early_trips_serve_the_later_ones(data, added, flags):
    scenario, _ = added("portland", "--journeys", data / BIKETOWN, "--days", "1-15", *flags)
    stations = stations_in(podway.site(scenario, 30).scenario, 32610)
    trips = pd.read_csv(data / BIKETOWN).dropna(subset=["StartLatitude", "EndLatitude"])
    later = trips[pd.to_datetime(trips.StartDate).dt.day > 15]
    walks = [
        stations.query(projected(later[f"{end}Longitude"], later[f"{end}Latitude"], 32610))[0]
        for end in ("Start", "End")
    ]
    print("served", share := (np.maximum(*walks) <= 400).mean(), "of", len(later))
    assert share >= 0.65


def test_berlins_areas_add_up(data, added):
    zones, table = (next((data / "census").glob(f"berlin-lor-*.{kind}")) for kind in ("geojson", "csv"))
    scenario, out = added("berlin", "--places", zones, "--join", table)
    found = re.search(r"Of 3,769,495 residents, (\S+) are kept, (\S+) lie outside .*?, and (\S+) have no location", out)
    kept, outside, nowhere = (int(each.replace(",", "")) for each in found.groups())
    assert kept + outside + nowhere == 3_769_495
    assert kept == round(scenario.places.table.residents.sum())
    # The published shapes give one Schloßstraße the id of the other.
    assert "No zone has the id 04030417" in out
    assert "Several zones have the id 06010102" in out


@pytest.mark.parametrize("name", ["zensus2011-1km-berlin-cologne.csv", "zensus2022-layout-1km-berlin-cologne.csv"])
def test_the_kilometre_grids_come_in(data, added, name):
    scenario, out = added("berlin", "--places", data / "census" / name)
    cells = pd.read_csv(data / "census" / name, sep=";")
    people = cells.Einwohner.clip(0)
    assert f"Of {people.sum():,} residents" in out
    centres = geopandas.points_from_xy(cells.x_mp_1km, cells.y_mp_1km, crs=3035)
    area = geopandas.GeoSeries(scenario.surroundings.area.geometry, crs=4326).to_crs(3035)[0]
    inside = centres.buffer(500, cap_style="square").intersection(area).area / 1e6
    assert scenario.places.table.residents.sum() == pytest.approx(people @ inside, rel=1e-3)


def test_colognes_districts_take_a_table_and_a_matrix(data, added, tmp_path):
    districts = data / "census" / "cologne-Stadtteil.shp.zip"
    with pytest.raises(podway.InputError, match=r"STT_NAME.*--join"):
        podway.read_places(city(data, "cologne"), districts)
    geopandas.read_file(districts)[["STT_NAME"]].assign(population=1000).to_csv(tmp_path / "people.csv")
    (tmp_path / "matrix.csv").write_text("from,101,105\n101,5,100\n105,40,0\n")
    given = ["--places", districts, "--join", tmp_path / "people.csv", "--journeys", tmp_path / "matrix.csv"]
    scenario, out = added("cologne", *given)
    assert "86 of its 86 rows match" in out
    assert scenario.journeys.flows.journeys.sum() == pytest.approx(145)


def test_nextbike_trips_come_in(data, added):
    file = data / "journeys" / "nextbike-berlin-sample.csv"
    _, out = added("berlin", "--journeys", file, "--hours", "7-9", "--timezone", "Europe/Berlin")
    hour = pd.to_datetime(pd.read_csv(file).time_start + 7200, unit="s").dt.hour  # all are in summer time
    assert f"{hour.isin([7, 8]).sum()} of the 454 rows" in out


def test_buildings_give_the_jobs_beside_counted_residents(data):
    counted = podway.read_places(city(data, "berlin"), data / "census" / "zensus2011-1km-berlin-cologne.csv")
    places = podway.add(counted, places=data / "land-use" / "berlin-nordbahnhof-2015.osm.gz").places
    assert (places.residents_source.label, places.jobs_source.label) == ("observed", "estimated")
    assert places.table.residents.sum() == pytest.approx(counted.places.table.residents.sum())
