"""What a scenario keeps of its simulation, and when one is stable."""

import pandas as pd
import pytest

import podway
from podway._simulation import replay
from tests.cases import scaled
from tests.simulation.test_simulate import shuttle

TRAIN = podway.Surge(station_id="a", riders=20, minute=10, every_minutes=30)


def figures(result):
    return {name: value for name, value in result.summary().items() if name not in ("solve_seconds", "notes")}


@pytest.mark.parametrize(
    "asked",
    [
        {"policy": "nearest", "wait_target": 180},
        {"fleet": 30, "berths": 2, "hours": 11, "runs": 9, "seed": 3},
        {"fleet": 30, "berths": {"b": 2}, "profile": [0.5, 1.2], "surges": [TRAIN]},
    ],
)
def test_a_saved_scenario_replays_what_was_adopted(asked, tmp_path):
    adopted = podway.simulate(shuttle(200), **asked)
    podway.save(adopted.scenario, tmp_path / "adopted.podway")
    again = replay(podway.assign(podway.load(tmp_path / "adopted.podway")))
    assert again.scenario.service.simulated
    assert figures(again) == figures(adopted)


def test_a_limit_on_detours_is_replayed_with_the_fleet_that_is_paid_for(sample):
    adopted = podway.simulate(scaled(sample, 0.1), fleet=120, max_detour=1.0, runs=2)
    again = replay(podway.assign(adopted.scenario))
    assert again.scenario.record.max_detour == 1.0
    assert figures(again) == figures(adopted)


def test_a_replay_leaves_out_stations_that_are_gone(sample):
    gone = sample.stations.station_id.iloc[0]
    surge = TRAIN.replace(station_id=gone)
    adopted = podway.simulate(scaled(sample, 0.1), fleet=120, berths={gone: 5}, surges=[surge], runs=2).scenario
    assert adopted.record.surges == (surge,)
    assert replay(podway.assign(podway.remove_station(adopted, gone))).scenario.record.surges == ()


@pytest.mark.parametrize("uneven", [{}, {"profile": [1, 1.001]}, {"profile": [1.2, 0.8]}, {"surges": [TRAIN]}])
def test_too_few_vehicles_are_unstable_however_the_demand_varies(uneven):
    """The trips keep 86.25 vehicles busy."""
    assert not podway.simulate(shuttle(1350), fleet=83, **uneven).stable
    assert podway.simulate(shuttle(1350), fleet=130, **uneven).stable


def test_a_backlog_that_grows_under_a_profile_is_unstable_where_parties_share():
    scenario = shuttle(600, service=podway.Service(parties_a_vehicle=2))
    result = podway.simulate(scenario, fleet=18, profile=[1, 1.001])
    assert (result.served, result.stable) == (result.requests, False)


@pytest.mark.parametrize(
    "uneven",
    [
        {"profile": [0.2, 0.2, 1.8]},
        {"surges": [podway.Surge(station_id="a", riders=60, minute=59)]},
        {"profile": [1.2]},
    ],
)
def test_a_fleet_that_covers_the_mean_is_stable_though_a_peak_comes_last(uneven):
    assert podway.simulate(shuttle(200), fleet=22, **uneven).stable


def test_a_steady_level_counts_in_the_fleet_that_is_needed():
    assert podway.simulate(shuttle(200), fleet=10, profile=[0.5]).stable


def test_one_thread_simulates_what_two_do(sample):
    one, two = (podway.simulate(scaled(sample, 0.1), runs=2, threads=threads) for threads in (1, 2))
    assert figures(one) == figures(two)
    pd.testing.assert_frame_equal(one.curve, two.curve, check_exact=True)
