from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import podway
from podway._assignment.result import workings
from podway._simulation.measures import Measures
from podway._simulation.model import Physics
from podway._simulation.runs import Experiment
from podway._simulation.state import ALIGHTING, BOARDING, FOR_BERTH, NOBODY, PARKED
from tests.cases import random_scenario, scaled, scenario_of
from tests.sumo_runs import run_sumo
from tests.towns import grid_town

BOTH = {"two_way": True, "speed_kph": 36}
ONLY_HEADWAYS = {"stations": False, "acceleration": False, "turns": False, "slowing": False}


def shuttle(hourly, **more):
    return scenario_of([("a", "b", 1000, BOTH)], [("a", "b", hourly)], **more)


def measured(scenario, physics, fleet, hours, runs=8):
    experiment = Experiment(
        podway.assign(scenario), physics, policy="proactive", hours=hours, berths=np.full(len(scenario.stations), 99)
    )
    return Measures(experiment, fleet, [experiment.run(fleet, 0, number, lambda: False) for number in range(runs)])


def within_interval(value, error, exact):
    return abs(value - exact) <= error < 0.06 * exact


@pytest.mark.parametrize(
    ("hourly", "fleet", "policy", "exact"),
    [(144, 10, "proactive", 21.97), (144, 10, "nearest", 121.97), (9, 1, "proactive", 100), (9, 1, "nearest", 200)],
)
@pytest.mark.quick_cases(2)
def test_a_shuttle_has_the_waits_of_queueing_theory(hourly, fleet, policy, exact):
    result = podway.simulate(
        shuttle(hourly), fleet=fleet, policy=policy, ideal=True, hours=max(12_000 / hourly, 200), runs=10
    )
    assert within_interval(result.mean_wait_s, result.mean_wait_error_s, exact)
    assert (result.stable, result.mean_ride_s, result.empty_share) == (
        True,
        pytest.approx(100),
        pytest.approx(0.5, abs=1e-3),
    )


def test_a_merge_delays_as_a_queue_with_a_fixed_service_time():
    """The ways in have so many tracks that they space nobody."""
    wide = {**BOTH, "tracks": 1000}
    links = [
        ("a", "m", 100, wide),
        ("b", "m", 100, wide),
        ("m", "c", 100, {"speed_kph": 36}),
        ("c", "m", 100, {"speed_kph": 36, "tracks": 1000}),
    ]
    measures = measured(
        scenario_of(links, [("a", "c", 480), ("b", "c", 480)], list("abc")),
        Physics(**ONLY_HEADWAYS, headway_s=3),
        120,
        25,
    )
    delay = measures.mean(measures.parties["arrives"] - measures.parties["leaves"] - 20)
    assert within_interval(*delay, 6.0)


def test_three_berths_delay_as_a_queue_with_three_servers():
    scenario = shuttle(240, vehicle=podway.Vehicle(boarding_s=30, alighting_s=0))
    result = podway.simulate(scenario, fleet=80, berths=3, hours=100, runs=8)
    assert within_interval(result.mean_wait_s, result.mean_wait_error_s, 7.03)
    assert result.stations.berth_use[0] == pytest.approx(2 / 3, rel=0.01)


def members(records, first):
    found = []
    while first != NOBODY:
        found.append(int(first))
        first = records["next"][first]
    return found


