import pytest

import podway
from tests.towns import grid_town


@pytest.fixture
def town(tmp_path):
    podway.save(grid_town(1), tmp_path / "town.podway")
    return tmp_path / "town.podway"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["riders", "--fare", "1,500"], "--fare: '1,500' can be read in two ways"),
        (["riders", "--fare", "$2"], "not in EUR"),
        (["riders", "--trips", "many"], "2500"),
        (["layout", "--budget", "9M", "--stage", "1.500M"], "1500M or as 1.5M"),
        (["appraise", "--assume", "discount_rate=3.5"], "for 3.5%, give 0.035"),
        (["appraise", "--assume", "station=5%"], "200M"),
        (["sweep", "--vary", "budget=100,000,000"], "100M,200M"),
    ],
)
def test_an_unclear_value_is_refused_with_an_example(run, town, arguments, cause):
    ended = run(arguments[0], town, *arguments[1:])
    assert ended.code == 2
    assert cause in ended.err


def test_a_fare_and_assumptions_are_taken_as_typed(run, town):
    assert run("riders", town, "--fare", "€2,50", "-o", town).code == 0
    assert podway.load(town).choice.fare == 2.5
    typed = run("appraise", town, "--json", "--assume", "discount_rate=3,5%", "--assume", "station=1.2 Mio")
    plain = run("appraise", town, "--json", "--assume", "discount_rate=0.035", "--assume", "station=1200000")
    default = run("appraise", town, "--json")
    assert typed.json["net_present_value"] == plain.json["net_present_value"] != default.json["net_present_value"]


def test_stages_take_an_effort(run, town, monkeypatch):
    asked = {}
    stages = podway.stages

    def recorded(scenario, budgets, **settings):
        asked.update(settings, budgets=budgets)
        return stages(scenario, budgets, **settings)

    monkeypatch.setattr(podway, "stages", recorded)
    podway.save(podway.riders(podway.load(town)).scenario, town)
    assert run("layout", town, "--stage", "15 Mio", "--budget", "30M", "--effort", "quick").code == 0
    assert (asked["budgets"], asked["effort"]) == ([15e6, 30e6], "quick")
