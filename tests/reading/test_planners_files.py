"""Files as planners really have them. Each is read rightly and accounted for, or refused with its cause."""

import bz2
import gzip
import lzma
import shutil
from pathlib import Path

import geopandas
import numpy as np
import pytest
import shapely

import podway
from podway import InputError, TableOptions
from podway._reading.design_tables import read_candidates
from podway._reading.files import File
from tests.cases import scenario_of
from tests.reading.test_imports import workbook

TABLES = Path(__file__).parents[1] / "formats" / "tables"
ABC = {"A B": 10, "A C": 20, "B A": 5, "B C": 1, "C A": 2, "C B": 3}
THREE = {"1 2": 10, "1 3": 20, "2 1": 5}


def town(case="stations-renumbered"):
    return podway.load(TABLES / case / "net").replace(notes=())


def pairs(scenario):
    return {f"{origin} {destination}": trips for origin, destination, trips in scenario.demand.trips.values}


def trips_in(text, **options):
    file = text if isinstance(text, File) else File("t.csv", text.encode())
    return podway.read_trips(town("pivot-totals"), file, options=TableOptions(**options))


@pytest.mark.parametrize(
    ("file", "options", "trips", "said"),
    [
        ("hours-summed/od.csv", {}, {"A B": 30}, "3 periods are kept apart"),
        ("hours-summed/od.csv", {"period": "2024-05-06 07:00"}, {"A B": 10}, "'time' as period"),
        ("hours-summed/od.csv", {"columns": {"period": ""}, "hours": 3}, {"A B": 20}, "they differ in time"),
        ("periods-averaged/od.csv", {"period": "PM"}, {"B A": 1000}, "AM (1,000 trips an hour)"),
        ("list-read-as-matrix/od.csv", {}, {"1 2": 3, "2 3": 10, "3 1": 20}, "'O_TAZ' as origin"),
        ("matrix-at-b2/od.xlsx", {}, ABC, "origins down the side"),
        ("matrix-exits-down/od.xlsx", {}, {pair[::-1]: trips for pair, trips in ABC.items()}, "across the top"),
        ("matrix-exits-down/od.xlsx", {"origins": "rows"}, ABC, "down the side"),
        ("matrix-footnote/od.csv", {}, ABC, "Row 6 holds no trips"),
        ("matrix-transposed/od.csv", {}, {"A C": 500}, "across the top"),
        ("matrix-visum-xlsx/od.xlsx", {}, THREE, "Row 3 holds no trips"),
        ("pivot-blanks/od.xlsx", {}, {"A B": 10, "B A": 5, "B C": 1, "C B": 3}, "2 blank cells"),
        ("pivot-totals/od.xlsx", {}, ABC, "Totals are left out: Grand Total"),
        ("visum-o/od.fma", {}, THREE, "Visum $O"),
        ("visum-v/od.mtx", {}, THREE, "Visum $V"),
    ],
)
def test_each_pair_of_trips(file, options, trips, said):
    read = podway.read_trips(town(file.split("/")[0]), TABLES / file, options=TableOptions(**options))
    assert pairs(read) == trips
    assert said in read.notes[-1]


@pytest.mark.parametrize(
    ("file", "options", "total", "said"),
    [
        ("list-unknown-headings/od.csv", {}, 84, "'AM'"),
        ("matrix-not-square/od.csv", {}, 34, "A: only a row or only a column"),
        ("omx-district-lookup/od.omx", {}, 41, "lookup 'taz'"),
        ("omx-na/na_99999.omx", {}, 7, "marked as missing"),
        ("omx-na/na_minus1.omx", {}, 11, "marked as missing"),
        ("thousands-tab-matrix/od.txt", {"decimal": ","}, 5890, "A matrix"),
        ("total-column-wins/od.csv", {}, 10, "'passengers' as trips"),
    ],
)
def test_all_trips(file, options, total, said):
    read = podway.read_trips(town(file.split("/")[0]), TABLES / file, options=TableOptions(**options))
    assert (read.demand.total, said in read.notes[-1]) == (total, True)


def test_omx_ids():
    assert pairs(podway.read_trips(town("omx-zero-based"), TABLES / "omx-zero-based/od.omx"))["0 1"] == 10
    scenario, file = town("omx-lookup-guess"), TABLES / "omx-lookup-guess/od.omx"
    with pytest.raises(InputError, match="several lookups that fit: index, taz"):
        podway.read_trips(scenario, file)
    assert pairs(podway.read_trips(scenario, file, options=TableOptions(lookup="taz")))["3 1"] == 10