@pytest.mark.parametrize("seed", range(24))
def test_nothing_is_lost_and_no_limit_is_passed(seed):
    random = np.random.default_rng(seed)
    scenario = random_scenario(seed).replace(service=podway.Service(parties_a_vehicle=1 + seed % 3))
    flows = podway.assign(scaled(scenario, random.choice([0.05, 0.3, 1])))
    berths = random.integers(1, 6, len(flows.scenario.stations))
    experiment = Experiment(flows, Physics(), policy=["proactive", "nearest"][seed % 2], hours=0.2, berths=berths)
    fleet = int(experiment.static_fleet * random.uniform(0.5, 2)) + 1
    state = experiment.start(fleet, seed, 0)
    run_to, vehicles, stations, parties = experiment.stepper(state), state.vehicles, state.stations, state.parties
    for now in np.linspace(30, experiment.window[1], 25):
        run_to(now)
        parked = [each for first in stations["first_parked"] for each in members(vehicles, first)]
        for_berth = [each for first in stations["first_for_berth"] for each in members(vehicles, first)]
        busy = state.event_vehicles[: state.clock["events"][0]].tolist()
        assert sorted(parked + for_berth + busy) == list(range(fleet))
        assert (set(vehicles["task"][parked]) | set(vehicles["task"][for_berth])) <= {PARKED, FOR_BERTH}
        in_berths = vehicles["station"][np.isin(vehicles["task"], [BOARDING, ALIGHTING])]
        assert (np.bincount(in_berths, minlength=len(berths)) <= berths).all()
        lists = (*stations["first_waiting"], *vehicles["party"], *vehicles["first_booked"])
        under_way = sorted(each for first in lists for each in members(parties, first))
        assert under_way == np.flatnonzero((parties["appears"] < now) & np.isnan(parties["done"])).tolist()
        assert max(len(members(parties, first)) for first in vehicles["party"]) <= 1 + seed % 3
    done = parties[~np.isnan(parties["done"])]
    assert (np.diff([done[name] for name in ("appears", "boards", "leaves", "arrives", "done")], axis=0) >= 0).all()
    passages = pd.DataFrame(state.passages[: state.clock["recorded"][0]])
    gaps = passages.groupby("arc").enters.diff().dropna()
    capacity = flows.links.capacity.to_numpy()[np.argsort(workings(flows).setup.arcs.link_order)]
    assert (gaps >= 3600 / capacity[passages.arc[gaps.index]] - 1e-6).all()


def test_littles_law(sample):
    """The queue, counted every few seconds, is the rate of arrivals times their mean wait."""
    flows = podway.assign(scaled(sample, 0.1).replace(service=podway.Service(parties_a_vehicle=2)))
    experiment = Experiment(flows, Physics(), policy="proactive", hours=3, berths=flows.stations.berths.to_numpy())
    state = experiment.start(int(1.1 * experiment.static_fleet), 0, 0)
    run_to, counts = experiment.stepper(state), []
    for now in np.arange(*experiment.window, 5.0):
        run_to(now)
        counts.append(state.stations["waiting"].sum())
    parties = state.parties[(state.parties["appears"] > experiment.window[0]) & ~np.isnan(state.parties["boards"])]
    assert np.mean(counts) == pytest.approx((parties["boards"] - parties["appears"]).sum() / (3 * 3600), rel=0.02)
    assert np.mean(counts) > 3


def test_with_a_large_fleet_and_light_demand_occupied_flows_are_those_of_assign(sample):
    links = podway.simulate(scaled(sample, 0.1), fleet=400, hours=10).links
    assert (abs(links.occupied - links.static_occupied) <= 4.5 * np.sqrt(links.static_occupied / 40) + 0.01).all()
    assert links.occupied.sum() == pytest.approx(links.static_occupied.sum(), rel=0.02)


def test_a_seed_gives_the_same_on_any_number_of_threads(sample):
    one, two, other = (
        podway.simulate(scaled(sample, 0.2), fleet=130, threads=threads, seed=seed)
        for threads, seed in ((1, 5), (3, 5), (1, 6))
    )
    assert one.figures.equals(two.figures)
    assert one.mean_wait_s != other.mean_wait_s


@pytest.mark.parametrize(
    ("hourly", "settings", "short"),
    [
        (600, {"fleet": 3}, "Vehicles are short"),
        (900, {"fleet": 150, "berths": 1}, "Berths are short at a"),
        (9000, {"fleet": 3000}, "Track is short: 1"),
        (9000, {}, "Track is short"),
    ],
)
def test_what_is_short_is_named_and_no_mean_is_given(hourly, settings, short):
    result = podway.simulate(shuttle(hourly), **settings)
    assert (result.stable, result.summary()["mean_wait_s"], short in " ".join(result.notes)) == (False, None, True)


