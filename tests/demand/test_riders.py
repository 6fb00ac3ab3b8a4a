import numpy as np
import pandas as pd
import pytest
import shapely

import podway
from podway._demand.market import market_of
from podway._demand.walking import Reach, Walkways
from podway._model.city.journeys import todays_shares
from podway._model.city.places import places_at
from tests.towns import PLANE, at, grid_town, own_journeys, surroundings, town

LINE = [(0, 0), (200, 0), (2200, 0), (3200, 0)]


def three_places(**more):
    """A at 0 m, B at 2,200 m and C at 3,200 m along one street, with stations at 200 m and at B."""
    journeys = own_journeys([LINE[0], LINE[2], LINE[3]], [(0, 1, 600), (0, 2, 400)], **more)
    return town(LINE, [(0, 1), (1, 2), (2, 3)], [1, 2], journeys=journeys)


def test_three_places_by_hand():
    """Only car and transit are used today, half each. C is beyond a walk, so only A to B can ride."""
    result = podway.riders(
        three_places().replace(
            choice=podway.ModeChoice(walk_share=0, cycle_share=0, car_share=1, transit_share=1, fare=3)
        )
    )
    # Transit: 18 km/h, 2 x (5 + 8) minutes waiting and walking, and a fare of 2 at 8 an hour. Car: 4 minutes a km.
    transit = np.array([2.2, 3.2]) / 18 * 60 + 26 + 15
    lead = np.exp(0.036 * (transit - np.array([2.2, 3.2]) * 4))
    # The car's constant k solves 600 / (1 + k lead[0]) + 400 / (1 + k lead[1]) = 500.
    k = np.roots([500 * lead.prod(), 500 * lead.sum() - 600 * lead[1] - 400 * lead[0], -500]).max()
    # PRT: 2 x 2.5 minutes' walk, 2 x 1 of waiting, 3 under way, half at the stations, and 22.5 for the fare.
    prt = 5 + 2 + 3 + 0.5 + 22.5
    e_car, e_transit, e_prt = k * np.exp(-0.036 * 8.8), np.exp(-0.036 * transit[0]), np.exp(-0.036 * prt)
    nest = np.hypot(e_transit, e_prt)
    riders = 600 * nest / (nest + e_car) * e_prt**2 / nest**2
    from_car = 600 * (e_car / (e_car + e_transit) - e_car / (e_car + nest))
    assert (result.journeys_per_hour, result.riders_per_hour) == pytest.approx((1000, riders), rel=1e-4)
    assert list(result.riders_from.values()) == pytest.approx([0, 0, from_car, riders - from_car], rel=1e-4)
    assert result.hours_gained == pytest.approx(
        600 * np.log((e_car + nest) / (e_car + e_transit)) / 0.036 / 60, rel=1e-4
    )
    assert result.car_km_saved == pytest.approx(2.2 * from_car, rel=1e-4)
    assert result.scenario.demand.trips.values.tolist() == [["1", "2", pytest.approx(riders, rel=1e-4)]]
    assert result.flows.fleet == pytest.approx(2 * riders * 3 / 60, rel=1e-3)


def test_all_ride_who_have_a_station_at_both_ends():
    result = podway.riders(three_places(all_ride=True))
    assert (result.riders_per_hour, result.within_walk) == (600, {"journey_ends": pytest.approx(0.8)})


