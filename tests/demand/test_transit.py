import dataclasses
import itertools

import numpy as np
import pandas as pd
import pytest
import shapely

import podway
from podway._base import NoteCode
from podway._demand import AssumedBus, Offer, Tariff, access_to, choose, market_of, span_profile, totals_of
from podway._demand.transit_network import transit_network
from podway._demand.transit_paths import TransitPaths
from podway._demand.walking import PlaceWays
from podway._model import Counts, points_in
from tests.feeds import every, feed
from tests.towns import at, grid_town, own_journeys, shape, surroundings, town

STREET = [(0, 0), (160, 0), (3000, 0), (6000, 0), (9000, 0)]
PATHS = [(0, 1), (1, 2), (2, 3), (3, 4)]
STOPS = dict(zip("ABCD", STREET[1:], strict=True))
TOWN = town(STREET, PATHS, [1, 2, 3, 4])
BUS = AssumedBus(20, 7)


def paths_of(trips=None, city=None):
    city = city or surroundings(STREET, PATHS)
    transit = podway.read_transit(TOWN, feed(trips, STOPS)).transit if trips else None
    return TransitPaths(transit_network(city, transit), PlaceWays(city, at(STREET[0], *STREET[2:]).to_numpy()), BUS)


def minutes(trips=None, city=None):
    """Return the minutes from the street's start, 160 m before A, to B, C and D."""
    return paths_of(trips, city).minutes(np.zeros(3, int), np.arange(1, 4))


def test_a_direct_ride_and_a_change_by_hand():
    """Walking and waiting count double. D has no line, so the assumed bus goes on from C."""
    direct = 2 * 2 + 2 * 5 + 4
    expected = [direct, direct + 5 + 2 * 3 + 3, direct + 14 + 5 + 20 + 7 * 3]
    assert minutes(every(10, {"A": 0, "B": 4}) + every(6, {"B": 0, "C": 3}, "S")) == pytest.approx(expected, abs=0.1)


def test_lines_share_a_wait_only_as_far_as_both_go_and_are_worth_taking():
    trips = every(10, {"A": 0, "B": 4}) + every(10, {"A": 0, "B": 6, "C": 9}) + every(5, {"A": 0, "B": 30, "D": 90})
    assert minutes(trips)[:2] == pytest.approx([4 + 2 * 2.5 + 5, 4 + 2 * 5 + 9], abs=0.05)


def test_only_buses_near_most_places_make_the_assumed_bus_a_last_resort():
    assert minutes(every(10, {"A": 0, "B": 9}, "Bus"))[2] == pytest.approx(83, abs=0.1)
    assert minutes(every(10, {"A": 0, "B": 9, "C": 18}, "Bus"))[2] == pytest.approx(83 + 60, abs=0.1)


def test_boardings_count_each_change():
    paths = paths_of(every(10, {"A": 0, "B": 4}) + every(6, {"B": 0, "C": 3}))
    boardings = paths.boardings(np.array([0, 0, 2]), np.array([1, 2, 0]), np.array([10.0, 100.0, 1000.0]))
    assert dict(zip(paths.network.stops.name, boardings, strict=True)) == {"A": 55, "B": 105, "C": 50}


def with_mapped(kind, stops, track):
    landmarks = at(*stops).assign(name="", kind=kind)
    features = pd.DataFrame({"kind": [kind], "geometry": [shape(shapely.LineString(track))]})
    return dataclasses.replace(surroundings(STREET, PATHS), landmarks=landmarks, features=features)


def test_without_a_timetable_mapped_lines_run_as_far_as_their_tracks():
    stops = STREET[1:4]
    tram = minutes(city=with_mapped("tram", stops, STREET[1:3]))
    assert tram[:2] == pytest.approx([4 + 2 * 5 + 2.84 / 18 * 60, 20 + 7 * 6], abs=0.1)
    assert minutes(city=with_mapped("subway", stops, stops))[1] == pytest.approx(4 + 2 * 2.5 + 5.84 / 30 * 60, abs=0.1)


