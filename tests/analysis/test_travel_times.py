import numpy as np
import pytest
import shapely

import podway
from podway._analysis import typical_journeys
from podway._demand import best_paths, loaded_offer, market_of
from tests.feeds import every, feed
from tests.towns import at, grid_town, surroundings, town

STREET = [(0, 0), (160, 0), (3000, 0), (6000, 0), (6080, 0)]
PATHS = [(0, 1), (1, 2), (2, 3), (3, 4)]
HOME, WORK = (tuple(at(point).iloc[0]) for point in (STREET[0], STREET[4]))


def street_town(stations):
    """Two places 6,080 m apart, with a metro from A to B every 10 minutes, and another on to C every 6."""
    places = podway.Places(at(STREET[0], STREET[4]).assign(residents=[900, 100], jobs=[0, 500]))
    city = town(STREET, PATHS, stations, places=places, surroundings=surroundings(STREET, PATHS))
    trips = every(10, {"A": 0, "B": 8}) + every(6, {"B": 0, "C": 7})
    city = podway.read_transit(city, feed(trips, dict(zip("ABC", STREET[1:4], strict=True))))
    return podway.riders(city.replace(choice=podway.ModeChoice(fare=1, transit_fare=2)))


def legs_of(journey, way):
    legs = journey.legs[journey.legs.way == way]
    return legs["mode"].tolist(), legs.minutes.tolist()


def test_a_journey_s_legs_by_hand():
    """People walk 80 m a minute. PRT takes 20 s to board and 10 s to alight, and runs 5,840 m at 40 km/h."""
    journey = podway.compare_journey(street_town([1, 3]), HOME, WORK)
    ride = 0.5 + 5.84 / 40 * 60
    today = [2, 5, 8, 3, 7, 1]
    by_prt = [2, 0.5, 1, ride, 0.5, 1]
    assert legs_of(journey, "today") == (
        ["walk", "wait", "subway", "wait", "subway", "walk"],
        pytest.approx(today, abs=0.02),
    )
    assert legs_of(journey, "prt") == (
        ["walk", "stairs", "wait", "prt", "stairs", "walk"],
        pytest.approx(by_prt, abs=0.02),
    )
    assert journey.legs[journey.legs["mode"] == "subway"][["start", "end"]].to_numpy().tolist() == [
        ["A", "B"],
        ["B", "C"],
    ]
    weighted = [2 * (2 + 5 + 3 + 1) + 8 + 7 + 5, 2 * 5 + ride]  # a change adds 5 minutes
    assert journey.totals.to_numpy() == pytest.approx(
        np.array([[sum(today), weighted[0], 2], [sum(by_prt), weighted[1], 1]]), abs=0.1
    )
    assert journey.prt_wins


def test_a_metro_feeds_prt_and_both_fares_are_paid():
    journey = podway.compare_journey(street_town([2, 3]), HOME, WORK)
    assert legs_of(journey, "prt")[0] == ["walk", "wait", "subway", "stairs", "wait", "prt", "stairs", "walk"]
    assert journey.totals.fare.tolist() == [2, 3]


def test_isochrones_by_hand():
    """Work is 26 minutes from home today, and 14 by PRT."""
    found = podway.isochrones(street_town([1, 3]), HOME)
    assert found.totals.set_index("minutes").to_dict("list") == {
        "residents_today": [900, 900, 1000],
        "residents_gained": [0, 100, 0],
        "jobs_today": [0, 0, 500],
        "jobs_gained": [0, 500, 0],
    }
    holds_work = found.areas[shapely.contains_xy(found.areas.geometry.to_numpy(), *WORK)]
    assert holds_work[["minutes", "gained"]].to_numpy().tolist() == [[20, True]]


@pytest.mark.parametrize("seed", range(3))
def test_legs_add_up_and_prt_wins_just_where_the_riders_model_says(seed):
    result = podway.riders(grid_town(seed, places=25))
    market = market_of(result.scenario)
    points = [tuple(each) for each in market.ways.points]
    served = best_paths(market, loaded_offer(result.flows))
    won = set(zip(market.sample.origin[served.row], market.sample.destination[served.row], strict=True))
    pairs = [pair for pair in zip(market.sample.origin, market.sample.destination, strict=True) if pair[0] != pair[1]]
    tried = [pair for pair in pairs if max(pair) < len(points)][::5]
    outcomes = set()
    for start, end in tried:
        journey = podway.compare_journey(result, points[start], points[end])
        assert journey.prt_wins == ((start, end) in won)
        assert journey.legs.groupby("way").minutes.sum().to_dict() == pytest.approx(
            journey.totals.minutes.to_dict(), abs=0.03
        )
        outcomes.add(journey.prt_wins)
    assert outcomes == {True, False}
    assert all(each.prt_wins for each in typical_journeys(result))


@pytest.mark.parametrize("seed", range(3))
def test_isochrones_agree_with_journeys_and_their_rings_do_not_overlap(seed):
    result = podway.riders(grid_town(seed, places=25))
    origin = tuple(result.places[["x", "y"]].iloc[0])
    found = podway.isochrones(result, origin, minutes=[8, 16, 99])
    assert (found.places.minutes_with_prt <= found.places.minutes_today).all()
    assert found.totals.residents_today.iloc[-1] == pytest.approx(result.scenario.places.table.residents.sum())
    for place in found.places[1:6].itertuples():
        journey = podway.compare_journey(result, origin, (place.x, place.y))
        assert journey.totals.minutes["today"] == pytest.approx(place.minutes_today)
    rings = found.areas.geometry.to_numpy()
    assert shapely.area(rings).sum() == pytest.approx(shapely.union_all(rings).area, rel=1e-6)


def test_both_can_be_drawn_and_taken_into_gis():
    result = street_town([1, 3])
    journey = podway.compare_journey(result, HOME, WORK)
    found = podway.isochrones(result, HOME)
    for thing in (journey, found):
        (south, west), (north, east) = podway.draw(thing).get_bounds()
        assert west <= HOME[0] < WORK[0] <= east + 1e-5
        assert south <= HOME[1] <= north
    assert len(podway.to_geodataframe(found)) == len(found.areas)
    assert "prt" in podway.to_geodataframe(journey)["mode"].tolist()


def test_bad_points_and_limits_are_refused():
    result = street_town([1, 3])
    with pytest.raises(podway.InputError, match="one place"):
        podway.compare_journey(result, HOME, HOME)
    for point in ((50.0, 7.0), (float("nan"), 50.0)):
        with pytest.raises(podway.InputError):
            podway.isochrones(result, point)
    with pytest.raises(podway.InputError, match="above 0"):
        podway.isochrones(result, HOME, minutes=[10, -1])
