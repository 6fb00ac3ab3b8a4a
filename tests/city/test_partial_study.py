import json
import sys

import pytest

import podway
from podway._base import NoteCode
from podway._cli.main import main
from podway._reading.migration import migrated
from podway_app._state.searches.request import Kind, Request
from podway_app._state.session import Session
from podway_app._state.workspace import Workspace
from tests.streets import grid_town

CAUSE = "The buildings could not be downloaded: Overpass is overloaded (504)."


@pytest.fixture
def without_buildings(server):
    server.answer = lambda query: 504 if "building" in query else json.dumps(grid_town()).encode()


def exit_code(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["podway", *map(str, arguments)])
    with pytest.raises(SystemExit) as ended:
        main()
    return ended.value.code


def test_new_goes_on_and_a_study_stops_with_the_cause(without_buildings, monkeypatch, capsys, tmp_path):
    file = tmp_path / "city.podway"
    assert not exit_code(monkeypatch, "new", "--city", "berlin", "--stations", 4, "-o", file)
    assert CAUSE in " ".join(capsys.readouterr().out.split())
    for source in ([file], ["--city", "berlin", "--stations", 4]):
        assert exit_code(monkeypatch, "study", *source, "--out", tmp_path / "out")
        said = " ".join(capsys.readouterr().err.split())
        assert CAUSE in said
        assert "--allow-partial" in said
    assert not (tmp_path / "out" / "report.html").exists()
    with pytest.raises(podway.ServiceError, match="allow_partial=True"):
        podway.study(podway.load(file))
    request = Request(Kind.STUDY, "Berlin", {"investment": "", "effort": "quick"}, scenario=podway.load(file))
    search = Session(Workspace(tmp_path / "scenarios")).searches.submit(request)
    search.wait(60)
    assert "Study an incomplete map" in str(search.error)


def test_a_partial_study_says_so_on_its_first_page(without_buildings, monkeypatch, capsys, tmp_path):
    source = ["--city", "berlin", "--stations", 4, "--allow-partial"]
    assert not exit_code(monkeypatch, "study", *source, "--time-limit", 1, "--out", tmp_path / "out")
    assert CAUSE in " ".join(capsys.readouterr().out.split())
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert CAUSE in report.partition("<section")[2].partition("</section>")[0]


def test_the_same_sentence_in_an_older_file_stops_nothing():
    (note,) = migrated({"format_version": 2, "settings": {"notes": [CAUSE]}})["notes"]
    assert note["code"] is NoteCode.OTHER
