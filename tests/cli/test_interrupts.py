"""Ctrl-C, as a real signal that comes once a solver has been called."""

import json
import signal

import pytest

import podway
from tests.towns import grid_town


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    podway.save(podway.riders(grid_town(1)).scenario, "town.podway")
    return "town.podway"


@pytest.fixture
def interrupt(monkeypatch):
    def interrupt(solver, times=1):
        solve = getattr(podway, solver)

        def interrupted(*arguments, **settings):
            for _ in range(times):
                signal.raise_signal(signal.SIGINT)
            return solve(*arguments, **settings)

        monkeypatch.setattr(podway, solver, interrupted)

    return interrupt


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("command", "solver", "beside"),
    [
        ("study --time-limit 0.2 --out out", "study", ["out/stopped/study.podway", "out/stopped/report.html"]),
        ("layout --time-limit 0.2 --out out -o a.podway", "layout", ["out/stopped/links.csv", "a.stopped.podway"]),
        ("assign --out out", "assign", ["out/stopped/summary.json"]),
        ("sweep --vary demand-scale=0,5;150% --out out", "sweep", ["out/stopped/sweep.csv"]),
        ("export --format geojson -o a.geojson", "assign", ["a.stopped.geojson"]),
        ("export --format gmns -o gmns", "assign", ["gmns.stopped/link.csv"]),
        ("simulate --fleet 40 --out out -o a.podway", "simulate", []),
    ],
)
def test_a_finished_result_is_kept(run, town, tmp_path, interrupt, command, solver, beside):
    assert run(*command.split(), town).code == 0
    finished = contents(tmp_path)
    interrupt(solver)
    stopped = run(*command.split(), town)
    assert stopped.code == 130
    assert finished.items() <= contents(tmp_path).items()
    assert all((tmp_path / name).is_file() for name in beside)
    assert ("is kept as it was" if beside else "Cancelled") in stopped.err


def test_with_nothing_to_keep_the_best_so_far_goes_where_it_was_asked_for(run, town, tmp_path, interrupt):
    interrupt("study")
    stopped = run("study", town, "--out", "out", "--json")
    assert stopped.code == 130
    assert json.loads((tmp_path / "out" / "summary.json").read_text()) == stopped.json
    assert run("assign", town).code == 0


def test_a_second_press_aborts(run, town, tmp_path, interrupt):
    interrupt("study", times=2)
    assert run("study", town, "--out", "out").code == 130
    assert not contents(tmp_path / "out")
