import json

import pandas as pd

import podway


def test_check_lists_the_worst_closures_and_tight_turns(run, sample, tmp_path):
    scenario = sample.replace(building=podway.Building(least_radius_m=15))
    podway.save(scenario, tmp_path / "a.podway")
    ended = run("check", tmp_path / "a.podway", "--json", "--out", tmp_path / "out")
    assert ended.json["closures"][0]["link_ids"] == list(podway.closures(scenario).link_ids[0])
    assert pd.read_csv(tmp_path / "out" / "tight_turns.csv").radius_m.max() < 15
    lines = run("check", tmp_path / "a.podway", "--top", 2).out.splitlines()
    assert [line.split(":")[0] for line in lines if line.startswith(("Closing", "Turn"))] == 2 * ["Closing"] + 2 * [
        "Turn"
    ]


def test_check_lists_what_lacks_room_or_says_that_it_is_unchecked(run, sample_file, tmp_path):
    assert "no buildings, so the guideway's fit is unchecked" in run("check", sample_file).out
    scenario = podway.new(sample="helsinki")
    podway.save(scenario.replace(building=scenario.building.replace(station_width_m=30)), tmp_path / "a.podway")
    found = run("check", tmp_path / "a.podway", "--json", "--out", tmp_path / "out").json
    assert (found["tight_stretches"][0]["finding"], found["unchecked_km"] < 1) == ("through a building", True)
    assert len(pd.read_csv(tmp_path / "out" / "tight_stations.csv")) == len(found["tight_stations"]) > 0
    assert "no room for its siding" in run("check", tmp_path / "a.podway").out


def test_add_takes_areas(run, sample_file, tmp_path):
    ring = [[13.52, 52.43], [13.53, 52.43], [13.53, 52.435], [13.52, 52.43]]
    feature = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring]}}
    (tmp_path / "a.geojson").write_text(json.dumps(feature))
    ended = run("add", sample_file, "--areas", tmp_path / "a.geojson", "--area-factor", 3, "-o", sample_file)
    assert "Area 1 (3 times the price)" in ended.out
    assert [area.factor for area in podway.load(sample_file).building.areas] == [3]
