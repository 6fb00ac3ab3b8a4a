"""The investment, the effort, the guide, and the keys that scripts rely on."""

import json

import pandas as pd
import pytest

import podway
from tests.towns import grid_town

RIDERS = {"riders_per_day", "riders_per_year", "minutes_gained_per_rider"}
APPRAISE = {
    "finding",
    "chance_above_one",
    "ratio_range",
    "operation_per_year",
    "subsidy_per_year",
    "cost_per_trip",
    "bus",
}
BUS = {"riders_per_day", "net_present_value", "benefit_cost_ratio"}
LAYOUT = {"net_present_value", "investment"}


@pytest.fixture
def town(tmp_path):
    podway.save(podway.riders(grid_town(1)).scenario, tmp_path / "town.podway")
    return tmp_path / "town.podway"


def test_riders_and_appraise_have_their_keys_and_the_bus_s_lines_are_written(run, town, tmp_path):
    assert run("riders", town, "--json").json.keys() >= RIDERS
    found = run("appraise", town, "--json", "--out", tmp_path / "out").json
    assert (found.keys() >= APPRAISE, found["bus"].keys() >= BUS) == (True, True)
    assert found["ratio_range"] == sorted(found["ratio_range"])
    lines = pd.read_csv(tmp_path / "out" / "bus_lines.csv", dtype=str)
    assert [ids.split() for ids in lines.stations] == [line["stations"] for line in found["bus"]["lines"]]
    assert len(json.loads((tmp_path / "out" / "bus_lines.geojson").read_text(encoding="utf-8"))["features"]) == len(
        lines
    )
    text = run("appraise", town).out
    places = [
        text.index(f"{label}  ") for label in ("Finding", "Investment", "8 of 10 cases", "A bus instead", "by fares")
    ]
    assert places == sorted(places)


def test_given_trips_have_no_bus(run, sample_file):
    assert run("appraise", sample_file, "--json").json["bus"] is None


def test_an_assumption_overrides_the_guide(run, town):
    found = run("appraise", town, "--assume", "discount_rate=0.02", "--guide", "us", "--json").json
    guided = podway.with_guide(podway.load(town), "us")
    expected = podway.appraise(guided.replace(economics=guided.economics.replace(discount_rate=0.02)))
    assert (found["guide"], found["net_present_value"]) == ("us", pytest.approx(expected.net_present_value))


def test_layout_keeps_to_an_investment_and_agrees_with_appraise(run, town, tmp_path):
    arguments = ["--choose-stations", "--investment", "60M", "--effort", "quick", "-o", tmp_path / "laid.podway"]
    found = run("layout", town, *arguments, "--json").json
    assert (found.keys() >= LAYOUT, found["effort"], found["investment"] <= 60e6) == (True, "quick", True)
    appraised = run("appraise", tmp_path / "laid.podway", "--json").json
    assert found["net_present_value"] == pytest.approx(appraised["net_present_value"], rel=1e-3)


def test_a_study_s_summary_has_all_those_keys(run, town, tmp_path):
    arguments = ["--investment", "80M", "--effort", "quick", "--guide", "eu", "--out", tmp_path / "out"]
    assert run("study", town, *arguments).out.startswith("Finding")
    found = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert found.keys() >= RIDERS | APPRAISE | LAYOUT
    assert (found["guide"], found["effort"], found["investment"] <= 80e6) == ("eu", "quick", True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--effort", "quick", "--time-limit", 1], "not both"),
        (["--effort", "heroic"], "heroic"),
        (["--budget", "1M", "--investment", "2M"], "not both"),
        (["--stage", "1M", "--investment", "2M"], "Stages take a --budget"),
    ],
)
def test_layout_names_settings_that_do_not_go_together(run, town, arguments, cause):
    done = run("layout", town, *arguments)
    assert (done.code, cause in done.err) == (2, True)
