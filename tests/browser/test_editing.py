import re
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

import podway
from podway._model import station_points
from tests.towns import PLANE, town

# Two rows of four junctions, 600 m apart: 0 to 3 in the south, 4 to 7 in the north.
POINTS = [(600 * x, 600 * y) for y in range(2) for x in range(4)]
LINKS = [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (6, 7), (0, 4), (1, 5), (2, 6), (3, 7)]


def ladder():
    return podway.generate_demand(town(POINTS, LINKS, [0, 3, 5]), podway.DemandModel(kind="uniform", pairs=6))


def saved(tab, workspace):
    return workspace.open(parse_qs(urlsplit(tab.page.url).query)["scenario"][0]).scenario


def open_editor(open_tab, scenario):
    tab = open_tab(scenario)
    tab.page.goto(urlsplit(tab.page.url)._replace(path="/edit").geturl())
    expect(tab.map).to_have_attribute("data-stations", str(len(scenario.stations)))
    tab.settle()
    return tab


def pixel(tab, east, north):
    return tab.pixel(*PLANE.degrees([east, north]).tolist())


def drag(tab, start, end):
    tab.page.mouse.move(*pixel(tab, *start))
    tab.page.mouse.down()
    tab.page.mouse.move(*pixel(tab, *end), steps=3)
    tab.page.mouse.up()


def figures(tab):
    return tab.page.locator(".st-key-edit-figures")


def test_stations_are_dragged_and_many_links_changed_at_once(open_tab, workspace):
    tab = open_editor(open_tab, ladder())
    expect(tab.metric("Investment")).to_be_visible()
    corner = pixel(tab, 0, 0)
    drag(tab, POINTS[5], POINTS[0])
    expect(tab.text("stands there already")).to_be_visible()
    tab.page.wait_for_function(
        "y => document.querySelector('.podway-map').podway.markers.get('5').getLatLng().lat > y",
        arg=PLANE.degrees([0, 590])[1],
    )

    drag(tab, POINTS[5], (900, 540))
    expect(figures(tab)).to_contain_text("Moved the station 5")
    assert PLANE.metres(station_points(saved(tab, workspace)))[2] == pytest.approx([900, 600], abs=10)
    expect(tab.metric("Investment")).to_be_visible()

    tab.page.keyboard.down("Shift")
    drag(tab, (1100, 400), (1850, 200))
    expect(tab.map).to_have_attribute("data-highlighted", "2")
    for place, count in [((1500, 600), "3"), ((1200, 300), "2")]:
        tab.page.mouse.click(*pixel(tab, *place))
        expect(tab.map).to_have_attribute("data-highlighted", count)
    tab.page.keyboard.up("Shift")
    expect(tab.text("2 of them built")).to_be_visible()
    tab.press("Close")
    expect(figures(tab)).to_contain_text("Closed 2 links")
    investment = tab.page.get_by_test_id("stMetric").filter(has_text="Investment")
    expect(investment.get_by_test_id("stMetricDelta")).to_contain_text("-")
    expect(tab.page.locator(".st-key-earlier-edits")).to_contain_text("Moved the station 5")
    assert saved(tab, workspace).network.links.query("not built").link_id.tolist() == ["6", "10"]
    assert pixel(tab, 0, 0) == corner
    tab.screenshot("many-links")
    tab.press("Undo")
    expect(figures(tab)).to_contain_text("Moved the station 5")
    assert saved(tab, workspace).network.links.built.all()


def test_a_route_is_drawn_discarded_and_built_as_one_step(open_tab, workspace):
    tab = open_editor(open_tab, podway.change_link(ladder(), ["5", "6", "9", "10"], built=False))
    tab.pick("Draw route")
    expect(tab.map).to_contain_class("picking")

    def draw(*points, km):
        for point in points:
            tab.page.mouse.click(*pixel(tab, *point))
        expect(tab.text(f"New route, {km} km")).to_be_visible()

    draw((600, 600), (1200, 600), (1200, 300), km=0.9)
    tab.page.keyboard.press("Escape")
    expect(tab.page.get_by_role("button", name="Finish")).to_be_disabled()

    tab.page.locator(".st-key-Directions").get_by_text("One-way").click()
    draw((1800, 0), (1790, 590), (1200, 300), km=1.5)
    tab.page.keyboard.press("Backspace")
    draw((600, 600), km=1.8)
    tab.page.keyboard.press("Enter")
    expect(figures(tab)).to_contain_text("Built a one-way route of 1.8 km")
    one_way = saved(tab, workspace).network.links.query("built and not two_way")
    assert one_way[["from_node_id", "to_node_id"]].values.tolist() == [["6", "5"], ["7", "6"], ["3", "7"]]

    tab.press("Undo")
    expect(figures(tab)).not_to_contain_text("Built a")
    assert saved(tab, workspace).network.links.built.sum() == 6
    tab.page.mouse.click(*pixel(tab, 1200, 0))
    tab.page.mouse.dblclick(*pixel(tab, 1200, 600))
    expect(figures(tab)).to_contain_text("Built a one-way route of 0.6 km")


def test_keys_undo_and_redo_but_not_while_typing(open_tab, workspace):
    tab = open_editor(open_tab, ladder())
    tab.click_map(*PLANE.degrees(POINTS[5]))
    tab.press("Remove")
    expect(tab.map).to_have_attribute("data-stations", "2")
    for keys, stations in [("Control+z", "3"), ("Control+Shift+z", "2"), ("Meta+z", "3"), ("Control+y", "2")]:
        tab.page.keyboard.press(keys)
        expect(tab.map).to_have_attribute("data-stations", stations)
    tab.click_map(*PLANE.degrees(POINTS[0]))
    tab.page.get_by_label("Name", exact=True).press("Control+z")
    tab.enter("Name", "Harbour")
    expect(tab.map.get_by_text("Harbour")).to_be_visible()
    assert len(saved(tab, workspace).stations) == 2


def test_a_study_area_is_drawn_on_a_sample(open_tab, workspace):
    tab = open_tab(ladder())
    tab.page.goto(urlsplit(tab.page.url)._replace(path="/city").geturl())
    tab.pick("A sample")
    tab.pick("Grid city (generated)")
    tab.pick("Draw the study area")
    expect(tab.map).to_have_attribute("data-lines", "18")
    for corner, answer in [
        ((0.006, 0.002), "each side must be from"),
        ((0.016, 0.013), re.compile(r"1\.\d by 1\.\d km")),
    ]:
        start, end = tab.pixel(-0.001, -0.001), tab.pixel(*corner)
        tab.page.mouse.move(*start)
        tab.page.mouse.down()
        tab.page.mouse.move(*end, steps=3)
        tab.page.mouse.up()
        expect(tab.text(answer)).to_be_visible()
    expect(tab.page.get_by_role("button", name="Clear", exact=True)).to_be_enabled()
    tab.settle()
    tab.screenshot("area")
    tab.press("Only load the city")
    expect(tab.page).not_to_have_url(re.compile("/city"))
    assert saved(tab, workspace).network.links.length_m.sum() == pytest.approx(4 * 1600 + 5 * 1200, rel=0.01)
