import os
import shutil
from pathlib import Path

import pytest

import podway

CASE = Path(__file__).parents[1] / "formats" / "tables" / "overwrite-candidates"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    folder = shutil.copytree(CASE, tmp_path / "work")
    monkeypatch.chdir(folder)
    podway.save(podway.load("net"), "c.podway")
    shutil.copy("c.podway", "other.podway")
    shutil.copy("net/demand.csv", "links.csv")
    os.link("links.csv", "twin.csv")
    Path("again").symlink_to(".")
    return folder


@pytest.mark.parametrize(
    "command",
    [
        "design net --candidates candidates.csv --out .",
        "design net --candidates candidates.csv --out again",
        "design net --candidates candidates.csv -o candidates.csv",
        "assign c.podway --demand twin.csv --out .",
        "export c.podway --format html -o c.podway",
        "export c.podway --format xlsx -o other.podway",
        "export net --format gmns -o net",
        "layout net -o net/link.csv",
    ],
)
def test_nothing_that_was_read_and_no_scenario_is_replaced(run, folder, command):
    before = contents(folder)
    ended = run(*command.split())
    assert (ended.code, "would destroy" in ended.err) == (2, True)
    assert contents(folder) == before


def test_the_library_keeps_to_the_same_rule(folder):
    scenario = podway.read_trips(podway.load("c.podway"), "links.csv")
    with pytest.raises(podway.InputError, match="reads here"):
        podway.save(scenario, "twin.csv")
    podway.save(scenario.replace(name="Saved again"), "c.podway")
    assert podway.load("c.podway").name == "Saved again"


def test_earlier_results_are_replaced(run, folder):
    assert [run("assign", "c.podway", "--out", "flows").code for _ in range(2)] == [0, 0]


def test_options_settle_how_a_table_is_read(run, folder):
    stations = podway.load("net").stations.station_id
    Path("od.txt").write_text(
        f"a\tb\tn\tpart\n{stations[0]}\t{stations[1]}\t1.200\tx\n{stations[1]}\t{stations[0]}\t4.000\ty"
    )
    columns = "--column origin=a --column destination=b --column trips=n --column period=part"
    ended = run(*f"assign net --demand od.txt {columns} --decimal , --period x --over-hours 2 --json".split())
    assert ended.json["trips_carried"] == 600
    assert "Note: Trips from od.txt: Read 'a' as origin" in ended.err