@pytest.mark.parametrize("seed", range(6))
def test_without_prt_the_shares_are_todays(seed):
    walk, cycle, car, transit = np.random.default_rng(seed).dirichlet([2, 1, 2, 2]) * [1, seed % 2, 1, 1]
    choice = podway.ModeChoice(walk_share=walk, cycle_share=cycle, car_share=car, transit_share=transit)
    pairs = market_of(grid_town(seed).replace(choice=choice)).pairs
    assert pairs.journeys @ pairs.today / pairs.journeys.sum() == pytest.approx(todays_shares(choice), abs=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_a_higher_fare_or_a_slower_ride_never_adds_riders(seed):
    scenario, random = grid_town(seed), np.random.default_rng(seed)
    by_fare = [podway.riders(scenario, fare=fare) for fare in (0, 2, 2.1, 6)]
    assert np.diff([each.riders_per_hour for each in by_fare]).max() < 0
    links = scenario.network.links
    slower = podway.with_links(scenario, links.assign(speed_kph=40 * random.uniform(0.3, 1, len(links))))
    closed = podway.with_links(scenario, links.assign(built=random.random(len(links)) < 0.8))
    for worse in (slower, closed):
        assert (podway.riders(worse).places.riders <= by_fare[1].places.riders + 1e-6).all()
    for each in by_fare:
        assert min(each.riders_from.values()) > 0
        assert [
            sum(each.riders_from.values()),
            each.stations.boardings.sum(),
            each.places.riders.sum() / 2,
        ] == pytest.approx([each.riders_per_hour] * 3)


def test_congestion_and_riders_agree():
    crowded = three_places()
    crowded = crowded.replace(demand=crowded.demand.replace(scale=12))
    result = podway.riders(crowded)
    assert result.flows.congested_km > 0
    assert result.riders_per_hour < 0.97 * 12 * podway.riders(three_places()).riders_per_hour
    speed = 2 / result.flows.mean_trip_minutes * 60
    as_slow = podway.with_links(three_places(), crowded.network.links.assign(speed_kph=speed))
    assert 12 * podway.riders(as_slow).riders_per_hour == pytest.approx(result.riders_per_hour, rel=0.01)


@pytest.mark.parametrize("bridge", [False, True])
def test_no_walk_crosses_a_river_without_a_bridge(bridge):
    """The south bank's street is 30 m from a place on the north bank, whose own street is 150 m away."""
    points = [(0, 0), (600, 0), (0, 180), (600, 180)]
    city = surroundings(points, [(0, 1), (2, 3), (1, 3)][: 2 + bridge], [("water", shapely.box(-2000, 8, 2000, 22))])
    walkways = Walkways(city)
    _, metres = Reach(walkways, at((0, 30)).to_numpy()).nearest(at((0, 0)).to_numpy(), 2000, 1)
    between = walkways.between_all(at((0, 30), (0, 0)).to_numpy())[0, 1]
    assert [metres[0, 0], between] == pytest.approx([1400, 1380] if bridge else [np.inf] * 2, rel=0.08)


def test_generated_journeys_are_those_of_the_residents():
    """In a town far wider than any journey, each resident makes 3 x 10% in the peak, and each job 0.5 x 10%."""
    scenario = grid_town(1)
    wide = surroundings([(-9e4, -9e4), (9e4, -9e4), (9e4, 9e4), (-9e4, 9e4)], [(0, 1)]).area
    city = type(scenario.surroundings)(wide, scenario.surroundings.paths, pd.DataFrame(), pd.DataFrame())
    table = scenario.places.table
    morning, evening = (
        podway.riders(scenario.replace(surroundings=city, journeys=podway.JourneyModel(period=each)))
        for each in ("morning", "evening")
    )
    assert morning.journeys_per_hour == pytest.approx(0.3 * table.residents.sum() + 0.05 * table.jobs.sum(), rel=1e-4)
    assert podway.riders(scenario).journeys_per_hour < 0.6 * morning.journeys_per_hour
    homes = morning.stations.residents / morning.stations.jobs
    outward = [(each.stations.boardings - each.stations.alightings)[homes.idxmax()] for each in (morning, evening)]
    assert outward[0] > 0 > outward[1]


def test_a_known_total_is_kept():
    scenario = grid_town(2)
    result = podway.riders(scenario.replace(choice=scenario.choice.replace(riders_per_hour=1234)))
    assert (result.riders_per_hour, result.scenario.demand.total) == pytest.approx((1234, 1234))


def test_stale_riders_are_noticed_and_own_trips_are_no_riders():
    fresh = podway.riders(grid_town(3)).scenario
    edited = podway.change_link(fresh, "1", built=False)
    own = podway.with_trips(edited, edited.demand.trips[:3])
    assert ["riders from before" in " ".join(podway.assign(each).notes) for each in (fresh, edited, own)] == [
        False,
        True,
        False,
    ]


def test_gathering_keeps_totals_and_detail_where_it_matters():
    random = np.random.default_rng(0)
    points = PLANE.degrees(np.vstack([random.normal(0, 300, (5000, 2)), random.uniform(-8000, 8000, (20_000, 2))]))
    weight = np.append(np.full(5000, 50.0), np.ones(20_000))
    known = podway.Places(at((0, 0))).residents_source
    table = places_at(points, weight, 2 * weight, known, known).table
    assert 2000 < len(table) <= 2500
    assert (table.residents.sum(), table.jobs.sum()) == pytest.approx((weight.sum(), 2 * weight.sum()))
    assert (np.abs(PLANE.metres(table[["x", "y"]].to_numpy())).max(axis=1) < 250).sum() >= 23


def test_siting_finds_the_busy_ends_along_a_corridor_and_keeps_what_is_locked():
    points = [(0, 0), (5000, 0)]
    journeys = own_journeys([(1000, 30), (3000, -30), (4200, 0)], [(0, 1, 900), (1, 2, 100)])
    scenario = podway.change_station(town(points, [(0, 1)], [0, 1], journeys=journeys), "0", locked=True)
    result = podway.site(scenario, 4)
    nodes = result.scenario.network.nodes.set_index("node_id").loc[result.scenario.stations.node_id]
    along = PLANE.metres(nodes[["x", "y"]].to_numpy())[:, 0]
    assert [along[0], *sorted(along[1:3]), along[3]] == pytest.approx([0, 1000, 3000, 4200], abs=40)
    assert result.stations.locked.tolist() == [True, False, False, False]
    assert result.stations.added.sum() == pytest.approx(result.scenario.demand.total)
    assert result.stations.added[2] > 5 * result.stations.added[3] > 0


@pytest.mark.parametrize("seed", range(3))
def test_sited_stations_beat_random_ones(seed):
    scenario = grid_town(seed)
    assert podway.site(scenario, 8).riders.riders_per_hour > podway.riders(scenario).riders_per_hour


def test_places_and_riders_are_saved_whole(tmp_path):
    for scenario in (grid_town(4), three_places(all_ride=True)):
        result = podway.riders(scenario)
        podway.save(result.scenario, tmp_path / "a.podway")
        again = podway.load(tmp_path / "a.podway")
        assert podway.assign(again).notes == result.flows.notes
        assert podway.riders(again).summary() == result.summary()


def test_a_scenario_without_places_says_what_it_lacks():
    with pytest.raises(podway.InputError, match="places or journeys"):
        podway.riders(town(LINE, [(0, 1)], [0, 1]))
