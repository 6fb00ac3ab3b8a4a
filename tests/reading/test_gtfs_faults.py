"""Feeds as operators publish them: with repeats, faulty rows, odd days and a region's size."""

import runpy
import shutil
import tracemalloc
from pathlib import Path

import pytest

import podway
from podway._base import Severity, zipped
from podway._reading import File
from podway._reading.gtfs import archives
from tests.feeds import STOPS, WEEK, archive, every, feed, tables
from tests.reading.test_gtfs import ABC, LINE, read, runs

CASES = Path(__file__).parents[1] / "formats" / "cases"
TEXTS = tables(LINE)
WINDOWS = "trip_id,start_time,end_time,headway_secs,exact_times\n"
EVERY_TEN = {"ABC": ([0, 2, 5], 10)}


def later(minutes):
    return {stop: after + minutes for stop, after in ABC.items()}


def calendar(**spans):
    return WEEK + "".join(f"{name},1,1,1,1,1,0,0,{start},{end}\n" for name, (start, end) in spans.items())


@pytest.mark.parametrize(
    ("case", "options", "departures", "said"),
    [
        ("duplicate-trips", {}, 6, "6 trips repeat another's stops and times"),
        ("fault-far-away", {}, 6, "'Z' in rows 6, 7"),
        ("frequencies-overlap", {}, 6, "30 departures where a line's windows in frequencies.txt overlap"),
        ("frequency-one-trip", {}, 6, "3 windows in frequencies.txt end as they start"),
        ("headway-zero", {}, 6, "'x0' in row 2"),
        ("layover", {}, 6, "Lines: 1 bus"),
        ("on-demand", {}, 2, "6 trips that run only if booked (line Call 9)"),
        ("stop-timezone", {"day": "2025-03-04", "hour": 7}, 6, "moved by +1 h"),
        ("untypical-day", {}, 6, "1 of 105 days with far more trips, such as 2025-07-01"),
    ],
)
def test_published_layouts(sample, case, options, departures, said):
    scenario = podway.read_transit(sample, CASES / f"gtfs-{case}" / "feed", **options)
    assert scenario.transit.stops.departures.tolist() == [departures, departures, 0]
    assert scenario.transit.calls.seconds.tolist() == [0, 180, 360]
    assert set(scenario.transit.calls.headway_s) == {3600 / departures}
    assert said in scenario.notes[-1]


def test_two_operators_come_in_as_two_feeds_or_one_archive(sample):
    bus, rail = (CASES / "gtfs-second-feed" / name for name in ("bus", "rail"))
    nested = CASES / "gtfs-nested-zip" / "timetable.zip"
    upload = File.bundle([File.read(nested), feed(LINE)])
    for files in ([bus, rail], CASES / "gtfs-second-feed", nested, upload):
        kinds = podway.read_transit(sample, files).transit.stops.kind
        assert kinds.value_counts().to_dict() == {"bus": 3, "rail": 2}
    note = podway.read_transit(podway.read_transit(sample, bus), rail).notes[-1]
    assert "It replaces the timetable in bus" in note
    assert note.severity is Severity.WARNING


def test_an_archives_feeds_that_serve_another_place_or_hour_are_named():
    far = feed(LINE, {name: (x + 50_000, y) for name, (x, y) in STOPS.items()})
    night = feed(every(30, ABC, hours=(1, 3)))
    scenario = read(File("all.zip", zipped({"1/a.zip": feed(LINE).data, "2/a.zip": far.data, "3/a.zip": night.data})))
    assert runs(scenario) == EVERY_TEN
    assert "all.zip/2/a.zip lies wholly outside" in scenario.notes[-1]
    assert "Nothing in all.zip/3/a.zip departs" in scenario.notes[-1]


@pytest.mark.reference
def test_a_regions_shapes_do_not_refuse_its_feed(sample, tmp_path, monkeypatch):
    shutil.copytree(CASES / "gtfs-regional-size" / "feed", tmp_path / "feed")
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(CASES / "gtfs-regional-size" / "grow.py"))
    assert podway.read_transit(sample, "region.zip").transit.stops.departures.tolist() == [6, 6, 0]


