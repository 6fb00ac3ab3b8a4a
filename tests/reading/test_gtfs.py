import pytest
import shapely

import podway
from podway._base import zipped
from podway._drawing.backdrop import backdrop
from podway._reading import File
from tests.feeds import STOPS, every, feed, tables
from tests.towns import PLANE, at, surroundings, town

CORNER = [(0, 0), (2000, 0), (2000, 2000)]
TOWN = town(CORNER, [(0, 1), (1, 2)], [0, 2])
ABC = {"A": 0, "B": 2, "C": 5}
LINE = every(10, ABC)


def read(file, **options):
    return podway.read_transit(TOWN, file, **options)


def runs(scenario):
    calls, names = scenario.transit.calls, scenario.transit.stops.name
    return {
        "".join(names[run.stop]): ((run.seconds / 60).tolist(), run.headway_s.iloc[0] / 60)
        for _, run in calls.groupby("run")
    }


def drawn_m(scenario):
    return sum(shapely.transform(line, PLANE.metres).length for line in scenario.transit.lines.geometry)


def test_a_typical_weekday_is_neither_a_holiday_nor_a_fair_nor_the_sum_of_all_days():
    trips = LINE + every(30, ABC, service="rest") + every(60, {"A": 5, "B": 7, "C": 10}, service="fair")
    dates = "service_id,date,exception_type\nwork,20240501,2\nrest,20240501,1\nfair,20240502,1\n"
    file = feed(trips, calendar_dates=dates)
    scenario = read(file)
    assert runs(scenario) == {"ABC": ([0, 2, 5], 10)}
    assert scenario.transit.stops.departures.tolist() == [6, 6, 0]
    assert "Tuesday 2024-05-07, 07:00 to 08:00" in scenario.notes[-1]
    for day, headway in [("Saturday", 30), ("2024-05-01", 30), ("20240502", 60 / 7)]:
        assert runs(read(file, day=day))["ABC"][1] == pytest.approx(headway, rel=1e-3)
    assert len(podway.read_transit(scenario, file, hour=9).notes) == len(scenario.notes)


def test_trips_without_days_are_reported():
    assert "the calendar lacks (school)" in read(feed(LINE + every(30, ABC, service="school"))).notes[-1]


def test_times_past_midnight_belong_to_the_next_day():
    file = feed(every(20, ABC, hours=(24, 26)))
    assert runs(read(file, day="2024-05-04", hour=1)) == {"ABC": ([0, 2, 5], 20)}
    with pytest.raises(podway.InputError, match="Nothing"):
        read(file, day="2024-05-06", hour=1)


def test_blank_times_go_by_distance_and_frequencies_repeat_a_trip():
    repeats = "trip_id,start_time,end_time,headway_secs\nt0,6:00:00,9:00:00,300\nt0,9:00:00,12:00:00,900\n"
    file = feed(every(60, {"A": 0, "B": None, "C": 8}, hours=(0, 1)), frequencies=repeats)
    assert runs(read(file)) == {"ABC": ([0, 2, 8], 5)}
    assert runs(read(file, hour=10)) == {"ABC": ([0, 2, 8], 15)}


def test_patterns_that_differ_only_outside_are_one_run_and_lines_are_clipped():
    scenario = read(feed(LINE + every(20, ABC | {"Far": 15}) + every(30, {"C": 0, "A": 4})))
    assert runs(scenario) == {"ABC": ([0, 2, 5], pytest.approx(60 / 9)), "CA": ([0, 4], 30)}
    assert drawn_m(scenario) == pytest.approx(2000 + 800 + 1200, rel=0.01)


def test_an_excerpt_of_one_hour_keeps_its_headways():
    trips = every(10, {"A": 0, "B": 8, "C": 16, "D": 24}, hours=(11, 14))
    cut = [(route, days, [call for call in calls if 720 <= call[1] < 790]) for route, days, calls in trips]
    scenario = read(feed(cut))
    assert runs(scenario) == {"ABCD": ([0, 8, 16, 24], 10)}
    assert "12:00 to 13:00" in scenario.notes[-1]


def test_platforms_merge_by_station_or_by_name_and_kinds_stay_apart():
    rows = [("P", "Main", 0, ""), ("1", "Track 1", 0, "P"), ("2", "Track 2", 160, "P")]
    rows += [("3", "Mill", 1000, ""), ("4", "Mill", 1020, ""), ("5", "Mill", 2000, "")]
    stops = "stop_id,stop_name,stop_lon,stop_lat,parent_station\n"
    stops += "".join(f"{key},{name},{at((x, 0)).x[0]},50,{parent}\n" for key, name, x, parent in rows)
    trips = every(10, {"1": 0, "3": 2, "5": 4}, "S") + every(10, {"5": 0, "4": 2, "2": 4}, "S")
    texts = tables(trips + every(5, {"1": 0, "5": 9}, "Bus")) | {"stops": stops}
    found = read(File("a.zip", zipped({f"{name}.txt": text.encode() for name, text in texts.items()}))).transit.stops
    assert sorted(found[["kind", "name", "departures"]].values.tolist()) == [
        ["bus", "Main", 12],
        ["bus", "Mill", 0],
        ["rail", "Main", 6],
        ["rail", "Mill", 6],
        ["rail", "Mill", 12],
    ]


def test_a_train_that_ends_in_the_area_is_a_stop_with_its_arrivals():
    transit = read(feed(every(15, {"Far": 0, "C": 9}, "S"))).transit
    assert transit.stops[["name", "kind", "departures"]].values.tolist() == [["C", "rail", 4]]
    assert transit.calls.empty


