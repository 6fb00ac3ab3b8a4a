import io
import json

import h5py
import numpy as np
import openpyxl
import pytest

import podway
from podway._reading.files import File
from tests.cases import scenario_of
from tests.reading.forms import FORMS

IDS = ["007", "A", "12000000000"]
LIST = [["origin", "destination", "trips"], ["007", "A", 1.5], ["A", "12000000000", 1200.25], ["Süd", "A", 2]]
MATRIX = [["", *IDS], ["007", "", 3.5, 0], ["A", 0, "-", 1200.25], ["12000000000", 0, 0, 0]]
TRIPS = [["007", "A", 3.5], ["A", "12000000000", 1200.25]]
STATIONS = [
    ["id", "name", "lon", "lat", "population"],
    ["007", "Süd", 7.01, 50.0, 1200.5],
    ["B", "=1+1", 7.0025, 50.0026, 3],
]


@pytest.fixture(scope="module")
def town():
    both = {"two_way": True}
    scenario = scenario_of(
        [("007", "12000000000", 1000, both), ("12000000000", "A", 1000, both)], [("007", "A", 9)], IDS
    )
    return scenario.replace(stations=scenario.stations.assign(name=["Süd", "", ""]))


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return File("t.xlsx", buffer.getvalue())


def omx(lookup, **matrices):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as store:
        for name, values in matrices.items():
            store[f"data/{name}"] = values
        store["lookup/zones"] = lookup
    return File("t.omx", buffer.getvalue())


def geojson(*features):
    features = [{"type": "Feature", "geometry": shape, "properties": values} for shape, values in features]
    return File("s.geojson", json.dumps({"type": "FeatureCollection", "features": features}).encode())


def point(x, y):
    return {"type": "Point", "coordinates": [x, y]}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("rows", [LIST, MATRIX])
def test_trips_in_every_form(town, form, rows):
    assert podway.read_trips(town, File("t.csv", FORMS[form](rows))).demand.trips.values.tolist() == TRIPS


def test_trips_in_workbooks(town):
    numeric = [["Survey"], [], ["", "007", "A", 12000000000], *MATRIX[1:3], [12000000000.0, 0, 0, 0]]
    for rows in (LIST, numeric):
        assert podway.read_trips(town, workbook(About=[["Notes"]], Peak=rows)).demand.trips.values.tolist() == TRIPS
    two = workbook(Morning=LIST, Evening=LIST[:2])
    with pytest.raises(podway.InputError, match="these sheets: Morning, Evening"):
        podway.read_trips(town, two)
    assert podway.read_trips(town, two, matrix="Evening").demand.total == 1.5
    with pytest.raises(podway.InputError, match=r"sheet 'Peak', row 2: origin is '7'.*Is '007' meant"):
        podway.read_trips(town, workbook(Peak=[LIST[0], [7, "A", 1]]))


def test_trips_in_omx(town):
    values, lookup = np.array([[0, 3.5, 0], [0, 0, 1200.25], [0, 0, 0]]), np.array(IDS, "S")
    assert podway.read_trips(town, omx(lookup, peak=values)).demand.trips.values.tolist() == TRIPS
    assert podway.read_trips(town, omx(lookup, a=values, b=2 * values), matrix="b").demand.total == 2407.5
    for file, message in [
        (omx(lookup, a=values, b=values), "these matrices: a, b"),
        (omx(lookup, a=-values), "row 007, column A: trips must be"),
        (omx([1, 2, 3], a=values), "origin is not a station"),
        (omx(lookup, a=h5py.ExternalLink("other.omx", "data/a")), "these matrices: none"),
        (File("t.omx", omx(lookup, a=values).data[:900]), "damaged"),
    ]:
        with pytest.raises(podway.InputError, match=message):
            podway.read_trips(town, file)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",007,A\n007,0,x\nA,1,0", "t.csv, row 2, column A: trips is 'x'"),
        (",007,A\n007,0,1\nA,-1,0", "row 3, column 007: trips is '-1'"),
        (",007,A,Z\n007,0,1,1\nA,1,0,1\nZ,1,1,0", "'Z', which is not a station"),
        (",007,A\n007,0,1\n007,1,0", "row 3: '007' heads a second row"),
        ("from,to,trips\n", "holds no trips"),
        ("scenario,probability,from,to,trips\na,0.5,007,A,1\nb,0.2,007,A,1", "add up to 0.7"),
    ],
)
def test_wrong_trips_are_named(town, text, message):
    with pytest.raises(podway.InputError, match=message):
        podway.read_trips(town, File("t.csv", text.encode()))


@pytest.mark.parametrize("form", [*FORMS, "geojson"])
def test_stations_in_every_form(town, form):
    shapes = [(point(*row[2:4]), {"id": row[0], "name": row[1], "POP": row[4]}) for row in STATIONS[1:]]
    read = podway.read_stations(town, geojson(*shapes) if form == "geojson" else File("s.csv", FORMS[form](STATIONS)))
    assert read.stations.values.tolist() == [["007", "007", "Süd", 1200.5, 1], ["B", "12000000001", "=1+1", 3, 1]]
    assert read.network.links.length_m.tolist() == pytest.approx([500, 500, 1000], abs=1)
    assert "9 trips an hour are dropped" in read.notes[0]


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (
            File("s.csv", b"lon,lat\n7.01,50\n50,7.01"),
            "s.csv, row 3: lon is '50', but longitude and latitude seem to be swapped",
        ),
        (File("s.csv", b"lon,lat\n7.2,50"), "row 2: the station is 13,[0-9]+ m from the nearest link"),
        (File("s.csv", b"x,y\n356000,5540000"), "no longitude"),
        (File("s.csv", b"id,lon,lat\na,7.01,50\na,7.01,50"), "row 3: id is 'a', which an earlier row has too"),
        (File("s.csv", b"name\nA"), "lacks the columns"),
        (geojson((point(7.01, 50), {}), (point(50, 7.01), {})), "s.geojson, feature 2: .*swapped"),
        (geojson((None, {})), "feature 1: it has no point"),
        (File("s.geojson", b'{"type": "FeatureCollection"'), "damaged"),
    ],
)
def test_wrong_stations_are_named(town, file, message):
    with pytest.raises(podway.InputError, match=message):
        podway.read_stations(town, file)


def test_weights_by_station_and_by_area(town):
    named = podway.read_weights(town, File("w.csv", "Name;Jobs\nSüd;2,5".encode()))
    assert (named.stations.jobs.tolist(), "2 stations are not in w.csv" in named.notes[0]) == ([2.5, 1, 1], True)
    block = {"type": "Polygon", "coordinates": [[[7.009, 50], [7.011, 50], [7.01, 50.001], [7.009, 50]]]}
    file = geojson(
        (block, {"population": 40}), (point(7.01, 50), {"population": 2}), (point(7.5, 50), {"population": 5})
    )
    spread = podway.read_weights(town, file)
    assert (spread.stations.residents.tolist(), "5 residents" in spread.notes[0]) == ([42, 0, 0], True)