def test_a_timetable_replaces_the_mapped_stops_that_it_has():
    city = with_mapped("rail", [(3050, 0), (9000, 0)], STREET)
    network = transit_network(city, podway.read_transit(TOWN, feed(every(10, {"A": 0, "B": 4}), STOPS)).transit)
    assert network.stops.kind.tolist() == ["subway", "subway", "rail"]
    assert (network.calls_at.tolist(), network.departures.tolist()) == ([[1, 1, 0], [0, 0, 1]], [6, 12])


def test_a_street_line_crosses_the_edge_only_if_it_leaves_the_area():
    trips = every(10, {"A": 0, "B": 4}, "T") + every(5, {"D": 0, "Out": 4}, "T")
    transit = podway.read_transit(TOWN, feed(trips, STOPS | {"Out": (10_000, 0)})).transit
    network = transit_network(surroundings(STREET, PATHS), transit)
    assert (network.departures.tolist(), network.is_rail.tolist()) == ([12], [False])


def test_a_good_line_takes_riders_from_the_pairs_that_it_serves():
    scenario = TOWN.replace(journeys=own_journeys(STREET[2:], [(0, 1, 100), (1, 2, 100)]))
    served = podway.read_transit(scenario, feed(every(3, {"B": 0, "C": 3}), STOPS))
    before, after = (podway.riders(each).scenario.demand.trips for each in (scenario, served))
    assert before.trips[0] == pytest.approx(before.trips[1], rel=0.01)
    assert after[["origin", "destination"]].values.tolist() == [["3", "4"]]


def random_lines(seed, kinds):
    """Return a town with random lines, some of which leave it."""
    random = np.random.default_rng(seed)
    stops = {f"s{n}": tuple(random.uniform(0, 2000, 2)) for n in range(30)} | {"out": (3300, 1000)}
    trips = []
    for kind in kinds:
        names = [*random.choice(30, 7, replace=False)]
        names = [f"s{n}" for n in names] + ["out"] * int(random.random() < 0.5)
        times = np.cumsum(random.integers(1, 5, len(names))).tolist()
        for calls in (names, names[::-1]):
            trips += every(int(random.choice([3, 10, 20])), dict(zip(calls, times, strict=True)), kind)
    return podway.read_transit(grid_town(seed, people=3000), feed(trips, stops))


def won_by(scenario, points, ride_minutes):
    market = market_of(scenario)
    tariff = Tariff.of(scenario)
    offer = Offer(access_to(market, points, 2000, tariff), ride_minutes, tariff, 0.0)
    return choose(market, offer, span_profile(scenario, market)).totals.day


@pytest.mark.parametrize("joint_ticket", [False, True])
@pytest.mark.parametrize("kinds", [["S", "T", "T"], ["U", *["Bus"] * 9]])
@pytest.mark.parametrize("seed", range(3))
def test_a_copy_of_one_of_todays_lines_or_anything_worse_wins_nothing(seed, kinds, joint_ticket):
    scenario = random_lines(seed, kinds).replace(choice=podway.ModeChoice(joint_ticket=joint_ticket))
    assert market_of(scenario).paths.has_buses == ("Bus" in kinds)
    for _, run in list(scenario.transit.calls.groupby("run"))[::3]:
        riding = (run.seconds.to_numpy() - run.seconds.to_numpy()[:, None]) / 60
        copy = np.where(riding > 0, riding + run.headway_s.iloc[0] / 60, np.inf)
        points = points_in(scenario.transit.stops)[run.stop]
        for worse in (0, np.random.default_rng(seed).exponential(3, copy.shape)):
            won = won_by(scenario, points, copy + worse)
            assert won[["riders", "fares", "gain", "car_km"]].max() < 1
        assert won_by(scenario, points, np.where(riding > 0, 0.0, np.inf)).riders > 10


