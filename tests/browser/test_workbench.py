import io
import json
import zipfile

import openpyxl
import pytest
import shapely
from playwright.sync_api import expect

import podway
from podway._base.files import zipped
from podway._model.fingerprint import fingerprint
from podway._model.network import link_lines
from podway._model.scenario import station_points
from tests.browser import driver
from tests.cases import ODD_NAMES, scenario_of, with_odd_names
from tests.reading.forms import FORMS

BOTH = {"two_way": True}
SQUARE = [("a", "b", 1000, BOTH), ("b", "c", 1000, BOTH), ("c", "d", 1000, BOTH), ("d", "a", 1000, BOTH)]


def middle(scenario, link_id):
    row = scenario.network.links.link_id.tolist().index(link_id)
    return shapely.get_coordinates(link_lines(scenario.network)[row].interpolate(0.5, normalized=True))[0].tolist()


def saved(tab, workspace):
    return workspace.open(tab.page.url.rpartition("=")[2]).scenario


def view_of(tab):
    return tab.map.evaluate("box => [box.podway.map.getZoom(), box.podway.map.getCenter()]")


def test_edit_undo_compare_and_reload(open_tab, workspace, sample):
    tab = open_tab(sample.replace(name="Base"))
    base_fleet = tab.metric("Fleet").inner_text()
    tab.page.get_by_role("button", name="Manage").click()
    tab.press("Duplicate")
    tab.enter("Scenario name", "Variant")
    tab.page.keyboard.press("Escape")
    tab.go("Edit")
    tab.map.get_by_role("button", name="Zoom in").click()
    tab.page.wait_for_timeout(600)
    view = view_of(tab)

    tab.pick("Add station")
    tab.click_map(*middle(sample, "43"))
    expect(tab.map).to_have_attribute("data-stations", "17")
    tab.enter("Name", "Campus")
    tab.pick("Select")
    tab.click_map(*middle(sample, "22"))
    tab.press("Close")
    expect(tab.text("Demand exceeds capacity")).to_be_visible()
    tab.screenshot("edit")
    tab.press("Undo")
    expect(tab.page.get_by_text("Demand exceeds capacity")).to_have_count(0)
    tab.click_map(*middle(sample, "25"))
    tab.press("Close")
    assert view_of(tab) == view
    assert saved(tab, workspace).network.links.query("not built").link_id.tolist() == ["25"]

    tab.go("Compare")
    expect(tab.map).to_contain_text("Only in the other")
    expect(tab.page.get_by_role("row").filter(has_text="Fleet")).to_contain_text(base_fleet)
    tab.screenshot("compare")
    tab.pick("Side by side")
    expect(tab.map).to_have_count(2)

    tab.go("Flows")
    tab.page.reload()
    expect(tab.map).to_have_attribute("data-stations", "17")
    assert (saved(tab, workspace).name, saved(tab, workspace).stations.name.iloc[-1]) == ("Variant", "Campus")
    expect(tab.metric("Fleet")).not_to_have_text(base_fleet)


def test_links_are_drawn_and_changed_and_a_cut_off_station_is_named(open_tab, workspace):
    square = scenario_of(SQUARE[:3], [("a", "d", 100)])
    tab = open_tab(square)
    tab.go("Edit")
    tab.click_map(*middle(square, "3"))
    tab.press("Make one-way")
    expect(tab.text("Cut off from the other stations: d")).to_be_visible()
    tab.press("Reverse")
    tab.enter("Speed (km/h)", 30)
    tab.enter("Tracks", 2)
    tab.choose("In designs", "Locked: exists already")
    link = saved(tab, workspace).network.links.iloc[2]
    assert (link.from_node_id, link.speed_kph, link.tracks, link.plan) == ("d", 30, 2, "locked")

    tab.pick("Draw link")
    for place in (station_points(square)[0], (7.0, 50.0), (7.0, 50.0), station_points(square)[3]):
        tab.click_map(*place)
    expect(tab.page.get_by_text("Cut off")).to_have_count(0)
    assert (len(saved(tab, workspace).network.links), len(saved(tab, workspace).network.nodes)) == (5, 5)

    tab.pick("Select")
    tab.click_map(*station_points(square)[1])
    tab.press("Move")
    tab.click_map(*middle(square, "1"))
    assert station_points(saved(tab, workspace))[1] == pytest.approx(middle(square, "1"), abs=1e-4)
    tab.press("Remove")
    expect(tab.map).to_have_attribute("data-stations", "3")


def test_a_table_edit_is_applied_or_refused(open_tab, workspace):
    tab = open_tab(scenario_of(SQUARE, [("a", "c", 100)]))
    tab.go("Edit")
    tab.pick("Trips")
    for value in ("-5", "250"):
        grid = tab.page.get_by_test_id("stDataFrame").locator("visible=true")
        cell = {"x": grid.bounding_box()["width"] - 60, "y": 50}
        grid.hover(position=cell)
        tab.page.wait_for_timeout(500)
        grid.click(position=cell)
        tab.page.wait_for_timeout(300)
        if not tab.page.locator(".gdg-input").count():
            tab.page.keyboard.press("Enter")
        tab.page.locator(".gdg-input").fill(value)
        tab.page.wait_for_timeout(300)
        tab.page.keyboard.press("Enter")
        tab.page.wait_for_timeout(500)
        tab.press("Apply changes")
        if value == "-5":
            expect(tab.text("must be a number of at least 0")).to_be_visible()
    assert saved(tab, workspace).demand.total == 250


