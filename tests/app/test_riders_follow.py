from pathlib import Path

import pytest

import podway
from podway._base import NoteCode
from podway._model import fingerprint, riders_are_stale
from podway_app._state.page_state import Level
from podway_app._state.session import Session
from podway_app._state.workspace import Workspace
from tests.towns import grid_town


@pytest.fixture
def tab(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.add(podway.riders(grid_town(1)).scenario)
    return Session(workspace)


def without_a_station(scenario):
    return podway.remove_station(scenario, scenario.stations.station_id[0])


def test_riders_follow_an_edit_in_one_step_and_bring_their_flows(tab, monkeypatch):
    before, edited = tab.scenario, without_a_station(tab.scenario)
    tab.change(edited)
    assert tab.scenario.demand.total == pytest.approx(podway.riders(edited).riders_per_hour)
    assert edited.demand.total < tab.scenario.demand.total < before.demand.total  # some walk to another station
    monkeypatch.setattr(podway, "assign", lambda *_, **__: 1 / 0)
    assert tab.flows(30).trips_carried == pytest.approx(tab.scenario.demand.total)
    tab.undo()
    assert (fingerprint(tab.scenario), tab.can_undo) == (fingerprint(before), False)


def test_an_edit_is_kept_when_its_riders_cannot_be_found(tab):
    tab.change(tab.scenario.replace(cost="bpr"))
    saved = tab.workspace.open(tab.key).scenario
    assert (saved.cost, riders_are_stale(saved)) == ("bpr", True)
    assert [(each.level, "Riders are for PRT" in each.text) for each in tab.messages] == [(Level.WARNING, True)]


def test_trips_that_are_no_riders_stay(tab):
    own_trips = podway.with_trips(tab.scenario, tab.scenario.demand.trips.assign(trips=1.0))
    tab.change(without_a_station(own_trips))
    assert tab.riders(tab.scenario).riders_per_hour != tab.scenario.demand.total
    assert set(tab.scenario.demand.trips.trips) == {1.0}


@pytest.mark.parametrize("total", [None, 500])
def test_another_periods_flows_leave_the_scenario_alone(tab, total):
    tab.change(tab.scenario.replace(choice=tab.scenario.choice.replace(riders_per_hour=total)))
    before = tab.scenario
    periods = podway.riders(before).periods.set_index("period").riders_per_hour
    night = tab.flows_in("night")
    assert night.trips_carried == pytest.approx(periods["night"], rel=0.01)
    assert night.trips_carried < before.demand.total / 4
    assert tab.scenario is before
    assert tab.flows(30).trips_carried == pytest.approx(before.demand.total)


def test_a_released_scenario_keeps_its_trips_until_it_is_edited(tmp_path):
    stored = podway.load(Path(__file__).parents[1] / "formats" / "adlershof-study-version-2.podway")
    workspace = Workspace(tmp_path)
    tab = Session(workspace, workspace.add(stored).key)
    assert tab.riders(tab.scenario).riders_per_hour != pytest.approx(stored.demand.total, rel=0.01)
    tab.change(tab.scenario.replace(name="Renamed"))
    assert workspace.open(tab.key).scenario.demand.trips.equals(stored.demand.trips)
    assert not tab.messages

    for fare in (1.0, 1.5):
        tab.change(tab.scenario.replace(choice=tab.scenario.choice.replace(fare=fare)))
    assert not riders_are_stale(tab.scenario)
    assert [message.text.code for message in tab.messages] == [NoteCode.RIDERS_CORRECTED]


@pytest.mark.parametrize("period", ["morning", "night"])
def test_prices_and_guides_change_the_verdict_without_a_new_choice_of_mode(tab, monkeypatch, period):
    tab.change(podway.with_guide(tab.scenario.replace(journeys=tab.scenario.journeys.replace(period=period)), "eu"))
    before = tab.appraised(tab.flows(30))
    dearer = podway.with_guide(tab.scenario.replace(economics=tab.scenario.economics.replace(station=3e6)), "uk")
    expected = podway.appraise(dearer)
    for name in ("podway.riders", "podway._economics.scheme.riders"):
        monkeypatch.setattr(name, lambda *_, **__: 1 / 0)
    tab.change(dearer)
    after = tab.appraised(tab.flows(30))
    assert after.investment > before.investment
    assert (after.investment, after.net_present_value) == pytest.approx(
        (expected.investment, expected.net_present_value), rel=1e-4
    )