@pytest.mark.parametrize("joint_ticket", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_copy_of_the_assumed_bus_wins_nothing_even_with_a_stop_at_every_door(seed, joint_ticket):
    scenario = random_lines(seed, ["S", "T"]).replace(choice=podway.ModeChoice(joint_ticket=joint_ticket))
    ways = market_of(scenario).ways
    copy = AssumedBus.of(scenario.choice).minutes(ways.way_m / 1000)
    points = points_in(scenario.places.table)
    assert won_by(scenario, points, copy)[["riders", "fares", "gain", "car_km"]].max() < 1
    assert won_by(scenario, points, copy - 12).riders > 10


def test_prt_as_slow_as_the_bus_has_no_riders():
    scenario = grid_town(0)
    slow = podway.with_links(scenario, scenario.network.links.assign(speed_kph=scenario.choice.transit_speed_kph))
    result = podway.riders(slow.replace(choice=podway.ModeChoice(wait_s=600)))
    assert (result.riders_per_day, NoteCode.NO_RIDERS in [note.code for note in result.notes]) == (0, True)


def test_paths_are_the_cheapest_of_all_with_up_to_three_rides():
    scenario = random_lines(5, ["U", *["Bus"] * 9])
    market = market_of(scenario)
    network = market.paths.network
    stops = market.ways.plane.metres(points_in(network.stops))
    walk = market.ways.walks_to(points_in(network.stops), 2000) / 40
    rides = list(network.rides.itertuples())
    for origin, destination in itertools.product(range(0, 60, 13), range(5, 60, 17)):
        best = 80 + 7.001 * market.ways.way_m[origin, destination] / 1000
        waiting = walk[origin].astype(float)
        for _ in range(4):
            got_off = np.full(len(stops), np.inf)
            for ride in rides:
                got_off[ride.end] = min(got_off[ride.end], waiting[ride.start] + ride.minutes)
            best = min(best, (got_off + walk[destination]).min())
            way = 1.2 * np.linalg.norm(stops[:, None] - stops, axis=2)
            waiting = np.where(way <= 400, got_off + 5 + way / 40, np.inf).min(axis=1)
        assert market.paths.minutes(np.array([origin]), np.array([destination]))[0] == pytest.approx(best, abs=0.01)


def test_a_railway_feeds_prt_with_people_from_outside_and_more_so_on_a_joint_ticket():
    scenario = grid_town(0)
    station = scenario.stations.merge(scenario.network.nodes, on="node_id")[:1]
    railway = dataclasses.replace(scenario.surroundings, landmarks=station[["x", "y"]].assign(name="Main", kind="rail"))
    fed = scenario.replace(surroundings=railway)
    joint = fed.replace(choice=podway.ModeChoice(joint_ticket=True))
    alone, separate, together = (totals_of(podway.riders(each)).day for each in (scenario, fed, joint))
    assert alone.riders < separate.riders < together.riders
    assert alone.fed < separate.fed < together.fed
    # Whatever the ticket, the operators together gain what the riders pay more.
    new = together.riders - together.transit
    assert together.fares + together.transit_fares == pytest.approx(2 * new)
    assert separate.fares == pytest.approx(2 * separate.riders)


@pytest.mark.parametrize(("times", "severity"), [(1.5, "info"), (3, "warning")])
def test_the_forecast_is_scaled_to_counts(times, severity, tmp_path):
    scenario = random_lines(1, ["U", *["Bus"] * 9])
    market = market_of(scenario)
    stops = market.paths.network.stops.assign(boardings=times * market.boardings / 2)
    counted = scenario.replace(counts=Counts(stops[::2]))
    podway.save(counted, tmp_path / "counted.podway")
    plain, scaled = (podway.riders(each) for each in (scenario, podway.load(tmp_path / "counted.podway")))
    assert (plain.counts_factor, scaled.summary()["counts_factor"]) == (None, pytest.approx(times))
    assert scaled.riders_per_day == pytest.approx(times * plain.riders_per_day, rel=0.02)
    assert scaled.counts.counted.to_numpy() == pytest.approx(times * scaled.counts.modelled.to_numpy())
    assert [note.severity for note in scaled.notes if note.code is NoteCode.COUNTS_FACTOR] == [severity]
