"""A planner's own journeys."""

import numpy as np
import pytest

import podway
from podway._demand.distribution import own_matrix
from podway._reading.files import File
from podway._reading.tables import long_table
from tests.reading.test_places import TOWN, known, point, zones
from tests.towns import PLANE

WEST_TO_EAST = f"{point(200, 500)},{point(1800, 500)}"
ZONES = File(
    "zones.geojson",
    zones(
        ((0, 0, 1000, 1000), {"fid": 1, "nr": "02", "name": "West"}),
        ((1400, 500, 3400, 1500), {"fid": 2, "nr": "01", "name": "East"}),  # half of it is outside
        ((9000, 0, 9900, 900), {"fid": 3, "nr": "03", "name": "Far"}),
    ).encode(),
)
# From Wednesday 1 May to Monday 13 May.
STARTS = ["5/1/2019 7:05", "5/1/2019 9:00", "5/4/2019 8:59", "5/6/2019 7:30", "5/13/2019 23:10"]


def csv(*lines):
    return File("journeys.csv", "\n".join(lines).encode())


def records(starts):
    return csv("start_time,start_lon,start_lat,end_lon,end_lat", *(f"{each},{WEST_TO_EAST}" for each in starts))


def eastward_and_back(scenario):
    matrix, east = (
        own_matrix(scenario.journeys),
        PLANE.metres(scenario.journeys.ends[["x", "y"]].to_numpy())[:, 0] > 1200,
    )
    return [matrix[np.ix_(~east, east)].sum(), matrix[np.ix_(east, ~east)].sum()]


@pytest.mark.parametrize(
    "lines",
    [
        ["from,01,02,03", "01,0,20,5", "02,100,0,5"],
        ["origin,destination,trips", "2,1,100", "1,2,20", "3,1,10"],
        ["from,to,volume", "West,East,100", "East,West,20", "West,Far,10"],
    ],
)
def test_zones_are_matched_by_the_column_that_fits(lines):
    read = podway.read_journeys(TOWN, csv(*lines), zones=ZONES)
    assert eastward_and_back(read) == pytest.approx([50, 10], rel=2e-3)
    assert "Of 130 journeys an hour, 60 are kept, and 70 do not" in read.notes[-1]


def test_journeys_start_where_a_zones_people_are():
    ends = podway.read_journeys(known("estimated"), csv("from,to,trips", "West,West,9"), zones=ZONES).journeys.ends
    assert ends.leaving[PLANE.metres(ends[["x", "y"]].to_numpy())[:, 0] < 520].sum() > 0.65 * ends.leaving.sum()


def test_lodes_flows_run_from_home_to_work(monkeypatch):
    monkeypatch.setattr(long_table, "_HEAD_BYTES", 25)
    blocks = csv("tabblk2020,blklondd,blklatdd", f"0601,{point(200, 500)}", f"0602,{point(1800, 500)}", "0603,8,51")
    flows = csv("w_geocode,h_geocode,S000,SA01", "0602,0601,40,1", "0601,0602,4,1", "0601,0603,8,1", "0601,5301,12,1")
    read = podway.read_journeys(TOWN, flows, zones=blocks)
    assert eastward_and_back(read) == pytest.approx([10, 1], rel=2e-3)
    assert read.journeys.source.label == "estimated"
    assert "12 jobs have a block that the zones lack" in read.notes[-1]


@pytest.mark.parametrize(
    ("how", "expected"),
    [
        ({}, 5 / (13 * 24)),
        ({"hours": "7-9"}, 3 / (13 * 2)),
        ({"hours": "23-1", "factor": 10}, 10 / (13 * 2)),
        ({"days": "weekdays", "hours": "7-9"}, 2 / (9 * 2)),
        ({"days": "mon,tue"}, 2 / (3 * 24)),
        ({"days": "1-4"}, 3 / (4 * 24)),
        ({"days": "weekends,2019-04-01..2019-05-04", "hours": "8:30-9"}, 1 / 0.5),
        ({"options": podway.TableOptions(hours=2)}, 5 / 2),
    ],
)
def test_records_are_divided_by_the_hours_that_they_span(how, expected):
    assert eastward_and_back(podway.read_journeys(TOWN, records(STARTS), **how)) == pytest.approx(
        [expected, 0], rel=2e-3
    )


@pytest.mark.parametrize(
    "starts",
    [
        ["2019-05-01T19:05:00+02:00", "2019-05-02T07:05:00+02:00"],
        ["01.05.2019 19:05", "02.05.2019 07:05"],
        ["5/1/2019 7:05 PM", "5/2/2019 7:05 AM"],
        ["01/05/19 19:05", "02/05/19 07:05"],
        ["1-May-2019 19:05", "2-May-2019 07:05"],
        ["1556730300", "1556773500"],
        ["1556730300000", "1556773500000"],
        ["2019-05-01 17:05:00Z", "2019-05-02 05:05:00Z"],
        ["43586.7951", "43587.2951"],
    ],
)
def test_times_are_read_as_they_are_written(starts):
    read = podway.read_journeys(TOWN, records(starts), days="wed", hours="19-20", timezone="Europe/Berlin")
    assert eastward_and_back(read) == pytest.approx([1, 0], rel=2e-3)


def test_records_without_times_are_an_hours_and_every_row_is_accounted_for():
    lines = "o_x,o_y,d_x,d_y,trips", f"{WEST_TO_EAST},6", f"{point(0, 0)},,,1", f"{point(0, 0)},8,51,1"
    read = podway.read_journeys(TOWN, csv(*lines), all_ride=True)
    assert eastward_and_back(read) == pytest.approx([6, 0], rel=2e-3)
    assert read.journeys.all_ride
    assert "Of 3 rows, 1 are kept, 1 lack coordinates and 1 start or end outside" in read.notes[-1]


@pytest.mark.parametrize(
    ("file", "how", "message"),
    [
        (records(["1556730300"]), {"hours": "7-9"}, "--timezone"),
        (records(STARTS), {"timezone": "Mars"}, "time zone 'Mars'"),
        (records(["5/1/2019 7:00"]), {"days": "wed"}, "day or its month first"),
        (records(["5/1/2019 7:00", "soon"]), {}, "row 3: start_time is 'soon'"),
        (records(["7:00"]), {"days": "wed"}, "no dates"),
        (records(STARTS), {"days": "fri"}, "None of the trips"),
        (records(STARTS), {"days": "someday"}, "days 'someday' are unclear"),
        (records(STARTS), {"hours": "7-31"}, "hours '7-31' are unclear"),
        (records(STARTS), {"factor": 0}, "factor"),
        (records([]), {}, "no rows"),
        (csv("from,to,trips", "01,02,5"), {}, "--places ZONES --journeys"),
        (csv("from,to,trips", "01,02,5"), {"zones": ZONES, "days": "mon"}, "--period"),
        (csv("from,to,trips", "01,07,5"), {"zones": ZONES}, "'07', which is not a zone"),
        (csv("from,to,trips", "01,03,5"), {"zones": ZONES}, "no journeys with both ends"),
    ],
)
def test_faults_are_named(file, how, message):
    with pytest.raises(podway.InputError, match=message):
        podway.read_journeys(TOWN, file, **how)