def test_uploads_are_shown_before_they_replace_anything(open_tab, workspace, sample, tmp_path):
    tab = open_tab(sample)
    tab.go("Data")
    (tmp_path / "bad.csv").write_text("From;To;Trips\nS1;S99;5")
    tab.upload(tmp_path / "bad.csv")
    expect(tab.text("bad.csv, row 2: To is 'S99'")).to_be_visible()
    (tmp_path / "trips.csv").write_bytes(
        FORMS["German Excel"]([["Von", "Nach", "Fahrten"], ["S1", "Radickestraße", 120.5]])
    )
    tab.upload(tmp_path / "trips.csv")
    expect(tab.text("120.5 trips an hour over 1 pair")).to_be_visible()
    expect(tab.text("Read 'Von' as origin")).to_be_visible()
    (tmp_path / "peaks.txt").write_text("a\tto\tperiod\ttrips\nS1\tS2\tAM\t1.205\nS2\tS1\tPM\t900")
    tab.upload(tmp_path / "peaks.txt")
    expect(tab.text("Say which is which (under 'How to read it')")).to_be_visible()
    tab.pick("How to read it")
    tab.choose("Column for origin", "a")
    tab.choose("Decimal mark", "Comma: 1.200,5")
    expect(tab.text("1,205 trips an hour over 1 pair, in AM")).to_be_visible()
    tab.screenshot("data")
    assert saved(tab, workspace).demand.synthetic
    tab.press("Use these")
    assert (saved(tab, workspace).demand.total, saved(tab, workspace).demand.synthetic) == (1205, False)
    tab.go("Flows")
    tab.choose("Flows are for", "PM")
    expect(tab.text("The figures are for 'PM'")).to_be_visible()


def test_lima_is_uploaded_and_its_length_unit_set(data, open_tab, workspace, sample, tmp_path):
    (tmp_path / "lima.zip").write_bytes(
        zipped({path.name: path.read_bytes() for path in (data / "gmns-lima").glob("*.csv")})
    )
    tab = open_tab(sample)
    tab.go("Data")
    tab.pick("Network or scenario")
    tab.upload(tmp_path / "lima.zip")
    expect(tab.text("by the map they are in ft")).to_be_visible()
    tab.screenshot("lima")
    tab.pick("How to read it")
    tab.choose("Unit of lengths", "ft")
    tab.press("Open as a new scenario")
    tab.go("Flows")
    expect(tab.map).to_have_attribute("data-stations", "417")
    assert saved(tab, workspace).network.links.length_m[0] == pytest.approx(277 * 0.3048)


def test_every_export_downloads_and_the_report_opens_offline(open_tab, browser, sample, tmp_path):
    scenario = with_odd_names(sample)
    tab = open_tab(scenario)
    tab.go("Data")
    (tmp_path / "a.podway").write_bytes(tab.download("Scenario file"))
    assert fingerprint(podway.load(tmp_path / "a.podway")) == fingerprint(scenario)
    features = [each["properties"] for each in json.loads(tab.download("GeoJSON"))["features"]]
    assert next(each["name"] for each in features if each["layer"] == "stations") == "=1+1"
    assert tab.download("GeoPackage").startswith(b"SQLite")
    assert openpyxl.load_workbook(io.BytesIO(tab.download("Workbook")))["Stations"]["B2"].value == "=1+1"
    assert b"<kml" in tab.download("KML")
    assert "frequencies.txt" in zipfile.ZipFile(io.BytesIO(tab.download("GTFS"))).namelist()
    assert "link.csv" in zipfile.ZipFile(io.BytesIO(tab.download("GMNS"))).namelist()
    assert "podway.edg.xml" in zipfile.ZipFile(io.BytesIO(tab.download("SUMO"))).namelist()

    (tmp_path / "report.html").write_bytes(tab.download("Report"))
    report = driver.Tab(browser, (tmp_path / "report.html").as_uri())
    expect(report.map).to_have_attribute("data-stations", "16")
    expect(report.page.locator("h1")).to_have_text(f"Personal Rapid Transit for {scenario.name}")
    for name in ODD_NAMES:
        expect(report.page.get_by_role("cell", name=name, exact=True)).to_be_visible()
    expect(report.map).to_contain_text("<b>A</b>")
    assert (report.blocked, report.errors, report.coloured_pixels() > 5000) == ([], [], True)
    report.screenshot("report", whole=True)
    report.context.close()


def test_every_analysis_shows(open_tab, sample):
    tab = open_tab(with_odd_names(sample))
    tab.go("Analysis")
    expect(tab.page.get_by_test_id("stDataFrame")).to_contain_text("Berths")
    tab.screenshot("stations")
    tab.pick("Link users")
    tab.click_map(*middle(sample, "43"))
    expect(tab.text("Link 43 carries")).to_be_visible()
    tab.screenshot("select-link")
    tab.pick("Travel times")
    expect(tab.page.locator(".js-plotly-plot")).to_contain_text("<b>A</b>")
    tab.screenshot("matrix")
    assert tab.download("Download as CSV").startswith(b"from \\ to,S1,S2")
    tab.pick("Desire lines")
    expect(tab.map).to_have_attribute("data-lines", "40")
    tab.screenshot("desire")
    tab.pick("Catchments")
    expect(tab.metric("Streets within a walk")).to_contain_text("%")
    tab.screenshot("catchments")
    tab.pick("Growth")
    expect(tab.text("runs out of capacity at 131%")).to_be_visible()
    tab.screenshot("growth")
    tab.pick("Detours")
    expect(tab.text("of the trips take a detour")).to_be_visible()
    expect(tab.page.locator(".js-plotly-plot").last).to_contain_text("no limit")
    tab.screenshot("detours")
    tab.pick("What if")
    tab.choose("And also", "Reaction time (s)")
    tab.press("Run")
    expect(tab.page.locator(".scatterlayer .point")).to_have_count(24)
    tab.screenshot("sweep")
