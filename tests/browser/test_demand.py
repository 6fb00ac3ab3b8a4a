import json

import pytest
import shapely
from playwright.sync_api import expect

import podway
from podway._model import riders_are_stale
from tests import towns

CORNERS = [(0, 0), (1500, 0), (3000, 0), (3000, 1500)]


def zones_around(points):
    squares = [towns.shape(shapely.box(x - 100, y - 100, x + 100, y + 100)) for x, y in points]
    features = [
        {"type": "Feature", "properties": {"id": name}, "geometry": shapely.geometry.mapping(square)}
        for name, square in zip("ABC", squares, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def test_zones_and_a_matrix_give_riders_who_follow_a_moved_station(open_tab, workspace, tmp_path):
    def saved():
        return workspace.open(tab.page.url.rpartition("=")[2]).scenario

    (tmp_path / "zones.geojson").write_text(zones_around([CORNERS[0], CORNERS[2], CORNERS[3]]))
    (tmp_path / "matrix.csv").write_text("zone,A,B,C\nA,0,600,300\nB,200,0,0\nC,100,0,0\n")
    tab = open_tab(towns.town(CORNERS, [(0, 1), (1, 2), (2, 3)], [0, 1, 3]))
    tab.go("Demand")
    expect(tab.text("Estimate from street length")).to_be_visible()
    tab.pick("Journeys")
    tab.upload(tmp_path / "matrix.csv", to="A matrix or list between zones")
    tab.upload(tmp_path / "zones.geojson", to="Its zones")
    tab.pick("All of them ride")
    expect(tab.metric("Riders an hour")).to_have_text("400")  # zone B has no station within a walk
    tab.screenshot("demand-upload")
    assert saved().journeys is None
    tab.press("Use these")
    assert saved().demand.total == pytest.approx(400)

    tab.go("Edit")
    tab.click_map(*towns.at(CORNERS[1]).iloc[0])
    tab.press("Move")
    tab.click_map(*towns.at((2950, 0)).iloc[0])
    expect(tab.metric("Riders")).to_have_text("1,200 an hour")
    expect(tab.page.get_by_test_id("stMetricDelta").first).to_contain_text("+800")
    tab.pick("Locked")
    tab.screenshot("demand-edit")
    assert (saved().locked_stations, riders_are_stale(saved())) == (("1",), False)

    tab.go("Demand")
    tab.pick("Stations")
    tab.enter("Stations in all", 2)
    tab.press("Site stations")
    expect(tab.metric("Riders an hour")).to_have_text("800")  # the locked one, and one in zone A
    tab.press("Use these stations")
    assert (len(saved().stations), podway.assign(saved()).trips_carried) == (2, pytest.approx(800))