def test_several_feeds_all_count_and_share_their_stops():
    other = feed(every(20, {"A": 0, "B": 9}), {"A": (2010, 0), "B": (2000, 2000)})  # its ids mean other stops
    scenario = podway.add(TOWN, transit=[feed(LINE), other])
    assert scenario.transit.stops.departures.tolist() == [6, 6, 3, 0]
    assert runs(scenario) == {"ABC": ([0, 2, 5], 10), "CB": ([0, 9], 20)}
    assert runs(podway.add(scenario, transit=feed(LINE))) == {"ABC": ([0, 2, 5], 10)}


def test_a_trip_in_two_feeds_counts_once():
    later = every(10, {"A": 5, "B": 7, "C": 10})
    in_june = feed(later, calendar=tables(LINE)["calendar"].replace("0501", "0601").replace("0531", "0630"))
    for second, departures in [(feed(LINE), 6), (in_june, 6), (feed(later), 12), (feed(LINE + later), 12)]:
        transit = read([feed(LINE), second]).transit
        assert transit.stops.departures.tolist() == [departures, departures, 0]
        assert (3600 / transit.calls.groupby("run").headway_s.first()).sum() == pytest.approx(departures)


def test_shapes_are_drawn_once_and_only_where_the_map_has_no_tracks():
    shapes = "shape_id,shape_pt_sequence,shape_pt_lon,shape_pt_lat\n"
    shapes += "".join(f"T,{9 + n},{x},{y}\n" for n, (x, y) in enumerate(at(*CORNER).to_numpy()))
    scenario = read(feed(every(10, {"A": 0, "D": 9}, "T") + every(10, {"D": 0, "A": 9}, "T"), shapes=shapes))
    assert drawn_m(scenario) == pytest.approx(4000, abs=1)
    assert len(backdrop(None, scenario.transit)["lines"]["tram"]) == 1
    for track, lines in [(CORNER, 1), ([(0, 900), (0, 2000)], 2)]:
        mapped = surroundings(CORNER, [(0, 1)], [("tram", shapely.LineString(track))])
        assert len(backdrop(mapped, scenario.transit)["lines"]["tram"]) == lines


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ",").encode(),
        lambda text: text.replace(",", " , ").rstrip().encode(),
    ],
)
def test_a_feed_reads_alike_however_it_was_saved(saved, tmp_path):
    members = {f"gtfs/{name}.txt": saved(text) for name, text in tables(LINE).items()}
    (tmp_path / "gtfs").mkdir()
    for name, data in members.items():
        (tmp_path / name).write_bytes(data)
    archive = File("a.zip", zipped(members | {"__MACOSX/gtfs/stop_times.txt": b"\0\5"}))
    assert runs(read(archive)) == runs(read(tmp_path)) == {"ABC": ([0, 2, 5], 10)}


def test_cut_off_stop_times_come_in_with_what_they_have():
    text = tables(LINE)["stop_times"]
    scenario = read(feed(LINE, stop_times=text[: text.index("t18,") + 12]))
    assert runs(scenario) == {"ABC": ([0, 2, 5], 10)}
    assert "Only 18 of its 24 trips have stop times" in scenario.notes[-1]


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        (feed(LINE, {name: (x + 50_000, y) for name, (x, y) in STOPS.items()}), {}, "wholly outside.*'A', is 49 km"),
        (feed(LINE, stop_times=""), {}, "no stop_times.txt"),
        (feed(LINE, calendar=""), {}, "neither calendar"),
        (feed(LINE, routes="route_id\nU\n"), {}, "lacks the column route_type"),
        (
            feed(LINE, stop_times=tables(LINE)["stop_times"].replace("0:00", " am")),
            {},
            "row 2: departure_time is '06:0 am'",
        ),
        (feed(LINE), {"day": "2025-01-01"}, "from 2024-05-01 to 2024-05-31"),
        (feed(LINE), {"day": "1/5/2024"}, "must be a date"),
        (feed(LINE, frequencies="trip_id,start_time,end_time,headway_secs\nt0,6:00,9:00,1.200\n"), {}, "separators"),
        (feed(LINE), {"hour": 7.5}, "whole number"),
        (File("stops.txt", b"stop_id\n"), {}, "whole zip"),
    ],
)
def test_faults_are_named(file, options, message):
    with pytest.raises(podway.InputError, match=message):
        read(file, **options)


@pytest.mark.parametrize(
    ("streets", "name", "said", "busiest"),
    [
        ("cologne-major.graphml.gz", "kvb-stadtbahn", "13 tram", "Köln Neumarkt"),
        ("berlin-mitte.overpass.json.gz", "vbb-u-s-bahn-noon", "12:00 to 13:00", "Friedrichstr."),
        ("portland-central.osm.pbf", "trimet-streetcar-2014", "2 tram", "11th"),
        ("portland-central.osm.pbf", "trimet-2017-truncated", "Only 7 of its 55,748 trips", "SW"),
    ],
)
def test_real_feeds_come_in_with_their_cities(data, tmp_path, streets, name, said, busiest):
    scenario = podway.read_transit(podway.new(extracts=data / "osm" / streets), data / "gtfs" / f"{name}.zip")
    assert said in scenario.notes[-1]
    assert busiest in scenario.transit.stops.nlargest(1, "departures").name.item()
    podway.save(scenario, tmp_path / "city.podway")
    assert runs(podway.load(tmp_path / "city.podway")) == runs(scenario)