def test_stop_times_are_streamed_and_their_rows_keep_their_numbers(monkeypatch):
    monkeypatch.setattr(archives, "_BLOCK_BYTES", 2**18)
    head, *rows = TEXTS["stop_times"].splitlines()
    elsewhere = f't24,1,Far,never,never,"{"x" * 900}\n{"y" * 100}"\n' * 20_000
    text = f"{head},note\n{elsewhere}\n" + "".join(f"{row},\n" for row in rows) + "t0,x,D,,,\n"
    file = feed([*LINE, ("U", "work", [])], stop_times=text)
    read(feed(LINE))
    tracemalloc.start()
    scenario = read(file)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert runs(scenario) == EVERY_TEN
    assert "row 20,075: stop_sequence is 'x'" in scenario.notes[-1]
    assert peak < len(text) / 4


def test_a_feed_beyond_the_limit_is_refused_with_advice(monkeypatch):
    monkeypatch.setattr(archives, "MAX_FEED_BYTES", 1000)
    with pytest.raises(podway.InputError, match="operator's own feed"):
        read(feed(LINE))


@pytest.mark.parametrize(
    ("others", "headway"),
    [(LINE, 10), (every(10, ABC, "U", "twin"), 10), (every(10, later(1), "U", "twin"), 10), (every(10, later(5)), 5)],
)
def test_a_trip_given_twice_counts_once(others, headway):
    may = (20240501, 20240531)
    scenario = read(feed(LINE + others, calendar=calendar(work=may, twin=may)))
    assert runs(scenario) == {"ABC": ([0, 2, 5], headway)}
    assert ("count once" in scenario.notes[-1]) == (headway == 10)


@pytest.mark.parametrize(
    ("windows", "headway", "said"),
    [
        ("t0,6:00,10:00,900,\nt1,6:32,9:00,300,\n", 5, "Left out: 9 departures"),
        ("t0,6:00,9:00,600,0\nt0,6:33,10:00,600,0\nt1,12:00,13:00,600,0\n", 10, "overlap (rows 3)"),
        ("t0,6:00,9:00,600,1\nt1,6:00,9:00,600,1\n", 10, "Left out: 18 departures"),
        ("t0,6:00,9:00,1200,1\nt1,6:10,9:00,1200,1\n", 10, "are added to it (rows 3)"),
        ("t0,6:00,9:00,600,\nt1,22:00,23:00,0,\n", 10, "row 3: headway_secs is '0'"),
        ("t0,6:00,9:00,10,\nt1,22:00,23:00,600,\n", 1 / 6, "360 times an hour in one direction"),
    ],
)
def test_windows_of_frequencies(windows, headway, said):
    scenario = read(feed(LINE[:2], frequencies=WINDOWS + windows), hour=7)
    assert runs(scenario) == {"ABC": ([0, 2, 5], pytest.approx(headway))}
    assert said in scenario.notes[-1]
    assert (scenario.notes[-1].severity is Severity.WARNING) == (headway < 1)


@pytest.mark.parametrize(
    ("table", "row", "said"),
    [
        ("stops", "Z,Z,NULL,NULL", "row 7: stop_lat is 'NULL'"),
        ("stops", "Z,Z,690000,5330000", "row 7: stop_lat is '5330000'"),
        ("stops", "A,Again,,", "repeat an id (7)"),
        ("routes", "X,X,", "row 6: route_type is blank"),
        ("routes", "U,Other name,1", "repeat an id (6)"),
        ("trips", "t0,T,rest,", "'t0' in rows 2, 26"),
        ("stop_times", "t6,5,B,07:02:00,07:02:00", "repeat a trip's stop_sequence (rows 74)"),
        ("stop_times", "t6,7,Nowhere,07:03:00,07:03:00", "does not locate (rows 74)"),
        ("stop_times", "t6,99,D,7 am,7 am", "row 74: departure_time is '7 am'"),
        ("calendar_dates", "service_id,date,exception_type\nwork,20240509,2\nwork,9 May,2", "row 3: date is '9 May'"),
        ("shapes", "shape_id\nU", "Its shapes are not used"),
        (
            "shapes",
            "shape_id,shape_pt_sequence,shape_pt_lon,shape_pt_lat\nU,1,NULL,50",
            "faulty rows of shapes.txt (2)",
        ),
    ],
)
def test_a_faulty_row_is_left_out_and_named(table, row, said):
    scenario = read(archive(TEXTS | {table: f"{TEXTS.get(table, '')}{row}\n"}))
    assert runs(scenario) == EVERY_TEN
    assert said in scenario.notes[-1]


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("routes", "U,U,1", "U,U,", "feed.zip: In routes.txt, row 2: route_type is blank"),
        ("calendar", "0,0,20240501", "0,0,1.5.2024", "row 2: start_date is '1.5.2024'"),
        ("stops", "\nC,C", '\nC,"C', "quotation mark in row 4 is never closed"),
        ("stops", ",50.", ",500.", "row 2: stop_lat is '500"),
    ],
)
def test_a_fault_that_would_steer_the_result_is_an_error_with_its_row(table, old, new, message):
    with pytest.raises(podway.InputError, match=message):
        read(archive(TEXTS | {table: TEXTS[table].replace(old, new)}))