@pytest.mark.parametrize(
    ("text", "trips"),
    [
        ("A,B\nA,0,7\nB,2,0", {"A B": 7, "B A": 2}),
        ("Trips to work from home\n,A,B\nA,0,7\nB,2,0", {"A B": 7, "B A": 2}),
        ("destination,A,B,All\nA,,7,7\nB,2,,2\nAll,2,7,9", {"B A": 7, "A B": 2}),
        ("Zone,Name,A,B\nA,West,0,7\nB,East,2,0", {"A B": 7, "B A": 2}),
        ("from,to,trips\nA,B,7\nA,Total,7\nGrand Total,,7", {"A B": 7}),
        ("from,to,trips,time\nA,B,7,12.5\nB,A,2,9", {"A B": 7, "B A": 2}),
        ("from,to,trips,period\nA,B,30,07:00-10:00\nA,B,36,10:00-16:00", {"A B": 10}),
        ("from,to,trips,start\nA,B,1,07:00\nA,B,2,07:15\nA,B,1,08:30", {"A B": 3}),
        ("from,to,trips,hour\nA,B,5,7\nA,B,9,8", {"A B": 9}),
        ("from,to,AM,PM\nA,B,5,1\nB,A,0,8", {"A B": 1, "B A": 8}),
        ("Origin station ID,Destination station ID,Total passengers\nA,B,4", {"A B": 4}),
        ('$OM;D3\n4\n7.00 9.30\n2.0\nA B 10\n$NAMES\nA "West"', {"A B": 8}),
    ],
)
def test_other_tables_of_the_same_kinds(text, trips):
    assert pairs(trips_in(text)) == pytest.approx(trips)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\tA\tB\nA\t0\t1.200\nB\t850\t0", r"row 2, column B: trips is '1.200', where the mark may be"),
        ("from,to,trips\nA,B,1.200\nB,A,850", "--decimal"),
        ("from,to,trips_am,trips_pm\nA,B,1,2", "could be the trips: trips_am, trips_pm"),
        ("from,to,volume,passengers\nA,B,1,2", "could be the trips: volume, passengers"),
        ("from,to,daily trips\nA,B,100", "not for one hour"),
        ("from,to,minutes\nA,B,3", "lacks a column: trips"),
        ("x,y,z\nA,B,C\nB,C,A", "lacks a column: origin"),
        ("Destination\n,A,B\nA,0,1\nB,2,0", "--origins"),
        (",A,B\nA,0,1\n,2,0", "row 3: it has numbers, but names no station"),
        ("$V\n7.00 8.00\n1\n2\nA B\n0 1 2", "cut off"),
        ("$O\n0.00 24.00\n1\nA B 5", "whole day"),
        (File("t.parquet", b"PAR1\x15\x04"), "is a Parquet file"),
        (File("t.kml", b'<?xml version="1.0"?><kml>'), "is a KML file"),
        (workbook(Trips=[["", "A", "B"], ["A", 0, "=1+1"], ["B", 3, 0]]), "formulas that were never worked out"),
    ],
)
def test_what_is_unclear_is_asked_about(text, message):
    with pytest.raises(InputError, match=message):
        trips_in(text)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_packed_files(pack):
    assert pairs(trips_in(File("t", pack(b"from,to,trips\nA,B,7")))) == {"A B": 7}


def test_a_result_says_which_period_it_is_for():
    read = podway.read_trips(town("periods-averaged"), TABLES / "periods-averaged/od.csv")
    for period in ("AM", "PM"):
        result = podway.assign(podway.with_period(read, period))
        assert (round(result.fleet + result.fleet_at_stations), result.empty_share) == (58, pytest.approx(0.5))
        assert f"The figures are for '{period}', one of 2 demands: AM, PM." in result.notes
    mean = trips_in("scenario,from,to,trips\nlow,A,B,10\nhigh,A,B,30")
    assert "for the mean of 2 demands" in podway.assign(mean).notes[0]


def test_a_later_file_replaces_the_account_of_the_earlier():
    read = podway.read_trips(trips_in("from,to,trips\nA,B,1"), File("new.csv", b"from,to,trips\nA,B,2"))
    assert [note.partition(":")[0] for note in read.notes] == ["Trips from new.csv"]


def test_the_limit_is_on_pairs_with_trips(monkeypatch):
    for module in ("tables.grid", "matrices.matrix"):
        monkeypatch.setattr(f"podway._reading.{module}.MAX_PAIRS", 1000)
    ids = [str(number) for number in range(300)]
    scenario = scenario_of([(each, "0", 10) for each in ids], [])

    def matrix(values):
        lines = [
            ",".join(["", *ids]),
            *(",".join([name, *map(str, row)]) for name, row in zip(ids, values, strict=True)),
        ]
        return File("m.csv", "\n".join(lines).encode())

    assert podway.read_trips(scenario, matrix(np.eye(300, k=1))).demand.total == 299
    with pytest.raises(InputError, match="more than 1,000 pairs with trips"):
        podway.read_trips(scenario, matrix(np.ones((300, 300))))


