"""Errors and warnings name what is really wrong."""

import pytest

import podway
from tests.towns import grid_town

SEARCHES = [["study", "--out", "out"], ["layout", "--choose-stations"]]


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    town = podway.riders(grid_town(1)).scenario
    podway.save(town, "town.podway")
    return town


def test_a_total_of_no_riders_is_not_blamed_on_stations_or_fares(run, town):
    assert "Nobody rides: the total is fixed at 0" in run("riders", "town.podway", "--trips", 0, "-o", "a.podway").out
    assert "the total is fixed at 0" in run("study", "a.podway", "--out", "out").err


def test_places_of_zeros_are_not_blamed_on_their_coordinates(run, town, tmp_path):
    (tmp_path / "zeros.csv").write_text("lon,lat,residents,jobs\n7.001,50.001,0,0\n7.01,50.01,0,0\n")
    (tmp_path / "far.csv").write_text("lon,lat,residents,jobs\n9.001,51.001,5,5\n")
    zeros, far = (run("add", "town.podway", "--places", name, "-o", "a.podway") for name in ("zeros.csv", "far.csv"))
    assert (zeros.code, "0 or blank" in zeros.err, "--crs" in zeros.err) == (2, True, False)
    assert "--crs" in far.err


@pytest.mark.parametrize("command", SEARCHES)
def test_a_fare_that_nobody_pays_is_named(run, town, command):
    podway.save(town.replace(choice=town.choice.replace(fare=250)), "dear.podway")
    ended = run(*command, "dear.podway", "--time-limit", 0.2)
    assert ended.code == 2
    assert "Warning: Fare: 250 EUR is far above" in ended.err
    assert "a fare of 250, against transit's 2" in ended.err


@pytest.mark.parametrize("command", [*SEARCHES, ["layout"]])
def test_it_is_said_when_every_link_is_forbidden(run, town, command):
    links = town.network.links.assign(plan="forbidden")
    podway.save(town.replace(network=town.network.replace(links=links)), "barred.podway")
    ended = run(*command, "barred.podway", "--time-limit", 0.2)
    assert (ended.code, "Every link is forbidden, by its plan" in ended.err) == (2, True)


def test_an_investment_without_its_millions_is_warned_of(run, town):
    assert "For millions, write 200M" in run("study", "town.podway", "--investment", 200, "--out", "out").err
