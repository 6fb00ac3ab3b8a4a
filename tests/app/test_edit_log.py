import pytest

import podway
from podway_app._pages.edit.log import effects, make_edit, note_flows, present_figures
from podway_app._state.session import Session
from podway_app._state.workspace import Workspace
from tests.cases import scenario_of

BOTH = {"two_way": True}
TRIANGLE = [("a", "b", 1000, BOTH), ("b", "c", 1000, BOTH), ("a", "c", 1000, BOTH)]


def opened(folder, scenario):
    workspace = Workspace(folder)
    own = Session(workspace, workspace.add(scenario).key)
    solve(own)
    return own


def solve(own):
    note_flows(own, podway.assign(own.scenario))


def edit(own, text, **values):
    make_edit(own, text, podway.change_link(own.scenario, "3", **values))


def changes(effect):
    return {new.label: new.value - old.value for old, new in zip(effect.before, effect.after, strict=True)}


def test_an_effect_is_never_that_of_another_scenario(tmp_path):
    own = opened(tmp_path, scenario_of(TRIANGLE, [("a", "c", 400)]))
    first = podway.assign(own.scenario)
    edit(own, "Slowed", speed_kph=10)
    note_flows(own, first)
    assert (present_figures(own), effects(own, 5)[0].solved, effects(own, 5)[0].after) == ([], False, [])

    edit(own, "Closed", built=False)
    solve(own)
    closed, slowed = effects(own, 5)
    assert (closed.text, slowed.solved) == ("Closed (with the edit before)", False)
    assert list(changes(closed)) == ["Trips carried", "Investment", "Net present value", "Fleet"]
    before, after = (podway.appraise(each).net_present_value for each in (first.scenario, own.scenario))
    assert changes(closed)["Net present value"] == pytest.approx(after - before)
    assert changes(closed)["Fleet"] == pytest.approx(2 * 400 / 40)  # a kilometre more, there and back empty


def test_the_list_follows_undo_and_changes_made_elsewhere(tmp_path):
    own = opened(tmp_path, scenario_of(TRIANGLE, [("a", "c", 400)]))
    for text, built in [("Closed", False), ("Built", True), ("Nothing", True)]:
        edit(own, text, built=built)
        solve(own)
    for step, texts in [(own.undo, ["Closed"]), (own.undo, []), (own.redo, ["Closed"])]:
        step()
        assert [each.text for each in effects(own, 5)] == texts
    own.change(podway.change_link(own.scenario, "1", tracks=2))
    assert [each.text[:8] for each in effects(own, 5)] == ["A change", "Closed"]


def test_a_road_network_has_travel_time_in_place_of_fleet_and_cost(tmp_path):
    road = {"free_time": 2, "capacity": 1e6}
    own = opened(tmp_path, scenario_of([(*link[:3], road) for link in TRIANGLE], [("a", "c", 100)], cost="bpr"))
    edit(own, "Closed", built=False)
    solve(own)
    assert changes(effects(own, 1)[0]) == pytest.approx({"Trips carried": 0, "Total travel time": 200, "Mean trip": 2})
