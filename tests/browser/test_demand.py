import json
from pathlib import Path

import pytest
import shapely
from playwright.sync_api import expect

import podway
from podway._model import fingerprint, riders_are_stale
from tests import towns
from tests.feeds import every, feed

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


def test_the_page_leads_with_a_weekday_and_follows_its_settings(open_tab, workspace):
    def expect_figures(**settings):
        result = podway.riders(scenario.replace(choice=scenario.choice.replace(**settings)))
        # The app starts from its last flows, so congested riders agree only as far as they converge.
        day, gain = (tab.metric(label).inner_text() for label in ("Riders a weekday", "Each gains"))
        assert float(day.replace(",", "")) == pytest.approx(result.riders_per_day, rel=0.005)
        assert float(gain.removesuffix(" min")) == pytest.approx(result.minutes_gained_per_rider, abs=0.1)

    scenario = podway.riders(podway.new(sample="helsinki")).scenario
    tab = open_tab(scenario)
    tab.go("Demand")
    expect_figures()
    expect(tab.text("good to a factor of 2 or 3")).to_be_visible()
    expect(tab.page.get_by_test_id("stDataFrame").first).to_contain_text("Off-peak")
    tab.screenshot("demand")

    tab.pick("Joint ticket with transit")
    expect_figures(joint_ticket=True)
    expect(tab.page.locator('input[aria-label^="Fare"]')).to_have_count(0)
    tab.pick("More assumptions")
    tab.enter("Bonus for PRT (minutes)", 5)
    tab.enter("Stairs and lifts (s)", 30)
    expect_figures(joint_ticket=True, bonus_minutes=5, stairs_s=30)
    tab.enter("Residents a km² around the area", 1500)
    tab.enter("Car", 60)
    expect(tab.text("Today's shares add up to 130%")).to_be_visible()
    tab.screenshot("demand-settings")
    assert workspace.open(tab.page.url.rpartition("=")[2]).scenario.journeys.surrounding_density == 1500


def test_a_released_scenario_is_looked_at_unchanged_and_then_corrected(open_tab, workspace):
    def saved():
        return workspace.open(tab.page.url.rpartition("=")[2]).scenario

    stored = podway.load(Path(__file__).parents[1] / "formats" / "adlershof-study-version-2.podway")
    tab = open_tab(stored)
    for page in ("Edit", "Flows", "Demand"):
        tab.go(page)
    expect(tab.text("the corrected model would give")).to_be_visible()
    assert fingerprint(saved()) == fingerprint(stored)
    tab.press("Use these riders as the trips")
    expect(tab.text("The riders model has been corrected")).to_be_in_viewport()
    tab.screenshot("demand-corrected")
    assert saved().demand.total == pytest.approx(podway.riders(stored).riders_per_hour, rel=0.01)


def test_two_feeds_and_counts_scale_the_forecast(open_tab, workspace, tmp_path):
    for name, trips in (("metro", every(5, {"A": 0, "C": 4})), ("tram", every(10, {"C": 0, "D": 6}, "T"))):
        (tmp_path / f"{name}.zip").write_bytes(feed(trips).data)
    (tmp_path / "counts.csv").write_text("stop_name,boardings\nA,900\nC,1500\nD,200\n")
    scenario = podway.riders(towns.grid_town(1)).scenario
    timetabled = podway.add(scenario, transit=[tmp_path / "metro.zip", tmp_path / "tram.zip"])
    counted = podway.riders(podway.add(timetabled, counts=tmp_path / "counts.csv"))
    tab = open_tab(scenario)
    tab.go("Demand")
    tab.pick("Bring in data")
    tab.pick("Counts")
    expect(tab.text("Bring one in under Transit first")).to_be_visible()
    tab.page.get_by_role("radiogroup", name="What to bring in").get_by_text("Transit").click()
    tab.upload(tmp_path / "metro.zip", tmp_path / "tram.zip", to="GTFS feeds")
    expect(tab.text("metro.zip and tram.zip")).to_be_visible()
    tab.press("Use these")
    tab.pick("Counts")
    tab.upload(tmp_path / "counts.csv", to="boardings")
    expect(tab.metric("Riders a weekday")).to_have_text(f"{counted.riders_per_day:,.0f}")
    tab.screenshot("demand-counts-upload")
    tab.press("Use these")
    assert workspace.open(tab.page.url.rpartition("=")[2]).scenario.counts.table.boardings.sum() == 2600

    tab.pick("Who rides")
    tab.pick("Counts")
    expect(tab.map).to_contain_text("Modelled over counted")
    expect(tab.text(f"All journeys are scaled by {counted.counts_factor:.2f}")).to_be_visible()
    expect(tab.page.locator(".js-plotly-plot .scatterlayer .point")).to_have_count(len(counted.counts))
