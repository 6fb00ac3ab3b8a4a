"""Published layouts of places, journeys and buildings, each read by the commands in its folder."""

import shlex
import shutil
import sys
from pathlib import Path

import pytest

import podway
from podway._cli.main import main

CASES = Path(__file__).parents[1] / "formats" / "cases"
# For each `podway add` of a case: the totals that it gives, or None if it is refused, and words that it prints.
EXPECTED = {
    "census-us-download": [({"residents": 300}, "Row 2 has labels")],
    "common-headings": [({"journeys": 4}, "'Trip Start Timestamp' as start_time"), ({"residents": 3000}, "")],
    "eurostat-grid": [({"residents": 3000}, "'EMP' counts employed people where they live")] * 2,
    "grid-missing-codes": [
        ({"residents": 3000}, "2 rows have no value"),
        ({"residents": 3000}, "120 have no location"),
    ],
    "join-repeated-ids": [(None, "'year' has 2 values: 2022, 2023. Keep one row a zone")],
    "lodes-aux": [(None, "all its homes are in other states, as in a LODES 'aux' file. Give the 'main' file")],
    "lodes-years-summed": [(None, "A pair comes up to 3 times, as 'year' has 3 values")],
    "osm-cafe-on-outline": [({"residents": 139.5, "jobs": 6.43}, "")],
    "osm-courtyard-no-role": [({"residents": 104}, "")],
    "osm-hall-height": [({"jobs": 214}, "")],
    "osm-levels-list": [({"residents": 142}, "")],
    "osm-not-homes": [({"residents": 15.8}, "")],
    "places-nested-zones": [({"residents": 300}, "1 zones cover smaller ones")],
    "places-percent-heading": [({"residents": 6400}, "Not read: Employment (%)")],
    "places-repeated-zones": [(None, "A zone comes up to 3 times, as 'year' has 3 values")],
    "places-split-zone": [({"residents": 300}, "The parts of zone A each repeat its figures")],
    "records-date-unread": [({"journeys": 4}, "'day' as start_date")],
    "records-one-bad-point": [({"journeys": 3.8}, "19 are kept, 1 lack coordinates")],
    "records-past-midnight": [({"journeys": 4}, "")],
    "records-station-ids": [({"journeys": 4}, "docks.csv"), ({"journeys": 20 / 120}, "docks.csv")],
    "records-stray-date": [({"journeys": 4}, "1 rows have a stray date, and are left out: 2009")],
    "records-time-unknown": [({"journeys": 20 / 120}, "'lpep_pickup_datetime' as start_time")],
    "records-weight-unread": [({"journeys": 200}, "'trip_weight' as trips")],
    "records-zip-parts": [({"journeys": 4}, "2 parts"), ({"journeys": 2}, "month_2.csv are left out")],
    "zones-empty-shape": [({"residents": 300}, "1 features have no shape")],
}


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    """The sample with one station, so that `add` has no riders to work out."""
    scenario = podway.new(sample="adlershof")
    scenario = scenario.replace(demand=scenario.demand.replace(trips=scenario.demand.trips[:0], model=None), cases=())
    path = tmp_path_factory.mktemp("city") / "city.podway"
    podway.save(scenario.replace(stations=scenario.stations[:1]), path)
    return path


@pytest.mark.parametrize("case", EXPECTED)
def test_a_case_gives_its_expected_result(case, city, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(CASES / case, tmp_path / case))
    shutil.copy(city, "city.podway")
    commands = [line for line in Path("cmd").read_text(encoding="utf-8").splitlines() if line.startswith("podway add")]
    for command, (totals, words) in zip(commands, EXPECTED[case], strict=True):
        monkeypatch.setattr(sys, "argv", shlex.split(command))
        with pytest.raises(SystemExit) as ended:
            main()
        printed = " ".join("".join(capsys.readouterr()).split())
        assert (ended.value.code == 0) == (totals is not None), printed
        assert words in printed
        if totals is None:
            continue
        read = podway.load("out.podway")
        for name, total in totals.items():
            table = read.journeys.flows if name == "journeys" else read.places.table
            assert table[name].sum() == pytest.approx(total, rel=0.01)
        if case in ("eurostat-grid", "places-percent-heading"):
            assert read.places.jobs_source.label != "observed"
