from dataclasses import replace

import pytest

import podway
from podway._base import NoteCode
from podway._reading import File, TableOptions, read_counts
from tests.feeds import every, feed
from tests.towns import at, town

PLATFORMS = [
    ("P", "", "Main St.", 0, ""),
    ("1", "071", "Track 1", 0, "P"),
    ("2", "072", "Track 2", 40, "P"),
    ("3", "1", "Mill", 1000, ""),
    ("4", "074", "Church", 1500, ""),
    ("5", "075", "Mill", 2000, ""),
]
STOPS_TXT = "stop_id,stop_code,stop_name,stop_lon,stop_lat,parent_station\n" + "".join(
    f"{key},{code},{name},{at((x, 0)).x[0]},50,{parent}\n" for key, code, name, x, parent in PLATFORMS
)
TRIPS = every(10, {"1": 0, "3": 2, "4": 3, "5": 4}) + every(5, {"2": 0, "4": 9}, "Bus")
TOWN = town([(0, 0), (2000, 0), (2000, 2000)], [(0, 1), (1, 2)], [0, 2])


@pytest.fixture(scope="module")
def city():
    texts = feed(TRIPS).members()
    members = [File(each.name, STOPS_TXT.encode()) if each.name == "stops.txt" else each for each in texts]
    return podway.read_transit(TOWN, File.bundle(members))


def read(city, text, **options):
    return read_counts(city, File("counts.csv", text.encode()), options=TableOptions(**options))


def counted(scenario):
    return scenario.counts.table.groupby(["name", "kind"]).boardings.sum().to_dict()


@pytest.mark.parametrize(
    "text",
    [
        "stop_id,mode,boardings\n1,metro,1200\n3,metro,50\n",
        "Station ID;Mode;Avg weekday boardings\nP;U-Bahn;1200,0\n3.0;subway;50\n",
        "code,boardings\n71,1200\n1,50\n",
        "id,name,kind,ons\n1,MAIN ST,1,700\n,Main\u00a0\uff33t.,1,500\n3,,,50\n",
    ],
)
def test_stops_are_found_by_id_station_code_or_name(city, text):
    scenario = read(city, text)
    assert counted(scenario) == {("Main St.", "subway"): 1200, ("Mill", "subway"): 50}
    assert scenario.notes[-1].code is NoteCode.COUNTS_SOURCE
    assert "1,250 boardings a weekday, at 2 of the timetable's 6 stops" in scenario.notes[-1]


def test_a_name_is_shared_at_one_place_and_left_out_between_two(city):
    scenario = read(city, "name,boardings\nMain St.,900\nMill,70\nElsewhere,5\n")
    assert counted(scenario) == pytest.approx({("Main St.", "bus"): 600, ("Main St.", "subway"): 300})
    assert "far apart (Mill)" in scenario.notes[-1]
    assert "(Elsewhere)" in scenario.notes[-1]


def test_row_numbers_are_not_taken_for_ids(city):
    scenario = read(city, "id,name,kind,boardings\n1,Church,bus,7\n2,Church,metro,8\n")
    assert counted(scenario) == {("Church", "bus"): 7, ("Church", "subway"): 8}


def test_coordinates_win_and_a_few_bad_rows_are_counted(city, tmp_path):
    x = at((1500, 0)).x[0]
    rows = [f"1,ferry,{x},50,10", "3,,,,20", "4,bus,0,0,30", "5,,,,many", "5,,,,", f"9,bus,{x},51,5", "3,,,,20"]
    scenario = read(city, "stop_id,mode,lon,lat,boardings\n" + "\n".join(rows))
    assert counted(scenario) == {("", "bus"): 10, ("Mill", "subway"): 20, ("Church", "bus"): 30}
    for said in ("1 rows without", "cannot be (5)", "1 rows outside", "repeat an earlier", "At 1 stops several"):
        assert said in scenario.notes[-1]
    podway.save(scenario, tmp_path / "city.podway")
    loaded = podway.load(tmp_path / "city.podway")
    assert loaded.counts.table.equals(scenario.counts.table)
    assert loaded.transit.stops.equals(city.transit.stops)


@pytest.mark.parametrize(
    ("heading", "one", "other"),
    [("Year", "2018", "2019"), ("a", "2019-05-01", "2019-05-02"), ("hour", "7", "8"), ("b", "Saturday", "Weekday")],
)
def test_periods_are_a_question(city, heading, one, other):
    text = f"stop_id,{heading},boardings\n3,{one},10\n3,{other},20\n"
    with pytest.raises(podway.InputError, match=f"several periods.*'{heading}' is {one}, {other}"):
        read(city, text)
    assert counted(read(city, text, period=other)) == {("Mill", "subway"): 20}
    assert counted(read(city, text, columns={"period": ""})) == {("Mill", "subway"): 30}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stop_id,people\n3,1\n", "lacks a column: boardings"),
        ("a,boardings\n3,1\n", "lacks a column: stop_id"),
        ("stop_id,boardings 2018,boardings 2019\n3,1,2\n", "several columns"),
        ("stop_id,AM peak boardings\n3,1\n", "part of a day"),
        ("stop_id,boardings\n3,a\n4,b\n5,c\n1,2\n", "row 2: boardings is 'a'"),
        ("stop_id,boardings\n99,1\n", r"No row.*\(99\)"),
        ("lon,lat,boardings\n3,4,1\n", "No row.*outside"),
    ],
)
def test_faults_are_named(city, text, message):
    with pytest.raises(podway.InputError, match=message):
        read(city, text)


def test_counts_need_a_timetable_and_ids_need_one_that_kept_them(city):
    file = File("counts.csv", b"stop_id,boardings\n3,1\n")
    with pytest.raises(podway.InputError, match="--transit"):
        podway.add(TOWN, counts=file)
    old = replace(city.transit, stops=city.transit.stops.drop(columns=["ids", "codes"]))
    with pytest.raises(podway.InputError, match="Add it again"):
        podway.add(city.replace(transit=old), counts=file)


def test_full_width_digits_are_numbers(city):
    counts = read(city, "stop_id,boardings\n3,\uff11\uff12\uff15\uff10\n5,75\n").counts
    assert counts.table.boardings.tolist() == [1250, 75]
