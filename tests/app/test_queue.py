import shutil
import threading

import pytest

import podway
from podway import InputError
from podway._reading import File
from podway_app._state.first_study import first_study
from podway_app._state.searches.queue import SearchQueue
from podway_app._state.searches.request import Kind, Request, read_request, request_bytes
from podway_app._state.session import Session
from podway_app._state.workspace import Workspace


class HeldSearch:
    """Takes the place of a solver, and runs until it is let go or cancelled."""

    def __init__(self):
        self.started = []
        self.is_running = threading.Event()
        self.let_go = threading.Event()

    def __call__(self, scenario, *, stop, progress, number):
        self.started.append(number)
        self.is_running.set()
        while not self.let_go.wait(0.01) and not stop():
            pass
        return number


@pytest.fixture
def held(monkeypatch):
    search = HeldSearch()
    for name in ("layout", "frontier", "size", "sweep"):
        monkeypatch.setattr(podway, name, search)
    yield search
    search.let_go.set()


@pytest.fixture
def tab(tmp_path, sample):
    workspace = Workspace(tmp_path / "scenarios")
    workspace.add(sample)
    return Session(workspace)


def submit(tab, kind, number):
    return tab.searches.submit(Request(kind, tab.scenario.name, {"number": number}, tab.key, tab.scenario))


def test_searches_run_one_at_a_time_in_their_order_whatever_the_tab_does(tab, held):
    key = tab.key
    first, second, third = (submit(tab, kind, at) for at, kind in enumerate((Kind.LAYOUT, Kind.TRACKS, Kind.SWEEP)))
    assert held.is_running.wait(60)
    assert (held.started, tab.searches.ahead_of(first), tab.searches.ahead_of(third)) == ([0], None, first)
    tab.add(tab.scenario)
    other_tab = Session(Workspace(tab.workspace.requests_folder.parent))
    other_tab.searches.cancel(second)
    held.let_go.set()
    third.wait(60)
    assert (held.started, first.cancelled, other_tab.searches.find(Kind.SWEEP, key).result) == ([0, 2], False, 2)
    assert not list(tab.workspace.requests_folder.iterdir())


def test_a_search_takes_the_place_of_the_last_in_its_slot_and_goes_with_its_scenario(tab, held):
    first = submit(tab, Kind.LAYOUT, 0)
    second = submit(tab, Kind.FRONTIER, 1)
    assert (first.cancelled, tab.searches.find(Kind.LAYOUT, tab.key)) == (True, second)
    tab.workspace.add(tab.scenario)
    tab.delete()
    assert (second.cancelled, tab.searches.searches) == (True, [])


def test_only_a_request_that_no_server_has_in_hand_is_interrupted(tab, held):
    search = submit(tab, Kind.TRACKS, 7)
    other_server = SearchQueue(tab.workspace)
    assert tab.searches.interrupted() == other_server.interrupted() == []
    folder = tab.workspace.requests_folder
    shutil.copy(folder / f"{search.id}.request", folder / "left.request")
    (folder / "torn.request").write_bytes(b"PK")
    torn, left = other_server.interrupted()
    assert left.title == "The search for tracks of 'Berlin-Adlershof'"
    held.let_go.set()
    again = other_server.run_again(left)
    again.wait(60)
    assert (again.result, again.inputs, other_server.run_again(left)) == (7, search.inputs, None)
    with pytest.raises(InputError, match="cannot be read"):
        other_server.run_again(torn)
    other_server.forget(torn)
    assert other_server.interrupted() == []


def test_a_request_keeps_its_uploaded_files(tmp_path):
    request = Request(Kind.STUDY, "town.osm", {"effort": "quick"}, extracts=(File("town.osm", b"<osm/>"),))
    (tmp_path / "a.request").write_bytes(request_bytes(request))
    assert vars(read_request(tmp_path / "a.request")) == vars(request)


def test_a_study_that_cannot_be_saved_keeps_its_networks(tab, tmp_path, monkeypatch):
    _, proposal, other, *_ = first_study()

    class Found:
        notes = alternatives = ()

        def __init__(self, scenario):
            self.scenario = scenario

    def study(*_, **__):
        (tmp_path / "scenarios" / "parents").touch()  # no variant can be saved now
        found = Found(proposal)
        found.alternatives = [Found(other)]
        return found

    monkeypatch.setattr(podway, "study", study)
    search = tab.searches.submit(Request(Kind.STUDY, "", {"investment": "", "effort": "quick"}, tab.key, tab.scenario))
    search.wait(60)
    assert (search.error, search.proposal_key, search.unsaved) == (None, None, [proposal, other])
    assert "Cannot write" in search.save_fault
