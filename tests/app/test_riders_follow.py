import pytest

import podway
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
