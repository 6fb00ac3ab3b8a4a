"""A planner's own residents and jobs, on a town of 2 by 2 km whose study area reaches 400 m further."""

import json
import zipfile

import numpy as np
import pyproj
import pytest
import shapely

import podway
from podway._model.parts import Provenance
from podway._reading.tables import long_table
from tests.towns import PLANE, at, grid_town, shape, surroundings

STREETS = [(0, 0), (2000, 0), (2000, 2000), (0, 2000)], [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (1, 3)]
TOWN = grid_town(0).replace(places=None, journeys=None, surroundings=surroundings(*STREETS))
X, Y = (int(each // 1000) for each in pyproj.Transformer.from_crs(4326, 3035, always_xy=True).transform(7.014, 50.009))


@pytest.fixture
def write(tmp_path):
    def write(text, name="places.csv", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding, newline="")
        return tmp_path / name

    return write


def point(x, y):
    return ",".join(map(str, at((x, y)).iloc[0]))


def zones(*features):
    listed = [
        {"type": "Feature", "properties": properties, "geometry": shape(shapely.box(*box)).__geo_interface__}
        for box, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def metres(scenario):
    return PLANE.metres(scenario.places.table[["x", "y"]].to_numpy())


def totals(scenario):
    return scenario.places.table[["residents", "jobs"]].sum().tolist()


def known(label):
    source = Provenance(label=label, text="before")
    table = at((200, 200), (800, 200), (1500, 1500)).assign(residents=[300, 100, 50], jobs=[10, 20, 40])
    return TOWN.replace(places=podway.Places(table, source, source))


@pytest.mark.parametrize(
    ("header", "cell", "size"),
    [
        ("x_mp_1km;y_mp_1km", lambda x, y: f"{x}500;{y}500", 1000),
        ("id", lambda x, y: f"CRS3035RES1000mN{y}000E{x}000", 1000),
        ("id", lambda x, y: f"1kmN{y}E{x}", 1000),
        ("id", lambda x, y: f"100mN{y}0E{x}0", 100),
        ("id", lambda x, y: f"250mN{y}00E{x}00", 250),
    ],
)
def test_grid_cells_lie_where_their_ids_say(write, header, cell, size):
    rows = [f"{cell(X, Y)};700", f"{cell(X + 50, Y)};41", f"{cell(X, Y + 1)};\N{EN DASH}", f"{cell(X + 1, Y)};-1"]
    read = podway.read_places(TOWN, write("\n".join([f"{header};Einwohner", *rows])))
    table = read.places.table
    points = np.column_stack(pyproj.Transformer.from_crs(4326, 3035, always_xy=True).transform([*table.x], [*table.y]))
    assert (abs(points - np.array([X, Y]) * 1000 - size / 2) <= (size / 2 + 1 if size > 100 else 1)).all()
    assert len(table) >= (size // 100) ** 2 / 2
    assert totals(read) == pytest.approx([700, 350])
    assert "Of 741 residents, 700 are kept, 41 lie outside" in read.notes[-1]
    assert (read.places.residents_source.label, read.places.jobs_source.label) == ("observed", "synthetic")


def test_a_zone_on_the_edge_counts_by_its_surface_and_nobody_lives_in_water(write):
    town = TOWN.replace(surroundings=surroundings(*STREETS, [("water", shapely.box(1600, 0, 2000, 2000))]))
    read = podway.read_places(town, write(zones(((1400, 500, 3400, 1500), {"pop": 1000, "jobs": 80})), "z.geojson"))
    assert read.places.table.residents.sum() == pytest.approx(500, abs=1)
    x = metres(read)[:, 0]
    assert ((x > 1400) & (x < 2300) & ((x < 1600) | (x > 2000))).all()


def test_a_zone_follows_the_estimate_whose_jobs_stay(write):
    file = write(zones(((-200, -200, 1400, 900), {"population": 800})), "z.geojson")
    read = podway.read_places(known("estimated"), file)
    assert read.places.table.residents[metres(read)[:, 0] < 520].sum() == pytest.approx(600)
    assert totals(read) == pytest.approx([800, 70])
    assert read.places.jobs_source == Provenance(label="estimated", text="before")
    made_up = podway.read_places(known("synthetic"), file)
    assert made_up.places.table.residents[metres(made_up)[:, 0] < 520].sum() < 500
    assert totals(made_up) == pytest.approx([800, 400])


def test_households_count_as_given_or_by_a_factor(write):
    file = write(f"lon,lat,households\n{point(500, 500)},10\n,,3\n")
    read = podway.read_places(TOWN, file)
    assert "Of 13 households, 10 are kept, 0 lie outside the study area, and 3 have no location" in read.notes[-1]
    assert "--factor" in read.notes[-1]
    assert totals(podway.read_places(TOWN, file, factor=1.9)) == pytest.approx([19, 9.5])


def test_a_join_is_found_without_leading_zeros_and_beside_row_numbers(write):
    boxes = [(0, 0, 900, 900), (1100, 0, 2000, 900), (0, 1100, 900, 2000)]
    file = write(zones(*((box, {"OBJECTID": n + 1, "code": f"0{3 - n}"}) for n, box in enumerate(boxes))), "z.geojson")
    read = podway.read_places(TOWN, file, join=write("nr;Einwohner\n2;20\n3;300\n9;4\nSumme;324\n"))
    assert read.places.table.residents[metres(read)[:, 0] < 1000].sum() == pytest.approx(300)
    assert "2 of its 3 rows match" in read.notes[-1]
    assert "Of 324 residents, 320 are kept, 0 lie outside the study area, and 4 have no location" in read.notes[-1]


def test_a_join_that_can_go_two_ways_is_asked_about(write):
    file = write(f"a,b,lon,lat\n1,2,{point(0, 0)}\n2,1,{point(2000, 0)}\n")
    table = write("nr,pop\n1,10\n2,0\n", "table.csv")
    with pytest.raises(podway.InputError, match="several ways"):
        podway.read_places(TOWN, file, join=table)
    read = podway.read_places(TOWN, file, join=table, options=podway.TableOptions(columns={"zone_id": "b"}))
    assert metres(read)[0, 0] == pytest.approx(2000, abs=1)


def test_lodes_comes_in_either_way_round(write):
    blocks = write(f"tabblk2020,st,blklondd,blklatdd\n060010001001000,06,{point(0, 0)}\n060010001001001,06,8,51\n")
    wac = write("w_geocode,C000,CA01\n060010001001000,40,1\n060010001001001,7,2\n", "wac.csv")
    rac = write("h_geocode,C000,CA01\n60010001001000,25,1\n", "rac.csv")
    with_jobs = podway.read_places(TOWN, wac, join=blocks)
    assert totals(with_jobs) == pytest.approx([80, 40])
    both = podway.read_places(with_jobs, blocks, join=rac)
    assert totals(both) == pytest.approx([25, 40])
    assert both.places.residents_source.text == "workers in rac.csv"


@pytest.mark.parametrize(("ending", "encoding"), [("\n", "utf-8"), ("\r\n", "cp1252"), ("\r", "utf-16")])
def test_a_long_file_reads_as_a_short_one_does(write, monkeypatch, tmp_path, ending, encoding):
    rows = ["name,lon,lat,pop", *(f"K\xf6ln {n},{point(90 * n, 500)},{n}" for n in range(40))]
    rows[12], rows[20], rows[30] = "", f'"a{ending}b",{point(0, 0)}, 7', rows[30] + ",,"
    file = write(ending.join(rows), encoding=encoding)
    short = podway.read_places(TOWN, file)
    for name in ("_HEAD_BYTES", "_PART_BYTES", "_LONG_MEMBER_BYTES"):
        monkeypatch.setattr(long_table, name, 250)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.write(file, file.name)
    for source in (file, tmp_path / "all.zip"):
        long = podway.read_places(TOWN, source)
        assert long.places.table.equals(short.places.table)
        assert long.notes == short.notes
    with pytest.raises(podway.InputError, match="row 43: pop is 'many'"):
        podway.read_places(TOWN, write(ending.join([*rows, "x,7,50,many"]), encoding=encoding))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lon,lat,name\n7.01,50.01,a", "no column of residents or jobs.*--residents.*--join"),
        ("name,pop\na,5", "does not say where"),
        ("lon,lat,pop\n50.01,7.01,5", "swapped"),
        ("lon,lat,pop\n356000,5645000,5", "--crs"),
        ("lon,lat,pop\n13.4,52.5,5", "no residents within the study area"),
        ("lon,lat,pop\n7.01,50.01,-1", "cannot be negative"),
        ("lon,lat,pop_2011,pop_2022\n7.01,50.01,5,6", "several columns"),
        ("lon;lat;pop\n7,01;50,01;1.200", "--decimal"),
        ("lon,lat,pop\n", "no residents within"),
        (f"id,pop\n1kmN{Y}E{X},5\n1kmN{Y}E{X},6", "row 3: an earlier row has this cell"),
        (f"id,pop\n1kmN{Y}E{X},5\nsomewhere,6", "row 3.*no cell's id"),
    ],
)
def test_faults_are_named(write, text, message):
    with pytest.raises(podway.InputError, match=message):
        podway.read_places(TOWN, write(text))
