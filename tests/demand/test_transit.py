import dataclasses

import numpy as np
import pytest
from podway._demand.generation import rail_stops
from podway._demand.transit_times import transit_minutes

import podway
from podway._demand.market import market_of
from podway._demand.walking import Reach, Walkways
from podway._model.city.journeys import todays_shares
from tests.feeds import every, feed
from tests.towns import at, grid_town, own_journeys, surroundings, town

STREET = [(0, 0), (160, 0), (3000, 0), (6000, 0), (9000, 0)]
PATHS = [(0, 1), (1, 2), (2, 3), (3, 4)]
STOPS = dict(zip("ABCD", STREET[1:], strict=True))
TOWN = town(STREET, PATHS, [1, 2, 3, 4])


def minutes(trips):
    """Return the minutes from the street's start, 160 m before A, to B, C and D."""
    places = np.array([STREET[0], *STREET[2:]], float)
    reach = Reach(Walkways(surroundings(STREET, PATHS)), at(*places).to_numpy())
    way_m = np.abs(places[:, :1] - places[:, 0]).astype(np.float32)
    transit = podway.read_transit(TOWN, feed(trips, STOPS)).transit
    return transit_minutes(way_m, reach, transit, podway.ModeChoice())[0, 1:]


def test_a_direct_ride_and_a_change_by_hand():
    """Walking and waiting count double. D has no line, so a bus at 18 km/h stands in."""
    direct = 2 * 2 + 2 * 5 + 4
    expected = [direct, direct + 5 + 2 * 3 + 3, 30 + 2 * (5 + 8)]
    assert minutes(every(10, {"A": 0, "B": 4}) + every(6, {"B": 0, "C": 3}, "S")) == pytest.approx(expected, abs=0.05)


def test_lines_share_a_wait_only_as_far_as_both_go_and_are_worth_taking():
    trips = every(10, {"A": 0, "B": 4}) + every(10, {"A": 0, "B": 6, "C": 9}) + every(5, {"A": 0, "B": 30, "D": 90})
    assert minutes(trips)[:2] == pytest.approx([4 + 2 * 2.5 + 5, 4 + 2 * 5 + 9], abs=0.05)


def test_only_buses_near_most_places_make_a_timetable_whole():
    assert minutes(every(10, {"A": 0, "B": 9}, "Bus"))[2] == pytest.approx(56)
    assert minutes(every(10, {"A": 0, "B": 9, "C": 18}, "Bus"))[2] == pytest.approx(56 + 60)


def test_a_good_line_takes_riders_from_the_pairs_that_it_serves():
    scenario = TOWN.replace(journeys=own_journeys(STREET[2:], [(0, 1, 100), (1, 2, 100)]))
    served = podway.read_transit(scenario, feed(every(3, {"B": 0, "C": 3}), STOPS))
    before, after = (podway.riders(each).scenario.demand.trips.to_numpy()[:, 2] for each in (scenario, served))
    assert before[0] == pytest.approx(before[1], rel=0.01)
    assert after[0] < 0.8 * after[1]


def test_rail_stops_feed_journeys_and_the_shares_stay_todays():
    scenario, stops = grid_town(0), {"A": (400, 400), "B": (1600, 1600)}
    trips = every(5, {"A": 0, "B": 3}, "S") + every(10, {"B": 0, "A": 3}, "S")
    fed = podway.read_transit(scenario, feed(trips, stops))
    market = market_of(fed)
    assert market.ends.name.tolist()[-2:] == ["A", "B"]
    assert market.transfers > 0 == market_of(scenario).transfers
    assert podway.riders(fed).journeys_per_hour == pytest.approx(market_of(scenario).journeys + market.transfers, 1e-4)
    pairs = market.pairs
    inner = pairs.journeys * (np.maximum(pairs.origin, pairs.destination) < len(scenario.places.table))
    assert inner @ pairs.today / inner.sum() == pytest.approx(todays_shares(fed.choice), abs=1e-4)


def test_a_metro_timetable_keeps_the_maps_railway_station_and_counts_it_once():
    landmarks = at((6000, 0), (6050, 0), (9000, 0)).assign(
        name=["Main", "Main", "Old"], kind=["rail", "rail", "subway"]
    )
    mapped = dataclasses.replace(surroundings(STREET, PATHS), landmarks=landmarks)
    transit = podway.read_transit(TOWN, feed(every(10, {"A": 0, "B": 4}), STOPS)).transit
    assert rail_stops(mapped, transit)[["name", "pull"]].values.tolist() == [["Main", 36], ["A", 6]]
