import json

import pytest

import podway
from tests.streets import as_xml, grid_town


def test_the_sample_needs_no_name_and_three_files_are_written(run, tmp_path):
    done = run("study", "--sample", "--budget", 30e6, "--time-limit", 1, "--json", "--out", tmp_path)
    assert sorted(path.name for path in tmp_path.glob("*.*")) == ["report.html", "study.podway", "summary.json"]
    assert done.json == json.loads((tmp_path / "summary.json").read_text())
    assert (done.code, done.json["synthetic_demand"], done.json["capital"] <= 30e6) == (0, True, True)
    assert podway.load(tmp_path / "study.podway").vehicle == podway.Vehicle.preset("in-service")


def test_streets_without_buildings_get_riders_and_a_saved_study_can_be_studied_again(run, tmp_path):
    (tmp_path / "town.osm").write_text(as_xml(grid_town()), encoding="utf-8")
    quickly = ["--time-limit", 0.5, "--json", "--out", tmp_path / "out"]
    done = run("study", "--extract", tmp_path / "town.osm", "--stations", 4, *quickly)
    assert 0 < done.json["riders_per_hour"] < done.json["journeys_per_hour"]
    again = run("study", tmp_path / "out" / "study.podway", "--vehicle", "thesis", *quickly)
    assert "a file that Podway reads" in again.err
    again = run("study", tmp_path / "out" / "study.podway", "--vehicle", "thesis", *quickly[:-1], tmp_path / "again")
    assert set(again.json["stations"]) <= set(done.json["stations"])
    assert podway.load(tmp_path / "again" / "study.podway").vehicle == podway.Vehicle()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "exactly one source"),
        (["--sample", "paris"], "paris"),
        (["--sample", "--vehicle", "bus"], "bus"),
        (["--sample", "--budget", -5], "budget cannot be"),
        (["--sample", "--budget", "1M", "--investment", "2M"], "not both"),
        (["--sample", "--effort", "quick", "--time-limit", 1], "not both"),
        (["--sample", "--guide", "mars"], "mars"),
        (["--sample", "helsinki", "--roads", "canal"], "canal"),
        (["--place", "New", "York"], "quotation marks"),
        (["--city", "cologne"], "Overpass"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(run, tmp_path, arguments, cause):
    done = run("study", *arguments, "--out", tmp_path / "out")
    assert (done.code, cause in done.err, (tmp_path / "out").exists()) == (2, True, False)
