import pandas as pd
import pytest

import podway
from tests.feeds import every, feed
from tests.towns import grid_town


def test_feeds_and_counts_are_added_and_riders_follow_the_settings(run, tmp_path):
    city = tmp_path / "city.podway"
    podway.save(grid_town(0, people=3000), city)
    stops = {"A": (0, 0), "B": (500, 0), "C": (500, 800)}
    (tmp_path / "metro.zip").write_bytes(feed(every(10, {"A": 0, "B": 2}), stops).data)
    (tmp_path / "tram.zip").write_bytes(feed(every(10, {"B": 0, "C": 3}, "T"), stops).data)
    (tmp_path / "boardings.csv").write_text("stop,people\nA,300\nC,200\n")
    feeds = ["--transit", tmp_path / "metro.zip", "--transit", tmp_path / "tram.zip"]
    added = run("add", city, *feeds, "--counts", tmp_path / "boardings.csv", "--column", "boardings=people", "-o", city)
    assert "Lines: 1 subway, 1 tram" in added.out
    assert "500 boardings a weekday" in added.out

    found = run("riders", city, "--period", "evening", "--joint-ticket", "--bonus", 3, "-o", city, "--out", tmp_path)
    counts = pd.read_csv(tmp_path / "counts.csv")
    assert counts.counted.tolist() == pytest.approx([300, 200])
    assert f"{500 / counts.modelled.sum():.2f}" in found.out
    for label in ("Riders a weekday", "Riders a year", "Minutes gained a rider", "Counts factor", "off-peak"):
        assert label in found.out
    saved = podway.load(city)
    assert (saved.journeys.period, saved.choice.joint_ticket, saved.choice.bonus_minutes) == ("evening", True, 3)