@pytest.mark.parametrize(
    ("extra", "span", "headway"),
    [
        (every(10, later(5), service="extra"), (20240304, 20240322), 10),  # three weeks of two timetables
        (every(1, later(0), "T", "extra"), (20240305, 20240305), 10),  # a fair
        (every(10, later(5), service="extra"), (20240101, 20240430), 5),  # all but the holidays
        (every(240, later(5), service="extra"), (20240101, 20301231), 10),  # a service that outlasts the feed
    ],
)
def test_rare_days_are_not_typical(extra, span, headway):
    file = feed(LINE + extra, calendar=calendar(work=(20240101, 20240630), extra=span))
    assert runs(read(file, hour=7)) == {"ABC": ([0, 2, 5], headway)}


def test_two_lines_at_the_same_times_both_count_with_a_note():
    scenario = read(feed(LINE + every(10, ABC, "V"), routes=TEXTS["routes"] + "V,V,1\n"))
    assert runs(scenario) == {"ABC": ([0, 2, 5], 5)}
    assert "another line's count too: 6 (line V)" in scenario.notes[-1]


def test_an_unusual_day_that_is_asked_for_is_called_so():
    days = calendar(work=(20240101, 20240630), extra=(20240305, 20240305))
    file = feed(LINE + every(10, later(5), service="extra"), calendar=days)
    assert "it has 48 trips near the area, and a typical Tuesday has 24" in read(file, day="2024-03-05").notes[-1]
    assert "unusual" not in read(file, day="2024-03-12").notes[-1]


def test_a_wait_at_the_last_stop_in_the_area_is_no_riding_and_one_on_the_way_is_noted():
    trips = every(60, {"A": 0, "B": 12, "C": 25, "Far": 40}, hours=(7, 8))
    text = tables(trips)["stop_times"].replace("B,07:12", "B,07:02").replace("C,07:25", "C,07:15")
    scenario = read(feed(trips, stop_times=text))
    assert runs(scenario) == {"ABC": ([0, 12, 15], 60)}
    assert "wait 5 minutes or more on their way (B)" in scenario.notes[-1]


@pytest.mark.parametrize(("types", "headway"), [("2,0", 10), ("2,2", 10), ("3,3", 5)])
def test_trips_that_must_be_booked_are_left_out_but_request_stops_count(types, headway):
    trips = LINE + every(10, later(5))
    head, *rows = tables(trips)["stop_times"].splitlines()
    rows = [f"{row},{types if at >= 3 * len(LINE) else ','}\n" for at, row in enumerate(rows)]
    scenario = read(feed(trips, stop_times=f"{head},pickup_type,drop_off_type\n{''.join(rows)}"))
    assert runs(scenario) == {"ABC": ([0, 2, 5], headway)}


@pytest.mark.parametrize(("zone", "day", "hour"), [("Asia/Tokyo", "2024-05-06", 23), ("UTC", "2024-05-06", 8)])
def test_times_are_moved_to_the_stops_clock_even_across_midnight(zone, day, hour):
    stops = TEXTS["stops"].replace("\n", ",Europe/Berlin\n").replace("Europe/Berlin", "stop_timezone", 1)
    texts = tables(every(10, ABC, hours=(6, 7))) | {"stops": stops, "agency": f"agency_timezone\n{zone}\n"}
    assert runs(read(archive(texts), day=day, hour=hour)) == EVERY_TEN