def test_the_fleet_for_a_target_is_adopted_into_costs_and_riders():
    scenario = podway.riders(grid_town(0)).scenario
    result = podway.simulate(scenario, wait_target=45)
    assert result.static_fleet < result.vehicles
    assert result.p90_wait_s <= 45 < podway.simulate(scenario, fleet=int(0.95 * result.vehicles)).p90_wait_s
    flows = podway.assign(result.scenario)
    capital = podway.costs(flows).table.set_index("item").capital
    assert [capital["Vehicles"], capital["Berths"]] == pytest.approx(
        [1.1 * result.vehicles * 75e3, result.stations.berths.sum() * 1e5]
    )
    assert result.scenario.choice.wait_s == pytest.approx(result.mean_wait_s, abs=0.05)
    assert podway.riders(result.scenario).riders_per_hour > scenario.demand.total
    assert result.summary()["mean_door_to_door_s"] > result.summary()["mean_station_to_station_s"] + 120


def test_a_profile_and_a_surge_show_in_the_waits_over_time():
    by_level = podway.simulate(shuttle(200), fleet=18, profile=[0.3, 1.3, 0.3], hours=1.5, berths=4).over_time
    assert by_level.parties[4:8].sum() == pytest.approx(4 * 130, rel=0.15)
    assert by_level.mean_wait_s[4:8].mean() > 3 * by_level.mean_wait_s[:4].mean()
    surge = podway.Surge(station_id="a", riders=100, minute=30)
    by_train = podway.simulate(shuttle(200), fleet=25, surges=[surge], berths=4).over_time
    assert by_train.minute[by_train.mean_wait_s.idxmax()] in (30, 35)


def test_a_sweep_over_fleets(sample):
    table = podway.sweep(scaled(sample, 0.1), {"fleet": [70, 100]}, runs=2)
    assert (
        table.mean_wait_s[0]
        == podway.simulate(scaled(sample, 0.1), fleet=70, runs=2).mean_wait_s
        > table.mean_wait_s[1]
    )


@pytest.mark.parametrize("case", ["grid", "corby"])
@pytest.mark.parametrize("intensity", [0.7, 0.8, 0.9])
def test_lees_millers_cases(data, case, intensity):
    known = pd.read_csv(data / "simulation" / "reference.csv").set_index(["instance", "policy", "intensity"])
    scenario = scaled(podway.load(data / "simulation" / case), intensity)
    nearest, proactive = (
        podway.simulate(scenario, fleet=200, ideal=True, policy=each, hours=25) for each in ("nearest", "proactive")
    )
    assert nearest.mean_wait_s == pytest.approx(known.mean_wait_s[case, "BWNN", intensity], rel=0.05)
    assert proactive.mean_wait_s <= {"grid": [5, 15, 47], "corby": [3, 9, 45]}[case][round(10 * intensity) - 7]
    assert proactive.served == proactive.requests


@pytest.mark.reference
def test_rides_take_as_long_as_in_sumo(tmp_path):
    """As in the export: no stations, acceleration or turns, and vehicles that follow at their reaction time."""
    scenario = podway.load(Path(__file__).parents[1] / "formats" / "adlershof-laid-out.podway")
    vehicle = scenario.vehicle
    physics = Physics(**ONLY_HEADWAYS, headway_s=vehicle.reaction_s + vehicle.length_m / (40 / 3.6))
    measures = measured(scenario, physics, 800, 0.33, runs=2)
    ours = measures.mean(measures.parties["arrives"] - measures.parties["leaves"]).value
    sumo = run_sumo(podway.assign(scenario), tmp_path)
    assert ours == pytest.approx(sumo.mean_time_s["occupied"] + sumo.mean_delay_s["occupied"], rel=0.1)