@pytest.mark.parametrize(
    ("file", "stations"),
    [
        ("geojson-nad83/st.geojson", ["W"]),
        ("gtfs-platforms/stops.txt", ["P1 West", "P2 East"]),
        ("overpass-turbo-geojson/st.geojson", ["node/1 W", "node/2 E"]),
        ("stations-renumbered/st.csv", ["S3 East", "S1 West", "S2 Middle"]),
    ],
)
def test_stations(file, stations):
    read = podway.read_stations(town(file.split("/")[0]), TABLES / file).stations
    assert [name.split()[-1] for name in stations] == read.name.tolist()
    assert all(name.split()[0] == key for name, key in zip(stations, read.station_id, strict=True) if " " in name)


def test_trips_stay_where_they_were():
    points = shapely.points([7.0286, 7.0143, 7.0], 51)
    unnamed = File("s.geojson", geopandas.GeoDataFrame(geometry=points, crs=4326).to_json().encode())
    for file in (TABLES / "stations-renumbered/st.csv", unnamed):
        read = podway.read_stations(town(), file)
        assert read.demand.trips.equals(town().demand.trips)
        assert read.stations.set_index("station_id").node_id.to_dict() == {"S1": "n1", "S2": "n2", "S3": "n3"}
    with pytest.raises(InputError, match="trips would change places"):
        podway.read_stations(town(), File("s.csv", b"id,name,lon,lat\nS1,East,7.0286,51\nS2,West,7,51"))


def test_a_property_wins_over_a_row_number():
    frame = geopandas.GeoDataFrame({"id": [7.0, 9.0]}, geometry=shapely.points([7.0, 7.0143], 51), crs=4326)
    read = podway.read_stations(town(), File("s.geojson", frame.to_json().encode()))
    assert read.stations.station_id.tolist() == ["7", "9"]


def test_a_station_that_is_too_far_is_named():
    with pytest.raises(InputError, match=r"the station P3, North is [\d,]+ m from the nearest link"):
        podway.read_stations(town("station-too-far"), TABLES / "station-too-far/stops.txt")


def test_each_column_has_its_own_decimal_mark():
    file = File("s.csv", b"name,lon,lat,total_population,jobs\nWest,7.000,51.000,1.200,\nEast,7.028,51.000,2.350,4")
    with pytest.raises(InputError, match=r"total_population is '1\.200'"):
        podway.read_stations(town(), file)
    read = podway.read_stations(town(), file, options=TableOptions(decimal=","))
    assert read.stations[["residents", "jobs"]].values.tolist() == [[1200, 0], [2350, 4]]


@pytest.mark.parametrize("name", ["zones.shp", "zones.gpkg", "zones.geojson", "zones.zip"])
@pytest.mark.parametrize("crs", [4326, 25832, 3035])
def test_geodata_in_any_projection(tmp_path, name, crs):
    areas = shapely.buffer(shapely.points([7.0, 7.0286], 51), 0.001)
    zones = geopandas.GeoDataFrame({"EINWOHNER": [120, None]}, geometry=areas, crs=4326).to_crs(crs)
    (tmp_path / "parts").mkdir()
    zones.to_file(tmp_path / "parts" / name.replace("zip", "shp"))
    path = (
        shutil.make_archive(tmp_path / "zones", "zip", tmp_path / "parts")
        if "zip" in name
        else tmp_path / "parts" / name
    )
    read = podway.read_weights(town(), path)
    assert read.stations.residents.tolist() == [120, 0, 0]
    assert "no value in feature 2" in read.notes[-1]


def test_a_lone_shp_is_named_as_such():
    with pytest.raises(InputError, match=r"one part of a shapefile, and lacks its \.shx and \.dbf"):
        podway.read_weights(town(), TABLES / "shapefile/zones.shp")


def test_the_cost_of_candidates():
    scenario = town("heading-ignored-cost").replace(economics=podway.Economics())
    table, note = read_candidates(scenario, TABLES / "heading-ignored-cost/c.csv")
    assert (table.build_cost.tolist(), "'build_cost_eur' as build_cost" in note) == ([1000], True)
    with pytest.raises(InputError, match="but has cost_million"):
        read_candidates(scenario, File("c.csv", b"link_id,cost_million\nL2,3"))


def test_podways_own_exports_come_back(tmp_path, sample, sample_flows):
    for kind in ("xlsx", "geojson", "gpkg"):
        podway.export(sample_flows, tmp_path / f"own.{kind}", format=kind)
        assert podway.read_stations(sample, tmp_path / f"own.{kind}").stations.equals(sample.stations)
    assert pairs(podway.read_trips(sample, tmp_path / "own.xlsx")) == pytest.approx(pairs(sample))


def test_a_workbook_is_read_whatever_the_time_at_which_it_was_saved():
    data = workbook(Trips=[["", "A", "B"], ["A", 0, 7], ["B", 3, 0]]).data
    for stamp in (b"$V", b"\x07$", b"{ ", b"<o"):  # bytes 10 and 11 of a zip archive are a time of day
        assert pairs(trips_in(File("t.xlsx", data[:10] + stamp + data[12:]))) == {"A B": 7, "B A": 3}
