from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import podway
from podway._base import NoteCode
from podway._demand import choose, diversion, market_of, offer_of, span_profile, totals_of
from podway._demand.walking import PlaceWays, Walkways
from podway._model import places_at
from tests.towns import PLANE, at, grid_town, own_journeys, surroundings, town

LINE = [(0, 0), (200, 0), (2200, 0), (3200, 0)]


def three_places(**more):
    """A at 0 m, B at 2,200 m and C at 3,200 m along one street, with stations at 200 m and at B."""
    journeys = own_journeys([LINE[0], LINE[2], LINE[3]], [(0, 1, 600), (0, 2, 400)], **more)
    return town(LINE, [(0, 1), (1, 2), (2, 3)], [1, 2], journeys=journeys)


def test_three_places_by_hand():
    """Only A to B is served. C is 1,000 m beyond B's station: too far to walk, and not worth a bus and its fare."""
    scenario = three_places().replace(
        choice=podway.ModeChoice(walk_share=0, cycle_share=0, car_share=1, transit_share=1)
    )
    result = podway.riders(scenario, fare=3)
    transit = market_of(scenario).shares[0, 3]
    # The bus: 2 x (5 + 5) minutes waiting and walking, 7 minutes a km, and a fare of 2 at 8 an hour.
    # PRT: 2 x (2.5 + 1 + 1) walking, waiting and on stairs, 3 under way, half at the stations, and a fare of 3.
    saving = (20 + 2.2 * 60 / 8.57 + 15) - (9 + 3 + 0.5 + 22.5)
    odds = np.exp(0.039 * (saving - 2))
    whole = 1 - transit + transit * odds
    riders = 600 * transit * odds / whole
    from_car = 600 * (1 - transit) * (1 - 1 / whole)
    assert (result.journeys_per_hour, result.riders_per_hour) == pytest.approx((1000, riders), rel=1e-3)
    assert list(result.riders_from.values()) == pytest.approx([0, 0, from_car, riders - from_car], rel=1e-3)
    assert result.hours_gained == pytest.approx(600 * np.log(whole) / 0.039 / 60, rel=1e-3)
    assert result.car_km_saved == pytest.approx(2.2 * from_car, rel=1e-3)
    assert result.scenario.demand.trips.values.tolist() == [["1", "2", pytest.approx(riders, rel=1e-3)]]
    assert result.flows.fleet == pytest.approx(2 * riders * 3 / 60, rel=2e-3)
    hour = totals_of(result).hour
    assert (hour.fares, hour.transit_fares) == pytest.approx((3 * riders, -2 * (riders - from_car)), rel=1e-3)
    assert (result.riders_per_year, result.riders_per_day) == pytest.approx((2000 * riders, 6.25 * riders), rel=1e-3)


def test_all_ride_who_have_a_station_at_both_ends():
    result = podway.riders(three_places(all_ride=True))
    assert (result.riders_per_hour, result.within_walk) == (600, {"journey_ends": pytest.approx(0.8)})


@pytest.mark.parametrize("seed", range(8))
def test_a_higher_fare_or_a_slower_ride_never_adds_riders(seed):
    scenario, random = grid_town(seed), np.random.default_rng(seed)
    by_fare = [podway.riders(scenario, fare=fare) for fare in (0, 2, 2.1, 4)]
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
    metres = PlaceWays(city, at((0, 30)).to_numpy()).walks_to(at((0, 0)).to_numpy(), 2000)
    between = walkways.between_all(at((0, 30), (0, 0)).to_numpy())[0, 1]
    assert [metres[0, 0], between] == pytest.approx([1400, 1380] if bridge else [np.inf] * 2, rel=0.08)


@pytest.mark.parametrize("seed", range(6))
def test_the_gain_is_at_most_the_minutes_saved_and_never_falls_as_prt_gets_better(seed):
    scenario = grid_town(seed)
    market = market_of(scenario)
    offer = offer_of(scenario)
    profile = span_profile(scenario, market)
    slow = offer.ride_minutes + np.random.default_rng(seed).uniform(0, 15, offer.ride_minutes.shape)
    found = [choose(market, offer._replace(ride_minutes=slow - saved), profile).totals.day for saved in range(0, 20, 2)]
    riders, gain = (np.array([each[name] for each in found]) for name in ("riders", "gain"))
    assert np.diff(riders).min() > 0
    # Two more minutes bring two for each who rode before, and at most two for each who rides now.
    assert (2 * riders[:-1] <= np.diff(gain) * (1 + 1e-4)).all()
    assert (np.diff(gain) <= 2 * riders[1:] * (1 + 1e-4)).all()


@pytest.mark.parametrize("transit", [0.01, 0.1, 0.3, 0.6, 0.95])
def test_the_gain_agrees_with_the_rule_of_a_half(transit):
    saving = np.linspace(0.01, 20, 200)
    share, whole = diversion(saving, transit)
    gain = np.log(whole) / 0.039
    assert (gain <= share * saving).all()
    mean_saving = np.where(saving < 4, saving**2 / 8, saving - 2)
    transit_after = 1 - (1 - transit) / whole
    assert gain == pytest.approx((transit + transit_after) / 2 * mean_saving, rel=0.05)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("settings", [{}, {"fare": 0}, {"joint_ticket": True, "bonus_minutes": 5}])
