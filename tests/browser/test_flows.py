import json
import re
import shutil

import pytest
from playwright.sync_api import expect

import podway
from podway._model import fingerprint
from podway._model.scenario import station_points
from tests.cases import scaled, scenario_of
from tests.streets import as_xml, grid_town


def fleet(result):
    return f"{result.fleet + result.fleet_at_stations:,.0f}"


def test_the_main_job(open_tab, sample, sample_flows):
    tab = open_tab(sample)
    expect(tab.metric("Fleet")).to_have_text(fleet(sample_flows))
    expect(tab.map).to_have_attribute("data-stations", "16")
    assert tab.coloured_pixels() > 5000
    expect(tab.map).to_contain_text("OpenStreetMap contributors")
    expect(tab.text("Synthetic demand")).to_be_visible()
    tab.screenshot("flows")
    for title, text in (("How a track slows", "capacity 1,881"), ("Proof of the result", "Proven bound")):
        tab.pick(title)
        expect(tab.page.locator(".js-plotly-plot:visible")).to_contain_text(text)

    tab.enter("Trips an hour", 7000)
    halved = podway.assign(scaled(sample, 0.5))
    expect(tab.metric("Fleet")).to_have_text(fleet(halved))
    features = json.loads(tab.download("Links as GeoJSON"))["features"]
    moving = sum(each["properties"]["flow"] * each["properties"]["time_s"] for each in features) / 3600
    assert (len(features), moving) == (len(halved.links), pytest.approx(halved.objective, rel=2e-4))
    assert features[0]["properties"]["demand"] == "synthetic"
    assert tab.download("Links as CSV").decode("utf-8-sig").startswith("link_id,from_node_id,to_node_id,flow")


def test_a_row_of_the_worst_links_is_highlighted_and_colours_change(open_tab, sample):
    tab = open_tab(sample, theme="dark")
    tab.page.get_by_test_id("stDataFrame").first.click(position={"x": 100, "y": 60})
    expect(tab.map).not_to_have_attribute("data-highlighted", "0")
    tab.pick("Empty share")
    expect(tab.map).to_contain_text("Vehicles running empty")
    tab.screenshot("flows-dark")


def test_another_period_is_only_shown(open_tab, workspace):
    morning = podway.riders(podway.new(sample="helsinki"))
    night = podway.riders(morning.scenario.replace(journeys=morning.scenario.journeys.replace(period="night")))
    tab = open_tab(morning.scenario)
    expect(tab.metric("Fleet")).to_have_text(fleet(morning.flows))
    tab.screenshot("flows-morning")
    tab.pick("Night")
    expect(tab.metric("Riders")).to_have_text(f"{night.riders_per_hour:,.0f} an hour")
    expect(tab.metric("Vehicles busy")).to_have_text(fleet(night.flows))
    expect(tab.metric("Fleet")).to_have_count(0)
    tab.screenshot("flows-night")
    assert fingerprint(workspace.open(tab.page.url.rpartition("=")[2]).scenario) == fingerprint(morning.scenario)
    tab.pick("Morning")
    expect(tab.metric("Fleet")).to_have_text(fleet(morning.flows))


def test_stale_results_and_too_much_demand_are_marked(open_tab, sample):
    tab = open_tab(sample)
    tab.pick("Advanced")
    tab.pick("Solve after every change")
    tab.enter("Trips an hour", 60_000)
    expect(tab.text("Stale")).to_be_visible()
    tab.press("Solve")
    expect(tab.text("Demand exceeds capacity")).to_be_visible()
    expect(tab.page.get_by_text("Stale")).to_have_count(0)
    tab.screenshot("over-capacity")
    tab.enter("Riders a vehicle", 0)
    expect(tab.text("cannot be 0")).to_be_visible()


@pytest.mark.parametrize(
    "text", ["<b>A</b> {{ 7*7 }} =1+1", "**x** :smile: $a$ :red[b] -> www.a.org a@b.org http://c.org"]
)
def test_users_text_stays_text(open_tab, text):
    scenario = scenario_of([("a", "b", 500, {"two_way": True})], [("a", "b", 100)], name=text, credit=text)
    tab = open_tab(scenario.replace(stations=scenario.stations.assign(name=text)))
    title = tab.page.get_by_test_id("stMain").locator("strong").first
    assert (title.inner_text(), title.locator("a").count()) == (text, 0)
    expect(tab.map.locator(".leaflet-control-attribution")).to_contain_text(text)
    tab.page.mouse.move(*tab.pixel(*station_points(scenario)[0].tolist()))
    expect(tab.map.locator(".leaflet-tooltip b")).to_have_text(text)


def test_offline_a_preset_offers_an_upload(open_tab, sample, tmp_path):
    tab = open_tab(sample)
    tab.go("City")
    tab.press("Only load the city")
    expect(tab.text("Overpass cannot be reached")).to_be_visible()
    tab.screenshot("new-city")
    tab.press("Upload street files")
    (tmp_path / "town.osm").write_text(as_xml(grid_town()), encoding="utf-8")
    tab.upload(tmp_path / "town.osm")
    tab.pick("Streets, stations and vehicle")
    tab.enter("Stations", 5)
    tab.press("Only load the city")
    expect(tab.metric("Riders a weekday")).to_be_visible()
    expect(tab.map).to_have_attribute("data-stations", "5")
    expect(tab.text("Next: Design the network")).to_be_visible()


@pytest.mark.parametrize("city", ["Berlin", "Cologne", "Portland"])
def test_real_cities(data, open_tab, sample, home, city):
    shutil.copytree(data / "osm", home / "extracts", copy_function=shutil.copyfile, dirs_exist_ok=True)
    tab = open_tab(sample)
    tab.go("City")
    tab.pick(city)
    tab.press("Only load the city")
    expect(tab.metric("Riders a weekday")).to_be_visible()
    expect(tab.map).to_have_attribute("data-stations", "30")
    expect(tab.metric("Riders an hour")).to_have_text(re.compile(r"\d,\d{3}"))
    tab.screenshot(city.lower())


def test_a_road_network_is_uploaded_drawn_on_a_plane_and_solved_by_any_method(data, open_tab, sample):
    tab = open_tab(sample)
    tab.go("Data")
    tab.pick("Network or scenario")
    tab.upload(*(data / "tntp" / "Berlin-Friedrichshain").iterdir())
    tab.press("Open as a new scenario")
    tab.go("Flows")
    by_drivers = tab.metric("Total travel time").inner_text()
    expect(tab.page.get_by_test_id("stMain")).to_contain_text("friedrichshain-center")
    assert tab.map.evaluate("box => box.podway.map.options.crs === L.CRS.Simple")
    assert tab.coloured_pixels() > 3000
    tab.pick("Advanced")
    tab.choose("Method", "frank-wolfe")
    tab.choose("Routes are chosen by", "A central system")
    expect(tab.metric("Total travel time")).not_to_have_text(by_drivers)
    tab.screenshot("roads")
    tab.go("Analysis")
    tab.pick("Link prices")
    expect(tab.metric("Price of anarchy")).to_have_text(re.compile(r"1\.08"))
