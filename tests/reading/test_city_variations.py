"""Other inputs of the kinds in `test_city_cases`."""

import pytest

import podway
from podway._reading.files import File
from tests.reading.test_journeys import WEST_TO_EAST, ZONES, csv
from tests.reading.test_places import TOWN, X, Y, known, point, totals, zones

ENDS = "start_lon,start_lat,end_lon,end_lat"
A, B = point(200, 200), point(900, 900)
MORNINGS = [f"2025-03-0{day} 07:{minute}" for day in range(3, 8) for minute in (10, 20, 30, 40)]


def shapes(*features):
    return File("zones.geojson", zones(*features).encode())


def warnings(scenario):
    return " ".join(note for note in scenario.notes if note.severity == "warning")


def hourly(file, **how):
    return podway.read_journeys(TOWN, file, hours="7-8", **how).journeys.flows.journeys.sum()


@pytest.mark.parametrize(("heading", "values"), [("year", ("2021", "2022")), ("variable", ("men", "all"))])
def test_repeated_points_are_refused_picked_or_added(heading, values):
    file = csv(f"lon,lat,{heading},pop", *(f"{at},{each},{10 + n}" for at in (A, B) for n, each in enumerate(values)))
    with pytest.raises(podway.InputError, match=f"'{heading}' has 2 values"):
        podway.read_places(TOWN, file)
    for how, total in (({"period": values[1]}, 22), ({"columns": {"period": ""}}, 42)):
        assert totals(podway.read_places(TOWN, file, options=podway.TableOptions(**how)))[0] == pytest.approx(total)


def test_eurostats_long_form_gives_its_total():
    rows = (f"{stat},DE_CRS3035RES1000mN{Y}000E{X}000,{value}" for stat, value in (("M", 300), ("T", 700)))
    assert totals(podway.read_places(TOWN, csv("STAT,SPATIAL,OBS_VALUE", *rows)))[0] == pytest.approx(700)


def test_three_levels_of_zones_count_once_and_an_overlap_is_a_warning():
    levels = [((0, 0, east, 900), {"pop": people}) for east, people in ((1600, 400), (800, 200), (400, 100))]
    rest = [((400, 0, 800, 900), {"pop": 100}), ((800, 0, 1600, 900), {"pop": 200})]
    assert totals(podway.read_places(TOWN, shapes(*levels, *rest)))[0] == pytest.approx(400)
    assert "overlaps" in warnings(podway.read_places(TOWN, shapes(levels[1], ((600, 0, 1600, 900), {"pop": 300}))))


def test_totals_are_checked_and_made_up_residents_are_bounded():
    read = podway.read_places(TOWN, csv("lon,lat,jobs", f"{A},400000"))
    assert totals(read)[0] < 5000 * 2.8**2
    assert warnings(read) == ""
    crowded = podway.read_places(known("observed"), csv("lon,lat,pop", f"{A},900000"))
    assert "counted twice" in warnings(crowded)
    assert "replace 450" in warnings(crowded)
    assert "--over-hours" in warnings(
        podway.read_journeys(known("observed"), csv(f"{ENDS},trips", f"{WEST_TO_EAST},900"))
    )


@pytest.mark.parametrize("odd", ["2088-01-01 07:10", "2025-02-10 07:10", "1900-01-01 00:00", "\\N"])
def test_one_odd_time_does_not_steer_the_result(odd):
    assert hourly(csv(f"time,{ENDS}", *(f"{each},{WEST_TO_EAST}" for each in [odd, *MORNINGS]))) == pytest.approx(4)


def test_a_date_in_three_columns():
    assert hourly(csv(f"year,month,day,hour,{ENDS}", *(f"2025,3,{day},7,{WEST_TO_EAST}" for day in (3, 4)))) == 1


@pytest.mark.parametrize(("heading", "cells"), [("Abfahrt", MORNINGS), ("weekday", ["Mon", "Tue"]), ("hh_wgt", [5, 7])])
def test_an_unread_time_or_weight_is_a_question(heading, cells):
    with pytest.raises(podway.InputError, match=f"--column .*={heading}"):
        podway.read_journeys(TOWN, csv(f"{heading},{ENDS}", *(f"{each},{WEST_TO_EAST}" for each in cells)))


def test_parts_between_zones_count_each_trip_once():
    rows = [f"r{at},{each},2,2" for at, each in enumerate(MORNINGS)]
    parts = [csv("Rental Id,Start Date,StartStation Id,EndStation Id", *each) for each in (rows[:12], rows[8:])]
    assert hourly(parts, zones=ZONES, options=podway.TableOptions(columns={"zone_id": "nr"})) == pytest.approx(4)