def test_a_second_station_on_the_same_spot_wins_nothing(seed, settings):
    scenario = grid_town(seed).replace(choice=podway.ModeChoice(**settings))
    twin = scenario.stations[:1].assign(station_id="twin")
    doubled = scenario.replace(stations=pd.concat([scenario.stations, twin]))
    once, twice = (totals_of(podway.riders(each)).day for each in (scenario, doubled))
    assert once.riders > 100
    assert twice.to_numpy() == pytest.approx(once.to_numpy(), rel=1e-6)


@pytest.mark.parametrize("seed", range(2))
def test_the_drawn_pairs_stand_for_all(seed):
    scenario = grid_town(seed, size=10, stations=14, places=900, people=60)
    offer = offer_of(scenario)
    markets = market_of(scenario), market_of(scenario, 10**7)
    assert len(markets[0].shares) < len(markets[1].shares) / 4
    drawn, exact = (choose(each, offer, span_profile(scenario, each)).trips for each in markets)
    assert drawn.sum() == pytest.approx(exact.sum(), rel=0.005)
    assert drawn.sum(axis=1) == pytest.approx(exact.sum(axis=1), rel=0.05)


def test_the_bonus_and_the_fare_have_their_own_parts_of_the_gain():
    plain = totals_of(podway.riders(grid_town(1))).day
    assert (plain.bonus_gain, plain.time_gain) == (0, pytest.approx(plain.gain, rel=0.01))
    liked = totals_of(podway.riders(grid_town(1).replace(choice=podway.ModeChoice(bonus_minutes=5, fare=1)))).day
    assert 0 < liked.bonus_gain <= 5 * liked.riders
    assert 0 < liked.fare_gain <= 1 * liked.riders
    assert liked.time_gain + liked.bonus_gain + 7.5 * liked.fare_gain == pytest.approx(liked.gain)


def test_stairs_count_as_walking():
    def riders(**settings):
        return podway.riders(three_places().replace(choice=podway.ModeChoice(**settings))).riders_per_hour

    assert riders(stairs_s=120, lost_s=0) == pytest.approx(riders(stairs_s=0, lost_s=240))
    assert riders(stairs_s=120) < riders(stairs_s=0)


def test_the_hours_day_and_year_follow_from_the_purposes():
    scenario = grid_town(1).replace(economics=podway.Economics(year_from_riders=True))
    by_period = {
        name: podway.riders(scenario.replace(journeys=podway.JourneyModel(period=name)))
        for name in ("morning", "off-peak", "evening", "night")
    }
    morning = by_period["morning"]
    assert morning.periods.riders_per_hour.tolist() == pytest.approx(
        [each.riders_per_hour for each in by_period.values()]
    )
    for each in by_period.values():
        assert (each.riders_per_day, each.riders_per_year) == pytest.approx(
            (morning.riders_per_day, morning.riders_per_year)
        )
        assert each.riders_per_hour * each.scenario.economics.hours_per_year == pytest.approx(morning.riders_per_year)
    assert 7 < morning.riders_per_day / morning.riders_per_hour < 11
    assert 250 + 0.18 * 115 < morning.riders_per_year / morning.riders_per_day < 250 + 0.96 * 115
    homes = (morning.stations.residents / morning.stations.jobs).idxmax()
    outward = [(each.stations.boardings - each.stations.alightings)[homes] for each in (morning, by_period["evening"])]
    assert outward[0] > 0 > outward[1]


def test_an_entered_year_stays():
    scenario = podway.riders(grid_town(1).replace(economics=podway.Economics(year_from_riders=True))).scenario
    result = podway.riders(scenario.replace(economics=scenario.economics.replace(hours_per_year=1000)))
    assert result.scenario.economics.hours_per_year == 1000
    assert result.riders_per_year == pytest.approx(1000 * result.riders_per_hour)


@pytest.mark.parametrize(
    ("shares", "warned"), [((30, 18, 26, 27), False), ((0.35, 0.18, 0.3, 0.1), True), ((50,) * 4, True)]
)
def test_shares_that_do_not_add_up_get_a_warning(shares, warned):
    choice = podway.ModeChoice(
        **dict(zip(("walk_share", "cycle_share", "car_share", "transit_share"), shares, strict=True))
    )
    result = podway.riders(three_places().replace(choice=choice))
    assert (NoteCode.SHARES_DO_NOT_ADD_UP in [note.code for note in result.notes]) == warned
    assert result.sources["Mode shares"].startswith(
        "assumed" if warned else "observed: Berlin's travel survey, SrV 2018"
    )


def test_stored_riders_stay_until_they_are_worked_out_again_and_a_note_then_says_why_they_changed():
    stored = podway.load(Path(__file__).parents[1] / "formats" / "adlershof-study-version-2.podway")
    assert (stored.choice.stairs_s, stored.choice.transit_speed_kph, stored.economics.hours_per_year) == (0, 18, 1250)
    assert stored.demand.total == pytest.approx(2460, abs=1)
    again = podway.riders(podway.riders(stored).scenario).scenario
    assert [note.code for note in again.notes].count(NoteCode.RIDERS_CORRECTED) == 1
    assert (again.choice, again.economics, again.journeys) == (stored.choice, stored.economics, stored.journeys)
    assert NoteCode.RIDERS_CORRECTED not in [note.code for note in podway.riders(grid_town(0)).scenario.notes]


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
