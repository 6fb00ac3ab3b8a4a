"""No station is left to wait much longer than the others."""

from pathlib import Path

import pytest

import podway
from benchmarks.simulation import other_demands, outlying_town
from podway._analysis import service_indicators
from podway._base import NoteCode
from tests.cases import scaled, scenario_of
from tests.simulation.test_simulate import BOTH

STORED = Path(__file__).parents[1] / "formats" / "scenarios"


def two_shuttles(**settings):
    """By queueing theory, the quiet one waits 100 s with one vehicle. It has 6% of the riders."""
    return scenario_of([("a", "b", 1000, BOTH), ("c", "d", 1000, BOTH)], [("a", "b", 144), ("c", "d", 9)], **settings)


def fetched_from_afar(hourly):
    """Under `nearest`, a vehicle takes 100 s to reach c, however many there are."""
    links = [("a", "b", 100, BOTH), ("a", "c", 1000, BOTH)]
    return scenario_of(links, [("a", "b", 100), ("b", "a", 100), ("c", "a", hourly)])


def codes(result):
    return [note.code for note in result.notes if note.code is not NoteCode.IDEAL_MODEL]


def test_the_fleet_is_the_least_that_keeps_each_stations_mean_within_the_target():
    asked = {"ideal": True, "hours": 100}
    unfair = podway.simulate(two_shuttles(service=podway.Service(at_each_station=False)), **asked)
    assert (unfair.meets_target, unfair.worst_station, codes(unfair)) == (True, "c", [])
    assert unfair.worst_station_wait_s == pytest.approx(100, rel=0.15)

    fair = podway.simulate(two_shuttles(), **asked)
    assert (fair.meets_target, codes(fair)) == (True, [])
    assert fair.worst_station_wait_s == pytest.approx(fair.stations.mean_wait_s.max())
    assert fair.worst_station_wait_s <= 60

    fewer = podway.simulate(two_shuttles(), fleet=fair.vehicles - 1, **asked)
    assert (fewer.meets_target, fewer.p90_wait_s <= 60) == (False, True)
    assert "The mean wait is above 60 s at c." in fewer.notes


def test_no_vehicles_are_bought_for_a_station_that_they_cannot_help():
    scenario = fetched_from_afar(3)
    asked = {"ideal": True, "hours": 20, "policy": "nearest"}
    result = podway.simulate(scenario, **asked)
    assert (result.meets_target, codes(result)) == (False, [NoteCode.TARGET_MISSED])
    assert "above 60 s at c. No fleet" in result.notes[0]
    assert (
        result.vehicles
        == podway.simulate(scenario.replace(service=podway.Service(at_each_station=False)), **asked).vehicles
    )


@pytest.mark.parametrize(
    ("hours", "meets", "code"), [(1, True, NoteCode.FEW_PARTIES), (20, False, NoteCode.TARGET_MISSED)]
)
def test_a_few_long_waits_may_be_chance_and_many_are_not(hours, meets, code):
    result = podway.simulate(fetched_from_afar(1), fleet=10, ideal=True, hours=hours, policy="nearest")
    assert result.worst_station_wait_s == pytest.approx(100, rel=0.05)
    assert (result.meets_target, codes(result)) == (meets, [code])


def test_the_worst_station_is_among_the_figures_unless_queues_keep_growing():
    result = podway.simulate(fetched_from_afar(3), fleet=10, ideal=True, hours=5, policy="nearest")
    (worst,) = (each for each in service_indicators(result) if each.label == "Worst station")
    assert (worst.value, "at c," in worst.meaning) == (pytest.approx(100, rel=0.1), True)
    assert (result.summary()["worst_station"], result.summary()["worst_station_wait_s"]) == ("c", worst.value)
    summary = podway.simulate(two_shuttles(), fleet=3).summary()
    assert (summary["worst_station"], summary["worst_station_wait_s"]) == (None, None)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_the_rule_is_off_in_a_file_that_lacks_it(version):
    assert not podway.load(STORED / f"version-{version}.podway").service.at_each_station


def test_a_new_scenario_has_the_rule_and_keeps_it(tmp_path):
    podway.save(two_shuttles(), tmp_path / "new.podway")
    assert podway.load(tmp_path / "new.podway").service.at_each_station


@pytest.mark.parametrize("seed", range(3))
def test_spare_vehicles_are_sent_ahead_to_an_outlying_station(seed):
    """A vehicle that sets off on request takes 300 s."""
    scenario = outlying_town(seed)
    result = podway.simulate(scenario, fleet=int(1.5 * podway.assign(scenario).fleet), ideal=True, hours=5)
    assert result.stations.set_index("station_id").mean_wait_s["far"] < 60


@pytest.mark.reference
@pytest.mark.parametrize("case", ["grid", "corby"])
@pytest.mark.parametrize("intensity", [0.7, 0.8, 0.9])
def test_reversed_and_shuffled_demands_wait_about_as_long_as_the_published(data, case, intensity):
    whole = podway.load(data / "simulation" / case)
    published, *others = (
        podway.simulate(scaled(each, intensity * each.demand.scale), fleet=200, ideal=True, hours=25).mean_wait_s
        for each in (whole, *other_demands(whole).values())
    )
    assert max(others) <= max(1.5 * published, published + 2)
