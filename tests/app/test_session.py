import os
from concurrent.futures import ThreadPoolExecutor

import pytest

import podway
from podway._model import Standing
from podway_app._pages.design.task import DesignState, NetworkTask
from podway_app._pages.edit.state import EditState, MapSelection, Tool
from podway_app._state.first_study import first_study
from podway_app._state.page_state import Level
from podway_app._state.session import Session
from podway_app._state.workspace import Workspace
from podway_app._steps import standings
from tests.cases import scaled


@pytest.fixture
def workspace(tmp_path, sample):
    workspace = Workspace(tmp_path / "scenarios")
    workspace.add(sample)
    return workspace


def saved_scales(workspace):
    keys = workspace.keys()
    return sorted(workspace.open(key).scenario.demand.scale for key in keys)


def test_every_change_and_undo_is_saved(workspace):
    tab = Session(workspace)
    for factor in (2, 3, 3):
        tab.change(scaled(tab.scenario, factor))
    assert Session(workspace).scenario.demand.scale == 3
    tab.undo()
    tab.undo()
    assert (tab.can_undo, saved_scales(workspace)) == (False, [1])
    tab.redo()
    tab.change(scaled(tab.scenario, 5))
    assert (tab.can_redo, saved_scales(workspace)) == (False, [5])


def test_tabs_that_change_one_scenario_at_once_keep_every_version(workspace):
    tabs = [Session(workspace) for _ in range(6)]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda at: tabs[at].change(scaled(tabs[at].scenario, at + 2)), range(6)))
    assert saved_scales(workspace) == [2, 3, 4, 5, 6, 7]
    assert sum("another tab" in message.text for tab in tabs for message in tab.messages) == 5


def test_a_deleted_scenario_is_kept_aside_and_another_tab_can_go_on_with_it(workspace, tmp_path):
    one, other = Session(workspace), Session(workspace)
    one.add(one.scenario)
    assert one.scenario.name == "Berlin-Adlershof (2)"
    one.open(other.key)
    one.delete()
    assert podway.load(tmp_path / "scenarios" / "deleted" / f"{other.key}.podway").name == "Berlin-Adlershof"
    other.change(scaled(other.scenario, 2))
    assert saved_scales(workspace) == [1, 2]


def test_a_damaged_file_is_reported_and_left_alone(workspace, tmp_path):
    (tmp_path / "scenarios" / "bad.podway").write_bytes(b"PK\x03\x04")
    tab = Session(workspace, "bad")
    assert "bad.podway is damaged" in workspace.damaged()[tab.damaged_key].fault
    assert (tab.scenario.name, (tmp_path / "scenarios" / "bad.podway").read_bytes()) == (
        "Berlin-Adlershof",
        b"PK\x03\x04",
    )


def test_the_address_cannot_name_a_file_elsewhere(workspace, tmp_path, sample):
    podway.save(sample.replace(name="Elsewhere"), tmp_path / "other.podway")
    assert Session(workspace, "../other").scenario.name == "Berlin-Adlershof"


def test_work_goes_on_with_a_warning_where_nothing_can_be_saved(tmp_path):
    (tmp_path / "file").touch()
    tab = Session(Workspace(tmp_path / "file" / "scenarios"))
    tab.change(scaled(tab.scenario, 2))
    assert tab.scenario.demand.scale == 2
    assert "not saved" in tab.unsaved_warning
    edited = tab.key
    tab.open(next(iter(tab.names())))
    assert tab.key != edited
    (tmp_path / "file").unlink()
    tab.save_again()
    assert (tab.unsaved_warning, tab.workspace.open(edited).scenario.demand.scale) == (None, 2)
    assert len(tab.workspace.relatives(edited)) == len(first_study()) - 1


def test_tabs_that_take_one_name_at_once_each_get_their_own(workspace, sample):
    def take(tab):
        tab.add(sample.replace(name="Added"))
        tab.add(sample)
        tab.change(tab.scenario.replace(name="Renamed"))

    tabs = [Session(workspace) for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(take, tabs))
    assert len(set(workspace.names().values())) == 9
    assert sum("Another scenario has that name" in message.text for tab in tabs for message in tab.messages) == 3


def test_an_implausible_price_is_saved_with_one_warning(workspace):
    tab = Session(workspace)
    tab.change(tab.scenario.replace(economics=podway.Economics(one_way_per_km=8)))
    tab.change(scaled(tab.scenario, 2))
    assert ["far below" in each.text for each in tab.messages if each.level is Level.WARNING] == [True]
    assert Session(workspace).scenario.economics.one_way_per_km == 8


def test_a_killed_saves_draft_is_removed_but_not_one_that_is_being_written(workspace, tmp_path):
    old, new = (tmp_path / "scenarios" / f".{name}.part" for name in ("old", "new"))
    old.touch()
    new.touch()
    os.utime(old, (0, 0))
    Session(workspace)
    assert (old.exists(), new.exists()) == (False, True)


def test_eight_tabs_solving_at_once_each_get_their_own_answer(workspace, sample):
    tabs = [Session(workspace) for _ in range(8)]
    for number, tab in enumerate(tabs):
        tab.add(scaled(sample, 0.5 + number / 10))
    for tab in tabs:
        tab.solve()
    for tab in tabs:
        assert tab.flows(wait_s=300).fleet == pytest.approx(podway.assign(tab.scenario).fleet, rel=1e-9)


def test_another_scenario_clears_only_what_a_page_ties_to_the_scenario(workspace):
    tab = Session(workspace)
    edit = tab.state(EditState)
    edit.tool, edit.selection, edit.moving_station, edit.anchor = Tool.DRAW_LINK, MapSelection("1"), "1", (0.0, 0.0)
    tab.state(DesignState).task = NetworkTask.TRACKS
    assert Session(workspace).state(EditState) == EditState()
    tab.add(tab.scenario)
    assert tab.state(EditState) == EditState(tool=Tool.DRAW_LINK, revision=1)
    assert tab.state(DesignState).task is NetworkTask.TRACKS


def test_a_job_is_cancelled_by_the_next_in_its_slot_and_by_another_scenario(workspace):
    def solve(progress, stop):
        return 1

    tab = Session(workspace)
    tab.start("slot", solve, "inputs")
    first = tab.job_in("slot")
    tab.start("slot", solve, "inputs")
    second = tab.job_in("slot")
    assert (first.cancelled, second.cancelled) == (True, False)
    tab.add(tab.scenario)
    assert (second.cancelled, tab.job_in("slot")) == (True, None)


def test_a_new_workspace_opens_on_the_proposal_of_a_finished_study(tmp_path):
    tab = Session(Workspace(tmp_path / "new"))
    assert set(standings(tab.scenario).values()) == {Standing.DONE}
    assert tab.workspace.names()[tab.relatives()[0]] == "Berlin-Adlershof"
    assert Session(tab.workspace).scenario.name == tab.scenario.name == "Berlin-Adlershof, for 100 M EUR"


def test_a_variant_leaves_its_parent_as_it_was_and_knows_its_family(workspace, sample):
    tab = Session(workspace)
    parent, stranger = tab.key, workspace.add(sample.replace(name="Elsewhere")).key
    tab.add_variant(scaled(sample, 2), "double")
    child = tab.key
    tab.add_variant(scaled(sample, 3), "triple")
    assert (tab.scenario.name, tab.relatives()) == ("Berlin-Adlershof, triple", [child, parent])
    assert (saved_scales(workspace), workspace.relatives(stranger)) == ([1, 1, 2, 3], [])
    workspace.delete(child)
    assert (tab.relatives(), workspace.relatives(parent)) == ([parent], [tab.key])
